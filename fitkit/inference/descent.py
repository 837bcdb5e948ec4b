"""One local minimisation through lmfit."""

import warnings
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
_NUDGE = 1e-6
_ROUGH_STEPS, _STEPS_FOR_EACH = 100, 150
# Along a curved valley: the steps of Gauss and Newton's method before it is taken to crawl, and those of the other.
_PATIENCE, _QUASI_NEWTON_STEPS = 30, 60


def descend(objective: Objective, start: Array, held: int | None = None, *, rough: bool = False) -> tuple[Array, float]:
    """The local minimum from `start` and its cost, optionally with one coordinate held.

    A rough one is within a small share of a standard error, which is enough to judge or compare.
    """
    rough = rough or held is not None
    start = np.clip(start, objective.low, objective.high)
    descent = _Descent(objective, start, held)
    if not descent.varied or not np.isfinite(descent.cost):
        return start, descent.cost
    tolerance = 1e-2 * REAL_GAIN / max(objective.dof, 1) if rough else 1e-13
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # lmfit's remarks on a covariance that is not used.
        try:
            if not descent.straightening:
                descent.gauss_newton(tolerance, _ROUGH_STEPS if rough else _STEPS_FOR_EACH * (len(descent.varied) + 1))
            elif not descent.gauss_newton(tolerance, _PATIENCE):
                descent = _Descent(objective, descent.point, held)
                descent.quasi_newton(tolerance)
        except (ValueError, ArithmeticError):
            pass  # SciPy's way of saying that the model overflowed from this start.
    return descent.point, descent.cost


class _Descent:
    """It steps from its start, in straightened coordinates if the models name any, and keeps the best point."""

    def __init__(self, objective: Objective, start: Array, held: int | None) -> None:
        self._objective, self.point, self.cost = objective, start, float(objective.cost(start[None])[0])
        self.varied = [index for index in range(start.size) if index != held]
        self.straightening = Straightening(objective, start, held)
        self._origin = self.straightening.straight(start[None])[0] if self.straightening else start

    def _points(self, steps: Array) -> Array:
        points = np.tile(self._origin, (len(steps), 1))
        points[:, self.varied] += steps
        if self.straightening:
            return self.straightening.within_limits(points)
        return np.clip(points, self._objective.low, self._objective.high)

    def _residuals(self, step: Array) -> Array:
        return np.asarray(self._objective.residuals(self._points(step[None]))[0])

    def _slopes(self, step: Array) -> Array:
        slopes = jacobian(self._objective, self._points(step[None])[0])
        if not self.straightening:
            return slopes[:, self.varied]
        nudges = _NUDGE * np.eye(step.size)
        return np.asarray(slopes @ (self._points(step + nudges) - self._points(step - nudges)).T / (2 * _NUDGE))

    def _keep_if_better(self, step: Array) -> None:
        point = self._points(step[None])
        if (cost := float(self._objective.cost(point)[0])) <= self.cost:
            self.point, self.cost = point[0], cost

    def gauss_newton(self, tolerance: float, most_steps: int) -> bool:
        """Returns whether it came to rest."""
        # lmfit is given the step from the start plus one, since its trust region starts as large as its values.
        params = lmfit.Parameters()
        for index in self.varied:
            low, high = (ends[index] - self._origin[index] + 1 for ends in (self._objective.low, self._objective.high))
            # The limits of a straightened coordinate are curved, so `_points` puts it back within them instead.
            limits = {} if index in self.straightening.changed else {"min": low, "max": high}
            params.add(f"step{index}", 1.0, **limits)

        def step_of(current: Any) -> Array:
            return np.array([parameter.value - 1 for parameter in current.values()])

        outcome = lmfit.minimize(
            lambda current: self._residuals(step_of(current)),
            params,
            method="least_squares",
            nan_policy="propagate",
            jac=lambda current: self._slopes(step_of(current)),
            ftol=tolerance,
            xtol=1e-13,
            gtol=None,
            max_nfev=most_steps,
        )
        self._keep_if_better(step_of(outcome.params))
        return bool(outcome.nfev < most_steps)

    def quasi_newton(self, tolerance: float) -> None:
        """Large residuals bend the cost in a way that Gauss and Newton's method leaves out, and this one learns."""
        size, slopes = self.cost, self._slopes(np.zeros(len(self.varied)))
        axes = np.linalg.inv(np.linalg.qr(np.vstack([slopes / np.sqrt(size), 0.1 * np.eye(slopes.shape[1])]), mode="r"))

        def cost_and_gradient(along: Array) -> tuple[float, Array]:
            residuals = self._residuals(axes @ along)
            if not np.isfinite(residuals).all():
                return 10.0, along
            gradient = 2 * residuals @ self._slopes(axes @ along) @ axes
            return float(residuals @ residuals / size), gradient / size

        options = {"ftol": tolerance, "gtol": 1e-8, "maxfun": _QUASI_NEWTON_STEPS}
        found = optimize.minimize(cost_and_gradient, np.zeros(len(axes)), jac=True, method="L-BFGS-B", options=options)
        self._keep_if_better(axes @ found.x)
