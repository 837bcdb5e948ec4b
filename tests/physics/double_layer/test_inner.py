"""The inner layer as a spline."""

import numpy as np
from scipy import integrate

from fitkit.physics.double_layer.inner import Spline

SPLINE = {f"c_inner_{k}": 0.3 + 0.2 * np.sin(k) for k in range(1, 13)}


def test_the_spline_integrates_from_zero_wherever_its_knots_are():
    for low, high in ((-0.2, 0.3), (0.05, 0.3), (-0.3, -0.1)):
        inner, charges = Spline(12, low, high).inner(np.array(list(SPLINE.values()))), np.linspace(0, 0.4, 4001)
        for side in (charges, -charges):
            drop, slope = inner(side)
            np.testing.assert_allclose(drop, integrate.cumulative_simpson(slope, dx=side[1], initial=0), atol=1e-7)
