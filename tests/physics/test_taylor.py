"""Arithmetic on truncated Taylor series."""

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.physics import taylor


@given(st.floats(-0.5, 0.9))
def test_taylor_arithmetic_against_mpmath(x):
    def exact(v):
        return mpmath.exp(v * v) / (2 - v) + mpmath.log(1 + v) * mpmath.hyp2f1(1, 1, 2, v)

    found = taylor.derivatives(lambda v: taylor.exp(v * v) / (2 - v) + taylor.log1p(v) * taylor.log_ratio(v), x, 3)
    assert found == pytest.approx([float(value) for value in mpmath.diffs(exact, x, 3)], rel=1e-8, abs=1e-12)
