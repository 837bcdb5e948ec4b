"""Truncated Taylor series of arrays, which give exact derivatives of a function written once."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from fitkit.arrays import Array

_LOG_SERIES_BELOW = 0.02


# Python's integers stand for terms known to be exactly 0 or 1, which saves most of the arithmetic.
def _plus(first: Any, second: Any) -> Any:
    if type(first) is int and first == 0:
        return second
    return first if type(second) is int and second == 0 else first + second


def _times(first: Any, second: Any) -> Any:
    if type(first) is int and 0 <= first <= 1:
        return second if first else 0
    if type(second) is int and 0 <= second <= 1:
        return first if second else 0
    return first * second


def _convolved(first: Sequence[Any], second: Sequence[Any], order: int, lowest: int = 0) -> Any:
    """Return Σ first[j] second[order − j], for j from `lowest`."""
    total = 0
    for j in range(lowest, order + 1):
        total = _plus(total, _times(first[j], second[order - j]))
    return total


class Taylor:
    """`terms[k]` is the kth derivative over k!."""

    __array_ufunc__ = None  # So that an array on the left defers to the methods here.

    def __init__(self, terms: Iterable[Any]) -> None:
        self.terms = list(terms)

    def __add__(self, other: Any) -> "Taylor":
        if isinstance(other, Taylor):
            return Taylor(map(_plus, self.terms, other.terms))
        return Taylor([_plus(self.terms[0], other), *self.terms[1:]])

    def __mul__(self, other: Any) -> "Taylor":
        if not isinstance(other, Taylor):
            return Taylor([_times(term, other) for term in self.terms])
        return Taylor([_convolved(self.terms, other.terms, k) for k in range(len(self.terms))])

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
            inverse.append(-inverse[0] * _convolved(a, inverse, k, 1))
        return Taylor(inverse) * other

    __radd__, __rmul__ = __add__, __mul__


def exp(x: Taylor) -> Taylor:
    terms, slopes = [np.exp(x.terms[0])], [_times(j, term) for j, term in enumerate(x.terms)]
    for k in range(1, len(x.terms)):
        terms.append(_convolved(slopes, terms, k, 1) / k)
    return Taylor(terms)


def log1p(x: Taylor) -> Taylor:
    slope = Taylor(_times(k, term) for k, term in enumerate(x.terms) if k)
    lower = (slope / (1 + Taylor(x.terms[:-1]))).terms if slope.terms else []
    return Taylor([np.log1p(x.terms[0]), *(term / k if k > 1 else term for k, term in enumerate(lower, 1))])


def polynomial(x: Taylor, coefficients: Sequence[Any]) -> Taylor:
    """Return Σ coefficients[k] x^k."""
    # Horner's rule gives the polynomial's own series about x's value, and the rest of x is then put into that.
    at, own = x.terms[0], [coefficients[-1], *[0] * (len(x.terms) - 1)]
    for coefficient in coefficients[-2::-1]:
        own = [_plus(_times(term, at), lower) for term, lower in zip(own, [coefficient, *own], strict=False)]
    rest = Taylor([0, *x.terms[1:]])
    total = rest * 0 + own[-1]
    for term in own[-2::-1]:
        total = total * rest + term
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
