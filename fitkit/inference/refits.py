"""Solutions that start from an earlier fit."""

from contextlib import suppress

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.descent import descend_each
from fitkit.inference.least_squares import Optimum, Solution
from fitkit.inference.linear import linearise
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.inference.reweighting import dofs_at, settle_noise, settle_weights

_GUESSES_AGAIN = 2


def refitted(objective: Objective, start: Array) -> Array:
    """The optimum for data that differ a little from those for which `start` was one. The weights follow it."""
    if not objective.free:
        return start
    starts = [start]
    # The first guesses were made from all the data, and a slip in those misleads them too.
    with suppress(InputError), np.errstate(all="ignore"):
        guesses = [[guess[name] for name in objective.names] for guess in objective.problem.guesses()[:_GUESSES_AGAIN]]
        starts += [each for each in objective.coordinates(np.array(guesses)) if np.isfinite(each).all()]
    point = min(descend_each(objective, starts), key=lambda pair: pair[1])[0]
    if objective.needs_noise and objective.dof > len(objective.terms):
        with suppress(InputError):  # A set may have too few points left to show its own noise.
            point = settle_noise(objective, point)
    return objective.sorted(settle_weights(objective, point, rough=True))


def solution_at(objective: Objective, point: Array, scales: Array, dofs: Array) -> Solution:
    """That of a fit which was done earlier. Each term's noise is given as a factor on its `errors`."""
    objective.weigh_at(point)
    if objective.needs_noise:
        objective.levels, objective.dofs = scales / objective.sizes, dofs
    if objective.shared_error is not None:
        objective.dofs = dofs_at(objective, point)  # Those that were recorded are of all the terms together.
    best = Optimum(point, float(objective.cost(point[None])[0]), linearise(objective, point))
    return Solution(best, (), noise_at(objective, point), True, 1)
