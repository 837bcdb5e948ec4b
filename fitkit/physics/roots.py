"""Roots of many equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array

_MOST_STEPS = 150
_TRUSTED_STEPS = 4


def rising_root(
    function: Callable[[Array], tuple[Array, Array]],
    start: Array,
    bracket: tuple[ArrayLike, ArrayLike],
    first_step: float,
    last_step: float,
) -> Array:
    """Find where `function`, which gives a value and its slope, rises through zero, or else the bracket's nearer end.

    It is Newton's method, so the error is about the square of `last_step`. No step leaves the bracket, or is longer
    than `first_step`, which doubles as it goes.
    """
    low, high = bracket
    at = np.clip(start, low, high)
    for count in range(_MOST_STEPS):
        miss, slope = function(at)
        below = miss < 0
        low, high = np.where(below, at, low), np.where(below, high, at)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            step = -miss / slope
        settled = ~(np.abs(step) > last_step) & ~(slope <= 0)
        if settled.all():
            return np.asarray(at + step)
        # A step across most of the bracket is a sign that Newton's method is circling a steep part.
        width = high - low
        trusted = settled | ((slope > 0) & (np.abs(step) < (0.9 if count < _TRUSTED_STEPS else 0.5) * width))
        longest = first_step * 2.0**count
        at = at + np.clip(np.where(trusted, step, (low + high) / 2 - at), -longest, longest)
        if (settled | (width < 1e-6 * last_step)).all():
            break
    return np.asarray(at)
