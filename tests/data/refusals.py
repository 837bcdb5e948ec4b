"""Checks a refusal as a program sees it."""

from contextlib import contextmanager

import pytest

import fitkit


@contextmanager
def refused(code, field, words):
    with pytest.raises(fitkit.InputError, match=words) as caught:
        yield
    assert (caught.value.code, caught.value.field) == (code, field)
    assert caught.value.cure
