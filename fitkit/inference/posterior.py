"""Samples a problem's posterior, starting from its least-squares solution."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.noise import log_densities
from fitkit.inference.problem import Problem
from fitkit.inference.proposal import Mixture
from fitkit.inference.sampler import Chains, Progress, sample


@dataclass(frozen=True)
class Posterior:
    chains: Chains
    noise_scales: Array
    """In scaled residuals, with shape (parts, ensembles, steps, walkers)."""

    @property
    def flat(self) -> Array:
        return self.chains.points.reshape(-1, self.chains.points.shape[-1])


def is_proper(problem: Problem, solution: Solution) -> bool:
    """False if a direction that the data cannot see is left open by the priors too."""
    blind = zip(problem.priors, solution.best.linear.undetermined, strict=True)
    return all(prior.proper for prior, undetermined in blind if undetermined)


def sample_posterior(problem: Problem, solution: Solution, seed: int, max_steps: int, progress: Progress) -> Posterior:
    noises, student, count = solution.noise.parts, problem.setup.student, len(problem.free)
    # Student's scale cannot be integrated out, so its logarithm is sampled after the parameters.
    sampled = [index for index, noise in enumerate(noises) if student is not None and noise.kind != "stated"]

    def scales_of(points: Array) -> Array:
        scales = np.ones((*points.shape[:-1], 1)) * [noise.scale for noise in noises]
        scales[..., sampled] *= np.exp(points[..., count:])
        return np.moveaxis(scales, -1, 0)

    def log_likelihood(points: Array) -> Array:
        residuals = problem.data_residuals(points[:, :count])
        if student is None:
            return np.asarray(
                sum(noise.log_likelihood(residuals[:, rows]) for noise, rows in zip(noises, problem.rows, strict=True))
            )
        each = zip(scales_of(points)[..., None], problem.rows, strict=True)
        return np.asarray(
            sum(
                np.sum(log_densities(residuals[:, rows] / scale, student) - np.log(scale), axis=1)
                for scale, rows in each
            )
        )

    def log_density(points: Array) -> Array:
        own = points[:, :count]
        possible = problem.allowed(own) & (np.abs(points[:, count:]) < 20).all(axis=1)
        if problem.ordered:
            possible &= (problem.sorted(own) == own).all(axis=1)
        return problem.reduced(
            lambda some: log_likelihood(points[some]) + problem.log_prior(own[some]), possible, -np.inf
        )

    widths = [1 / np.sqrt(noises[index].dof) for index in sampled]
    chains = sample(log_density, _modes(problem, solution, widths), seed, max_steps, progress)
    scales = scales_of(chains.points)
    chains = replace(chains, points=chains.points[..., :count])
    if student is None:
        _draw_scales(problem, solution, chains, scales, np.random.default_rng([seed, 1]))
    return Posterior(chains, scales)


def _draw_scales(problem: Problem, solution: Solution, chains: Chains, scales: Array, rng: np.random.Generator) -> None:
    """One exact draw of each inferred scale for each sample of the parameters."""
    flat = chains.points.reshape(-1, len(problem.free))
    for index, (noise, part) in enumerate(zip(solution.noise.parts, problem.parts, strict=True)):
        if noise.kind == "stated":
            continue
        points = part.data.y.size
        if problem.setup.joint:
            cost = _costs(problem, flat, problem.rows[index])
        else:
            cost = np.exp(-2 * (chains.log_density.ravel() - problem.log_prior(flat)) / points)
        scales[index] = np.sqrt(cost / rng.chisquare(points, cost.size)).reshape(chains.log_density.shape)


def _costs(problem: Problem, points: Array, rows: slice) -> Array:
    def of(some: Any) -> Array:
        return np.asarray(np.sum(problem.data_residuals(points[some])[:, rows] ** 2, axis=1))

    return problem.reduced(of, np.full(len(points), True), np.inf)


def _modes(problem: Problem, solution: Solution, further_widths: list[float]) -> Mixture:
    """Each optimum's Gaussian approximation, drawn towards any normal prior that least squares did not heed."""
    centres, factors = [], []
    for optimum in (solution.best, *solution.rivals):
        factor = spread(problem, optimum.linear, solution.noise.scale)
        rows, targets = [np.linalg.inv(factor)], [np.zeros(len(factor))]
        values, slopes = problem.values(optimum.point), problem.slopes(optimum.point)
        for index, prior in enumerate(problem.priors):
            heeded = problem.names[index] in problem.setup.conditions
            if prior.centre is not None and prior.low < prior.centre < prior.high and not heeded:
                centre = values.copy()
                centre[index] = prior.centre
                width = prior.width * (prior.centre if prior.logarithmic else 1)
                width /= prior.centre if problem.logarithmic[index] else slopes[index]
                rows.append(np.eye(len(factor))[[index]] / width)
                targets.append((problem.coordinates(centre) - optimum.point)[[index]] / width)
        orthogonal, triangular = np.linalg.qr(np.vstack(rows))
        factor = np.linalg.inv(triangular)
        moved = optimum.point + factor @ orthogonal.T @ np.concatenate(targets)
        centres.append(
            np.r_[moved if np.isfinite(problem.cost(moved[None])[0]) else optimum.point, np.zeros(len(further_widths))]
        )
        factors.append(linalg.block_diag(factor, *further_widths))
    return Mixture(np.full(len(centres), 1 / len(centres)), np.array(centres), np.array(factors))
