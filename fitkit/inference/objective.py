"""What the optimiser and the sampler work on: a Problem, in scaled coordinates."""

import copy
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.inference.priors import Prior
from fitkit.inference.problem import Problem
from fitkit.inference.term import Term
from fitkit.mentions import mention, setting

# Model values in one call: enough to hide Python's overhead, and few enough to stay in cache.
_BATCH = 20_000
# Walkers in an improper posterior run off towards overflow unless something stops them.
_FARTHEST = 1e30
_NOTICEABLE = 1e-3


class Objective:
    """Coordinates are of order one whatever the units.

    A positive parameter's is the logarithm of its ratio to the first guess; any other's is its
    ratio to the size of that guess. A term's residuals are divided by the size of its data.
    """

    def __init__(self, problem: Problem) -> None:
        self.fixed = problem.fixed
        self.free = tuple(parameter for parameter in problem.parameters if parameter.name not in problem.fixed)
        self.names = tuple(parameter.name for parameter in self.free)
        self._take(problem)
        self._check()
        guesses = problem.guesses()
        self.priors = self._priors(guesses[0])
        self._find_symmetry()
        self._place(guesses)
        self._has_restraints = bool(self.free) and bool(problem.restraints(self.named(self.starts[:1])))
        self.least_shared_error = 0.0
        """Below this, a shared error would let the fit give up one set for the others."""
        self.robust = any(term.likelihood.robust for term in self.terms)
        self.needs_noise = self._has_restraints or bool(problem.conditions) or problem.joint or self.robust
        """Whether the optimum depends on `levels`, which least squares then has to settle."""

    def _find_symmetry(self) -> None:
        relabelled, along = self.problem.symmetry()
        pairs = [[self.names.index(name) for name in names if name in self.names] for names in (relabelled, *along)]
        if not all(len(pair) == 2 and self.priors[pair[0]] == self.priors[pair[1]] for pair in pairs):
            relabelled, pairs = {}, []
        self._swapped = np.array(pairs)
        self.ordered = pairs[0] if pairs else []
        """Two parameters that nothing tells apart, and that are therefore kept in rising order."""
        self.shown = tuple(relabelled.get(each.name, each) for each in self.free)
        """The free parameters as a reader should see them, which differs for those that are ordered."""

    def _take(self, problem: Problem) -> None:
        self.problem, self.terms = problem, problem.terms
        ends = np.cumsum([0, *(term.data.y.size for term in self.terms)])
        self.count, self.rows = int(ends[-1]), [slice(int(a), int(b)) for a, b in itertools.pairwise(ends)]
        self.sizes = np.array([float(np.abs(term.data.y / term.errors).max()) or 1.0 for term in self.terms])
        """For each term, a scaled residual of 1 in units of its `errors`."""
        self.dof = self.count + len(problem.conditions) - len(self.free)
        self.dofs: Array = np.diff(ends) * self.dof / self.count
        """Each term's share of the degrees of freedom."""
        self.levels: Array = np.ones(len(self.terms))
        """Each term's noise in scaled residuals. All that least squares sees is brought to the level of the first."""

    def _check(self) -> None:
        if self.dof < 1:
            free = len(self.free) - len(self.problem.conditions)
            left_out = [
                each.marked for term in self.terms for each in term.data.notices if each.code == "rows-left-out"
            ]
            cause = (
                f"Too few points: {self.count} cannot give {free} parameter(s) and a test of the fit, which takes at "
                f"least {free + 1}."
            )
            cure = f"Add rows, widen {mention('ranges')}, or fix a parameter with {setting()}."
            raise InputError(" ".join([cause, *left_out]), cure, code="too-few-points", field="data")
        for argument, names in (("start", self.problem.start), ("priors", self.problem.priors)):
            for name in (name for name in names if name not in self.names):
                cause = (
                    f"{name} is {'tied' if name in self.problem.ties else 'held fixed'}, so it takes no start or prior."
                )
                raise InputError(cause, "Drop one of the two.", code="conflict", field=argument)

    def _priors(self, guess: Values) -> tuple[Prior, ...]:
        spans, priors = self.problem.spans(guess), []
        for parameter in self.free:
            name = parameter.name
            if name in self.problem.conditions:
                priors.append(self.problem.conditions[name])
            elif name in self.problem.priors:
                priors.append(self.problem.priors[name].resolved(parameter, spans[name]))
            else:
                priors.append(Prior(*spans[name], parameter.log_prior))
        return tuple(priors)

    def _place(self, guesses: list[Values]) -> None:
        """Choose the coordinates, and put the starts and the limits into them."""
        if start := self.problem.start:
            guesses.insert(0, {**guesses[0], **start})
        limits = np.array([(prior.low, prior.high) for prior in self.priors]).reshape(-1, 2).T
        for name, low, high in zip(self.names, *limits, strict=True):
            if not low <= start.get(name, low) <= high:
                cause = f"{mention('start', name, f'{start[name]:g}')} is outside its prior, {low:g} to {high:g}."
                raise InputError(cause, f"Change it, or {mention('priors')}.", code="conflict")
        values = np.clip([[guess[name] for name in self.names] for guess in guesses], *limits)
        positive = np.array([parameter.positive for parameter in self.free], dtype=bool)
        self.logarithmic = positive | ((limits[0] > 0) & (limits[1] > 10 * limits[0]))
        self._scale = np.abs(values[0])
        for index in np.flatnonzero(~self.logarithmic).tolist():
            self._scale[index] = self._noticeable_size(values[0], index)
        self.low, self.high = self.coordinates(limits)
        self.starts = self.sorted(self.coordinates(values))

    def _noticeable_size(self, guess: Array, index: int) -> float:
        """The size of a guess; or, if that is so near zero that the model would not notice it, a size that it would."""
        usual = abs(self.free[index].typical) or 1.0
        if self.names[index] in self.problem.conditions or self.names[index] in self.problem.extra_names:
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

    def with_data(self, each: Sequence[Observations]) -> Self:
        """The same coordinates and noise for other data of each term. A term left with no points is dropped."""
        kept = [index for index, data in enumerate(each) if data.y.size]
        other = copy.copy(self)
        other._take(replace(self.problem, terms=tuple(self.terms[index].with_data(each[index]) for index in kept)))
        other.levels = self.levels[kept] * self.sizes[kept] / other.sizes
        return other

    def with_terms(self, terms: tuple[Term, ...]) -> Self:
        """The same coordinates and noise for terms that have the same points."""
        other = copy.copy(self)
        other.problem = replace(self.problem, terms=terms)
        other.terms = other.problem.terms
        return other

    @property
    def shared_error(self) -> float | None:
        return self.terms[0].shared_error

    def share_error(self, error: float | None) -> None:
        """Give all the terms this relative error beside their stated ones, or with None only the stated ones."""
        dofs = self.dofs
        self._take(self.problem.sharing(error))
        self.dofs, self.levels = dofs, (error or 1) / self.sizes

    def weigh_at(self, point: Array) -> float:
        """Take the errors that follow the fit from this point. Returns the largest relative change in any."""
        before, self.problem = self.terms, self.problem.weighted_at(self.named(point[None]))
        self.terms = self.problem.terms
        return max(
            float(np.abs(new.held_variances / old.held_variances - 1).max()) / 2
            for new, old in zip(self.terms, before, strict=True)
        )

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
        with np.errstate(over="ignore", under="ignore"):
            return self._scale * np.where(self.logarithmic, np.exp(points), points)

    def slopes(self, point: Array) -> Array:
        """The derivative of each parameter by its coordinate."""
        return np.where(self.logarithmic, self.values(point), self._scale)

    def named(self, points: Array) -> dict[str, Array]:
        """Every parameter of a batch of points, shaped for a model's function."""
        return self._named(self.values(points))

    def _named(self, values: Array) -> dict[str, Array]:
        free = {name: values[:, index, None] for index, name in enumerate(self.names)}
        return self.problem.with_tied(as_arrays(self.fixed) | free)

    def batched(self, function: Callable[[Arrays, int], Array], points: Array, width: int) -> Array:
        """`function` of the parameters and the number of their sets, with `width` values for each point."""
        result, rows = np.empty((len(points), width)), max(1, _BATCH // width)
        with np.errstate(all="ignore"):
            for first in range(0, len(points), rows):
                some = points[first : first + rows]
                result[first : first + rows] = function(self.named(some), len(some))
        return result

    def predict(self, term: Term, points: Array) -> Array:
        """A term's model at its data, one row a point; NaN or infinite where it cannot be computed."""
        return self.batched(lambda p, _: term.predict(p), points, term.data.y.size)

    def data_residuals(self, points: Array) -> Array:
        """The scaled residuals of all the terms in turn, with a row for each point."""
        each = zip(self.terms, self.sizes, strict=True)
        found = [self.batched(term.residuals, points, term.data.y.size) / size for term, size in each]
        return found[0] if len(found) == 1 else np.hstack(found)

    def residuals(self, points: Array, *, expected: bool = False) -> Array:
        """What least squares minimises: those of the data, then the restraints.

        If `expected`, they are those whose slopes give Fisher's information. Only for normal errors is that the same.
        """
        found = self.data_residuals(points)
        if not self.needs_noise:
            return found
        with np.errstate(all="ignore"):
            for term, rows, level in zip(self.terms, self.rows, self.levels, strict=True):
                standard, likelihood = found[:, rows] / level, term.likelihood
                if expected:
                    found[:, rows] = standard * np.sqrt(likelihood.location_information)
                else:
                    found[:, rows] = likelihood.for_least_squares(standard)
            p = self.named(points)
            pulls = [prior.pull(p[name]) for name, prior in self.problem.conditions.items()]
            rest = [np.broadcast_to(each, (len(points), 1)) for each in (*self.problem.restraints(p), *pulls)]
        return np.asarray(self.levels[0] * np.hstack([found, *rest]))

    def allowed(self, points: Array) -> NDArray[np.bool_]:
        return np.asarray(((points >= self.low) & (points <= self.high) & (np.abs(points) < _FARTHEST)).all(axis=1))

    def for_chosen(
        self, function: Callable[[NDArray[np.intp]], Array], chosen: NDArray[np.bool_], otherwise: float, width: int = 0
    ) -> Array:
        """One number for each chosen point, from its index, a few at a time so that memory stays flat.

        `width` is how many residuals a point has, if that is not one for each of the data.
        """
        found, inside = np.full(len(chosen), otherwise), np.flatnonzero(chosen)
        rows = max(1, 10 * _BATCH // (width or self.count))
        with np.errstate(all="ignore"):
            for first in range(0, inside.size, rows):
                found[inside[first : first + rows]] = function(inside[first : first + rows])
        return np.where(np.isnan(found), otherwise, found)

    def cost(self, points: Array) -> Array:
        """The sum of squared residuals; infinite outside the priors or the model's reach."""
        return self.for_chosen(
            lambda some: np.sum(self.residuals(points[some]) ** 2, axis=1), self.allowed(points), np.inf
        )

    def log_prior(self, points: Array) -> Array:
        """The prior density of the coordinates, for allowed points."""
        with np.errstate(all="ignore"):
            values = self.values(points)
            density = sum(prior.log_density(values[:, index]) for index, prior in enumerate(self.priors))
            if self._has_restraints:
                density = density - 0.5 * np.ravel(
                    sum(each**2 for each in self.problem.restraints(self._named(values)))
                )
        return np.asarray(density + points @ self.logarithmic)
