"""Arithmetic on truncated Taylor series."""

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.physics import taylor


@given(st.floats(-0.5, 0.7), st.integers(0, 5), st.lists(st.sampled_from([0, 1, -2.5, 0.3]), min_size=1, max_size=7))
def test_functions_of_a_series_against_mpmath(x, order, coefficients):
    def exact(v):
        inner = v * v / (1 + v * v) + v / 3
        return sum(each * (inner / (1 - inner)) ** power for power, each in enumerate(coefficients))

    def outer(inner):
        return taylor.polynomial(taylor.odds(inner), coefficients)

    found = taylor.derivatives(lambda v: taylor.applied(outer, v * v / (1 + v * v) + v / 3), x, order)
    assert found == pytest.approx([float(value) for value in mpmath.diffs(exact, x, order)], rel=1e-9, abs=1e-9)


@given(st.floats(-0.5, 0.9))
def test_taylor_arithmetic_against_mpmath(x):
    def exact(v):
        return mpmath.exp(v * v) / (2 - v) + mpmath.log(1 + v) * mpmath.hyp2f1(1, 1, 2, v)

    found = taylor.derivatives(lambda v: taylor.exp(v * v) / (2 - v) + taylor.log1p(v) * taylor.log_ratio(v), x, 3)
    assert found == pytest.approx([float(value) for value in mpmath.diffs(exact, x, 3)], rel=1e-8, abs=1e-12)
