"""Where a result's uncertainty comes from, and how far it moves when part of the data is left out."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.flags import Flag
from fitkit.inference.estimates import finite, linear_parts
from fitkit.inference.least_squares import Solution, descend
from fitkit.inference.linear import linearise
from fitkit.inference.problem import Problem
from fitkit.inference.record import Budget, Shift, Variation

# A shift of this many of its own standard errors is no chance.
_BEYOND_CHANCE = 4.0
_MOST_LABORATORIES = 12


def budget_of(problem: Problem, solution: Solution) -> Budget:
    point, conditions = solution.best.point, problem.setup.conditions
    values, factors = linear_parts(problem, point, solution.best.linear, solution.noise.scale)
    extras = {part.names[extra.name] for part in problem.parts for extra in part.extras}
    names = [
        name
        for name, row in factors.items()
        if name not in {*conditions, *extras} and np.isfinite(row).all() and row.any()
    ]
    groups: dict[str, list[str]] = {name: [name] for name in conditions}
    for part in problem.parts:
        for effect, _, parameters in part.laboratories:
            members = [part.names[name] for name in parameters.values() if part.names[name] in problem.names]
            groups = {label: each for label, each in groups.items() if label not in members}
            groups.setdefault(f"laboratory {effect}s", []).extend(members)
    shares = {name: _shares(factors[name], factors, groups) for name in names}
    variations = []
    for kind, label, kept in _subsets(problem):
        other = problem.with_data([part.data.subset(each) for part, each in zip(problem.parts, kept, strict=True)])
        if other.dof < 1:
            continue
        moved = problem.sorted(descend(other, point, rough=True)[0])
        scale = solution.noise.scale * other.levels[0] / problem.levels[0]
        there, wider = linear_parts(other, moved, linearise(other, moved), scale, problem.setup.derived())
        shifts = {}
        for name in names:
            # The error of a difference between a part and the whole.
            chance = np.sqrt(np.maximum(wider[name] @ wider[name] - factors[name] @ factors[name], 0))
            if np.isfinite(chance + there[name]):
                shifts[name] = Shift(float(there[name] - values[name]), float(chance))
        variations.append(Variation(kind, label, shifts))
    return Budget(shares, variations)


def _shares(row: Array, factors: dict[str, Array], groups: dict[str, list[str]]) -> dict[str, float | None]:
    """The error with all conditions held, and what each adds to it. Rows are such that a variance is row · row."""
    members = [name for each in groups.values() for name in each if np.isfinite(factors[name]).all()]
    if not members:
        return {"statistical": finite(np.linalg.norm(row))}
    basis = np.array([factors[name] / np.linalg.norm(factors[name]) for name in members])
    pieces = dict(zip(members, np.linalg.lstsq(basis.T, row, rcond=None)[0][:, None] * basis, strict=True))
    parts = {label: sum(pieces.get(name, 0) for name in each) for label, each in groups.items()}
    return {
        label: finite(np.linalg.norm(piece))
        for label, piece in ({"statistical": row - sum(pieces.values())} | parts).items()
    }


def _subsets(problem: Problem) -> Iterator[tuple[Any, str, list[Any]]]:
    """The kind of each variation, its label, and the points that it keeps of each part."""
    everything = [slice(None)] * len(problem.parts)
    for index, part in enumerate(problem.parts):

        def keeping(chosen: Any, index: int = index) -> list[Any]:
            return [*everything[:index], chosen, *everything[index + 1 :]]

        prefix = f"{part.name}: " * problem.setup.joint
        if problem.setup.joint:
            yield "laboratory", f"without {part.name}", keeping(slice(0))
        if len(problem.parts) > _MOST_LABORATORIES // 4:
            continue
        for axis in part.model.inputs[:2]:
            x, unit = part.data.x[axis.name], f" {axis.unit}" if axis.unit else ""
            low, high = np.quantile(x, 0.25, method="higher"), np.quantile(x, 0.75, method="lower")
            for text, chosen in ((f"≥ {low:.4g}", x >= low), (f"≤ {high:.4g}", x <= high)):
                if not chosen.all():
                    yield "range", f"{prefix}{axis.name} {text}{unit}", keeping(chosen)
        labels = next(iter(part.data.labels.values()), np.array(part.data.groups))
        if len(set(labels)) <= _MOST_LABORATORIES:
            for label in dict.fromkeys(labels.tolist()):
                yield "laboratory", f"{prefix}without {label}", keeping(labels != label)


def budget_flags(problem: Problem, budget: Budget, errors: dict[str, float | None]) -> Iterator[Flag]:
    """`errors` are the parameters' standard errors."""
    for kind, code in (("range", "range-dependent"), ("laboratory", "laboratories-disagree")):
        found = [
            (abs(shift.shift) / error, name, variation.label)
            for variation in budget.variations
            if variation.kind == kind
            for name, shift in variation.shifts.items()
            if (error := errors.get(name)) and abs(shift.shift) > max(_BEYOND_CHANCE * (shift.chance or 0), 2 * error)
        ]
        if found:
            times, name, label = max(found)
            yield Flag(
                code,
                f"{name} moves by {times:.2g} standard errors when fitted {'to ' * (kind == 'range')}{label}, far more "
                "than chance allows. Its error leaves that out: quote the shifts of the budget beside it.",
            )
