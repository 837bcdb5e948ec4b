"""A model, data and priors, in the scaled coordinates that the optimiser and the sampler share."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.inference.priors import Prior, parse_prior
from fitkit.models.binding import find_parameter
from fitkit.models.declaration import Arrays, Declaration, Values

# Model values in one call: enough to hide Python's overhead, and few enough to stay in cache.
_BATCH = 20_000
# Walkers in an improper posterior run off towards overflow unless something stops them.
_FARTHEST = 1e30
_NOTICEABLE = 1e-3


class Problem:
    """Coordinates are of order one whatever the units.

    A positive parameter's is the logarithm of its ratio to the first guess; any other's is its
    ratio to the size of that guess. Residuals are divided by the size of the data.
    """

    def __init__(
        self, model: Declaration, data: Observations, fixed: Values, start: Values, priors: Mapping[str, str]
    ) -> None:
        self.model, self.data, self.fixed = model, data, fixed
        self.free = tuple(parameter for parameter in model.parameters() if parameter.name not in fixed)
        self.names = tuple(parameter.name for parameter in self.free)
        self.dof = data.y.size - len(self.free)
        self.stated_priors = priors
        self.relative = model.relative_noise and data.u is None
        self._check(start, priors)
        self.priors = self._priors(priors)
        pair = [self.names.index(name) for name in model.interchangeable() if name in self.names]
        along = [[self.names.index(name) for name in names if name in self.names] for names in model.swapped_along()]
        alike = all(len(two) == 2 and self.priors[two[0]] == self.priors[two[1]] for two in (pair, *along))
        self._swapped = np.array([pair, *along] if alike else [])
        self.ordered = pair if alike else []
        """Two parameters that nothing tells apart, and that are therefore kept in rising order."""
        shown = model.interchangeable() if self.ordered else {}
        self.shown = tuple(shown.get(parameter.name, parameter) for parameter in self.free)
        with np.errstate(all="ignore"):
            guesses = model.guess(data, fixed)
        typical = {parameter.name: parameter.typical for parameter in self.free}
        guesses = [{**typical, **guess} for guess in guesses or [{}]]
        if start:
            guesses.insert(0, {**guesses[0], **start})
        limits = np.array([(prior.low, prior.high) for prior in self.priors]).reshape(-1, 2).T
        for name, low, high in zip(self.names, *limits, strict=True):
            if not low <= start.get(name, low) <= high:
                raise InputError(
                    f"--start {name}={start[name]:g} is outside its prior, {low:g} to {high:g}. Change it, or --prior."
                )
        values = np.clip([[guess[name] for name in self.names] for guess in guesses], *limits)
        positive = np.array([parameter.positive for parameter in self.free], dtype=bool)
        self.logarithmic = positive | ((limits[0] > 0) & (limits[1] > 10 * limits[0]))
        self._scale = np.abs(values[0])
        for index in np.flatnonzero(~self.logarithmic).tolist():
            self._scale[index] = self._telling_size(values[0], index)
        self.low, self.high = self.coordinates(limits)
        self.starts = self.sorted(self.coordinates(values))

        errors = np.ones_like(data.y) if data.u is None else data.u
        if self.relative:
            errors = np.abs(data.y)
        self.unit_residual = float(np.abs(data.y / errors).max()) or 1.0
        """A scaled residual of 1, in units of the stated errors, or of y if there are none."""
        self.weights = 1 / (errors * self.unit_residual)
        self.restrained = bool(self.free) and bool(self.restraints(self.starts[:1]).size)
        self.restraint_weight = 0.0
        """The noise in scaled residuals, which sets the restraints against the data. Least squares settles it."""

    def _check(self, start: Values, priors: Mapping[str, str]) -> None:
        if self.dof < 1:
            raise InputError(
                f"Too few points: {self.data.y.size} cannot give {len(self.free)} parameter(s) and a test of the fit, "
                f"which takes at least {len(self.free) + 1}. Add rows, widen --range, or fix a parameter with --set."
            )
        if self.relative and not self.data.y.all():
            raise InputError(
                f"A {self.model.output.name} of zero has no relative error. Remove that row, or state uncertainties."
            )
        for name in (*start, *priors):
            if name in self.fixed:
                raise InputError(f"{name} is held fixed, so it takes no start or prior. Drop one of the two.")

    def _priors(self, stated: Mapping[str, str]) -> tuple[Prior, ...]:
        for name in stated:
            find_parameter(self.model, name, "--prior")
        spans = {parameter.name: parameter.span for parameter in self.free} | self.model.spans(self.data)
        return tuple(
            parse_prior(stated[parameter.name], parameter, spans[parameter.name])
            if parameter.name in stated
            else Prior(*spans[parameter.name], parameter.log_prior)
            for parameter in self.free
        )

    def _telling_size(self, guess: Array, index: int) -> float:
        """The size of a guess; or, if that is so near zero that the model would not notice it, a size that it would."""
        usual = abs(self.free[index].typical) or 1.0
        own = abs(guess[index]) or usual
        sizes = np.geomspace(own, max(own, usual), 12)
        values = guess + np.outer([0, *sizes], np.eye(guess.size)[index])
        with np.errstate(all="ignore"):
            rows = np.broadcast_to(
                self.model.function(self.data.x, self._named(values)), (len(values), self.data.y.size)
            )
            unnoticed = np.abs(rows[1:] - rows[0]).max(axis=1) < _NOTICEABLE * np.abs(self.data.y).max()
        return float(sizes[-1] if unnoticed.all() else sizes[unnoticed.argmin()])

    def sorted(self, points: Array) -> Array:
        """The equivalent points whose interchangeable parameters rise."""
        if not self.ordered:
            return points
        values = self.values(points)
        in_order = values[..., self.ordered[0]] <= values[..., self.ordered[1]]
        values[..., self._swapped] = values[..., self._swapped[:, ::-1]]
        with np.errstate(divide="ignore"):
            return np.where(in_order[..., None], points, self.coordinates(values))

    def coordinates(self, values: Array) -> Array:
        ratios = values / self._scale
        return np.where(self.logarithmic, np.log(np.where(self.logarithmic, ratios, 1)), ratios)

    def values(self, points: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._scale * np.where(self.logarithmic, np.exp(np.where(self.logarithmic, points, 0)), points)

    def slopes(self, point: Array) -> Array:
        """The derivative of each parameter by its coordinate."""
        return np.where(self.logarithmic, self.values(point), self._scale)

    def named(self, points: Array) -> dict[str, Array]:
        """Every parameter of a batch of points, shaped for a model's function."""
        return self._named(self.values(points))

    def _named(self, values: Array) -> dict[str, Array]:
        fixed = as_arrays(self.fixed)
        return fixed | {name: values[:, index, None] for index, name in enumerate(self.names)}

    def predict(self, points: Array, x: Arrays | None = None) -> Array:
        """The model at a batch of points, one row each; NaN or infinite where it cannot be computed."""
        x = self.data.x if x is None else x
        result = np.empty((len(points), len(next(iter(x.values())))))
        rows = max(1, _BATCH // result.shape[1])
        with np.errstate(all="ignore"):
            for first in range(0, len(points), rows):
                result[first : first + rows] = self.model.fitted_function(x, self.named(points[first : first + rows]))
        return result

    def data_residuals(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return (self.predict(points) - self.data.y) * self.weights

    def restraints(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            found = self.model.restraints(self.named(points))
        return np.hstack([np.empty((len(points), 0)), *(np.broadcast_to(each, (len(points), 1)) for each in found)])

    def with_restraints(self, rows: Array, points: Array) -> Array:
        return np.hstack([rows, self.restraint_weight * self.restraints(points)]) if self.restrained else rows

    def residuals(self, points: Array) -> Array:
        """What least squares minimises: those of the data, then the model's restraints."""
        return self.with_restraints(self.data_residuals(points), points)

    def allowed(self, points: Array) -> NDArray[np.bool_]:
        return np.asarray(((points >= self.low) & (points <= self.high) & (np.abs(points) < _FARTHEST)).all(axis=1))

    def cost(self, points: Array, *, data_only: bool = False) -> Array:
        """The sum of squared scaled residuals; infinite outside the priors or the model's reach."""
        cost = np.full(len(points), np.inf)
        inside = np.flatnonzero(self.allowed(points))
        rows = max(1, 50 * _BATCH // self.data.y.size)
        for first in range(0, inside.size, rows):
            residuals = (self.data_residuals if data_only else self.residuals)(points[inside[first : first + rows]])
            with np.errstate(all="ignore"):
                cost[inside[first : first + rows]] = np.einsum("ij,ij->i", residuals, residuals)
        return np.where(np.isnan(cost), np.inf, cost)

    def log_prior(self, points: Array) -> Array:
        """The prior density of the coordinates, for allowed points."""
        with np.errstate(all="ignore"):
            values = self.values(points)
            density = sum(prior.log_density(values[:, index]) for index, prior in enumerate(self.priors))
        if self.restrained:
            density = density - 0.5 * np.sum(self.restraints(points) ** 2, axis=1)
        return np.asarray(density + points @ self.logarithmic)
