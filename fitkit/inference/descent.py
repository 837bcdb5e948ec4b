"""One local minimisation through lmfit, which another method finishes where that crawls along a curved valley."""

import warnings
from contextlib import suppress
from typing import Any

import lmfit
import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.inference.linear import jacobian
from fitkit.inference.objective import Objective
from fitkit.inference.straightening import Straightening

REAL_GAIN = 1e-3
"""A gain in χ² that shows a point to be no optimum."""
_FEW_STEPS, _STEPS_FOR_EACH, _QUASI_NEWTON_STEPS = 100, 150, 60
_NUDGE = 1e-6


def descend(objective: Objective, start: Array, held: int | None = None, *, rough: bool = False) -> tuple[Array, float]:
    """The local minimum from `start` and its cost, optionally with one coordinate held.

    A rough one is within a small share of a standard error, which is enough to judge or compare.
    """
    rough = rough or held is not None
    start = np.clip(start, objective.low, objective.high)
    start_cost = float(objective.cost(start[None])[0])
    varied = [index for index in range(start.size) if index != held]
    if not varied or not np.isfinite(start_cost):
        return start, start_cost
    tolerance = 1e-2 * REAL_GAIN / max(objective.dof, 1) if rough else 1e-13
    straightening, point = Straightening(objective, start, held), start
    most_steps = _FEW_STEPS if rough or straightening else _STEPS_FOR_EACH * (len(varied) + 1)
    # These errors are SciPy's way of saying that the model overflowed from this start.
    with warnings.catch_warnings(), np.errstate(all="ignore"), suppress(ValueError, ArithmeticError):
        warnings.simplefilter("ignore")  # lmfit's remarks on a covariance that is not used.
        point, steps = _gauss_newton(objective, start, varied, tolerance, most_steps)
        if straightening and steps >= most_steps:
            point = _quasi_newton(objective, straightening, point, varied, tolerance)
    cost = float(objective.cost(point[None])[0])
    return (point, cost) if cost <= start_cost else (start, start_cost)


def _gauss_newton(
    objective: Objective, start: Array, varied: list[int], tolerance: float, most_steps: int
) -> tuple[Array, int]:
    """Where it ended, and the steps that it took."""
    # lmfit is given the step from the start plus one, since its trust region starts as large as its values.
    params = lmfit.Parameters()
    for index in varied:
        low, high = objective.low[index] - start[index] + 1, objective.high[index] - start[index] + 1
        params.add(f"step{index}", 1.0, min=low, max=high)

    def point_of(current: Any) -> Array:
        point = start.copy()
        point[varied] += [parameter.value - 1 for parameter in current.values()]
        return np.clip(point, objective.low, objective.high)

    outcome = lmfit.minimize(
        lambda current: objective.residuals(point_of(current)[None])[0],
        params,
        method="least_squares",
        nan_policy="propagate",
        jac=lambda current: jacobian(objective, point_of(current))[:, varied],
        ftol=tolerance,
        xtol=1e-13,
        gtol=None,
        max_nfev=most_steps,
    )
    return point_of(outcome.params), int(outcome.nfev)


def _quasi_newton(
    objective: Objective, straightening: Straightening, start: Array, varied: list[int], tolerance: float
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
    stacked = np.vstack([slopes_at(np.zeros(len(varied))) / np.sqrt(size), 0.1 * np.eye(len(varied))])
    axes = np.linalg.inv(np.linalg.qr(stacked, mode="r"))

    def cost_and_gradient(along: Array) -> tuple[float, Array]:
        residuals = objective.residuals(point_at(axes @ along))[0]
        if not np.isfinite(residuals).all():
            return 10.0, along  # Far above the start's cost of 1, so that the step is shortened.
        return float(residuals @ residuals / size), 2 * residuals @ slopes_at(axes @ along) @ axes / size

    options = {"ftol": tolerance, "gtol": 1e-8, "maxfun": _QUASI_NEWTON_STEPS}
    found = optimize.minimize(cost_and_gradient, np.zeros(len(axes)), jac=True, method="L-BFGS-B", options=options)
    return np.asarray(point_at(axes @ found.x)[0]) if found.fun < 1 else start
