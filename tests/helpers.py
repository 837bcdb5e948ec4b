import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import fitkit

ROOT = Path(__file__).parent.parent


def codes(result):
    return {flag.code for flag in result.warnings}


def message(result, code):
    return " ".join(flag.message for flag in result.warnings if flag.code == code)


def values(result, key="value"):
    return {name: getattr(each, key) for name, each in result.parameters.items()}


@contextmanager
def refused(code, field, words):
    """Checks a refusal as a program sees it."""
    with pytest.raises(fitkit.InputError, match=words) as caught:
        yield
    assert (caught.value.code, caught.value.field) == (code, field)
    assert caught.value.cure


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
