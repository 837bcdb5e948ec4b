"""Samples a problem's posterior, starting from its least-squares solution."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.mcmc.sampler import Chains, Progress, sample
from fitkit.inference.noise import log_densities
from fitkit.inference.objective import Objective


@dataclass(frozen=True)
class Posterior:
    chains: Chains
    noise_scales: Array
    """In scaled residuals, with shape (parts, ensembles, steps, walkers)."""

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
    noises, student, count = solution.noise.terms, objective.problem.student, len(objective.free)
    # Student's scale cannot be integrated out, so its logarithm is sampled after the parameters.
    sampled = [index for index, noise in enumerate(noises) if student is not None and noise.kind != "stated"]

    def scales_of(points: Array) -> Array:
        scales = np.ones((*points.shape[:-1], 1)) * [noise.scale for noise in noises]
        scales[..., sampled] *= np.exp(points[..., count:])
        return np.moveaxis(scales, -1, 0)

    def log_likelihood(points: Array) -> Array:
        residuals = objective.data_residuals(points[:, :count])
        if student is None:
            return np.asarray(
                sum(
                    noise.log_likelihood(residuals[:, rows]) for noise, rows in zip(noises, objective.rows, strict=True)
                )
            )
        each = zip(scales_of(points)[..., None], objective.rows, strict=True)
        return np.asarray(
            sum(
                np.sum(log_densities(residuals[:, rows] / scale, student) - np.log(scale), axis=1)
                for scale, rows in each
            )
        )

    def log_density(points: Array) -> Array:
        own = points[:, :count]
        possible = objective.allowed(own) & (np.abs(points[:, count:]) < 20).all(axis=1)
        if objective.ordered:
            possible &= (objective.sorted(own) == own).all(axis=1)
        return objective.reduced(
            lambda some: log_likelihood(points[some]) + objective.log_prior(own[some]), possible, -np.inf
        )

    widths = [1 / np.sqrt(noises[index].dof) for index in sampled]
    chains = sample(log_density, _modes(objective, solution, widths), seed, max_steps, progress)
    scales = scales_of(chains.points)
    chains = replace(chains, points=chains.points[..., :count])
    if student is None:
        _draw_scales(objective, solution, chains, scales, np.random.default_rng([seed, 1]))
    return Posterior(chains, scales)


def _draw_scales(
    objective: Objective, solution: Solution, chains: Chains, scales: Array, rng: np.random.Generator
) -> None:
    """One exact draw of each inferred scale for each sample of the parameters."""
    flat = chains.points.reshape(-1, len(objective.free))
    for index, (noise, term) in enumerate(zip(solution.noise.terms, objective.terms, strict=True)):
        if noise.kind == "stated":
            continue
        points = term.data.y.size
        if objective.problem.joint:
            cost = _costs(objective, flat, objective.rows[index])
        else:
            cost = np.exp(-2 * (chains.log_density.ravel() - objective.log_prior(flat)) / points)
        scales[index] = np.sqrt(cost / rng.chisquare(points, cost.size)).reshape(chains.log_density.shape)


def _costs(objective: Objective, points: Array, rows: slice) -> Array:
    def of(some: Any) -> Array:
        return np.asarray(np.sum(objective.data_residuals(points[some])[:, rows] ** 2, axis=1))

    return objective.reduced(of, np.full(len(points), True), np.inf)


def _modes(objective: Objective, solution: Solution, further_widths: list[float]) -> Mixture:
    """Each optimum's Gaussian approximation, drawn towards any normal prior that least squares did not heed."""
    centres, factors = [], []
    for optimum in (solution.best, *solution.rivals):
        factor = spread(objective, optimum.linear, solution.noise.scale)
        rows, targets = [np.linalg.inv(factor)], [np.zeros(len(factor))]
        values, slopes = objective.values(optimum.point), objective.slopes(optimum.point)
        for index, prior in enumerate(objective.priors):
            heeded = objective.names[index] in objective.problem.conditions
            if prior.centre is not None and prior.low < prior.centre < prior.high and not heeded:
                centre = values.copy()
                centre[index] = prior.centre
                width = prior.width * (prior.centre if prior.logarithmic else 1)
                width /= prior.centre if objective.logarithmic[index] else slopes[index]
                rows.append(np.eye(len(factor))[[index]] / width)
                targets.append((objective.coordinates(centre) - optimum.point)[[index]] / width)
        orthogonal, triangular = np.linalg.qr(np.vstack(rows))
        factor = np.linalg.inv(triangular)
        moved = optimum.point + factor @ orthogonal.T @ np.concatenate(targets)
        centres.append(
            np.r_[
                moved if np.isfinite(objective.cost(moved[None])[0]) else optimum.point, np.zeros(len(further_widths))
            ]
        )
        factors.append(linalg.block_diag(factor, *further_widths))
    return Mixture(np.full(len(centres), 1 / len(centres)), np.array(centres), np.array(factors))
