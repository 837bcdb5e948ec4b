"""Finds where a surface tension levels off, which no isotherm can do by itself."""

import numpy as np

from fitkit.data.observations import Observations
from fitkit.models.adsorption.starts import linear_fits
from fitkit.models.guessing import thinned, weights
from fitkit.physics.empirical_isotherms import sips_pressure

_FEWEST_LEVELS = 5
# A plateau must raise twice the log-likelihood by this much.
_EVIDENCE = 10.0
_LEAST_SHORTFALL = 0.02


def start_of_plateau(data: Observations) -> float | None:
    """Return the concentration at which the surface tension levels off, or None if it does not.

    Below the plateau Sips's isotherm is fitted, whatever the model, because it is flexible enough to mimic any.
    """
    data = thinned(data, 80)
    x, weight = next(iter(data.x.values())), weights(data)
    levels = np.unique(x[x > 0])
    if levels.size < _FEWEST_LEVELS:
        return None
    affinity, exponent = np.meshgrid(np.geomspace(0.1 / levels[-1], 30 / levels[0], 60), [0.5, 0.7, 1, 1.5, 2.5, 6])

    def cost(end: float) -> float:
        pressure = sips_pressure(affinity.reshape(-1, 1) * np.minimum(x, end), exponent.reshape(-1, 1))
        shapes = weight * np.stack([np.ones_like(pressure), -pressure], axis=1)
        return float(linear_fits(shapes, weight * data.y)[1].min())

    ends = np.interp(np.linspace(2, levels.size - 1, 60), np.arange(levels.size), levels)
    costs = np.array([cost(end) for end in ends])
    best = int(costs.argmin())
    # The coarseness of the grid leaves a cost of about this much, which is no evidence for a plateau.
    floor = np.sum(weight**2) * (0.1 * _LEAST_SHORTFALL * np.ptp(data.y)) ** 2
    with np.errstate(invalid="ignore"):
        evident = x.size * np.log((costs[-1] + floor) / (costs[best] + floor)) > _EVIDENCE
    if evident and ends[best] < (1 - 5 * _LEAST_SHORTFALL) * levels[-1]:
        return float(ends[best])
    return None
