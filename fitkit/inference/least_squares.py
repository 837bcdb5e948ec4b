"""Least squares through lmfit, from several starts, with a check that the optimum is real."""

import warnings
from dataclasses import dataclass
from typing import Any

import lmfit
import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.linear import Linearisation, jacobian, linearise, spread
from fitkit.inference.noise import Noise, noise_at
from fitkit.inference.problem import Problem

_SCAN = 200
_RESTARTS = 6
_MOST_SETTLINGS = 25
_SETTLED = 3e-3
_FEWEST_DOF = 0.5
# In units of χ²: a gain that shows a point to be no optimum, and the worst rival worth sampling.
_REAL_GAIN = 1e-3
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


def solve(problem: Problem) -> Solution:
    starts = _starts(problem)
    if not problem.free:
        problem.levels = np.array([part.scale for part in noise_at(problem, starts[0]).parts])
        cost = float(problem.cost(starts[0][None])[0])
        return Solution(
            Optimum(starts[0], cost, linearise(problem, starts[0])), (), noise_at(problem, starts[0]), True, 1
        )
    if problem.needs_noise:
        starts[0] = _settle_noise(problem, starts[0])
    found = [descend(problem, start) for start in starts]
    lowest, least = min(found, key=lambda pair: pair[1])
    if problem.needs_noise and noise_at(problem, lowest).excess(found[0][1], least) > 1:
        found = [descend(problem, start) for start in (_settle_noise(problem, lowest), *(point for point, _ in found))]
        lowest, least = min(found, key=lambda pair: pair[1])
    found += _mirror_images(problem, lowest)
    # Of solutions that fit equally well, the one from the earliest start leads: the user's, or the guess.
    tie = least + 1e-6 * noise_at(problem, lowest).scale ** 2
    found.sort(key=lambda pair: max(pair[1], tie))
    point, cost = found[0]
    for _ in range(_RESTARTS):
        best = _polished(problem, point, cost)
        noise = noise_at(problem, best.point)
        better = _better_nearby(problem, best, noise)
        better = _better_along_jump(problem, best, noise) if better is None else better
        if better is None:
            break
        point, cost = descend(problem, better)
    optima = [best]
    for point, cost in ((problem.sorted(point), cost) for point, cost in found[1:]):
        if noise.excess(cost, best.cost) < _FARTHEST_RIVAL and all(
            _ridge_between(problem, noise, known, point, cost) for known in optima
        ):
            rival = _polished(problem, point, cost)
            if _better_nearby(problem, rival, noise) is None:
                optima.append(rival)
    return Solution(best, tuple(optima[1:]), noise, better is None, len(starts))


def quick_optimum(problem: Problem) -> Array:
    """From the best guess alone, and with no checks: enough for a figure in the budget."""
    start = min(_starts(problem, scattered=False), key=lambda point: problem.cost(point[None])[0])
    return problem.sorted(
        descend(problem, _settle_noise(problem, start) if problem.needs_noise else start, rough=True)[0]
    )


def _settle_noise(problem: Problem, point: Array) -> Array:
    """Sets, restraints and outliers are weighted by the noise, which depends on the fit. Returns where that ended."""
    for count in range(_MOST_SETTLINGS):
        before, problem.levels = problem.levels, np.array([part.scale for part in noise_at(problem, point).parts])
        if count > 1 and np.abs(problem.levels / before - 1).max() < _SETTLED:
            break
        point = descend(problem, point, rough=True)[0]
        linear = linearise(problem, point)
        leverages = np.einsum("ij,ji->i", linear.jacobian, linear.pseudo_inverse)
        problem.dofs = np.array([max(np.sum(1 - leverages[rows]), 1e-3) for rows in problem.rows])
        for part, dof in zip(problem.parts, problem.dofs, strict=True):
            if dof < _FEWEST_DOF and part.data.u is None and problem.setup.joint:
                raise InputError(
                    f"The set {part.name} has too few points to show its own noise. Add rows, or state it with --error."
                )
    return point


def descend(problem: Problem, start: Array, held: int | None = None, *, rough: bool = False) -> tuple[Array, float]:
    """The local minimum from `start` and its cost, optionally with one coordinate held.

    A rough one is within a small share of a standard error, which is enough to judge or compare.
    """
    rough = rough or held is not None
    start = np.clip(start, problem.low, problem.high)
    start_cost = float(problem.cost(start[None])[0])
    varied = [index for index in range(start.size) if index != held]
    if not varied or not np.isfinite(start_cost):
        return start, start_cost
    # lmfit is given the step from the start plus one, since its trust region starts as large as its values.
    params = lmfit.Parameters()
    for index in varied:
        low, high = problem.low[index] - start[index] + 1, problem.high[index] - start[index] + 1
        params.add(f"step{index}", 1.0, min=low, max=high)

    def point_of(current: Any) -> Array:
        point = start.copy()
        point[varied] += [parameter.value - 1 for parameter in current.values()]
        return np.clip(point, problem.low, problem.high)

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # lmfit's remarks on a covariance that is not used.
        try:
            outcome = lmfit.minimize(
                lambda current: problem.residuals(point_of(current)[None])[0],
                params,
                method="least_squares",
                nan_policy="propagate",
                jac=lambda current: jacobian(problem, point_of(current))[:, varied],
                ftol=1e-2 * _REAL_GAIN / max(problem.dof, 1) if rough else 1e-13,
                xtol=1e-13,
                gtol=None,
                max_nfev=100 if rough else 150 * (len(varied) + 1),
            )
        except (ValueError, ArithmeticError):
            return start, start_cost  # SciPy's way of saying that the model overflowed from this start.
    point = point_of(outcome.params)
    cost = float(problem.cost(point[None])[0])
    return (point, cost) if cost <= start_cost else (start, start_cost)


def _starts(problem: Problem, *, scattered: bool = True) -> list[Array]:
    """The guesses, then the best of a scatter. Its seed is fixed: least squares never depends on --seed."""
    starts = list(problem.starts[np.isfinite(problem.cost(problem.starts))])
    if wanted := scattered * max(part.model.scattered_starts for part in problem.parts):
        rng = np.random.default_rng(0)
        shape = (_SCAN, problem.low.size)
        bounded = np.isfinite(problem.high - problem.low)
        across = rng.uniform(np.where(bounded, problem.low, 0), np.where(bounded, problem.high, 1), shape)
        centre = np.where(problem.starts[0] == 0, 1, problem.starts[0])
        factors = 10 ** (rng.normal(size=shape) * np.geomspace(0.1, 3, _SCAN)[:, None])
        around = centre * factors * rng.choice([1, -1], shape, p=[0.8, 0.2])
        scatter = np.clip(np.where(bounded, across, around), problem.low, problem.high)
        cost = problem.cost(scatter)
        # The best of each part, not the best overall, which would all lie in one valley.
        for part in np.array_split(np.arange(_SCAN), wanted):
            if np.isfinite(cost[part]).any():
                starts.append(scatter[part[cost[part].argmin()]])
    if not starts:
        raise InputError(
            f"{problem.setup.name} {problem.parts[0].model.failure.message} for these data at any parameters tried. "
            "Check the units and conditions, narrow the data with --range, or give --start."
        )
    return starts


def _mirror_images(problem: Problem, point: Array) -> list[tuple[Array, float]]:
    """The point with one sign changed, or all: a parameter that is squared fits as well either way."""
    signs = np.vstack([1 - 2 * np.eye(point.size), -np.ones(point.size)])
    images = point * np.where(problem.logarithmic, 1, signs)
    images = images[(images != point).any(axis=1)]
    return list(zip(images, map(float, problem.cost(images)), strict=True))


def _polished(problem: Problem, point: Array, cost: float) -> Optimum:
    """Gauss–Newton steps give the last digits, which a change in cost is too flat to show."""
    point = problem.sorted(point)
    linear = linearise(problem, point)
    for _ in range(2):
        trial = problem.sorted(point - linear.pseudo_inverse @ problem.residuals(point[None])[0])
        trial_cost = float(problem.cost(trial[None])[0])
        if not trial_cost <= cost * (1 + 1e-12):
            break
        point, cost, linear = trial, trial_cost, linearise(problem, trial)
    return Optimum(point, cost, linear)


def _better_nearby(problem: Problem, optimum: Optimum, noise: Noise) -> Array | None:
    """Probes downhill and along every axis, at many distances. This finds stalls and saddles alike."""
    newton = -optimum.linear.pseudo_inverse @ problem.residuals(optimum.point[None])[0]
    axes = spread(problem, optimum.linear, noise.scale)
    principal, lengths, _ = np.linalg.svd(axes)
    directions = np.vstack([(principal * lengths).T, np.diag(np.diag(axes))])
    newton /= max(1.0, float(np.abs(newton).max()))
    offsets = np.geomspace(1e-3, 1, 7)[:, None, None] * np.vstack([newton, directions, -directions])
    probes = np.clip(optimum.point + offsets.reshape(-1, newton.size), problem.low, problem.high)
    cost = problem.cost(probes)
    return probes[cost.argmin()] if noise.excess(optimum.cost, cost.min()) > _REAL_GAIN else None


def _better_along_jump(problem: Problem, optimum: Optimum, noise: Noise) -> Array | None:
    """Where the model jumps, as at a phase transition, slopes stall at the edge. A simplex slides along it."""
    axes = spread(problem, optimum.linear, noise.scale).T
    beside = problem.cost(optimum.point + 1e-3 * np.vstack([axes, -axes]))
    if not 1 < noise.excess(beside.max(), optimum.cost) < np.inf:
        return None
    simplex = optimum.point + np.vstack(
        [np.zeros(len(axes)), axes * np.where(np.less(*np.split(beside, 2)), 1, -1)[:, None]]
    )
    options = {"initial_simplex": simplex, "maxfev": 150 * len(axes), "fatol": _REAL_GAIN, "xatol": np.inf}
    with np.errstate(invalid="ignore"):
        found = optimize.minimize(
            lambda point: noise.excess(problem.cost(point[None])[0], optimum.cost),
            optimum.point,
            method="Nelder-Mead",
            options=options,
        )
    return np.asarray(found.x) if found.fun < -100 * _REAL_GAIN else None


def _ridge_between(problem: Problem, noise: Noise, known: Optimum, point: Array, cost: float) -> bool:
    """Whether worse fits part two optima, even when the straight path is allowed to bend into a valley."""
    gap = point - known.point
    between = problem.cost(known.point + np.linspace(0.1, 0.9, 9)[:, None] * gap)
    higher = max(cost, known.cost)
    if noise.excess(between.max(), higher) < 1:
        return False
    held = int(np.argmax(np.abs(gap) / np.linalg.norm(spread(problem, known.linear, noise.scale), axis=1)))
    passes = (descend(problem, known.point + fraction * gap, held)[1] for fraction in (0.5, 0.25, 0.75))
    return any(noise.excess(height, higher) > 1 for height in passes)
