"""Where a result's uncertainty comes from, and how far it moves when part of the data or an assumption changes."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.descent import descend
from fitkit.inference.estimates import finite, linear_parts, quantities_at
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import linearise
from fitkit.inference.objective import Objective
from fitkit.inference.own_errors import OwnErrors
from fitkit.inference.reweighting import settle_weights
from fitkit.inference.straightening import Straightening
from fitkit.models.capabilities import judges_its_fit
from fitkit.progress import Progress
from fitkit.rounding import two_digits
from fitkit.schema.fit import Budget, Estimate, Shift, Variation
from fitkit.schema.notice import Notice

# A shift of this many of its own standard errors is no chance.
_BEYOND_CHANCE = 4.0
_MOST_LABORATORIES = 12


def budget_of(objective: Objective, solution: Solution, own: OwnErrors, progress: Progress) -> Budget:
    point, conditions = solution.best.point, objective.problem.conditions
    values, factors = linear_parts(objective, point, solution.best.linear, solution.noise.scale)
    extras = objective.problem.extra_names
    names = [
        name
        for name, row in factors.items()
        if name not in {*conditions, *extras} and np.isfinite(row).all() and row.any()
    ]
    groups: dict[str, list[str]] = {name: [name] for name in conditions}
    for term in objective.terms:
        for effect, _, parameters in term.laboratories:
            members = [term.names[name] for name in parameters.values() if term.names[name] in objective.names]
            groups = {label: each for label, each in groups.items() if label not in members}
            groups.setdefault(f"laboratory {effect}s", []).extend(members)
    shares = {name: _shares(factors[name], factors, groups) for name in names}
    for source, shifts_of in own.items():
        for name in names:
            shares[name][source] = finite(np.linalg.norm(shifts_of[name]))
    variations, subsets = [], list(_subsets(objective))
    for done, (kind, label, kept) in enumerate(subsets):
        progress("budget", done, len(subsets))
        other = objective.with_data([term.data.subset(each) for term, each in zip(objective.terms, kept, strict=True)])
        if other.dof < 1:
            continue
        moved = objective.sorted(descend(other, point, rough=True)[0])
        scale = solution.noise.scale * other.levels[0] / objective.levels[0]
        there, wider = linear_parts(other, moved, linearise(other, moved), scale, objective.problem.derived())
        shifts = {}
        for name in names:
            # The error of a difference between a part and the whole.
            chance = np.sqrt(np.maximum(wider[name] @ wider[name] - factors[name] @ factors[name], 0))
            if np.isfinite(chance + there[name]):
                shifts[name] = Shift(float(there[name] - values[name]), float(chance))
        variations.append(Variation(kind, label, shifts))
    if subsets:
        progress("budget", len(subsets), len(subsets))
    variations += _other_assumptions(objective, point, {name: values[name] for name in names})
    return Budget(shares, variations, list(own))


def _other_assumptions(objective: Objective, point: Array, values: dict[str, float]) -> Iterator[Variation]:
    """Fit again with another value of each parameter that the models say is assumed."""
    offered = {
        term.names[own]: each
        for term in objective.terms
        for own, each in term.model.assumptions(term.for_model(objective.fixed)).items()
    }
    for name, assumption in offered.items():
        other = copy.copy(objective)
        other.fixed = {**objective.fixed, name: assumption.value}
        starts = np.vstack([Straightening(objective, point).carried_to(other, point), point])
        moved, cost = descend(other, starts[other.cost(starts).argmin()], rough=True)
        if np.isfinite(cost):
            there = quantities_at(other, settle_weights(other, moved, rough=True)[None])
            shifts = {
                key: Shift(float(there[key][0] - value), None)
                for key, value in values.items()
                if np.isfinite(there[key][0])
            }
            yield Variation("assumption", f"{name} {assumption.change}", shifts)


def _shares(row: Array, factors: dict[str, Array], groups: dict[str, list[str]]) -> dict[str, float | None]:
    """The error with all conditions held, and what each adds to it. Rows are such that a variance is row · row."""
    members = [name for each in groups.values() for name in each if np.isfinite(factors[name]).all()]
    if not members:
        return {"statistical": finite(np.linalg.norm(row))}
    basis = np.array([factors[name] / np.linalg.norm(factors[name]) for name in members])
    pieces = dict(zip(members, np.linalg.lstsq(basis.T, row, rcond=None)[0][:, None] * basis, strict=True))
    by_group = {label: sum(pieces.get(name, 0) for name in each) for label, each in groups.items()}
    return {
        label: finite(np.linalg.norm(piece))
        for label, piece in ({"statistical": row - sum(pieces.values())} | by_group).items()
    }


def _subsets(objective: Objective) -> Iterator[tuple[Any, str, list[Any]]]:
    """The kind of each variation, its label, and the points that it keeps of each term."""
    everything = [slice(None)] * len(objective.terms)
    for index, term in enumerate(objective.terms):

        def keeping(chosen: Any, index: int = index) -> list[Any]:
            return [*everything[:index], chosen, *everything[index + 1 :]]

        prefix = f"{term.name}: " if objective.problem.joint else ""
        if objective.problem.joint:
            yield "laboratory", f"without {term.name}", keeping(slice(0))
        if len(objective.terms) > _MOST_LABORATORIES // 4 or judges_its_fit(term.model):
            continue
        for axis in term.model.inputs[:2]:
            x, unit = term.data.x[axis.name], f" {axis.unit}" if axis.unit else ""
            low, high = np.quantile(x, 0.25, method="higher"), np.quantile(x, 0.75, method="lower")
            for text, chosen in ((f"≥ {low:.4g}", x >= low), (f"≤ {high:.4g}", x <= high)):
                if not chosen.all():
                    yield "range", f"{prefix}{axis.name} {text}{unit}", keeping(chosen)
        labels = term.data.laboratory_labels
        if len(set(labels)) <= _MOST_LABORATORIES:
            for label in dict.fromkeys(labels.tolist()):
                yield "laboratory", f"{prefix}without {label}", keeping(labels != label)


def budget_notices(budget: Budget, parameters: dict[str, Estimate]) -> Iterator[Notice]:
    errors = {name: each.stderr for name, each in parameters.items()}
    for kind, code in (("range", "range-dependent"), ("laboratory", "laboratories-disagree")):
        found = [
            (not _is_within_quote(parameters[name], shift), abs(shift.shift) / error, name, variation.label)
            for variation in budget.variations
            if variation.kind == kind
            for name, shift in variation.shifts.items()
            if (error := errors.get(name)) and abs(shift.shift) > max(_BEYOND_CHANCE * (shift.chance or 0), 2 * error)
        ]
        if found:
            beyond_quote, times, name, label = max(found)
            fitted = f"to {label}" if kind == "range" else label
            cause = f"{name} moves by {two_digits(times)} standard errors when fitted {fitted}, more than chance would."
            if beyond_quote:
                cure = "Give the budget's shift beside the quote, since it is outside the quote's interval."
                yield Notice.of(code, cause, cure)
            else:
                yield Notice.of(code, cause, "Go by the quote, whose interval holds that shift.")


def _is_within_quote(estimate: Estimate, shift: Shift) -> bool:
    return estimate.quote is not None and estimate.quote.holds(estimate.quote.value + shift.shift)
