"""How far the errors of a model's own ingredients, such as a simulated free area, move the fitted quantities."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.estimates import quantities_at
from fitkit.inference.least_squares import Solution
from fitkit.inference.objective import Objective

OwnErrors = dict[str, dict[str, Array]]
"""For each source and each quantity, its shift by one standard error of each of the source's independent errors."""

STEP = 0.01
"""In standard errors. It keeps the models in their range, and the shifts are linear in it."""


class MovedFit(NamedTuple):
    """The fit, once one independent error of one source has been applied by STEP of its size."""

    source: str
    objective: Objective
    point: Array


def moved_fits(objective: Objective, solution: Solution) -> Iterator[MovedFit]:
    """Terms that have the same ingredient share its error."""
    point, varied = solution.best.point[None], [term.model.varied(STEP) for term in objective.terms]
    for source, ingredient in dict.fromkeys(key for each in varied for key in each):
        models = [each.get((source, ingredient)) for each in varied]
        for number in range(max(len(each or ()) for each in models)):
            pairs = zip(objective.terms, models, strict=True)
            other = objective.with_terms(
                tuple(replace(term, model=each[number]) if each else term for term, each in pairs)
            )
            change = other.residuals(point, expected=True) - objective.residuals(point, expected=True)
            moved = point - np.nan_to_num(change, posinf=0, neginf=0) @ solution.best.linear.pseudo_inverse.T
            yield MovedFit(source, other, moved)


def own_errors(objective: Objective, solution: Solution) -> OwnErrors:
    found: OwnErrors = {}
    moved = list(moved_fits(objective, solution))
    before = quantities_at(objective, solution.best.point[None]) if moved else {}
    for source, other, point in moved:
        own = found.setdefault(source, {})
        for name, after in quantities_at(other, point).items():
            own[name] = np.append(own.get(name, []), np.nan_to_num(after[0] - before[name][0]) / STEP)
    # A source may bear on predictions alone.
    return {source: shifts for source, shifts in found.items() if any(each.any() for each in shifts.values())}
