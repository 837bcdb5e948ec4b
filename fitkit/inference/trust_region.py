"""Gauss–Newton steps within a trust region and the priors' limits.

Several starts advance together, since a call of the model costs little more for many sets of parameters than for one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.inference.linear import Stencil
from fitkit.inference.objective import Objective

Mask = NDArray[np.bool_]

# The dampings to choose from, rising to one that surely keeps a step within the radius.
_DAMPINGS = np.concatenate([[1e-100], 1.5 ** np.arange(-120.0, 1)])[:, None]
_LOST_IN_ROUNDING = 1e-14
_SHORTEST_STEP = 1e-13
# The correction for curvature is trusted while it is under this share of the step.
_MOST_BEND = 0.5


class _Descents(NamedTuple):
    """Each member has a row for each start that is still on its way."""

    numbers: NDArray[np.intp]
    varied: Mask
    points: Array
    costs: Array
    residuals: Array
    slopes: Array
    radii: Array
    last_steps: Array
    last_turns: Array
    """How the slopes changed over the last step."""


def minimise(
    objective: Objective, starts: Array, varied: Mask, tolerance: float, most_steps: int
) -> tuple[Array, Array]:
    """Return the points at which the starts ended, and their costs.

    `varied` has a row for each start. One ends with a step that promised less than `tolerance` of its cost.
    """
    stencil = Stencil(objective, starts)
    ends, costs = starts.copy(), stencil.costs
    some = np.flatnonzero(np.isfinite(costs) & varied.any(axis=1))
    points, slopes, radii = starts[some], stencil.slopes(some), np.sqrt(varied[some].sum(axis=1))
    now = _Descents(
        some, varied[some], points, costs[some], stencil.residuals[some], slopes, radii, 0 * points, 0 * slopes
    )
    for _ in range(most_steps):
        if not now.numbers.size:
            break
        onward = _advance(objective, now, tolerance)
        ends[now.numbers], costs[now.numbers] = now.points, now.costs
        if not onward.all():
            now = _Descents._make(each[onward] for each in now)
    return ends, costs


def _advance(objective: Objective, now: _Descents, tolerance: float) -> Mask:
    """Try one step of each descent, and keep those that gain. Returns which are worth another."""
    inverse = _inverse_within_limits(objective, now)
    steps = -_times(now.residuals, inverse)
    change, lengths = _times(steps, now.slopes), np.sqrt(_dot(steps, steps))
    linear, square = -2 * _dot(now.residuals, change), _dot(change, change)
    onward = (linear - square > tolerance * now.costs) & (lengths > _SHORTEST_STEP)

    trials, shares = _within_limits(objective, now.points, _bent(steps, now, inverse))
    stencil = Stencil(objective, trials)
    kept_promise = (now.costs - stencil.costs) / (shares * (linear - shares * square))
    # A step that a limit cut very short may gain less than rounding, which is no fault of the radius.
    arrived = (shares < 1) & (shares * linear < tolerance * now.costs) & (stencil.costs < (1 + tolerance) * now.costs)
    radii = np.where(kept_promise > 0.75, np.maximum(now.radii, 2 * shares * lengths), now.radii)
    now.radii[:] = np.where((kept_promise > 0.25) | arrived, radii, shares * lengths / 2)

    better = np.flatnonzero((stencil.costs < now.costs) | arrived)
    slopes = stencil.slopes(better)
    now.last_steps[better], now.last_turns[better] = (trials - now.points)[better], slopes - now.slopes[better]
    now.points[better], now.costs[better] = trials[better], stencil.costs[better]
    now.residuals[better], now.slopes[better] = stencil.residuals[better], slopes
    return np.asarray(onward)


def _dot(first: Array, second: Array) -> Array:
    return np.asarray((first * second).sum(axis=-1))


def _times(rows: Array, matrices: Array) -> Array:
    return (rows[:, None] @ matrices)[:, 0]


def _bent(steps: Array, now: _Descents, inverse: Array) -> Array:
    """Follow a curved valley, by geodesic acceleration. The last step shows the curvature, at no call of the model."""
    along = (_dot(steps, now.last_steps) / _dot(now.last_steps, now.last_steps))[:, None]
    curvature = _times(along * (2 * steps - along * now.last_steps), now.last_turns)
    bends = -_times(curvature, inverse) / 2
    return np.where((_dot(bends, bends) < _MOST_BEND**2 * _dot(steps, steps))[:, None], steps + bends, steps)


def _inverse_within_limits(objective: Objective, now: _Descents) -> Array:
    """A coordinate stays at its limit if the gradient, or else the step, would take it beyond."""
    side = (now.points >= objective.high) * 1.0 - (now.points <= objective.low)
    moves = now.varied & (side * _dot(now.slopes, now.residuals[:, None]) >= 0) if side.any() else now.varied
    while True:
        inverse = _damped_inverse(now.residuals, now.slopes * moves[:, :, None], now.radii)
        if not (leaving := side * _times(now.residuals, inverse) < 0).any():
            return inverse
        moves = moves & ~leaving


def _damped_inverse(residuals: Array, slopes: Array, radii: Array) -> Array:
    """The inverse of the slopes, with the least of Marquardt's damping that keeps the step about within the radius."""
    left, strengths, axes = np.linalg.svd(slopes.transpose(0, 2, 1), full_matrices=False)
    # Scaling by the greatest strength keeps the squares from overflowing.
    greatest = strengths[:, :1] + 1e-300
    strengths = np.where(strengths > _LOST_IN_ROUNDING * greatest, strengths / greatest, 0)
    pulls = _times(residuals, left) / greatest * strengths
    enough = np.sqrt(_dot(pulls, pulls)) / radii + 1e-200
    divisors = strengths[:, None] ** 2 + enough[:, None, None] * _DAMPINGS
    along = pulls[:, None] / divisors
    first = (_dot(along, along) <= 1.2 * radii[:, None] ** 2).argmax(axis=1)
    gains = strengths / divisors[np.arange(len(along)), first] / greatest
    inverse = (left * gains[:, None]) @ axes
    return np.where(np.asarray(slopes.any(axis=2))[:, None] & np.isfinite(inverse), inverse, 0)


def _within_limits(objective: Objective, points: Array, steps: Array) -> tuple[Array, Array]:
    """Return where the steps lead if each stops at the first limit in its way, and the share of each that is taken."""
    trials = points + steps
    beyond = (trials < objective.low) | (trials > objective.high)
    if not beyond.any():
        return trials, np.ones(len(points))
    limits = np.where(steps > 0, objective.high, objective.low)
    room = np.where(beyond, (limits - points) / steps, 1)
    shares = room.min(axis=1, keepdims=True)
    trials = np.where(beyond & (room == shares), limits, points + shares * steps)
    return np.clip(trials, objective.low, objective.high), shares[:, 0]
