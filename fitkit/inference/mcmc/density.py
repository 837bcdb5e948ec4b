"""The log posterior that the sampler sees, and the noise scales that go with its samples."""

import copy
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.likelihood.normal import Normal
from fitkit.inference.mcmc.sampler import Chains
from fitkit.inference.mcmc.surrogate import PolynomialResiduals
from fitkit.inference.objective import Objective
from fitkit.inference.shared_error import misses_at

_FARTHEST_LOG_SCALE = 20


class Density:
    """The log posterior of a batch of points.

    The scale of normal errors is integrated out. Any other scale that is not stated is sampled: its logarithm follows
    the parameters in each point. So does that of a shared error, which is then the only scale.
    """

    def __init__(self, objective: Objective, solution: Solution) -> None:
        self._objective, self._noises, self._count = objective, solution.noise.terms, len(objective.free)
        self._residuals: Callable[[Array], Array] = objective.data_residuals
        self._rows = objective.rows
        self._shared_weights: list[Array] = []
        if share := objective.shared_error:
            self._shared_weights = [each.weights(share) for each in misses_at(objective, solution.best.point)]
        unknown = {
            index: term.likelihood
            for index, term in enumerate(objective.terms)
            if self._noises[index].kind != "stated" and not share
        }
        self.integrated = {index: each for index, each in unknown.items() if isinstance(each, Normal)}
        self.sampled = [index for index in unknown if index not in self.integrated]
        self.scale_widths = [1 / np.sqrt(self._noises[index].dof) for index in self.sampled]
        """About how far the logarithm of each sampled scale ranges."""
        if share:
            self.sampled, self.scale_widths = list(range(len(self._noises))), [min(self._noises[0].spread or 1, 1)]

    def __call__(self, points: Array) -> Array:
        objective, own = self._objective, points[:, : self._count]
        possible = objective.allowed(own) & (np.abs(points[:, self._count :]) < _FARTHEST_LOG_SCALE).all(axis=1)
        if objective.ordered:
            possible &= (objective.sorted(own) == own).all(axis=1)
        return objective.for_chosen(
            lambda some: self._log_likelihood(points[some]) + objective.log_prior(own[some]),
            possible,
            -np.inf,
            self._rows[-1].stop,
        )

    def with_residuals(self, residuals: PolynomialResiduals) -> Self:
        """The same priors and likelihoods, with a stand-in for the model. The density may differ by a constant."""
        other = copy.copy(self)
        other._residuals, other._rows = residuals, residuals.rows
        return other

    def noise_scales(self, chains: Chains, seed: int) -> Array:
        """Each term's noise scale at each sample, with the terms along the first axis."""
        objective, rng = self._objective, np.random.default_rng([seed, 1])
        scales = np.ones((*chains.points.shape[:-1], 1)) * [noise.scale for noise in self._noises]
        scales[..., self.sampled] *= self._factors(chains.points)
        for index, likelihood in self.integrated.items():
            costs = _costs_of_samples(objective, chains, index)
            drawn = likelihood.scales_given(costs, objective.terms[index].data.y.size, rng)
            scales[..., index] = drawn.reshape(scales.shape[:-1])
        return np.moveaxis(scales, -1, 0)

    def _factors(self, points: Array) -> Array:
        """The sampled scales, over those of least squares. A shared error is reflected at its least value."""
        logs, objective = points[..., self._count :], self._objective
        if objective.shared_error and objective.least_shared_error:
            least = np.log(objective.least_shared_error / objective.shared_error)
            logs = least + np.abs(logs - least)
        return np.exp(logs)

    def _log_likelihood(self, points: Array) -> Array:
        residuals, total = self._residuals(points[:, : self._count]), np.zeros(len(points))
        if self._shared_weights:
            return self._with_shared_error(residuals, self._factors(points) ** 2)
        for index, (term, noise) in enumerate(zip(self._objective.terms, self._noises, strict=True)):
            own = residuals[:, self._rows[index]]
            if index in self.integrated:
                total += self.integrated[index].marginal_log_likelihood(own, term.data.y.size, noise.floor)
            elif index in self.sampled:
                log_factor = points[:, [self._count + self.sampled.index(index)]]
                total += term.likelihood.log_likelihood(own, noise.scale * np.exp(log_factor))
            else:
                total += term.likelihood.log_likelihood(own, noise.scale)
        return total

    def _with_shared_error(self, residuals: Array, growth: Array) -> Array:
        """`growth` is the shared variance over that of least squares.

        Its prior is Jeffreys's. That is 1/s where no errors are stated, and falls to zero where they dominate.
        """
        objective, total, information = self._objective, np.zeros(len(residuals)), np.zeros(len(residuals))
        for term, rows, noise, weights in zip(
            objective.terms, objective.rows, self._noises, self._shared_weights, strict=True
        ):
            variances = 1 + weights * (growth - 1)
            scales = noise.scale * np.sqrt(variances)
            total += np.sum(term.likelihood.log_density(residuals[:, rows] / scales) - np.log(scales), axis=1)
            information += np.sum((weights * growth / variances) ** 2, axis=1)
        return total + np.log(information) / 2


def _costs_of_samples(objective: Objective, chains: Chains, index: int) -> Array:
    """One term's sum of squared residuals at each sample."""
    count, rows = len(objective.free), objective.rows[index]
    points = chains.points[..., :count].reshape(-1, count)
    if not objective.problem.joint:
        # The density holds it already, so the model need not be computed again.
        return np.exp(-2 * (chains.log_density.ravel() - objective.log_prior(points)) / objective.count)

    def costs(some: Any) -> Array:
        return np.asarray(np.sum(objective.data_residuals(points[some])[:, rows] ** 2, axis=1))

    return objective.for_chosen(costs, np.full(len(points), True), np.inf)
