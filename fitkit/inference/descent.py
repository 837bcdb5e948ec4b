"""Local minimisation within a trust region, which another method finishes where that crawls along a curved valley."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.linear import jacobian
from fitkit.inference.objective import Objective
from fitkit.inference.straightening import Straightening
from fitkit.inference.trust_region import Mask, minimise

REAL_GAIN = 1e-3
"""A gain in χ² that shows a point to be no optimum."""
_FEW_STEPS, _STEPS_FOR_EACH, _QUASI_NEWTON_STEPS = 100, 150, 60
_NUDGE = 1e-6
# Starts advance together while their Jacobians have no more entries than this.
_MOST_SLOPES = 200_000


def descend(objective: Objective, start: Array, held: int | None = None, *, rough: bool = False) -> tuple[Array, float]:
    """The local minimum from `start` and its cost, optionally with one coordinate held.

    A rough one is within a small share of a standard error, which is enough to judge or compare.
    """
    return descend_each(objective, [start], None if held is None else [held], rough=rough)[0]


def descend_each(
    objective: Objective, starts: Sequence[Array], held: Sequence[int] | None = None, *, rough: bool = False
) -> list[tuple[Array, float]]:
    """As `descend`, for several starts at once. `held` has a coordinate for each."""
    if not starts or not objective.free:
        return [(start, float(objective.cost(start[None])[0])) for start in starts]
    rough = rough or held is not None
    points = np.clip(starts, objective.low, objective.high)
    varied = np.ones(points.shape, dtype=bool)
    if held is not None:
        varied[np.arange(len(points)), held] = False
    tolerance = 1e-2 * REAL_GAIN / max(objective.dof, 1) if rough else 1e-13
    few = rough or Straightening(objective, points[0])
    most_steps = _FEW_STEPS if few else _STEPS_FOR_EACH * (len(objective.free) + 1)
    costs, unfinished = np.empty(len(points)), np.empty(len(points), dtype=bool)
    together = max(1, _MOST_SLOPES // (objective.count * len(objective.free)))
    with np.errstate(all="ignore"):
        for some in (slice(first, first + together) for first in range(0, len(points), together)):
            points[some], costs[some], unfinished[some] = minimise(
                objective, points[some], varied[some], tolerance, most_steps
            )
        for index in np.flatnonzero(unfinished).tolist():
            if straightening := Straightening(objective, points[index], None if held is None else held[index]):
                # These errors say that the model overflowed.
                with suppress(ValueError, ArithmeticError):
                    moved = _quasi_newton(objective, straightening, points[index], varied[index], tolerance)
                    if (cost := objective.cost(moved[None])[0]) < costs[index]:
                        points[index], costs[index] = moved, cost
    return list(zip(points, costs.tolist(), strict=True))


def _quasi_newton(
    objective: Objective, straightening: Straightening, start: Array, varied: Mask, tolerance: float
) -> Array:
    """Large residuals bend the cost in a way that Gauss and Newton's method leaves out, and this one learns."""
    from scipy import optimize

    origin, size = straightening.straight(start[None]), float(objective.cost(start[None])[0])
    units = np.eye(start.size)[varied]

    def point_at(step: Array) -> Array:
        return straightening.within_limits(origin + np.atleast_2d(step) @ units)

    def slopes_at(step: Array) -> Array:
        nudges = _NUDGE * np.eye(step.size)
        turned = (point_at(step + nudges) - point_at(step - nudges)).T / (2 * _NUDGE)
        return np.asarray(jacobian(objective, point_at(step)[0]) @ turned)

    # Along these axes the cost is about equally curved, and a direction that the data cannot see stays short.
    stacked = np.vstack([slopes_at(np.zeros(len(units))) / np.sqrt(size), 0.1 * np.eye(len(units))])
    axes = np.linalg.inv(np.linalg.qr(stacked, mode="r"))

    def cost_and_gradient(along: Array) -> tuple[float, Array]:
        residuals = objective.residuals(point_at(axes @ along))[0]
        if not np.isfinite(residuals).all():
            return 10.0, along  # Far above the start's cost of 1, so that the step is shortened.
        return float(residuals @ residuals / size), 2 * residuals @ slopes_at(axes @ along) @ axes / size

    options = {"ftol": tolerance, "gtol": 1e-8, "maxfun": _QUASI_NEWTON_STEPS}
    found = optimize.minimize(cost_and_gradient, np.zeros(len(axes)), jac=True, method="L-BFGS-B", options=options)
    return np.asarray(point_at(axes @ found.x)[0]) if found.fun < 1 else start
