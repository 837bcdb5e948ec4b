"""Coordinates in which a curved valley of the fit is nearly straight, from combinations that a model names."""

import copy

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.objective import Objective

_STEP = 1e-6


class Straightening:
    """Each changed coordinate is a factor times its own, plus an offset, and both depend only on other parameters.

    Further coordinates, after those of the parameters, stay as they are.
    """

    def __init__(self, objective: Objective, centre: Array, held: int | None = None) -> None:
        """The coordinate `held` stays as it is too."""
        self._objective, self._count = objective, len(objective.free)
        self._slopes = objective.slopes(centre)
        combinations = self._combinations(centre[None])
        self.changed = [index for index in combinations if not objective.logarithmic[index] and index != held]
        # At the centre the new coordinates have the scale of the old ones.
        self._factors = {index: factor[0] for index, (factor, _) in combinations.items()}

    def __bool__(self) -> bool:
        return bool(self.changed)

    def straight(self, points: Array) -> Array:
        moved = points.copy()
        for index, (factor, offset) in self._changes(points).items():
            moved[:, index] = factor * points[:, index] + offset
        return moved

    def plain(self, straight: Array) -> tuple[Array, Array]:
        """Return the usual coordinates, and the logarithm of the volume that they give to a unit of the straight."""
        points, log_volume = straight.copy(), np.zeros(len(straight))
        for index in self.changed:
            factor, offset = self._changes(points)[index]
            points[:, index] = (straight[:, index] - offset) / factor
            log_volume -= np.log(np.abs(factor))
        return points, log_volume

    def within_limits(self, straight: Array) -> Array:
        """Return the usual coordinates. Where one passes a limit of its prior, the others follow it to that limit."""
        low, high = self._objective.low, self._objective.high
        points = np.clip(straight, low, high)
        for index in self.changed:
            factor, offset = self._changes(points)[index]
            points[:, index] = np.clip((straight[:, index] - offset) / factor, low[index], high[index])
        return points

    def carried_to(self, other: Objective, point: Array) -> Array:
        """Return the point that has the same combinations in `other`, whose fixed parameters differ."""
        there = copy.copy(self)
        there._objective = other
        return there.plain(self.straight(point[None]))[0][0]

    def straight_modes(self, modes: Mixture) -> Mixture:
        steps = _STEP * np.eye(modes.centres.shape[1])
        slopes = [(self.straight(each + steps) - self.straight(each - steps)).T / (2 * _STEP) for each in modes.centres]
        return Mixture(modes.weights, self.straight(modes.centres), np.array(slopes) @ modes.factors)

    def _changes(self, points: Array) -> dict[int, tuple[Array, Array]]:
        return {
            index: (factor / self._factors[index], offset / (self._factors[index] * self._slopes[index]))
            for index, (factor, offset) in self._combinations(points).items()
            if index in self.changed
        }

    def _combinations(self, points: Array) -> dict[int, tuple[Array, Array]]:
        """A tie could make a factor depend on its own parameter, so a fit with ties is left as it is."""
        objective, found = self._objective, dict[int, tuple[Array, Array]]()
        if objective.problem.ties:
            return found
        with np.errstate(all="ignore"):
            p = objective.named(points[:, : self._count])
            for term in objective.terms:
                for own, pair in term.model.well_conditioned(term.for_model(p)).items():
                    if term.names[own] in objective.names:
                        factor, offset = (np.broadcast_to(each, (len(points), 1))[:, 0] for each in pair)
                        found.setdefault(objective.names.index(term.names[own]), (factor, offset))
        return found
