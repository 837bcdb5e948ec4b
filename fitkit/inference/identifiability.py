"""Whether the data fix each parameter: `not-identified`, `at-bound` and `multimodal`."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.flags import Flag
from fitkit.inference.least_squares import Solution, descend
from fitkit.inference.linear import spread
from fitkit.inference.posterior import Posterior
from fitkit.inference.problem import Problem

# A limit of the prior more standard errors away than this is not tried.
_FARTHEST_LIMIT = 40
_RIVAL_EXCESS = 9.0
_RUNAWAY = 1000
_NEIGHBOURHOOD = 0.02
# A correlation above this ties a parameter to a loose one of the same unit.
_TIED = 0.95


def identifiability(
    problem: Problem, solution: Solution, posterior: Posterior | None
) -> tuple[list[Flag], dict[str, list[str]]]:
    """The warnings, and for each parameter the sides on which the data set no limit."""
    if not problem.free:
        return [], {}
    errors = solution.best.linear.stderr(solution.noise.scale)
    sides = [_open_sides(problem, solution, index, error) for index, error in enumerate(errors)]
    flags = list(_flags(problem, solution, posterior, errors, sides))
    blind = solution.best.linear.undetermined
    return flags, {
        name: each or ["lower", "upper"] * bool(lost)
        for name, each, lost in zip(problem.names, sides, blind, strict=True)
    }


def _flags(
    problem: Problem, solution: Solution, posterior: Posterior | None, errors: Array, sides: list[list[str]]
) -> Iterator[Flag]:
    yield from _at_bound(problem, solution, errors)
    widths = errors
    if posterior and not solution.rivals:
        # The posterior sees a long tail that the curvature at the optimum does not.
        interval = np.ptp(np.quantile(posterior.flat, [0.025, 0.975], axis=0), axis=0)
        widths = np.maximum(errors, interval / (2 * np.sqrt(solution.noise.excess95)))
    yield from _not_identified(problem, solution, errors, widths, sides)
    for rival in solution.rivals:
        excess = solution.noise.excess(rival.cost, solution.best.cost)
        if excess < _RIVAL_EXCESS:
            values = zip(problem.shown, problem.values(rival.point), strict=True)
            other = ", ".join(f"{parameter.name} = {_amount(value, parameter.unit)}" for parameter, value in values)
            yield Flag(
                "multimodal",
                f"A separate solution fits about as well (χ² higher by {max(excess, 0):.1f}): {other}. The standard "
                "errors describe one solution only. Add data that tell them apart, or rule one out with --prior.",
            )


def _amount(value: float, unit: str | None) -> str:
    return f"{value:.4g} {unit or ''}".rstrip()


def _may_vanish(problem: Problem, index: int) -> bool:
    """An effect whose absence is a finding, not a fault."""
    return problem.free[index].confined and problem.priors[index].low == 0


def _at_bound(problem: Problem, solution: Solution, errors: Array) -> Iterator[Flag]:
    point = solution.best.point
    gaps = np.minimum(point - problem.low, problem.high - point)
    # Two standard errors out along each parameter, with the others following it.
    factor = spread(problem, solution.best.linear, solution.noise.scale)
    reach = 2 * factor @ factor.T / np.linalg.norm(factor, axis=1)[:, None]
    for index, (parameter, value) in enumerate(zip(problem.shown, problem.values(point), strict=True)):
        # A loose parameter may reach anywhere, so only its neighbourhood is tried.
        step = reach[index] * (1 if errors[index] < parameter.loosest else _NEIGHBOURHOOD / np.abs(reach[index]).max())
        probes = np.clip([point + step, point - step], problem.low, problem.high)
        if _may_vanish(problem, index) and value < 1e-6 * parameter.span[1]:
            continue
        if gaps[index] < 1e-3 * min(errors[index], 1):
            yield Flag(
                "at-bound",
                f"{parameter.name} stopped at a limit of its prior, {_amount(value, parameter.unit)}, so its value and "
                "error mean little. Check the units and the model, or widen the range with --prior.",
            )
        elif not np.isfinite(problem.data_residuals(probes)).all():
            yield Flag(
                "at-bound",
                f"{parameter.name} = {_amount(value, parameter.unit)} is close to where the model "
                f"{problem.parts[0].model.failure.message} for these data, which cuts its interval short. Narrow "
                "--range.",
            )


def _not_identified(
    problem: Problem, solution: Solution, errors: Array, widths: Array, sides: list[list[str]]
) -> Iterator[Flag]:
    faults = {}
    for index, parameter in enumerate(problem.shown):
        name, open_sides = parameter.name, sides[index]
        if name in problem.setup.conditions:
            continue
        if open_sides == ["lower"] and _may_vanish(problem, index):
            yield Flag(
                "upper-limit", f"The data are consistent with no {name}: quote only the top of its 95 % interval."
            )
            continue
        unbounded = not np.isfinite(problem.high[index] - problem.low[index])
        if len(open_sides) == 2 or (np.isinf(errors[index]) and unbounded and not open_sides):
            faults[index] = f"they leave {name} wholly open"
        elif open_sides:
            faults[index] = f"they set no {open_sides[0]} limit on {name}, so the prior decides its interval"
        elif unbounded and widths[index] > _RUNAWAY * errors[index]:
            faults[index] = f"they set no limit on {name}, which therefore needs a prior or bounds"
        elif widths[index] > (parameter.loosest if problem.logarithmic[index] else np.finfo(float).max):
            faults[index] = f"they fix {name} only loosely"
    for index in _entangled(problem, solution, list(faults)):
        faults.setdefault(index, f"{problem.shown[index].name} trades off against the others")
    if faults:
        combination = fixed_combination(problem, solution, sorted(faults))
        yield Flag(
            "not-identified",
            f"The data do not determine every parameter: {'; '.join(faults.values())}. "
            + (f"They fix only the combination {combination}. " if combination else "")
            + "Extend the range of the data, or fix a parameter with --set.",
        )


def _entangled(problem: Problem, solution: Solution, loose: list[int]) -> list[int]:
    """Parameters that belong in a fixed combination although their own errors look small."""
    factor = spread(problem, solution.best.linear, solution.noise.scale) * problem.slopes(solution.best.point)[:, None]
    if problem.ordered:
        # The fit depends on the square of their difference, so four errors from equality is not excluded at 95 %.
        smaller, larger = problem.values(solution.best.point)[problem.ordered]
        if larger - smaller < 4 * np.linalg.norm(np.diff(factor[problem.ordered], axis=0)):
            return problem.ordered
    units = {problem.free[index].unit for index in loose} - {None}
    directions = factor / np.linalg.norm(factor, axis=1, keepdims=True)
    tied = np.abs(directions @ directions[loose].T).max(axis=1, initial=0) > _TIED
    return [index for index, parameter in enumerate(problem.free) if tied[index] and parameter.unit in units]


def _open_sides(problem: Problem, solution: Solution, index: int, error: float) -> list[str]:
    """The limits of the prior at which, with the others fitted again, the data are still satisfied."""
    best, noise = solution.best, solution.noise
    if problem.names[index] in problem.setup.conditions or (
        best.linear.jacobian[problem.count :, index].any() and error < 1
    ):
        return []  # Its restraints tie it to others long before any limit.
    factor = spread(problem, best.linear, noise.scale)
    follow = factor @ factor[index] / (factor[index] @ factor[index])
    sides = []
    for side, limit in (("lower", problem.low[index]), ("upper", problem.high[index])):
        distance = limit - best.point[index]
        if not abs(distance) < _FARTHEST_LIMIT * error or not np.isfinite(limit):
            continue
        if (index, side) in zip(problem.ordered, ("upper", "lower"), strict=False):
            continue  # There the two would merely have changed places.
        # An optimum pressed against a limit that the data would cross is `at-bound`, not open.
        pressed = abs(distance) < 1e-3 * min(error, 1) and error < problem.free[index].loosest
        if pressed and not (side == "lower" and _may_vanish(problem, index)):
            continue
        straight = best.point.copy()
        straight[index] = limit
        starts = np.clip([best.point + distance * follow, straight], problem.low, problem.high)
        if any(noise.excess(descend(problem, start, index)[1], best.cost) < noise.excess95 for start in starts):
            sides.append(side)
    return sides


def fixed_combination(problem: Problem, solution: Solution, indices: list[int]) -> str | None:
    """The combination of these parameters that the data fix best, if it is far better known than they are."""
    if len(indices) < 2:
        return None
    point, slopes = solution.best.point, problem.slopes(solution.best.point)[indices]
    values, names = problem.values(point)[indices], [problem.shown[index].name for index in indices]
    if not values.all():
        return None
    unit = problem.free[indices[0]].unit
    additive = bool(unit) and all(problem.free[index].unit == unit for index in indices)
    factor = spread(problem, solution.best.linear, solution.noise.scale)[indices]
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
        return f"{text} ≈ {_amount(weights @ values, unit)}"
    text = " × ".join(name if weight == 1 else f"{name}^{weight:g}" for name, weight in terms)
    return f"{text} ≈ {np.prod(np.abs(values) ** weights):.4g}" if (values > 0).all() else text
