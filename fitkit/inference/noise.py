"""The likelihood: normal or Student's errors, whose scale in each part is stated or else inferred.

An inferred scale s has the prior 1/s. For normal errors it is integrated out exactly; a linear model then
gives Student's t, whose intervals have their nominal coverage however few the points.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.objective import Objective
from fitkit.schema.fit import NoiseKind

MISFIT_BELOW = 0.01
"""Stated errors are disbelieved when so large a χ² has less than this probability."""
# Below this fraction of the data's size, residuals are the model's own rounding.
_FINEST = 1e-10


@dataclass(frozen=True)
class TermNoise:
    kind: NoiseKind
    scale: float
    """The best estimate of one standard error, in scaled residuals."""
    cost: float
    dof: float
    probability: float | None
    """Of a χ² this large, if the stated errors are right."""

    @property
    def floor(self) -> float:
        return self.dof * _FINEST**2

    def log_likelihood(self, residuals: Array) -> Array:
        """Of normal errors, for each row."""
        cost = np.einsum("ij,ij->i", residuals, residuals)
        if self.kind == "stated":
            return np.asarray(-0.5 * cost / self.scale**2)
        return np.asarray(-0.5 * residuals.shape[1] * np.log(cost + self.floor))


@dataclass(frozen=True)
class Noise:
    terms: tuple[TermNoise, ...]
    scale: float
    """Of the residuals that least squares sees."""

    def excess(self, cost: float, least: float) -> float:
        """How much worse than the best a cost is, in units of χ²."""
        return (cost - least) / self.scale**2

    @property
    def dof(self) -> float:
        """The fewest that an inferred scale rests on."""
        return min((term.dof for term in self.terms if term.kind != "stated"), default=np.inf)

    @property
    def excess95(self) -> float:
        """The excess at the ends of one parameter's 95 % interval."""
        return float(special.stdtrit(min(self.dof, 1e9), 0.975)) ** 2


def log_densities(standard: Array, student: float | None) -> Array:
    """Of residuals that have been divided by their scale."""
    if student is None:
        return np.asarray(-0.5 * (standard**2 + np.log(2 * np.pi)))
    height = -special.betaln(0.5, student / 2) - 0.5 * np.log(student)
    return np.asarray(height - (student + 1) / 2 * np.log1p(standard**2 / student))


def noise_at(objective: Objective, point: Array) -> Noise:
    residuals = objective.data_residuals(point[None])[0]
    terms = tuple(judge_noise(objective, index, residuals[rows]) for index, rows in enumerate(objective.rows))
    return Noise(terms, float(objective.levels[0]) if objective.needs_noise else terms[0].scale)


def judge_noise(objective: Objective, index: int, residuals: Array) -> TermNoise:
    dof, size, student = float(objective.dofs[index]), float(objective.sizes[index]), objective.problem.student
    cost = float(residuals @ residuals)
    scatter = float(np.sqrt(cost / dof + _FINEST**2))
    if student is not None:
        for _ in range(200):  # Expectation–maximisation.
            weights = (student + 1) / (student + (residuals / scatter) ** 2)
            scatter = float(np.sqrt(weights @ residuals**2 / dof + _FINEST**2))
    if objective.terms[index].data.u is None:
        return TermNoise("inferred", scatter, cost, dof, None)
    # Student's scale is as well known as a normal one would be from this share of the points.
    counted = dof * (1 if student is None else student / (student + 3))
    probability = float(special.chdtrc(counted, counted * (scatter * size) ** 2))
    if objective.problem.noise == "scaled" or (probability < MISFIT_BELOW and objective.problem.noise == "auto"):
        return TermNoise("scaled", scatter, cost, dof, probability)
    return TermNoise("stated", 1 / size, cost, dof, probability)
