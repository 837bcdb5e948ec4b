"""The size of each term's noise at a point of the fit: as it was stated, scaled to the residuals, or inferred."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.likelihood.base import ROUNDING, Likelihood
from fitkit.inference.objective import Objective
from fitkit.inference.shared_error import SetMisses, misses_at, share_freedom
from fitkit.rounding import student_reach
from fitkit.schema.fit import NoiseKind

MISFIT_BELOW = 0.01
"""Stated errors are disbelieved when so large a χ² has less than this probability."""


@dataclass(frozen=True)
class TermNoise:
    kind: NoiseKind
    scale: float
    """The best estimate of one standard error, in scaled residuals."""
    cost: float
    dof: float
    probability: float | None
    """The chance of a χ² this large, if the stated errors are right."""
    reduced_chi_square: float | None = None
    """Against the stated errors alone."""
    spread: float | None = None
    """The relative standard error of a shared scale, which does not follow from `dof`."""

    @property
    def floor(self) -> float:
        """The cost that rounding alone would give."""
        return self.dof * ROUNDING**2

    @property
    def is_exact(self) -> bool:
        return self.cost < 100 * self.floor

    @property
    def misfits(self) -> bool:
        return self.probability is not None and self.probability < MISFIT_BELOW


@dataclass(frozen=True)
class Noise:
    terms: tuple[TermNoise, ...]
    scale: float
    """One standard error of the residuals that least squares sees."""

    def excess(self, cost: float, least: float) -> float:
        """How much worse than the best a cost is, in units of χ²."""
        return (cost - least) / self.scale**2

    @property
    def dof(self) -> float:
        """The fewest degrees of freedom that an inferred scale rests on."""
        return min((term.dof for term in self.terms if term.kind != "stated"), default=np.inf)

    @property
    def excess95(self) -> float:
        """The excess at the ends of one parameter's 95 % interval."""
        return student_reach(self.dof) ** 2


def noise_at(objective: Objective, point: Array) -> Noise:
    residuals = objective.data_residuals(point[None])[0]
    terms = tuple(judge_noise(objective, index, residuals[rows]) for index, rows in enumerate(objective.rows))
    if objective.shared_error is not None:
        terms = _as_shared(objective, point, terms)
    return Noise(terms, float(objective.levels[0]) if objective.needs_noise else terms[0].scale)


def judge_noise(objective: Objective, index: int, residuals: Array) -> TermNoise:
    term, dof, size = objective.terms[index], float(objective.dofs[index]), float(objective.sizes[index])
    cost = float(residuals @ residuals)
    if term.shared_error is not None:
        return TermNoise("inferred", term.shared_error / size, cost, dof, None)
    scatter = term.likelihood.best_scale(residuals, dof)
    if term.data.u is None:
        return TermNoise("inferred", scatter, cost, dof, None)
    probability, reduced = _chance(term.likelihood, scatter * size, dof), cost * size**2 / dof
    treatment = "stated" if objective.problem.may_share_error else objective.problem.noise
    if treatment == "scaled" or (treatment == "auto" and probability < MISFIT_BELOW):
        return TermNoise("scaled", scatter, cost, dof, probability, reduced)
    return TermNoise("stated", 1 / size, cost, dof, probability, reduced)


def _chance(likelihood: Likelihood, factor: float, dof: float) -> float:
    """That of residuals which are this many times their stated errors."""
    counted = dof * likelihood.scale_information
    return float(special.chdtrc(counted, counted * factor**2))


def stated_chance(own: SetMisses, dof: float) -> float | None:
    """The chance of so large a χ² against the stated errors alone. None if there are none."""
    if not own.stated.any():
        return None
    return _chance(own.likelihood, own.likelihood.best_scale(own.misses / own.stated, dof), dof)


def _as_shared(objective: Objective, point: Array, terms: tuple[TermNoise, ...]) -> tuple[TermNoise, ...]:
    """The shared error rests on all the sets together."""
    sets, found = misses_at(objective, point), []
    dof, spread = share_freedom([each.weights(objective.shared_error or 0) for each in sets], objective.dofs)
    for noise, own in zip(terms, sets, strict=True):
        probability = stated_chance(own, noise.dof)
        reduced = None if probability is None else float(np.sum((own.misses / own.stated) ** 2) / noise.dof)
        found.append(replace(noise, dof=dof, probability=probability, reduced_chi_square=reduced, spread=spread))
    return tuple(found)
