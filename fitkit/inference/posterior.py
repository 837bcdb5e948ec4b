"""Samples a problem's posterior, starting from its least-squares solution."""

from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.problem import Problem
from fitkit.inference.proposal import Mixture
from fitkit.inference.sampler import Chains, Progress, sample


@dataclass(frozen=True)
class Posterior:
    chains: Chains
    noise_scales: Array
    """In scaled residuals, one for each sample."""

    @property
    def flat(self) -> Array:
        return self.chains.points.reshape(-1, self.chains.points.shape[-1])


def is_proper(problem: Problem, solution: Solution) -> bool:
    """False if a direction that the data cannot see is left open by the priors too."""
    blind = zip(problem.priors, solution.best.linear.undetermined, strict=True)
    return all(prior.proper for prior, undetermined in blind if undetermined)


def sample_posterior(problem: Problem, solution: Solution, seed: int, max_steps: int, progress: Progress) -> Posterior:
    noise = solution.noise

    def log_density(points: Array) -> Array:
        in_order = (problem.sorted(points) == points).all(axis=1)
        cost = np.full(len(points), np.inf)
        cost[in_order] = problem.cost(points[in_order], data_only=True)
        return np.where(np.isfinite(cost), noise.log_likelihood(cost) + problem.log_prior(points), -np.inf)

    chains = sample(log_density, _modes(problem, solution), seed, max_steps, progress)
    flat = chains.points.reshape(-1, len(problem.free))
    log_likelihood = chains.log_density - problem.log_prior(flat).reshape(chains.log_density.shape)
    return Posterior(chains, noise.draw_scales(log_likelihood, np.random.default_rng([seed, 1])))


def _modes(problem: Problem, solution: Solution) -> Mixture:
    """Each optimum's Gaussian approximation, drawn towards any normal prior."""
    centres, factors = [], []
    for optimum in (solution.best, *solution.rivals):
        factor = spread(problem, optimum.linear, solution.noise.scale)
        rows, targets = [np.linalg.inv(factor)], [np.zeros(len(factor))]
        values, slopes = problem.values(optimum.point), problem.slopes(optimum.point)
        for index, prior in enumerate(problem.priors):
            if prior.centre is not None and prior.low < prior.centre < prior.high:
                centre = values.copy()
                centre[index] = prior.centre
                width = prior.width * (prior.centre if prior.logarithmic else 1)
                width /= prior.centre if problem.logarithmic[index] else slopes[index]
                rows.append(np.eye(len(factor))[[index]] / width)
                targets.append((problem.coordinates(centre) - optimum.point)[[index]] / width)
        orthogonal, triangular = np.linalg.qr(np.vstack(rows))
        factors.append(np.linalg.inv(triangular))
        moved = optimum.point + factors[-1] @ orthogonal.T @ np.concatenate(targets)
        centres.append(moved if np.isfinite(problem.cost(moved[None])[0]) else optimum.point)
    return Mixture(np.full(len(centres), 1 / len(centres)), np.array(centres), np.array(factors))
