"""A fit and its terms, made linear about a point, as the tests of their residuals see them."""

from functools import cached_property
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.discrepancy.grid import CovarianceGrid
from fitkit.inference.discrepancy.sites import Sites
from fitkit.inference.least_squares import Solution
from fitkit.inference.objective import Objective


class LinearTerm:
    """Its residuals are the data less the fit, made independent, and over their errors at the given level of noise."""

    def __init__(self, objective: Objective, index: int, point: Array, slopes: Array, scale: float) -> None:
        """`slopes` are the expected ones of all the objective's residuals, whose standard error is `scale`."""
        self.term = term = objective.terms[index]
        self.fit = objective.predict(term, point[None])[0]
        self.level = scale * objective.sizes[index] * objective.levels[index] / objective.levels[0]
        """The noise, as a factor on the term's own `errors`."""
        with np.errstate(all="ignore"):
            misses, errors = map(np.ravel, term.misses_and_errors(objective.named(point[None])))
        errors = self.level * errors
        weights = np.ones(errors.size)
        if term.likelihood.robust:
            weights = term.likelihood.weights(misses / errors)
        self.errors = errors / np.sqrt(weights)
        """In the data's unit. A point that a robust likelihood gave little weight has a large one."""
        self.residuals = self.standardised(-misses[:, None])[:, 0]
        self.design = slopes[objective.rows[index]] * np.sqrt(weights / term.likelihood.location_information)[:, None]
        """The slopes of the fit, standardised like the residuals."""

    def standardised(self, columns: Array) -> Array:
        """From the data's unit to that of the residuals."""
        return self.term.likelihood.whitened(columns.T / self.errors).T

    def in_data_unit(self, residuals: Array) -> Array:
        return self.errors * self.term.likelihood.coloured(residuals)

    @cached_property
    def _typical(self) -> Array:
        """The errors that new points would have in these points' places. The discrepancy is in proportion to them."""
        return self.term.errors_of_new(self.term.data.x, self.term.data.sizes)

    @cached_property
    def shape_unit(self) -> float:
        """The size of the discrepancy is a new point's error over this, times the amplitude."""
        return float(np.sqrt(np.mean((self._typical / self.errors) ** 2)))

    @cached_property
    def grid(self) -> CovarianceGrid:
        """It knows nothing of laboratories."""
        return self.grid_for(None)

    def grid_for(self, laboratories: Any) -> CovarianceGrid:
        data, shape = self.term.data, self._typical / (self.shape_unit * self.errors)
        sites = Sites(data.x, laboratories, self.term.model.smooth_in_root)
        return CovarianceGrid(sites, shape, None if data.covariance is None else self.term.likelihood.whitened)


class LinearFit:
    """All the terms at the optimum, in coordinates in which the covariance of least squares is the unit matrix."""

    def __init__(self, objective: Objective, solution: Solution) -> None:
        self.objective, self.solution = objective, solution
        linear, point, scale = solution.best.linear, solution.best.point, solution.noise.scale
        norms = np.linalg.norm(linear.pseudo_inverse, axis=1, keepdims=True)
        turn, strengths, right = np.linalg.svd(linear.pseudo_inverse / np.where(norms > 0, norms, 1), False)
        rank = point.size - len(linear.blind)
        self.slopes = right[:rank].T
        """Those of all the residuals, over their standard error."""
        self.to_coordinates = scale * norms * turn[:, :rank] * strengths[:rank]
        """It turns a step in these coordinates into one in the objective's."""
        self.terms = [LinearTerm(objective, index, point, self.slopes, scale) for index in range(len(objective.terms))]
