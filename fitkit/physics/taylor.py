"""Truncated Taylor series of arrays, which give exact derivatives of a function written once."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from fitkit.arrays import Array

_LOG_SERIES_BELOW = 0.02


def _is(term: Any, constant: int) -> bool:
    """Python's integers stand for terms known to be exactly 0 or 1, which saves most of the arithmetic."""
    return type(term) is int and term == constant


def _sum(terms: Iterable[Any]) -> Any:
    present = [term for term in terms if not _is(term, 0)]
    return sum(present[1:], present[0]) if present else 0


def _times(first: Any, second: Any) -> Any:
    if _is(first, 0) or _is(second, 0):
        return 0
    if _is(first, 1):
        return second
    if _is(second, 1):
        return first
    return first * second


class Taylor:
    """`terms[k]` is the kth derivative over k!."""

    __array_ufunc__ = None  # So that an array on the left defers to the methods here.

    def __init__(self, terms: Iterable[Any]) -> None:
        self.terms = list(terms)

    def __add__(self, other: Any) -> "Taylor":
        if isinstance(other, Taylor):
            return Taylor(map(_sum, zip(self.terms, other.terms, strict=True)))
        return Taylor([_sum((self.terms[0], other)), *self.terms[1:]])

    def __mul__(self, other: Any) -> "Taylor":
        if not isinstance(other, Taylor):
            return Taylor(_times(term, other) for term in self.terms)
        a, b = self.terms, other.terms
        return Taylor(_sum(_times(a[j], b[k - j]) for j in range(k + 1)) for k in range(len(a)))

    def __neg__(self) -> "Taylor":
        return Taylor(-term for term in self.terms)

    def __sub__(self, other: Any) -> "Taylor":
        return self + -other

    def __rsub__(self, other: Any) -> "Taylor":
        return -self + other

    def __truediv__(self, other: Any) -> "Taylor":
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> "Taylor":
        a, inverse = self.terms, [1 / self.terms[0]]
        for k in range(1, len(a)):
            inverse.append(-inverse[0] * _sum(_times(a[j], inverse[k - j]) for j in range(1, k + 1)))
        return Taylor(inverse) * other

    __radd__, __rmul__ = __add__, __mul__


def exp(x: Taylor) -> Taylor:
    terms = [np.exp(x.terms[0])]
    for k in range(1, len(x.terms)):
        terms.append(_sum(_times(_times(j, x.terms[j]), terms[k - j]) for j in range(1, k + 1)) / k)
    return Taylor(terms)


def log1p(x: Taylor) -> Taylor:
    slope = Taylor(_times(k, term) for k, term in enumerate(x.terms) if k)
    lower = (slope / (1 + Taylor(x.terms[:-1]))).terms if slope.terms else []
    return Taylor([np.log1p(x.terms[0]), *(term / k if k > 1 else term for k, term in enumerate(lower, 1))])


def polynomial(x: Taylor, coefficients: Sequence[Any]) -> Taylor:
    """Return Σ coefficients[k] x^k."""
    total = x * 0 + coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


def log_ratio(x: Taylor) -> Taylor:
    """Return −ln(1 − x)/x. Near 0 a series is used, because the closed form and its derivatives cancel there."""
    small = np.abs(x.terms[0]) < _LOG_SERIES_BELOW
    safe = Taylor([np.where(small, 0.5, x.terms[0]), *x.terms[1:]])
    closed = -log1p(-safe) / safe
    if not small.any():
        return closed
    series = polynomial(x, [1 / k for k in range(1, 10 + len(x.terms))])
    return Taylor(np.where(small, near, far) for near, far in zip(series.terms, closed.terms, strict=True))


def derivatives(function: Callable[[Taylor], Taylor], at: Any, order: int) -> list[Array]:
    """Return the function's value and its first `order` derivatives."""
    terms = function(Taylor([np.asarray(at, dtype=float), 1, *[0] * order][: order + 1])).terms
    return [np.asarray(_times(math.factorial(k), term), dtype=float) for k, term in enumerate(terms)]
