"""The likelihood: Gaussian errors whose common scale is stated or else inferred.

An inferred scale s has the prior 1/s and is integrated out exactly. For a linear model this gives
Student's t, whose intervals have their nominal coverage however few the points.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.problem import Problem

MISFIT_BELOW = 0.01
"""Stated errors are disbelieved when so large a χ² has less than this probability."""
# Below this fraction of the data's size, residuals are the model's own rounding.
_FINEST = 1e-10

NoiseKind = Literal["stated", "scaled", "inferred"]


@dataclass(frozen=True)
class Noise:
    kind: NoiseKind
    scale: float
    """The best estimate of one standard error, in scaled residuals."""
    cost: float
    """Of the data alone."""
    points: int
    dof: int
    floor: float
    probability: float | None
    """Of a χ² this large, if the stated errors are right."""

    def log_likelihood(self, cost: ArrayLike) -> Array:
        if self.kind == "stated":
            return -0.5 * np.asarray(cost) / self.scale**2
        return -0.5 * self.points * np.log(np.asarray(cost) + self.floor)

    def excess(self, cost: float, least: float) -> float:
        """How much worse than the best a cost is, in units of χ²."""
        return (cost - least) / self.scale**2

    @property
    def excess95(self) -> float:
        """The excess at the ends of one parameter's 95 % interval."""
        return float(special.ndtri(0.975) if self.kind == "stated" else special.stdtrit(self.dof, 0.975)) ** 2

    def draw_scales(self, log_likelihood: Array, rng: np.random.Generator) -> Array:
        """One exact draw of the scale for each sample of the parameters."""
        if self.kind == "stated":
            return np.full(log_likelihood.shape, self.scale)
        cost = np.exp(-2 * log_likelihood / self.points)
        return np.sqrt(cost / rng.chisquare(self.points, cost.shape))


def noise_at(problem: Problem, point: Array) -> Noise:
    return judge_noise(problem, float(problem.cost(point[None], data_only=True)[0]))


def judge_noise(problem: Problem, cost: float) -> Noise:
    points, dof = problem.data.y.size, problem.dof
    floor = dof * _FINEST**2
    scatter = float(np.sqrt((cost + floor) / dof))
    if problem.data.u is None:
        return Noise("inferred", scatter, cost, points, dof, floor, None)
    probability = float(special.chdtrc(dof, cost * problem.unit_residual**2))
    if probability < MISFIT_BELOW:
        return Noise("scaled", scatter, cost, points, dof, floor, probability)
    return Noise("stated", 1 / problem.unit_residual, cost, points, dof, floor, probability)
