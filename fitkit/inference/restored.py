"""A finished fit, put together again from its Problem and its summary, for what must be worked out afterwards."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.inference.discrepancy.allowance import Allowance
from fitkit.inference.linear_term import LinearFit
from fitkit.inference.objective import Objective
from fitkit.inference.own_errors import MovedFit, moved_fits
from fitkit.inference.problem import Problem
from fitkit.inference.recorded import shared_error_of
from fitkit.inference.refits import solution_at
from fitkit.schema.fit import Summary

# A slope is taken over this share of a standard error, but over no more than the longest step in any coordinate.
_STEP, _LONGEST_STEP = 0.1, 3e-3


class Restored:
    def __init__(self, summary: Summary, problem: Problem) -> None:
        self.objective = objective = Objective(problem)
        point = objective.coordinates(np.array([summary.parameters[name].value for name in objective.names], float))
        if error := shared_error_of(summary, problem):
            objective.share_error(error)
        noises = [each.noise for each in summary.each_set()]
        scales, dofs = np.array([(each.scale.value, each.dof) for each in noises], dtype=float).T
        self.solution = solution_at(objective, point, scales, dofs)
        self._columns = [each.discrepancy.column if each.discrepancy else None for each in summary.each_set()]

    @cached_property
    def allowance(self) -> Allowance:
        return Allowance(LinearFit(self.objective, self.solution), self._columns)

    @property
    def point(self) -> Array:
        """The optimum, as a batch of one."""
        return self.solution.best.point[None]

    @cached_property
    def moved(self) -> list[MovedFit]:
        return list(moved_fits(self.objective, self.solution))

    def slopes(self, function: Callable[[Arrays], Array], width: int, directions: Array) -> tuple[Array, Array]:
        """A function's `width` values at the fit, and their slopes along each column of `directions`."""
        point = self.solution.best.point
        reach = np.abs(directions / np.where(self.objective.logarithmic, 1, np.maximum(1, np.abs(point)))[:, None])
        steps = np.minimum(_STEP, _LONGEST_STEP / reach.max(axis=0, initial=1e-300))
        offsets = (directions * steps).T
        values = self.objective.batched(
            lambda p, _: function(p), np.vstack([point, point + offsets, point - offsets]), width
        )
        with np.errstate(invalid="ignore"):
            return values[0], np.subtract(*np.split(values[1:], 2)).T / (2 * steps)
