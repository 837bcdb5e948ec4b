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
    total = _times(first[lowest], second[order - lowest])
    for j in range(lowest + 1, order + 1):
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
        if not isinstance(other, Taylor):
            return self * (1 / other)
        inverse, quotient = 1 / other.terms[0], list[Any]()
        for k, term in enumerate(self.terms):
            quotient.append(_times(term - _convolved(other.terms, quotient, k, 1) if k else term, inverse))
        return Taylor(quotient)

    def __rtruediv__(self, other: Any) -> "Taylor":
        return Taylor([other, *[0] * (len(self.terms) - 1)]) / self

    __radd__, __rmul__ = __add__, __mul__


def _variable(at: Any, order: int) -> Taylor:
    return Taylor([at, 1, *[0] * order][: order + 1])


def _composed(own: Sequence[Any], x: Taylor) -> Taylor:
    """Return the function of x whose own series, about x's value, has these terms."""
    terms, power = [own[0], *[0] * (len(own) - 1)], x.terms
    for n in range(1, len(own)):
        # These are the terms of (x − its value)ⁿ, of which those below the nth are zero.
        if n > 1:
            power = [0] * n + [_convolved(x.terms, [0, *power[1:]], k, 1) for k in range(n, len(own))]
        for k in range(n, len(own)):
            terms[k] = _plus(terms[k], _times(own[n], power[k]))
    return Taylor(terms)


def applied(function: Callable[[Taylor], Taylor], x: Taylor) -> Taylor:
    """Return function(x). For a long function this is quicker, because x's derivatives enter only at the end."""
    return _composed(function(_variable(x.terms[0], len(x.terms) - 1)).terms, x)


def exp(x: Taylor) -> Taylor:
    value = np.exp(x.terms[0])
    return _composed([value / math.factorial(k) if k > 1 else value for k in range(len(x.terms))], x)


def log1p(x: Taylor) -> Taylor:
    own = [np.log1p(x.terms[0])]
    for k in range(1, len(x.terms)):
        own.append(own[-1] * own[1] * ((1 - k) / k) if k > 1 else 1 / (1 + x.terms[0]))
    return _composed(own, x)


def odds(x: Taylor) -> Taylor:
    """Return x/(1 − x)."""
    powers = [1 / (1 - x.terms[0])]
    for _ in x.terms[1:]:
        powers.append(powers[-1] * powers[0])
    return _composed([x.terms[0] * powers[0], *powers[1:]], x)


def polynomial(x: Taylor, coefficients: Sequence[Any]) -> Taylor:
    """Return Σ coefficients[k] x^k."""
    # Horner's rule gives the polynomial's own series about x's value. Its terms are updated in place.
    at = x.terms[0]
    shape = np.broadcast(at, *coefficients).shape
    own: list[Any] = [coefficients[-1], *[0] * (len(x.terms) - 1)]
    for done, coefficient in enumerate(coefficients[-2::-1]):
        for k in range(min(done + 1, len(own) - 1), -1, -1):
            if k > done:
                own[k] = coefficients[-1]
                continue
            own[k] = np.multiply(own[k], at, out=np.empty(shape) if k == done else own[k])
            lower = own[k - 1] if k else coefficient
            if type(lower) is not int or lower:
                own[k] += lower
    return _composed(own, x)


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
    terms = function(_variable(np.asarray(at, dtype=float), order)).terms
    return [np.asarray(_times(math.factorial(k), term), dtype=float) for k, term in enumerate(terms)]
