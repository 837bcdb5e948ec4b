"""Samples a problem's posterior, starting from its least-squares solution."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.mcmc.density import Density
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.mcmc.sampler import Chains, LogDensity, sample
from fitkit.inference.mcmc.surrogate import PolynomialResiduals
from fitkit.inference.objective import Objective
from fitkit.inference.straightening import Straightening
from fitkit.progress import Progress

_MANY_POINTS = 1000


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
    density = Density(objective, solution)
    modes, report = _modes(objective, solution, density.scale_widths), partial(progress, "sampling")
    straightening = Straightening(objective, solution.best.point)
    if straightening:
        modes = straightening.straight_modes(modes)
    surrogate = None
    if objective.count >= _MANY_POINTS and not solution.rivals:
        cheap = density.with_residuals(PolynomialResiduals(objective, straightening, modes))
        surrogate = _in_straight(cheap, straightening)

    def restore(straight: Array, densities: Array) -> tuple[Array, Array]:
        """The walkers move in the straight coordinates. The chains, and their checks, are in the usual ones."""
        points, log_volume = straightening.plain(straight.reshape(-1, straight.shape[-1]))
        return points.reshape(straight.shape), densities - log_volume.reshape(densities.shape)

    chains = sample(_in_straight(density, straightening), modes, seed, max_steps, report, restore, surrogate)
    scales = density.noise_scales(chains, seed)
    chains = replace(chains, points=chains.points[..., : len(objective.free)])
    return Posterior(chains, scales)


def _in_straight(density: Density, straightening: Straightening) -> LogDensity:
    def log_density(straight: Array) -> Array:
        with np.errstate(all="ignore"):
            points, log_volume = straightening.plain(straight)
            return density(points) + np.nan_to_num(log_volume)

    return log_density if straightening else density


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
