"""A rising function through the origin, inverted once and for all."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from fitkit.arrays import Array

_NODES = 4000


class Inverse:
    """The inverse x(y) of such a function, to about nine digits, as a spline in asinh y.

    `square` gives y²/2 and its derivative by x, for a y that starts as `first_slope` · x.
    """

    def __init__(self, square: Callable[[Array], tuple[Array, Array]], first_slope: float, reach: float) -> None:
        side = np.sinh(np.linspace(0, np.arcsinh(reach), _NODES)[1:])
        x = np.r_[-side[::-1], side]
        half_square, derivative = square(x)
        y = np.sign(x) * np.sqrt(2 * half_square)
        x, y, slope = (np.insert(each, side.size, at) for each, at in ((x, 0), (y, 0), (derivative / y, first_slope)))
        self._spline = CubicHermiteSpline(np.arcsinh(y), x, np.hypot(1, y) / slope)

    def __call__(self, y: Array) -> tuple[Array, Array]:
        """Return x and dx/dy."""
        stretched = np.arcsinh(y)
        return self._spline(stretched), self._spline(stretched, 1) / np.hypot(1, y)
