"""One local minimisation through lmfit."""

import warnings
from typing import Any

import lmfit
import numpy as np

from fitkit.arrays import Array
from fitkit.inference.linear import jacobian
from fitkit.inference.objective import Objective

REAL_GAIN = 1e-3
"""A gain in χ² that shows a point to be no optimum."""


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
    # lmfit is given the step from the start plus one, since its trust region starts as large as its values.
    params = lmfit.Parameters()
    for index in varied:
        low, high = objective.low[index] - start[index] + 1, objective.high[index] - start[index] + 1
        params.add(f"step{index}", 1.0, min=low, max=high)

    def point_of(current: Any) -> Array:
        point = start.copy()
        point[varied] += [parameter.value - 1 for parameter in current.values()]
        return np.clip(point, objective.low, objective.high)

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # lmfit's remarks on a covariance that is not used.
        try:
            outcome = lmfit.minimize(
                lambda current: objective.residuals(point_of(current)[None])[0],
                params,
                method="least_squares",
                nan_policy="propagate",
                jac=lambda current: jacobian(objective, point_of(current))[:, varied],
                ftol=1e-2 * REAL_GAIN / max(objective.dof, 1) if rough else 1e-13,
                xtol=1e-13,
                gtol=None,
                max_nfev=100 if rough else 150 * (len(varied) + 1),
            )
        except (ValueError, ArithmeticError):
            return start, start_cost  # SciPy's way of saying that the model overflowed from this start.
    point = point_of(outcome.params)
    cost = float(objective.cost(point[None])[0])
    return (point, cost) if cost <= start_cost else (start, start_cost)
