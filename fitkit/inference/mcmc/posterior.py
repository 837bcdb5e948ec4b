"""Samples a problem's posterior, starting from its least-squares solution."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.likelihood.normal import Normal
from fitkit.inference.linear import spread
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.mcmc.sampler import Chains, sample
from fitkit.inference.objective import Objective
from fitkit.progress import Progress

_FARTHEST_LOG_SCALE = 20


@dataclass(frozen=True)
class Posterior:
    chains: Chains
    noise_scales: Array
    """In scaled residuals, with shape (terms, ensembles, steps, walkers)."""

    @property
    def flat(self) -> Array:
        return self.chains.points.reshape(-1, self.chains.points.shape[-1])


def is_proper(objective: Objective, solution: Solution) -> bool:
    """False if a direction that the data cannot see is left open by the priors too."""
    blind = zip(objective.priors, solution.best.linear.undetermined, strict=True)
    return all(prior.proper for prior, undetermined in blind if undetermined)


def sample_posterior(
    objective: Objective, solution: Solution, seed: int, max_steps: int, progress: Progress
) -> Posterior:
    density = _Density(objective, solution)
    widths = [1 / np.sqrt(solution.noise.terms[index].dof) for index in density.sampled]
    chains = sample(density, _modes(objective, solution, widths), seed, max_steps, partial(progress, "sampling"))
    scales = density.scales_of(chains.points)
    chains = replace(chains, points=chains.points[..., : len(objective.free)])
    rng = np.random.default_rng([seed, 1])
    for index, likelihood in density.integrated.items():
        costs = _costs_of_samples(objective, chains, index)
        scales[index] = likelihood.scales_given(costs, objective.terms[index].data.y.size, rng).reshape(
            scales.shape[1:]
        )
    return Posterior(chains, scales)


class _Density:
    """The log posterior of a batch of points.

    The scale of normal errors is integrated out. Any other scale that is not stated is sampled: its logarithm follows
    the parameters in each point.
    """

    def __init__(self, objective: Objective, solution: Solution) -> None:
        self._objective, self._noises, self._count = objective, solution.noise.terms, len(objective.free)
        unknown = {
            index: term.likelihood for index, term in enumerate(objective.terms) if self._noises[index].kind != "stated"
        }
        self.integrated = {index: each for index, each in unknown.items() if isinstance(each, Normal)}
        self.sampled = [index for index in unknown if index not in self.integrated]

    def __call__(self, points: Array) -> Array:
        objective, own = self._objective, points[:, : self._count]
        possible = objective.allowed(own) & (np.abs(points[:, self._count :]) < _FARTHEST_LOG_SCALE).all(axis=1)
        if objective.ordered:
            possible &= (objective.sorted(own) == own).all(axis=1)
        return objective.for_chosen(
            lambda some: self._log_likelihood(points[some]) + objective.log_prior(own[some]), possible, -np.inf
        )

    def scales_of(self, points: Array) -> Array:
        """Each term's noise scale at each point, with the terms along the first axis."""
        scales = np.ones((*points.shape[:-1], 1)) * [noise.scale for noise in self._noises]
        scales[..., self.sampled] *= np.exp(points[..., self._count :])
        return np.moveaxis(scales, -1, 0)

    def _log_likelihood(self, points: Array) -> Array:
        residuals, total = self._objective.data_residuals(points[:, : self._count]), np.zeros(len(points))
        for index, (term, noise) in enumerate(zip(self._objective.terms, self._noises, strict=True)):
            own = residuals[:, self._objective.rows[index]]
            if index in self.integrated:
                total += self.integrated[index].marginal_log_likelihood(own, noise.floor)
            elif index in self.sampled:
                log_factor = points[:, [self._count + self.sampled.index(index)]]
                total += term.likelihood.log_likelihood(own, noise.scale * np.exp(log_factor))
            else:
                total += term.likelihood.log_likelihood(own, noise.scale)
        return total


def _costs_of_samples(objective: Objective, chains: Chains, index: int) -> Array:
    """One term's sum of squared residuals at each sample."""
    points, rows = chains.points.reshape(-1, len(objective.free)), objective.rows[index]
    if not objective.problem.joint:
        # The density holds it already, so the model need not be computed again.
        return np.exp(-2 * (chains.log_density.ravel() - objective.log_prior(points)) / objective.count)

    def costs(some: Any) -> Array:
        return np.asarray(np.sum(objective.data_residuals(points[some])[:, rows] ** 2, axis=1))

    return objective.for_chosen(costs, np.full(len(points), True), np.inf)


def _modes(objective: Objective, solution: Solution, further_widths: list[float]) -> Mixture:
    """Each optimum's Gaussian approximation, drawn towards any normal prior that least squares left out."""
    centres, factors = [], []
    for optimum in (solution.best, *solution.rivals):
        factor = spread(objective, optimum.linear, solution.noise.scale)
        rows, targets = [np.linalg.inv(factor)], [np.zeros(len(factor))]
        values, slopes = objective.values(optimum.point), objective.slopes(optimum.point)
        for index, prior in enumerate(objective.priors):
            is_condition = objective.names[index] in objective.problem.conditions
            if prior.centre is not None and prior.low < prior.centre < prior.high and not is_condition:
                centre = values.copy()
                centre[index] = prior.centre
                width = prior.width * (prior.centre if prior.logarithmic else 1)
                width /= prior.centre if objective.logarithmic[index] else slopes[index]
                rows.append(np.eye(len(factor))[[index]] / width)
                targets.append((objective.coordinates(centre) - optimum.point)[[index]] / width)
        orthogonal, triangular = np.linalg.qr(np.vstack(rows))
        factor = np.linalg.inv(triangular)
        moved = optimum.point + factor @ orthogonal.T @ np.concatenate(targets)
        if not np.isfinite(objective.cost(moved[None])[0]):
            moved = optimum.point
        centres.append(np.concatenate([moved, np.zeros(len(further_widths))]))
        factors.append(linalg.block_diag(factor, *further_widths))
    return Mixture(np.full(len(centres), 1 / len(centres)), np.array(centres), np.array(factors))
