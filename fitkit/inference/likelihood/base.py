"""The procedure that every likelihood shares. A subclass states only the mathematics of its distribution."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.errors import InputError

ROUNDING = 1e-10
"""Below this fraction of the data's size, residuals are the model's own rounding."""
_SCALE_ITERATIONS = 200
_METROPOLIS_STEPS = 30


class Likelihood:
    """The distribution of one term's errors, which is symmetric about zero and known but for its scale.

    A subclass states `name`, `title`, `log_peak`, `deviance` and `quantile`. Its constructor takes the numbers in
    brackets after the name, and raises ValueError for any that cannot be. A standard residual is one that has been
    divided by its point's error and by the scale.
    """

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    usage: ClassVar[str] = ""
    """How it is written, if there is more to that than its name."""
    title: ClassVar[str]
    """What a sentence calls it."""
    robust: ClassVar[bool] = True
    """Whether far points count for less, so that the best fit depends on the scale of the noise."""
    log_peak: float
    """The logarithm of the density at zero."""

    def deviance(self, standard: Array) -> Array:
        """Twice the logarithm of how much less likely each standard residual is than zero."""
        raise NotImplementedError

    def quantile(self, shares: Array) -> Array:
        raise NotImplementedError

    def __str__(self) -> str:
        """The text that chooses it again."""
        return self.name

    def recorded(self) -> dict[str, Any]:
        """Its keys in the `noise` of a result."""
        return {"likelihood": str(self)}

    def for_data(self, data: Observations) -> "Likelihood":
        if data.covariance is not None:
            cause = f"{self.title} needs independent errors."
            raise InputError(cause, "Drop it, or the covariance.", code="conflict", field="likelihood")
        return self

    def whitened(self, residuals: Array) -> Array:
        """Each row of residuals, made independent of one another."""
        return residuals

    def coloured(self, deviates: Array) -> Array:
        """Independent deviates, given the correlations of the errors."""
        return deviates

    def log_density(self, standard: Array) -> Array:
        return self.log_peak - 0.5 * self.deviance(standard)

    def log_likelihood(self, whitened: Array, scale: Array | float) -> Array:
        """One value for each row, up to a constant. `scale` is one number, or a column with one for each row."""
        return np.asarray(np.sum(self.log_density(whitened / scale) - np.log(scale), axis=1))

    def pointwise(self, misses: Array, errors: Array) -> Array:
        """The log density of each point, given all the others. Both arrays are in the data's unit."""
        return self.log_density(misses / errors) - np.log(errors)

    def total(self, misses: Array, errors: Array) -> float:
        """The log density of all the points together, with its constants."""
        return float(self.pointwise(misses, errors).sum())

    def for_least_squares(self, standard: Array) -> Array:
        """Residuals whose sum of squares is least where the likelihood is greatest."""
        return np.sign(standard) * np.sqrt(self.deviance(standard))

    def weights(self, standard: Array) -> Array:
        """How much each point counts, which is the slope of the deviance against the square of the residual."""
        size, step = np.maximum(np.abs(standard), 1e-8), 1e-5
        return (self.deviance(size * (1 + step)) - self.deviance(size * (1 - step))) / (4 * step * size**2)

    def best_scale(self, whitened: Array, dof: float) -> float:
        """The scale that these residuals show, found by expectation–maximisation."""
        scale = float(np.sqrt(whitened @ whitened / dof + ROUNDING**2))
        for _ in range(_SCALE_ITERATIONS if self.robust else 0):
            scale = float(np.sqrt(self.weights(whitened / scale) @ whitened**2 / dof + ROUNDING**2))
        return scale

    @cached_property
    def scale_information(self) -> float:
        """How much a point tells of the scale, as a share of what a point with a normal error tells."""
        standard = self.even_deviates(20_000)
        return float(np.mean((self.weights(standard) * standard**2 - 1) ** 2) / 2)

    @cached_property
    def location_information(self) -> float:
        """The same for what a point tells of the model's value: Fisher's information at a scale of one."""
        standard = self.even_deviates(20_000)
        return float(np.mean((self.weights(standard) * standard) ** 2))

    def draw_scales(self, whitened: Array, best: float, rng: np.random.Generator) -> Array:
        """One draw of the scale for each row of residuals, with the prior 1/s. Short Metropolis chains give them."""
        step = 2.4 / np.sqrt(2 * whitened.shape[1] * self.scale_information)
        scales = np.full((len(whitened), 1), best)
        heights = self.log_likelihood(whitened, scales)
        for _ in range(_METROPOLIS_STEPS):
            trials = scales * np.exp(step * rng.normal(size=scales.shape))
            there = self.log_likelihood(whitened, trials)
            taken = there + rng.standard_exponential(there.size) > heights
            scales[taken], heights[taken] = trials[taken], there[taken]
        return scales[:, 0]

    def even_deviates(self, count: int) -> Array:
        """Standard errors of new points, evenly spread and then shuffled. Shared along a curve, they keep it smooth."""
        return self.quantile(np.random.default_rng(0).permutation((np.arange(count) + 0.5) / count))

    def bootstrap_pool(self, whitened: Array) -> Array:
        """The residuals to draw new data from. An outlier would move their mean, so they are taken with both signs."""
        return np.concatenate([whitened, -whitened])
