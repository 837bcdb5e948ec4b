"""Independent normal errors.

A scale s that is inferred has the prior 1/s, and can be integrated out exactly. A linear model then gives Student's t,
whose intervals have their nominal coverage however few the points are.
"""

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.inference.likelihood.base import Likelihood


class Normal(Likelihood):
    name = "normal"
    title = "The normal likelihood"
    robust = False
    log_peak = -0.5 * np.log(2 * np.pi)
    scale_information = location_information = 1.0

    def deviance(self, standard: Array) -> Array:
        return standard**2

    def quantile(self, shares: Array) -> Array:
        return np.asarray(special.ndtri(shares))

    def for_data(self, data: Observations) -> "Normal":
        # It is imported here because it builds on this class.
        from fitkit.inference.likelihood.correlated import CorrelatedNormal

        if data.covariance is None:
            return Normal()
        return CorrelatedNormal(data.covariance if data.carried is None else data.covariance + np.diag(data.carried))

    def log_likelihood(self, whitened: Array, scale: Array | float) -> Array:
        scales = np.ravel(scale)
        return np.asarray(-0.5 * _sums_of_squares(whitened) / scales**2 - whitened.shape[1] * np.log(scales))

    def marginal_log_likelihood(self, whitened: Array, points: int, floor: float) -> Array:
        """With the scale integrated out. `floor` is the sum of squares that rounding alone would give."""
        return np.asarray(-0.5 * points * np.log(_sums_of_squares(whitened) + floor))

    def for_least_squares(self, standard: Array) -> Array:
        return standard

    def draw_scales(self, whitened: Array, best: float, rng: np.random.Generator) -> Array:
        return self.scales_given(_sums_of_squares(whitened), whitened.shape[1], rng)

    def scales_given(self, sums_of_squares: Array, points: int, rng: np.random.Generator) -> Array:
        """One exact draw of the scale for each sum of squares."""
        return np.asarray(np.sqrt(sums_of_squares / rng.chisquare(points, sums_of_squares.size)))

    def bootstrap_pool(self, whitened: Array) -> Array:
        return whitened - whitened.mean()


def _sums_of_squares(rows: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", rows, rows))
