"""A fit's parts and priors, in the scaled coordinates that the optimiser and the sampler share."""

import copy
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.inference.priors import Prior, parse_prior
from fitkit.inference.problem import Problem
from fitkit.inference.term import Term
from fitkit.models.declaration import Arrays

# Model values in one call: enough to hide Python's overhead, and few enough to stay in cache.
_BATCH = 20_000
# Walkers in an improper posterior run off towards overflow unless something stops them.
_FARTHEST = 1e30
_NOTICEABLE = 1e-3


class Objective:
    """Coordinates are of order one whatever the units.

    A positive parameter's is the logarithm of its ratio to the first guess; any other's is its
    ratio to the size of that guess. A part's residuals are divided by the size of its data.
    """

    def __init__(self, problem: Problem) -> None:
        self.fixed = problem.fixed
        self.free = tuple(parameter for parameter in problem.parameters if parameter.name not in problem.fixed)
        self.names = tuple(parameter.name for parameter in self.free)
        self._take(problem)
        self._check()
        self.priors = self._priors()
        shown, swapped = problem.symmetry()
        pairs = [[self.names.index(name) for name in names if name in self.names] for names in (shown, *swapped)]
        alike = all(len(two) == 2 and self.priors[two[0]] == self.priors[two[1]] for two in pairs)
        self._swapped = np.array(pairs if alike else [])
        self.ordered = pairs[0] if alike else []
        """Two parameters that nothing tells apart, and that are therefore kept in rising order."""
        self.shown = tuple(shown.get(each.name, each) if alike else each for each in self.free)
        self._place(problem.guesses())
        self._own_restraints = bool(self.free) and bool(problem.restraints(self.named(self.starts[:1])))
        self.restrained = self._own_restraints or bool(problem.conditions)
        self.needs_noise = self.restrained or problem.joint or problem.student is not None
        """Whether the optimum depends on `levels`, which least squares then has to settle."""

    def _take(self, problem: Problem) -> None:
        self.problem, self.terms = problem, problem.terms
        ends = np.cumsum([0, *(term.data.y.size for term in self.terms)])
        self.count, self.rows = int(ends[-1]), [slice(int(a), int(b)) for a, b in itertools.pairwise(ends)]
        self.sizes = np.array([float(np.abs(term.data.y / term.errors).max()) or 1.0 for term in self.terms])
        """For each part, a scaled residual of 1 in units of its `errors`."""
        self.dof = self.count + len(problem.conditions) - len(self.free)
        self.dofs: Array = np.diff(ends) * self.dof / self.count
        self.levels: Array = np.ones(len(self.terms))
        """Each part's noise in scaled residuals. All that least squares sees is brought to the level of the first."""

    def _check(self) -> None:
        if self.dof < 1:
            free = len(self.free) - len(self.problem.conditions)
            raise InputError(
                f"Too few points: {self.count} cannot give {free} parameter(s) and a test of the fit, "
                f"which takes at least {free + 1}. Add rows, widen --range, or fix a parameter with --set."
                + "".join(
                    f" {notice.message}"
                    for term in self.problem.terms
                    for notice in term.data.notices
                    if notice.code == "rows-left-out"
                )
            )
        for name in (*self.problem.start, *self.problem.priors):
            if name not in self.names:
                state = "tied" if name in self.problem.ties else "held fixed"
                raise InputError(f"{name} is {state}, so it takes no start or prior. Drop one of the two.")

    def _priors(self) -> tuple[Prior, ...]:
        spans, stated = self.problem.spans(), self.problem.priors
        return tuple(
            self.problem.conditions.get(each.name)
            or (parse_prior(stated[each.name], each, spans[each.name]) if each.name in stated else None)
            or Prior(*spans[each.name], each.log_prior)
            for each in self.free
        )

    def _place(self, guesses: list[dict[str, float]]) -> None:
        if start := self.problem.start:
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

    def _telling_size(self, guess: Array, index: int) -> float:
        """The size of a guess; or, if that is so near zero that the model would not notice it, a size that it would."""
        usual = abs(self.free[index].typical) or 1.0
        if self.names[index] in self.problem.conditions or self.names[index] in self._extra_names:
            prior = self.priors[index]
            return max(abs(guess[index]), prior.moments[1] if prior.given else prior.high / 100)
        own = abs(guess[index]) or usual
        sizes = np.geomspace(own, max(own, usual), 12)
        values = guess + np.outer([0, *sizes], np.eye(guess.size)[index])
        unnoticed = np.full(sizes.size, True)
        with np.errstate(all="ignore"):
            for term in self.terms:
                rows = np.broadcast_to(term.predict(self._named(values)), (len(values), term.data.y.size))
                unnoticed &= np.abs(rows[1:] - rows[0]).max(axis=1) < _NOTICEABLE * np.abs(term.data.y).max()
        return float(sizes[-1] if unnoticed.all() else sizes[unnoticed.argmin()])

    @property
    def _extra_names(self) -> set[str]:
        return {term.names[extra.name] for term in self.terms for extra in term.extras}

    def with_data(self, each: Sequence[Observations]) -> Self:
        """The same coordinates and noise for other data of each part. A part left with no points is dropped."""
        kept = [index for index, data in enumerate(each) if data.y.size]
        other = copy.copy(self)
        other._take(replace(self.problem, terms=tuple(self.terms[index].with_data(each[index]) for index in kept)))
        other.levels = self.levels[kept] * self.sizes[kept] / other.sizes
        return other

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
        free = {name: values[:, index, None] for index, name in enumerate(self.names)}
        return self.problem.completed(as_arrays(self.fixed) | free)

    def batched(self, function: Callable[[Arrays, int], Array], points: Array, width: int) -> Array:
        """`function` of the parameters and the number of their sets, with `width` values for each point."""
        result, rows = np.empty((len(points), width)), max(1, _BATCH // width)
        with np.errstate(all="ignore"):
            for first in range(0, len(points), rows):
                some = points[first : first + rows]
                result[first : first + rows] = function(self.named(some), len(some))
        return result

    def predict(self, term: Term, points: Array) -> Array:
        """A part's model at its data, one row a point; NaN or infinite where it cannot be computed."""
        return self.batched(lambda p, _: term.predict(p), points, term.data.y.size)

    def data_residuals(self, points: Array) -> Array:
        """Scaled, and of all parts in turn."""
        each = zip(self.terms, self.sizes, strict=True)
        found = [self.batched(term.residuals, points, term.data.y.size) / size for term, size in each]
        return found[0] if len(found) == 1 else np.hstack(found)

    def residuals(self, points: Array) -> Array:
        """What least squares minimises: those of the data, then the restraints."""
        found = self.data_residuals(points)
        if not self.needs_noise:
            return found
        with np.errstate(all="ignore"):
            for rows, level in zip(self.rows, self.levels, strict=True):
                found[:, rows] /= level
            if (freedom := self.problem.student) is not None:
                found = np.sign(found) * np.sqrt((freedom + 1) * np.log1p(found**2 / freedom))
            p = self.named(points)
            pulls = [prior.pull(p[name]) for name, prior in self.problem.conditions.items()]
            rest = [np.broadcast_to(each, (len(points), 1)) for each in (*self.problem.restraints(p), *pulls)]
        return np.asarray(self.levels[0] * np.hstack([found, *rest]))

    def allowed(self, points: Array) -> NDArray[np.bool_]:
        return np.asarray(((points >= self.low) & (points <= self.high) & (np.abs(points) < _FARTHEST)).all(axis=1))

    def reduced(
        self, function: Callable[[NDArray[np.intp]], Array], chosen: NDArray[np.bool_], otherwise: float
    ) -> Array:
        """One number for each chosen point, from its index, a few at a time so that memory stays flat."""
        found, inside, rows = np.full(len(chosen), otherwise), np.flatnonzero(chosen), max(1, 10 * _BATCH // self.count)
        with np.errstate(all="ignore"):
            for first in range(0, inside.size, rows):
                found[inside[first : first + rows]] = function(inside[first : first + rows])
        return np.where(np.isnan(found), otherwise, found)

    def cost(self, points: Array) -> Array:
        """The sum of squared residuals; infinite outside the priors or the model's reach."""
        return self.reduced(
            lambda some: np.sum(self.residuals(points[some]) ** 2, axis=1), self.allowed(points), np.inf
        )

    def log_prior(self, points: Array) -> Array:
        """The prior density of the coordinates, for allowed points."""
        with np.errstate(all="ignore"):
            values = self.values(points)
            density = sum(prior.log_density(values[:, index]) for index, prior in enumerate(self.priors))
            if self._own_restraints:
                density = density - 0.5 * np.ravel(
                    sum(each**2 for each in self.problem.restraints(self._named(values)))
                )
        return np.asarray(density + points @ self.logarithmic)
