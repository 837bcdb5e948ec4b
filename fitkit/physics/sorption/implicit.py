"""The inverse of a positive function that rises, such as an isotherm, where nothing is known of its slope."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.roots import rising_root

_SLOPE_STEP = 1e-6
_LOWEST = 1e-250
# A root at a vertical step of the function is still a root. One at the end of the bracket is none.
_AT_THE_END = 1e-9


def rising_logarithm(
    function: Callable[[Array], Array], wanted: ArrayLike, start: ArrayLike, highest: ArrayLike, first_step: float = 2
) -> Array:
    """Return the positive x, below `highest`, at which the function has the wanted value; NaN if there is none.

    It works in the logarithms of both, in which isotherms are nearly straight. Where the function gives NaN, x is
    taken to be too high.
    """
    with np.errstate(all="ignore"):
        target, top = np.log(wanted), np.log(highest)

        def miss(at: Array) -> tuple[Array, Array]:
            here, below = (np.log(function(np.exp(each))) for each in (at, at - _SLOPE_STEP))
            slope = (here - below) / _SLOPE_STEP
            return np.where(np.isnan(here), np.inf, here - target), np.where(np.isfinite(slope), slope, 0)

        found = rising_root(miss, np.log(start), (np.log(_LOWEST), top), first_step, 1e-7)
        under, over = (np.log(function(np.exp(found + side * _AT_THE_END))) - target for side in (-1, 1))
        return np.where((under < _AT_THE_END) & (over > -_AT_THE_END), np.exp(found), np.nan)
