"""How far a model's optional corrections move its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fitkit.inference.least_squares import Solution, solve
from fitkit.inference.problem import Problem

# A relative shift below this is the optimiser's rounding.
_NO_SHIFT = 1e-8


def correction_shifts(problem: Problem, solution: Solution) -> dict[str, float]:
    """The fitted parameters, less those of a fit without the corrections."""
    setup, part = problem.setup, problem.parts[0]
    if setup.joint or setup.ties or part.extras or not (plain := part.model.uncorrected()):
        return {}
    names = {parameter.name: parameter.name for parameter in plain.parameters()}
    values = dict(zip(problem.names, map(float, problem.values(solution.best.point)), strict=True))

    def shared(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {name: entry for name, entry in entries.items() if name in names}

    kept: dict[str, Any] = {name: shared(getattr(setup, name)) for name in ("fixed", "priors", "conditions")}
    other = Problem(
        replace(setup, parts=(replace(part, model=plain, names=names),), start=shared(values), wanted={}, **kept)
    )
    without = other.values(solve(other).best.point)
    pairs = ((name, values[name], float(value)) for name, value in zip(other.names, without, strict=True))
    return {name: new - old if abs(new - old) > _NO_SHIFT * abs(old) else 0.0 for name, new, old in pairs}


def shift_notes(problem: Problem, shifts: dict[str, float]) -> list[str]:
    moved = [f"{p.name} by {shifts[p.name]:+.3g} {p.unit or ''}".rstrip() for p in problem.free if p.name in shifts]
    return [f"Against a fit without them, the corrections shift {' and '.join(moved)}."] if moved else []
