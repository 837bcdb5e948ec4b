"""Whether the data fix each parameter: `not-identified`, `at-bound` and `multimodal`."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.descent import descend_each
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.mcmc.posterior import Posterior
from fitkit.inference.objective import Objective
from fitkit.inference.quantiles import quantiles
from fitkit.mentions import mention, setting
from fitkit.rounding import amount
from fitkit.schema.notice import Notice

# A limit of the prior more standard errors away than this is not tried.
_FARTHEST_LIMIT = 40
_RIVAL_EXCESS = 9.0
_RUNAWAY = 1000
_NEIGHBOURHOOD = 0.02
# A correlation above this ties a parameter to a loose one of the same unit.
_TIED = 0.95


def identifiability(
    objective: Objective, solution: Solution, posterior: Posterior | None
) -> tuple[list[Notice], dict[str, list[str]]]:
    """The warnings, and for each parameter the sides on which the data set no limit."""
    if not objective.free:
        return [], {}
    errors = solution.best.linear.stderr(solution.noise.scale)
    sides = _open_sides(objective, solution, errors)
    notices = list(_notices(objective, solution, posterior, errors, sides))
    blind = solution.best.linear.undetermined
    open_sides = dict(zip(objective.names, sides, strict=True))
    for name, undetermined in zip(objective.names, blind, strict=True):
        if undetermined and not open_sides[name]:
            open_sides[name] = ["lower", "upper"]
    return notices, open_sides


def _notices(
    objective: Objective, solution: Solution, posterior: Posterior | None, errors: Array, sides: list[list[str]]
) -> Iterator[Notice]:
    yield from _at_bound(objective, solution, errors)
    widths = errors
    if posterior and not solution.rivals:
        # The posterior sees a long tail that the curvature at the optimum does not.
        interval = np.ptp(quantiles(posterior.flat, [0.025, 0.975]), axis=0)
        widths = np.maximum(errors, interval / (2 * np.sqrt(solution.noise.excess95)))
    yield from _not_identified(objective, solution, errors, widths, sides)
    for rival in solution.rivals:
        excess = solution.noise.excess(rival.cost, solution.best.cost)
        if excess < _RIVAL_EXCESS:
            values = zip(objective.shown, objective.values(rival.point), strict=True)
            other = ", ".join(f"{parameter.name} = {amount(value, parameter.unit)}" for parameter, value in values)
            yield Notice.of(
                "multimodal",
                f"A separate solution fits about as well (χ² higher by {max(excess, 0):.1f}): {other}. The standard "
                "errors describe one solution only.",
                f"Add data that tell them apart, or rule one out with {mention('priors')}.",
            )


def _may_vanish(objective: Objective, index: int) -> bool:
    """An effect whose absence is a finding, not a fault."""
    return objective.free[index].confined and objective.priors[index].low == 0


def _at_bound(objective: Objective, solution: Solution, errors: Array) -> Iterator[Notice]:
    point = solution.best.point
    gaps = np.minimum(point - objective.low, objective.high - point)
    # Two standard errors out along each parameter, with the others following it.
    factor = spread(objective, solution.best.linear, solution.noise.scale)
    reach = 2 * factor @ factor.T / np.linalg.norm(factor, axis=1)[:, None]
    for index, (parameter, value) in enumerate(zip(objective.shown, objective.values(point), strict=True)):
        # A loose parameter may reach anywhere, so only its neighbourhood is tried.
        step = reach[index] * (1 if errors[index] < parameter.loosest else _NEIGHBOURHOOD / np.abs(reach[index]).max())
        probes = np.clip([point + step, point - step], objective.low, objective.high)
        if _may_vanish(objective, index) and value < 1e-6 * parameter.span[1]:
            continue
        if gaps[index] < 1e-3 * min(errors[index], 1):
            yield Notice.of(
                "at-bound",
                f"{parameter.name} stopped at a limit of its prior, {amount(value, parameter.unit)}, so its value and "
                "error mean little.",
                f"Check the units and the model, or widen the range with {mention('priors')}.",
            )
        elif (failed := ~np.isfinite(objective.data_residuals(probes))).any():
            term = next(
                term for term, rows in zip(objective.terms, objective.rows, strict=True) if failed[:, rows].any()
            )
            yield Notice.of(
                "at-bound",
                f"{parameter.name} = {amount(value, parameter.unit)} is close to where the model "
                f"{term.model.failure.message} for these data, which cuts its interval short.",
                f"Narrow {mention('ranges')}.",
            )


def _not_identified(
    objective: Objective, solution: Solution, errors: Array, widths: Array, sides: list[list[str]]
) -> Iterator[Notice]:
    faults = {}
    for index, parameter in enumerate(objective.shown):
        name, open_sides = parameter.name, sides[index]
        if name in objective.problem.conditions or parameter.nuisance:
            continue
        if open_sides == ["lower"] and _may_vanish(objective, index):
            yield Notice.of(
                "upper-limit", f"The data are consistent with no {name}.", "Quote only the top of its 95 % interval."
            )
            continue
        unbounded = not np.isfinite(objective.high[index] - objective.low[index])
        if len(open_sides) == 2 or (np.isinf(errors[index]) and unbounded and not open_sides):
            faults[index] = f"they leave {name} wholly open"
        elif open_sides:
            faults[index] = f"they set no {open_sides[0]} limit on {name}, so the prior decides its interval"
        elif unbounded and widths[index] > _RUNAWAY * errors[index]:
            faults[index] = f"they set no limit on {name}, which therefore needs a prior or bounds"
        elif widths[index] > (parameter.loosest if objective.logarithmic[index] else np.finfo(float).max):
            faults[index] = f"they fix {name} only loosely"
    for index in _entangled(objective, solution, list(faults)):
        faults.setdefault(index, f"{objective.shown[index].name} trades off against the others")
    if faults:
        cause = f"The data do not determine every parameter: {'; '.join(faults.values())}."
        if combination := fixed_combination(objective, solution, sorted(faults)):
            cause += f" They fix only the combination {combination}."
        where = mention("suggest", value=objective.names[next(iter(faults))])
        cure = f"Fix a parameter with {setting()}, or extend the data: {where} says which measurement would help most."
        yield Notice.of("not-identified", cause, cure)


def _entangled(objective: Objective, solution: Solution, loose: list[int]) -> list[int]:
    """Parameters that belong in a fixed combination although their own errors look small."""
    factor = (
        spread(objective, solution.best.linear, solution.noise.scale) * objective.slopes(solution.best.point)[:, None]
    )
    if objective.ordered:
        # The fit depends on the square of their difference, so four errors from equality is not excluded at 95 %.
        smaller, larger = objective.values(solution.best.point)[objective.ordered]
        if larger - smaller < 4 * np.linalg.norm(np.diff(factor[objective.ordered], axis=0)):
            return objective.ordered
    units = {objective.free[index].unit for index in loose} - {None}
    directions = factor / np.linalg.norm(factor, axis=1, keepdims=True)
    tied = np.abs(directions @ directions[loose].T).max(axis=1, initial=0) > _TIED
    return [index for index, parameter in enumerate(objective.free) if tied[index] and parameter.unit in units]


def _open_sides(objective: Objective, solution: Solution, errors: Array) -> list[list[str]]:
    """For each parameter, the limits of its prior at which, with the others fitted again, the data are satisfied."""
    trials = [
        (index, side, start)
        for index, error in enumerate(errors)
        for side, start in _starts_at_limits(objective, solution, index, error)
    ]
    ends = descend_each(objective, [start for *_, start in trials], [index for index, *_ in trials])
    satisfied = {
        (index, side)
        for (index, side, _), (_, cost) in zip(trials, ends, strict=True)
        if solution.noise.excess(cost, solution.best.cost) < solution.noise.excess95
    }
    return [[side for side in ("lower", "upper") if (index, side) in satisfied] for index in range(errors.size)]


def _starts_at_limits(
    objective: Objective, solution: Solution, index: int, error: float
) -> Iterator[tuple[str, Array]]:
    best = solution.best
    if objective.names[index] in objective.problem.conditions or (
        best.linear.jacobian[objective.count :, index].any() and error < 1
    ):
        return  # Its restraints tie it to others long before any limit.
    for side, limit in (("lower", objective.low[index]), ("upper", objective.high[index])):
        distance = limit - best.point[index]
        if not abs(distance) < _FARTHEST_LIMIT * error or not np.isfinite(limit):
            continue
        if (index, side) in zip(objective.ordered, ("upper", "lower"), strict=False):
            continue  # There the two would merely have changed places.
        # An optimum pressed against a limit that the data would cross is `at-bound`, not open.
        pressed = abs(distance) < 1e-3 * min(error, 1) and error < objective.free[index].loosest
        if pressed and not (side == "lower" and _may_vanish(objective, index)):
            continue
        factor = spread(objective, best.linear, solution.noise.scale)
        yield side, best.point + distance * factor @ factor[index] / (factor[index] @ factor[index])
        yield side, np.where(np.arange(best.point.size) == index, limit, best.point)


def fixed_combination(objective: Objective, solution: Solution, indices: list[int]) -> str | None:
    """The combination of these parameters that the data fix best, if it is far better known than they are."""
    if len(indices) < 2:
        return None
    point, slopes = solution.best.point, objective.slopes(solution.best.point)[indices]
    values, names = objective.values(point)[indices], [objective.shown[index].name for index in indices]
    if not values.all():
        return None
    unit = objective.free[indices[0]].unit
    additive = bool(unit) and all(objective.free[index].unit == unit for index in indices)
    factor = spread(objective, solution.best.linear, solution.noise.scale)[indices]
    axes, lengths, _ = np.linalg.svd(factor * (slopes if additive else slopes / values)[:, None])
    if lengths[-1] > 0.2 * lengths[0]:
        return None
    weights = axes[:, -1] / axes[np.abs(axes[:, -1]).argmax(), -1]
    weights = np.round(weights / np.abs(weights).sum() if additive else weights, 2)
    terms = [(name, weight) for name, weight in zip(names, weights, strict=True) if weight]
    if len(terms) < 2:
        return None
    if additive:
        text = " + ".join(f"{weight:g} {name}" for name, weight in terms).replace("+ -", "− ")
        return f"{text} ≈ {amount(weights @ values, unit)}"
    text = " × ".join(name if weight == 1 else f"{name}^{weight:g}" for name, weight in terms)
    return f"{text} ≈ {np.prod(np.abs(values) ** weights):.4g}" if (values > 0).all() else text
