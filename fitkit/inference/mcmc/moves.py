"""emcee's move for several independent ensembles that share one sampler, so that one call serves them all."""

from collections.abc import Callable, Sequence
from typing import Any

import emcee
import numpy as np

from fitkit.arrays import Array
from fitkit.inference.mcmc.proposal import Mixture

_STEPS_AHEAD = 50
_CHEAP_MOVES = 4
STEPS_AT_ONCE = 10
"""So many steps make one of emcee's, whose own work for each is as much as a small fit's."""


class EnsembleMoves(emcee.moves.Move):
    """Independent proposals from each ensemble's own mixture, and every `period` steps differential evolution.

    Never emcee's DESnookerMove: in 3.1.6 it samples the wrong distribution.
    """

    def __init__(
        self, log_density: Callable[[Array], Array], mixtures: Sequence[Mixture], steps: int, period: int
    ) -> None:
        self._log_density, self._mixtures, self._period = log_density, mixtures, period
        self._step, self._steps, self._to_draw = 0, steps, steps - steps // period
        self.visited: list[tuple[Array, Array]] = []
        """The walkers and their log densities after each step of the last proposal."""
        self._ready: list[tuple[Array, Array, Array]] = []
        self._heights: Array | None = None
        self._accepted: list[Array] = []

    @property
    def acceptance(self) -> float:
        """The share of independent proposals that were accepted, in the ensemble where that is lowest."""
        return float(np.reshape(np.mean(self._accepted, axis=0), (len(self._mixtures), -1)).mean(axis=1).min())

    def propose(self, model: Any, state: Any) -> tuple[Any, Array]:
        self.visited, moved = [], np.zeros(len(state.coords), dtype=bool)
        for _ in range(min(STEPS_AT_ONCE, self._steps - self._step)):
            if self.visited:
                model.random.random_sample()  # As emcee does before each of its steps, so a seed keeps its samples.
            self._step += 1
            move = self._independent if self._step % self._period else self._evolved
            moved |= move(state, model.random)
            self.visited.append((state.coords.copy(), state.log_prob.copy()))
        return state, moved

    def _independent(self, state: Any, random: np.random.RandomState) -> Array:
        if not self._ready:
            self._draw_ahead(len(state.coords) // len(self._mixtures), random)
        if self._heights is None:
            groups = np.split(state.coords, len(self._mixtures))
            self._heights = np.concatenate(
                [each.log_density(group) for each, group in zip(self._mixtures, groups, strict=True)]
            )
        points, densities, heights = self._ready.pop()
        accepted = densities - heights + random.standard_exponential(len(points)) > state.log_prob - self._heights
        state.coords[accepted], state.log_prob[accepted] = points[accepted], densities[accepted]
        self._heights[accepted] = heights[accepted]
        self._accepted.append(accepted)
        return np.asarray(accepted)

    def _draw_ahead(self, walkers: int, random: np.random.RandomState) -> None:
        """These proposals do not depend on where the walkers are, so many steps' worth are evaluated at once."""
        steps = max(min(self._to_draw, _STEPS_AHEAD), 1)
        self._to_draw -= steps
        drawn = [each.draw(steps * walkers, random) for each in self._mixtures]
        heights = np.hstack(
            [each.log_density(some).reshape(steps, -1) for each, some in zip(self._mixtures, drawn, strict=True)]
        )
        points = np.hstack([some.reshape(steps, walkers, -1) for some in drawn])
        densities = self._log_density(points.reshape(-1, points.shape[-1])).reshape(steps, -1)
        self._ready = list(zip(points, densities, heights, strict=True))

    def _evolved(self, state: Any, random: np.random.RandomState) -> Array:
        """Each half of an ensemble steps along differences within the other half (ter Braak's move)."""
        count, dimensions = state.coords.shape
        order = (
            random.permutation(count // len(self._mixtures))
            + np.arange(0, count, count // len(self._mixtures))[:, None]
        )
        accepted, halves = np.zeros(count, dtype=bool), np.split(order, 2, axis=1)
        for moving, others in (halves, halves[::-1]):
            size, moving = others.shape[1], moving.ravel()
            first = random.randint(size, size=others.shape)
            second = (first + random.randint(1, size, size=others.shape)) % size
            ends = [state.coords[np.take_along_axis(others, chosen, axis=1).ravel()] for chosen in (first, second)]
            lengths = 2.38 / np.sqrt(2 * dimensions) * np.exp(0.3 * random.standard_normal((moving.size, 1)))
            points = state.coords[moving] + lengths * (ends[0] - ends[1])
            densities = self._log_density(points)
            taken = densities + random.standard_exponential(moving.size) > state.log_prob[moving]
            state.coords[moving[taken]], state.log_prob[moving[taken]] = points[taken], densities[taken]
            accepted[moving[taken]] = True
        self._heights = None
        return np.asarray(accepted)


class CorrectedMoves(EnsembleMoves):
    """Several independent moves on a surrogate make one proposal, which the true density then accepts or rejects.

    This is delayed acceptance: the chain has the true distribution, however poor the surrogate is.
    """

    def __init__(
        self,
        log_density: Callable[[Array], Array],
        surrogate: Callable[[Array], Array],
        mixtures: Sequence[Mixture],
        steps: int,
        period: int,
    ) -> None:
        super().__init__(log_density, mixtures, steps, period)
        self._cheap = EnsembleMoves(surrogate, mixtures, _CHEAP_MOVES * steps, period)

    def _independent(self, state: Any, random: np.random.RandomState) -> Array:
        before = self._cheap._log_density(state.coords)
        trial = emcee.State(state.coords.copy(), log_prob=before.copy())
        self._cheap._heights = None
        moved = np.any([self._cheap._independent(trial, random) for _ in range(_CHEAP_MOVES)], axis=0)
        densities = state.log_prob.copy()
        densities[moved] = self._log_density(trial.coords[moved])
        with np.errstate(invalid="ignore"):
            gains = (densities - trial.log_prob) - (state.log_prob - before)
        accepted = moved & (gains + random.standard_exponential(len(gains)) > 0)
        state.coords[accepted], state.log_prob[accepted] = trial.coords[accepted], densities[accepted]
        self._accepted.append(accepted)
        return np.asarray(accepted)
