"""Runs separate emcee ensembles on any log-density until they agree, or gives up and says so."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.mcmc.convergence import effective_size, rhat
from fitkit.inference.mcmc.proposal import Mixture, refit

ENSEMBLES = 4
LARGEST_RHAT = 1.01
FEWEST_EFFECTIVE = 1000
KEPT_STEPS = 150
_STAGE = 20
_FIRST_STAGES = 2
_MOST_STAGES = 4
_GOOD_ACCEPTANCE = 0.45
_HIGH_ACCEPTANCE = 0.6
_MOST_COMPONENTS = 16
_FEWEST_MOVES = 5
# So many corrected steps give as many effective samples as a usual run does.
CORRECTED_STEPS = 100
_SETTLING_STEPS = 2
# A surrogate's log density may be out by this much, wherever either density is within the reach of its highest.
_SURROGATE_ERROR, _REACH = 1.0, 12.0
# Where so many samples all have an importance weight this near to 1, a correction would change nothing that shows.
_WEIGHED_SAMPLES, _NEGLIGIBLE_ERROR = 1000, 1e-3

LogDensity = Callable[[Array], Array]


@dataclass(frozen=True)
class Chains:
    points: Array
    """Shape (ensembles, steps, walkers, dimensions)."""
    log_density: Array
    thin: int
    warm_up: int
    stuck: int
    """Walkers that hardly moved."""
    mixed: list[tuple[float, float]]
    """R-hat and the effective size of each dimension."""

    @property
    def rhat(self) -> float:
        return max(rhat for rhat, _ in self.mixed)

    @property
    def ess(self) -> float:
        return min(size for _, size in self.mixed)

    @property
    def converged(self) -> bool:
        return self.rhat < LARGEST_RHAT and self.ess >= FEWEST_EFFECTIVE and not self.stuck


def mixing(draws: Array) -> tuple[float, float]:
    """R-hat and effective size of one quantity with shape (ensembles, steps, walkers).

    One ensemble's walkers are not independent, so R-hat takes each ensemble as a single chain.
    """
    by_walker = draws.transpose(0, 2, 1).reshape(-1, draws.shape[1])
    return rhat(draws.reshape(len(draws), -1)), effective_size(by_walker)


def sample(
    log_density: LogDensity,
    modes: Mixture,
    seed: int,
    max_steps: int,
    progress: Callable[[int, int], None] = lambda done, total: None,
    restore: Callable[[Array, Array], tuple[Array, Array]] = lambda points, densities: (points, densities),
    surrogate: LogDensity | None = None,
) -> Chains:
    """`log_density` takes a batch of points; `modes` roughly covers where it is high.

    A run that fails the checks becomes warm-up for one twice as long, up to `max_steps`. `progress` is told the
    steps that are done, and those planned so far. If the walkers move in other coordinates than those to report,
    `restore` changes their points and log densities back.

    A `surrogate` is a log density that is much cheaper, and nearly the same. Its samples stand if the true density
    confirms them. Otherwise it makes the proposals of a run that the true density corrects. If that run fails the
    checks, the true density alone takes over.
    """
    ensembles = _Ensembles(log_density, modes, seed)
    kept = usual = min(KEPT_STEPS, max_steps)
    if surrogate:
        ensembles.try_surrogate(surrogate)
    thin, done, planned = 1, 0, _FIRST_STAGES * _STAGE + kept

    def tick(steps: int) -> None:
        nonlocal done
        done += steps
        progress(done, planned)

    def checked_run() -> Chains:
        warm_up = done
        ensembles.run(kept, thin, tick)
        points, densities = restore(ensembles.points, ensembles.log_densities)
        stuck = int(np.sum(np.diff(points, axis=1).any(axis=-1).sum(axis=1) < min(_FEWEST_MOVES, kept // 10)))
        mixed = [mixing(points[..., index]) for index in range(points.shape[-1])]
        return Chains(points, densities, thin, warm_up, stuck, mixed)

    for _ in range(_FIRST_STAGES):
        ensembles.run(_STAGE, 1, tick)
        ensembles.adapt(split=False)
    # A curved or many-peaked posterior rejects most proposals, and needs a finer mixture.
    for _ in range(min(_MOST_STAGES, max_steps // KEPT_STEPS)):
        if ensembles.acceptance > _GOOD_ACCEPTANCE:
            break
        planned += 3 * _STAGE
        ensembles.run(3 * _STAGE, 1, tick)
        ensembles.adapt(split=True)
    if ensembles.log_density is not log_density:
        if (chains := checked_run()).converged and ensembles.is_confirmed_by(log_density):
            return chains
        kept = min(usual, CORRECTED_STEPS)
        ensembles.surrogate, planned = ensembles.log_density, planned + _SETTLING_STEPS + kept
        ensembles.turn_to(log_density)
        ensembles.run(_SETTLING_STEPS, 1, tick)
        if (chains := checked_run()).converged:
            return chains
        ensembles.surrogate, kept, planned = None, usual, planned + usual
    while not (chains := checked_run()).converged and 2 * thin * kept <= max_steps:
        thin *= 2
        planned += thin * kept
        ensembles.adapt(split=True)
    return chains


class _Ensembles:
    """Each learns its proposal from its own walkers alone, which keeps them independent."""

    def __init__(self, log_density: LogDensity, modes: Mixture, seed: int) -> None:
        import emcee  # It loads scipy.stats, which a fit without a posterior is spared.

        self.log_density, self.modes, self.fitted = log_density, modes, [modes] * ENSEMBLES
        self.surrogate: LogDensity | None = None
        """It makes the proposals that `log_density` corrects."""
        random = np.random.RandomState(np.random.SeedSequence(seed).generate_state(8))
        points, densities = self._scattered(random)
        self.state = emcee.State(points, log_prob=densities, random_state=random.get_state())
        self.points: Any = None
        self.log_densities: Any = None
        self.acceptance = 0.0

    def _scattered(self, random: np.random.RandomState) -> tuple[Array, Array]:
        """Points that lie wider than the posterior, so that agreement later means something, and their densities."""
        walkers = ENSEMBLES * max(32, 4 * self.modes.centres.shape[1])
        points, densities = np.tile(self.modes.centres[0], (walkers, 1)), np.empty(walkers)
        unplaced = np.arange(walkers)
        for width in 2 * 0.7 ** np.arange(80):
            trial = self.modes.widened(width).draw(unplaced.size, random)
            densities[unplaced] = self.log_density(trial)
            possible = np.isfinite(densities[unplaced])
            points[unplaced[possible]] = trial[possible]
            unplaced = unplaced[~possible]
            if not unplaced.size:
                return points, densities
        densities[unplaced] = self.log_density(points[unplaced])
        return points, densities

    def try_surrogate(self, surrogate: LogDensity) -> None:
        """Turn to it, if it agrees with the true density where the walkers are."""
        true, cheap = self.state.log_prob, surrogate(self.state.coords)
        if not np.isfinite([true, cheap]).all():
            return
        cheap = cheap + (true - cheap)[true.argmax()]
        if np.abs(true - cheap)[np.maximum(true, cheap) >= true.max() - _REACH].max() <= _SURROGATE_ERROR:
            self.turn_to(surrogate)

    def is_confirmed_by(self, true_density: LogDensity) -> bool:
        """Whether it agrees with the last run's densities, at samples from their highest to their very lowest."""
        densities = self.log_densities.ravel()
        chosen = np.argsort(densities)[np.linspace(0, densities.size - 1, _WEIGHED_SAMPLES).astype(int)]
        true = true_density(self.points.reshape(densities.size, -1)[chosen])
        return bool(np.abs(true - densities[chosen]).max() < _NEGLIGIBLE_ERROR)

    def turn_to(self, log_density: LogDensity) -> None:
        self.log_density, self.state.log_prob = log_density, log_density(self.state.coords)

    def run(self, steps: int, thin: int, tick: Callable[[int], None]) -> None:
        import emcee

        from fitkit.inference.mcmc.moves import STEPS_AT_ONCE, CorrectedMoves, EnsembleMoves

        proposals = [
            each.mixed_with(each.widened(3), 0.1).mixed_with(self.modes.widened(2), 0.05) for each in self.fitted
        ]
        # Differential evolution reaches the tails that a mixture misses, and matters more the poorer that is.
        period = 8 if self.surrogate or self.acceptance > _HIGH_ACCEPTANCE else 3
        moves = EnsembleMoves(self.log_density, proposals, steps * thin, period)
        if self.surrogate:
            moves = CorrectedMoves(self.log_density, self.surrogate, proposals, steps * thin, period)
        sampler = emcee.EnsembleSampler(*self.state.coords.shape, self.log_density, moves=moves, vectorize=True)
        kept, done, rounds = [], 0, math.ceil(steps * thin / STEPS_AT_ONCE)
        for state in sampler.sample(self.state, iterations=rounds, skip_initial_state_check=True, store=False):
            self.state = state
            kept += [each for step, each in enumerate(moves.visited, done + 1) if step % thin == 0]
            done += len(moves.visited)
            tick(len(moves.visited))
        points, densities = zip(*kept, strict=True)
        self.points = np.reshape(points, (steps, ENSEMBLES, -1, self.state.coords.shape[1])).swapaxes(0, 1)
        self.log_densities = np.reshape(densities, (steps, ENSEMBLES, -1)).swapaxes(0, 1)
        self.acceptance = moves.acceptance

    def adapt(self, *, split: bool) -> None:
        recent = [points[len(points) // 3 :].reshape(-1, points.shape[-1]) for points in self.points]
        self.fitted = [
            refit(each, own, split=split and 2 * len(each.weights) <= _MOST_COMPONENTS)
            for each, own in zip(self.fitted, recent, strict=True)
        ]
