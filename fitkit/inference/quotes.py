"""The one figure to quote: the least-squares value, with an uncertainty that allows for what the model misses."""

import numpy as np
from msgspec.structs import replace

from fitkit.inference.discrepancy.allowance import Allowance
from fitkit.inference.estimates import by_names, finite, linear_parts
from fitkit.inference.least_squares import Solution
from fitkit.inference.objective import Objective
from fitkit.inference.own_errors import OwnErrors
from fitkit.rounding import student_reach, with_error
from fitkit.schema.fit import Discrepancy, Estimate, Matrix, Quote

# Beyond this, the ends of a positive parameter's interval would overflow, and say no more.
_LARGEST_LOG_REACH = 100.0


def with_quotes(
    objective: Objective, solution: Solution, allowance: Allowance, own: OwnErrors, estimates: dict[str, Estimate]
) -> dict[str, Estimate]:
    """`estimates` are parameters or derived quantities."""
    widened = {}
    if allowance.found:
        rows = linear_parts(objective, solution.best.point, solution.best.linear, solution.noise.scale)[1]
        for name in (name for name, each in estimates.items() if each.stderr):
            gradient = rows[name] @ allowance.slopes
            size = np.abs(gradient).max()
            widened[name] = size * np.sqrt((gradient / size) @ allowance.mean_square @ (gradient / size))
    positive = {each.name for each in objective.free if each.positive}
    return {
        name: quoted(
            each,
            solution.noise.dof,
            widened.get(name),
            allowance.dof,
            added=float(np.linalg.norm([np.linalg.norm(shifts.get(name, 0)) for shifts in own.values()])),
            positive=name in positive,
        )
        for name, each in estimates.items()
    }


def quoted(
    estimate: Estimate,
    dof: float,
    widened: float | None,
    widened_dof: float | None,
    *,
    added: float = 0.0,
    positive: bool = False,
) -> Estimate:
    """`widened` is the root mean square error with a discrepancy, if there is one. No quote is under the plain one.

    `added` is an independent error of the model's own.
    """
    value, error = estimate.value, estimate.stderr
    if estimate.fixed or value is None:
        return estimate
    ends = estimate.interval95
    if error is not None and ends is None:
        reach = student_reach(dof) * error
        ends = _interval(value, reach, logarithmic=positive and reach >= value)
    if error is not None and ends and widened and widened_dof and np.isfinite(widened):
        low, high = _interval(value, student_reach(widened_dof) * widened, logarithmic=positive)
        error, ends = max(error, float(widened)), (min(low, ends[0]), max(high, ends[1]))
    if error is not None and ends and added:
        below, above = np.hypot([value - ends[0], ends[1] - value], student_reach(np.inf) * added)
        low = _interval(value, below, logarithmic=positive and below >= value)[0]
        error, ends = float(np.hypot(error, added)), (min(low, ends[0]), max(value + above, ends[1]))
    lower, upper = (
        None if end is None or side in estimate.open else finite(end)
        for end, side in zip(ends or (None, None), ("lower", "upper"), strict=True)
    )
    text = f"{with_error(value, error)} {estimate.unit}".rstrip() + (" (undetermined)" if error is None else "")
    return replace(estimate, quote=Quote(value, error, (lower, upper), text))


def _interval(value: float, reach: float, *, logarithmic: bool) -> tuple[float, float]:
    if not logarithmic or value <= 0:
        return value - reach, value + reach
    factor = float(np.exp(min(reach / value, _LARGEST_LOG_REACH)))
    return value / factor, value * factor


def quote_covariance(objective: Objective, solution: Solution, allowance: Allowance, own: OwnErrors) -> Matrix:
    """The parameters' mean square errors. It is empty if they are just the covariance."""
    if not allowance.found and not own:
        return {}
    with np.errstate(all="ignore"):
        slopes = np.where(solution.best.linear.undetermined, np.nan, objective.slopes(solution.best.point))
        factor = slopes[:, None] * allowance.to_coordinates
        matrix = factor @ allowance.mean_square @ factor.T
    for shifts in own.values():
        rows = np.array([shifts[name] for name in objective.names])
        matrix += rows @ rows.T
    return by_names(objective, matrix)


def discrepancy_record(allowance: Allowance, index: int) -> Discrepancy | None:
    """None if the term's residuals are too few, or too small, to be tested."""
    if not (tested := allowance.tested.get(index)):
        return None
    record = Discrepancy(index in allowance.found, tested.log_evidence, tested.own.dof, column=tested.column)
    return replace(record, laboratory_share=tested.laboratory_share) if record.found else record
