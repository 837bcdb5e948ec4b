"""Least squares from several starts, with a check that the optimum is real."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.errors import InputError, listing
from fitkit.inference.descent import REAL_GAIN, descend, descend_each
from fitkit.inference.linear import Linearisation, linearise, spread
from fitkit.inference.noise import Noise, noise_at
from fitkit.inference.objective import Objective
from fitkit.inference.reweighting import needed_error, settle_noise, settle_weights
from fitkit.mentions import mention

_SCAN = 200
_MOST_LINES_SHOWN = 8
_RESTARTS = 6
# In units of χ²: the worst rival worth sampling.
_FARTHEST_RIVAL = 25.0


@dataclass(frozen=True)
class Optimum:
    point: Array
    cost: float
    linear: Linearisation


@dataclass(frozen=True)
class Solution:
    best: Optimum
    rivals: tuple[Optimum, ...]
    """Other local optima that fit nearly as well."""
    noise: Noise
    converged: bool
    starts: int


def solve(objective: Objective) -> Solution:
    starts = _starts(objective)
    if not objective.free:
        if objective.problem.may_share_error:
            objective.share_error(needed_error(objective, starts[0]))
        objective.weigh_at(starts[0])
        objective.levels = np.array([term.scale for term in noise_at(objective, starts[0]).terms])
        cost = float(objective.cost(starts[0][None])[0])
        return Solution(
            Optimum(starts[0], cost, linearise(objective, starts[0])), (), noise_at(objective, starts[0]), True, 1
        )
    if objective.needs_noise:
        starts[0] = settle_noise(objective, starts[0])
    found = descend_each(objective, starts)
    lowest, least = min(found, key=lambda pair: pair[1])
    if objective.needs_noise and noise_at(objective, lowest).excess(found[0][1], least) > 1:
        found = descend_each(objective, [settle_noise(objective, lowest), *(point for point, _ in found)])
        lowest, least = min(found, key=lambda pair: pair[1])
    if any(term.follows_fit for term in objective.terms):
        lowest = settle_weights(objective, lowest)
        found = descend_each(objective, _distinct([lowest, *(point for point, _ in found)]))
        lowest, least = min(found, key=lambda pair: pair[1])
    found += _mirror_images(objective, lowest)
    # Of solutions that fit equally well, the one from the earliest start leads: the user's, or the guess.
    tie = least + 1e-6 * noise_at(objective, lowest).scale ** 2
    found.sort(key=lambda pair: max(pair[1], tie))
    point, cost = found[0]
    for _ in range(_RESTARTS):
        best = _polished(objective, point, cost)
        noise = noise_at(objective, best.point)
        better = _better_nearby(objective, best, noise)
        better = _better_along_jump(objective, best, noise) if better is None else better
        if better is None:
            break
        point, cost = descend(objective, better)
    optima = [best]
    for point, cost in ((objective.sorted(point), cost) for point, cost in found[1:]):
        if noise.excess(cost, best.cost) < _FARTHEST_RIVAL and all(
            _ridge_between(objective, noise, known, point, cost) for known in optima
        ):
            rival = _polished(objective, point, cost)
            if _better_nearby(objective, rival, noise) is None:
                optima.append(rival)
    if objective.robust:
        optima = [replace(each, linear=linearise(objective, each.point)) for each in optima]
    return Solution(optima[0], tuple(optima[1:]), noise, better is None, len(starts))


def quick_optimum(objective: Objective) -> Array:
    """From the best guess alone, and with no checks: enough for a figure in the budget."""
    start = min(_starts(objective, scattered=False), key=lambda point: objective.cost(point[None])[0])
    point = descend(objective, settle_noise(objective, start) if objective.needs_noise else start, rough=True)[0]
    return objective.sorted(settle_weights(objective, point, rough=True))


def _distinct(points: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for point in points:
        if not any(np.allclose(point, other, rtol=1e-6, atol=1e-6) for other in kept):
            kept.append(point)
    return kept


def _starts(objective: Objective, *, scattered: bool = True) -> list[Array]:
    """The guesses, then the best of a scatter. Its seed is fixed: least squares never depends on the sampler's."""
    starts = list(objective.starts[np.isfinite(objective.cost(objective.starts))])
    wanted = max(term.model.scattered_starts for term in objective.terms)
    if scattered and wanted:
        rng = np.random.default_rng(0)
        shape = (_SCAN, objective.low.size)
        bounded = np.isfinite(objective.high - objective.low)
        across = rng.uniform(np.where(bounded, objective.low, 0), np.where(bounded, objective.high, 1), shape)
        centre = np.where(objective.starts[0] == 0, 1, objective.starts[0])
        factors = 10 ** (rng.normal(size=shape) * np.geomspace(0.1, 3, _SCAN)[:, None])
        around = centre * factors * rng.choice([1, -1], shape, p=[0.8, 0.2])
        scatter = np.clip(np.where(bounded, across, around), objective.low, objective.high)
        cost = objective.cost(scatter)
        # The best of each share, not the best overall, which would all lie in one valley.
        for share in np.array_split(np.arange(_SCAN), wanted):
            if np.isfinite(cost[share]).any():
                starts.append(scatter[share[cost[share].argmin()]])
    if not starts:
        raise _failure(objective)
    return starts


def _failure(objective: Objective) -> InputError:
    """It names the rows at which the model fails, if it does not fail at all of them."""
    term, where = objective.terms[0], "for these data"
    cure = f"Check the units and conditions, narrow the data with {mention('ranges')}, or give {mention('start')}."
    for each in objective.terms:
        failed = ~np.isfinite(objective.predict(each, objective.starts)).any(axis=0)
        if failed.any() and not failed.all():
            places, word = np.compress(failed, each.data.places), each.data.place_word
            term, where = each, f"for {word}{'s' if places.size > 1 else ''} {listing(places)} of {each.source.name}"
            lines = ",".join(map(str, places)) if places.size <= _MOST_LINES_SHOWN else "LINES"
            cure = f"{cure} To leave those rows out, add {mention('drop', value=lines)}."
            break
    cause = f"{term.model.name} {term.model.failure.message} {where} at any parameters tried."
    return InputError(cause, cure, code="model-failed", field="model")


def _mirror_images(objective: Objective, point: Array) -> list[tuple[Array, float]]:
    """The point with one sign changed, or all: a parameter that is squared fits as well either way."""
    signs = np.vstack([1 - 2 * np.eye(point.size), -np.ones(point.size)])
    images = point * np.where(objective.logarithmic, 1, signs)
    images = images[(images != point).any(axis=1)]
    return list(zip(images, map(float, objective.cost(images)), strict=True))


def _polished(objective: Objective, point: Array, cost: float) -> Optimum:
    """Gauss–Newton steps give the last digits, which a change in cost is too flat to show."""
    point = objective.sorted(point)
    linear = linearise(objective, point, expected=False)
    for _ in range(2):
        trial = objective.sorted(point - linear.pseudo_inverse @ objective.residuals(point[None])[0])
        trial_cost = float(objective.cost(trial[None])[0])
        if not trial_cost <= cost * (1 + 1e-12):
            break
        point, cost, linear = trial, trial_cost, linearise(objective, trial, expected=False)
    return Optimum(point, cost, linear)


def _better_nearby(objective: Objective, optimum: Optimum, noise: Noise) -> Array | None:
    """Probes downhill and along every axis, at many distances. This finds stalls and saddles alike."""
    newton = -optimum.linear.pseudo_inverse @ objective.residuals(optimum.point[None])[0]
    axes = spread(objective, optimum.linear, noise.scale)
    principal, lengths, _ = np.linalg.svd(axes)
    directions = np.vstack([(principal * lengths).T, np.diag(np.diag(axes))])
    newton /= max(1.0, float(np.abs(newton).max()))
    offsets = np.geomspace(1e-3, 1, 7)[:, None, None] * np.vstack([newton, directions, -directions])
    probes = np.clip(optimum.point + offsets.reshape(-1, newton.size), objective.low, objective.high)
    cost = objective.cost(probes)
    return probes[cost.argmin()] if noise.excess(optimum.cost, cost.min()) > REAL_GAIN else None


def _better_along_jump(objective: Objective, optimum: Optimum, noise: Noise) -> Array | None:
    """Where the model jumps, as at a phase transition, slopes stall at the edge. A simplex slides along it."""
    axes = spread(objective, optimum.linear, noise.scale).T
    beside = objective.cost(optimum.point + 1e-3 * np.vstack([axes, -axes]))
    if not 1 < noise.excess(beside.max(), optimum.cost) < np.inf:
        return None
    simplex = optimum.point + np.vstack(
        [np.zeros(len(axes)), axes * np.where(np.less(*np.split(beside, 2)), 1, -1)[:, None]]
    )
    options = {"initial_simplex": simplex, "maxfev": 150 * len(axes), "fatol": REAL_GAIN, "xatol": np.inf}
    with np.errstate(invalid="ignore"):
        found = optimize.minimize(
            lambda point: noise.excess(objective.cost(point[None])[0], optimum.cost),
            optimum.point,
            method="Nelder-Mead",
            options=options,
        )
    return np.asarray(found.x) if found.fun < -100 * REAL_GAIN else None


def _ridge_between(objective: Objective, noise: Noise, known: Optimum, point: Array, cost: float) -> bool:
    """Whether worse fits part two optima, even when the straight path is allowed to bend into a valley."""
    gap = point - known.point
    between = objective.cost(known.point + np.linspace(0.1, 0.9, 9)[:, None] * gap)
    higher = max(cost, known.cost)
    if noise.excess(between.max(), higher) < 1:
        return False
    held = int(np.argmax(np.abs(gap) / np.linalg.norm(spread(objective, known.linear, noise.scale), axis=1)))
    passes = descend_each(objective, [known.point + fraction * gap for fraction in (0.25, 0.5, 0.75)], [held] * 3)
    return any(noise.excess(height, higher) > 1 for _, height in passes)
