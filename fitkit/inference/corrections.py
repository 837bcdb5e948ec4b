"""How far a model's optional corrections move its parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fitkit.inference.least_squares import Solution, solve
from fitkit.inference.objective import Objective

# A relative shift below this is the optimiser's rounding.
_NO_SHIFT = 1e-8


def correction_shifts(objective: Objective, solution: Solution) -> dict[str, float]:
    """The fitted parameters, less those of a fit without the corrections."""
    problem, term = objective.problem, objective.terms[0]
    if problem.joint or problem.ties or term.extras or not (plain := term.model.uncorrected()):
        return {}
    names = {parameter.name: parameter.name for parameter in plain.parameters()}
    values = dict(zip(objective.names, map(float, objective.values(solution.best.point)), strict=True))

    def shared(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {name: entry for name, entry in entries.items() if name in names}

    kept: dict[str, Any] = {name: shared(getattr(problem, name)) for name in ("fixed", "priors", "conditions")}
    other = Objective(
        replace(problem, terms=(replace(term, model=plain, names=names),), start=shared(values), derive={}, **kept)
    )
    without = other.values(solve(other).best.point)
    pairs = ((name, values[name], float(value)) for name, value in zip(other.names, without, strict=True))
    return {name: new - old if abs(new - old) > _NO_SHIFT * abs(old) else 0.0 for name, new, old in pairs}


def shift_notes(objective: Objective, shifts: dict[str, float]) -> list[str]:
    moved = [f"{p.name} by {shifts[p.name]:+.3g} {p.unit or ''}".rstrip() for p in objective.free if p.name in shifts]
    return [f"Against a fit without them, the corrections shift {' and '.join(moved)}."] if moved else []
