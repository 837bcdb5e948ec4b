"""One term of a fit, made linear about a point, as the tests of its residuals see it."""

from functools import cached_property
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.discrepancy.grid import Grid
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
    def grid(self) -> Grid:
        """It knows nothing of laboratories."""
        return self.grid_for(None)

    def grid_for(self, laboratories: Any) -> Grid:
        data, shape = self.term.data, self._typical / (self.shape_unit * self.errors)
        return Grid(data.x, shape, laboratories, None if data.covariance is None else self.term.likelihood.whitened)
