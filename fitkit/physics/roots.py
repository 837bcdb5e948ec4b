"""Roots of many equations at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array

_MOST_STEPS = 150
_TRUSTED_STEPS = 12


def rising_root(
    function: Callable[[Array], tuple[Array, Array]], start: Array, low: ArrayLike, high: ArrayLike, last_step: float
) -> Array:
    """Where `function`, which gives a value and its slope, rises through zero; or else the nearer of `low` and `high`.

    It is Newton's method within a bracket, so the error is about the square of `last_step`.
    """
    at = np.clip(start, low, high)
    for count in range(_MOST_STEPS):
        miss, slope = function(at)
        below = miss < 0
        low, high = np.where(below, at, low), np.where(below, high, at)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = at - miss / slope
        settled = (np.abs(newton - at) <= last_step) & (slope > 0)
        # Newton's steps can circle a steep part, so late ones alternate with bisection.
        inside = (newton > low) & (newton < high) & (count < _TRUSTED_STEPS or count % 2 == 1)
        at = np.where(settled | inside, newton, (low + high) / 2)
        if (settled | np.isnan(miss) | (high - low < 1e-6 * last_step)).all():
            break
    return np.where(np.isnan(miss), np.nan, at)
