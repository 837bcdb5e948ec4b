"""How far the errors of a model's own ingredients, such as a simulated free area, move the fitted quantities."""

from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.estimates import quantities_at
from fitkit.inference.least_squares import Solution
from fitkit.inference.objective import Objective
from fitkit.models.declaration import Declaration

OwnErrors = dict[str, dict[str, Array]]
"""For each source and each quantity, its shift by one standard error of each of the source's independent errors."""

# In standard errors. It keeps the models in their range, and the shifts are linear in it.
_STEP = 0.01


def own_errors(objective: Objective, solution: Solution) -> OwnErrors:
    """Terms that have the same ingredient share its error."""
    varied = [term.model.varied(_STEP) for term in objective.terms]
    found: OwnErrors = {}
    for source, ingredient in dict.fromkeys(key for each in varied for key in each):
        models = [each.get((source, ingredient)) for each in varied]
        for number in range(max(len(each or ()) for each in models)):
            moved = [each[number] if each else term.model for each, term in zip(models, objective.terms, strict=True)]
            own = found.setdefault(source, {})
            for name, shift in _shifts(objective, solution, moved).items():
                own[name] = np.append(own.get(name, []), shift)
    return found


def _shifts(objective: Objective, solution: Solution, models: list[Declaration]) -> dict[str, float]:
    point = solution.best.point[None]
    terms = tuple(replace(term, model=model) for term, model in zip(objective.terms, models, strict=True))
    other = objective.with_terms(terms)
    change = other.residuals(point, expected=True) - objective.residuals(point, expected=True)
    moved = point - np.nan_to_num(change, posinf=0, neginf=0) @ solution.best.linear.pseudo_inverse.T
    before, after = quantities_at(objective, point), quantities_at(other, moved)
    return {name: float(np.nan_to_num(after[name][0] - before[name][0])) / _STEP for name in before}
