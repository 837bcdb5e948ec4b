"""Local minimisation: from all the starts together where calling the model is the cost, and else one at a time."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.inference.linear import jacobian
from fitkit.inference.objective import Objective
from fitkit.inference.straightening import Straightening
from fitkit.inference.trust_region import Mask, minimise

REAL_GAIN = 1e-3
"""A gain in χ² that shows a point to be no optimum."""
_FEW_STEPS, _STEPS_FOR_EACH, _QUASI_NEWTON_STEPS = 100, 150, 60
_NUDGE = 1e-6
# Starts that advance together take the slopes at every trial. With more parameters, that wastes more than it saves.
_MOST_PARAMETERS = 10
# The Jacobians of the starts that advance together have at most this many entries.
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
    straightened = bool(Straightening(objective, points[0]))
    most_steps = _FEW_STEPS if rough or straightened else _STEPS_FOR_EACH * (len(objective.free) + 1)
    with np.errstate(all="ignore"):
        if straightened or len(objective.free) > _MOST_PARAMETERS:
            return [_alone(objective, *pair, tolerance, most_steps) for pair in zip(points, varied, strict=True)]
        together = max(1, _MOST_SLOPES // (objective.count * len(objective.free)))
        found: list[tuple[Array, float]] = []
        for some in (slice(first, first + together) for first in range(0, len(points), together)):
            ends, costs = minimise(objective, points[some], varied[some], tolerance, most_steps)
            found += zip(ends, costs.tolist(), strict=True)
    return found


def _alone(objective: Objective, start: Array, varied: Mask, tolerance: float, most_steps: int) -> tuple[Array, float]:
    """By SciPy's solver. If that crawls along a valley that the model names, a quasi-Newton method finishes."""
    point, start_cost = start, float(objective.cost(start[None])[0])
    if not varied.any() or not np.isfinite(start_cost):
        return start, start_cost

    def point_of(step: Array) -> Array:
        """SciPy is given the step from the start plus one, since its trust region starts as large as its values."""
        moved = start.copy()
        moved[varied] += step - 1
        return np.clip(moved, objective.low, objective.high)

    # These errors are SciPy's way of saying that the model overflowed from this start.
    with suppress(ValueError, ArithmeticError):
        found = optimize.least_squares(
            lambda step: objective.residuals(point_of(step)[None])[0],
            np.ones(varied.sum()),
            lambda step: jacobian(objective, point_of(step))[:, varied],
            [(limit - start + 1)[varied] for limit in (objective.low, objective.high)],
            ftol=tolerance,
            xtol=1e-13,
            gtol=None,
            max_nfev=most_steps,
        )
        point = point_of(found.x)
        straightening = Straightening(objective, start, None if varied.all() else int(varied.argmin()))
        if straightening and not found.success:
            point = _quasi_newton(objective, straightening, point, varied, tolerance)
    cost = float(objective.cost(point[None])[0])
    return (point, cost) if cost <= start_cost else (start, start_cost)


def _quasi_newton(
    objective: Objective, straightening: Straightening, start: Array, varied: Mask, tolerance: float
) -> Array:
    """Large residuals bend the cost in a way that Gauss and Newton's method leaves out, and this one learns."""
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
