"""A Term is one model on one data set, with its likelihood and whatever uncertain things stand between the two."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.observations import Observations
from fitkit.inference.likelihood.base import Likelihood
from fitkit.models.capabilities import Branched
from fitkit.models.declaration import Declaration, Parameter
from fitkit.schema.common import Source

# The step for the slope against an uncertain variable, in its standard errors.
_SLOPE_STEP = 0.1


class Variant(NamedTuple):
    """The model at two other values of an uncertain condition, between which it is taken as a parabola."""

    centre: float
    step: float
    below: Declaration
    above: Declaration


class UncertainConstant(NamedTuple):
    """One value of a variable, such as an isotherm's temperature, whose error is common to all the points at it."""

    variable: str
    parameter: str
    centre: float
    step: float
    """The model is taken as a parabola through its values this far to each side."""


class Laboratories(NamedTuple):
    """An offset or a scale for each label in one column."""

    effect: Literal["offset", "scale"]
    header: str
    parameters: Mapping[str, str]
    """For each label, the name of its parameter."""


class Link(NamedTuple):
    """Earlier terms whose errors are correlated with a term's own."""

    numbers: tuple[int, ...]
    """Their places in the Problem."""
    terms: tuple["Term", ...]
    gain: Array
    """Their misses, in turn, times this are what those lead one to expect of the term's own."""


@dataclass(frozen=True)
class Term:
    """Its methods take the parameters `p` under the names that they have in the whole Problem."""

    name: str
    model: Declaration
    data: Observations
    likelihood: Likelihood
    source: Source
    selection: list[str]
    """The choices that picked its rows, in words."""
    names: Mapping[str, str]
    """For each of its own parameters, the name in the whole Problem."""
    extras: tuple[Parameter, ...] = ()
    """The parameters that the model does not know: uncertain conditions, offsets and scales."""
    variants: Mapping[str, Variant] = field(default_factory=dict)
    laboratories: tuple[Laboratories, ...] = ()
    link: Link | None = None
    constants: tuple[UncertainConstant, ...] = ()
    own_conditions: tuple[str, ...] = ()
    """The uncertain conditions that its file states, which no other term shares."""
    branch_finder: Callable[[Arrays], Arrays] | None = None
    """For a Branched model, what tells new points their branch."""
    shared_error: float | None = None
    """The relative error that it shares with the other terms, if it does. That is then the scale of its `errors`."""

    def parameters(self) -> tuple[Parameter, ...]:
        return (*self.model.parameters(), *self.extras)

    def with_extra(self, parameter: Parameter) -> Self:
        return replace(self, extras=(*self.extras, parameter), names={**self.names, parameter.name: parameter.name})

    def with_data(self, data: Observations) -> Self:
        return replace(self, data=data, likelihood=self.likelihood.for_data(data))

    def own(self, p: Mapping[str, Any]) -> dict[str, Any]:
        """Its own parameters, under its own names."""
        return {own: p[name] for own, name in self.names.items() if name in p}

    def for_model(self, p: Mapping[str, Any]) -> dict[str, Any]:
        """The parameters that its model takes, under the model's names."""
        return {own: p[name] for own, name in self.model_names.items() if name in p}

    @cached_property
    def model_names(self) -> dict[str, str]:
        return {own: name for own, name in self.names.items() if own not in self._extra_names}

    @cached_property
    def _extra_names(self) -> frozenset[str]:
        return frozenset(extra.name for extra in self.extras)

    def across_conditions(self, quantity: Callable[[Declaration, Arrays], Array], p: Arrays) -> Array:
        """Any quantity of the model, at the values that `p` gives the uncertain conditions."""
        values = self.for_model(p)
        total = middle = quantity(self.model, values)
        for name, (centre, step, below, above) in self.variants.items():
            low, high = quantity(below, values), quantity(above, values)
            total = total + _along_parabola(low, middle, high, (p[self.names[name]] - centre) / step)
        return total

    def true_curve(self, p: Arrays, x: Arrays) -> Array:
        """The model itself."""
        at = self.branch_finder(x) if self.branch_finder else x
        return self.across_conditions(lambda model, values: model.fitted_function(at, values), p)

    def _at_true_constants(self, p: Arrays, x: Arrays) -> Array:
        total = middle = self.true_curve(p, x)
        for variable in dict.fromkeys(each.variable for each in self.constants):
            steps, away = np.zeros(x[variable].shape), np.zeros(())
            for _, parameter, centre, step in (each for each in self.constants if each.variable == variable):
                there = np.isclose(x[variable], centre, rtol=1e-9, atol=0)
                steps, away = steps + step * there, away + (p[self.names[parameter]] - centre) / step * there
            low, high = (self.true_curve(p, {**x, variable: x[variable] + side * steps}) for side in (-1, 1))
            total = total + _along_parabola(low, middle, high, away)
        return total

    def curve(self, p: Arrays, x: Arrays) -> Array:
        """What a laboratory with no effect of its own would read, which includes any error of calibration."""
        values = self._at_true_constants(p, x)
        scale, offset = f"{self.model.output.name}_scale", f"{self.model.output.name}_offset"
        if scale in self._extra_names:
            values = values * p[self.names[scale]]
        if offset in self._extra_names:
            values = values + p[self.names[offset]]
        return values

    def predict(self, p: Arrays, x: Arrays | None = None) -> Array:
        """What each point's laboratory would read, at the data's own points or at points moved a little from them."""
        x = self.data.x if x is None else x
        values = self.curve(p, self.model.on_own_branches(x, self.data.y) if isinstance(self.model, Branched) else x)
        for effect, header, parameters in self.laboratories:
            labels = self.data.labels[header]
            each = sum(p[self.names[name]] * (labels == label) for label, name in parameters.items())
            values = values * each if effect == "scale" else values + each
        return values

    @property
    def relative(self) -> bool:
        """Whether an inferred noise is a share of each value."""
        wanted = self.model.relative_noise if self.data.relative is None else self.data.relative
        return self.shared_error is not None or (wanted and self.data.u is None)

    @property
    def as_stated(self) -> Self:
        """The same term with no shared error."""
        return self if self.shared_error is None else replace(self, shared_error=None)

    @property
    def shared_sizes(self) -> Array:
        """What a shared error is a share of."""
        return self._sizes_for_sharing(self.data.sizes)

    def _sizes_for_sharing(self, sizes: Array) -> Array:
        """A quantity such as B passes through zero, where a relative error alone would give a point all the weight."""
        if self.data.u is not None or self.as_stated.relative:
            return sizes
        return np.full(sizes.shape, np.sqrt(np.mean(self.data.y**2)))

    @cached_property
    def errors(self) -> Array:
        """The stated errors or, if there are none, numbers in proportion to the noise."""
        if self.shared_error is not None:
            return np.hypot(self.shared_sizes, 0 if self.data.u is None else self.data.u / self.shared_error)
        if self.data.u is not None:
            return self.data.u
        return self.data.sizes if self.relative else np.ones_like(self.data.y)

    def errors_of_new(self, x: Arrays, values: Array) -> Array:
        """The `errors` that new points would have, where the model has these values."""
        first = self.model.inputs[0].name
        if self.shared_error is not None:
            stated = 0 if self.data.u is None else self.as_stated.errors_of_new(x, values) / self.shared_error
            return np.hypot(self._sizes_for_sharing(np.abs(values)), stated)
        if self.relative:
            return np.abs(values)
        if self.data.u_is_share:
            return np.abs(values) * typical_errors(self.data.x[first], self.errors / self.data.sizes, x[first])
        return typical_errors(self.data.x[first], self.errors, x[first])

    @property
    def follows_fit(self) -> bool:
        """Whether its errors depend on the fit in a way that is held while the parameters vary."""
        return self.relative or self.data.u_is_share or (bool(self.data.u_x) and self.data.covariance is not None)

    @property
    def held_variances(self) -> Array:
        return self.errors**2 if self.data.carried is None else self.errors**2 + self.data.carried

    def weighted_at(self, p: Arrays) -> Self:
        """The same term, with the errors that it has if these parameters are right."""
        if not self.follows_fit:
            return self
        with np.errstate(all="ignore"):
            fit = np.broadcast_to(np.ravel(self.predict(p)), self.data.y.shape)
            if self.data.covariance is None:
                return self.with_data(self.data.expecting(fit))
            return self.with_data(replace(self.data, carried=np.ravel(self.errors_at(p, fit)) ** 2 - self.errors**2))

    def errors_at(self, p: Arrays, predicted: Array) -> Array:
        """`errors`, with those of the variables carried along the model's slope."""
        if not self.data.u_x:
            return self.errors
        variance = self.errors**2
        for name, error in self.data.u_x.items():
            moved = self.predict(p, {**self.data.x, name: self.data.x[name] + _SLOPE_STEP * error})
            variance = variance + ((moved - predicted) / (_SLOPE_STEP * (self.shared_error or 1))) ** 2
        return np.sqrt(variance)

    def misses_and_errors(self, p: Arrays) -> tuple[Array, Array]:
        """The model less the data, and the errors of that. What linked terms foretell of the misses is taken off."""
        predicted = self.predict(p)
        misses = predicted - self.data.y
        if self.link:
            blocks = np.split(self.link.gain, np.cumsum([each.data.y.size for each in self.link.terms])[:-1])
            for other, gain in zip(self.link.terms, blocks, strict=True):
                misses = misses - (other.predict(p) - other.data.y) @ gain
        return misses, self.errors_at(p, predicted)

    def residuals(self, p: Arrays, sets: int) -> Array:
        """The misses, made independent and of equal variance. There is a row for each of the `sets` in `p`."""
        misses, errors = self.misses_and_errors(p)
        ratios, shape = misses / errors, (sets, self.data.y.size)
        return self.likelihood.whitened(ratios if ratios.shape == shape else np.broadcast_to(ratios, shape))


def _along_parabola(low: Array, middle: Array, high: Array, away: Array) -> Array:
    """The change from the middle, at `away` steps from it."""
    return away * (high - low) / 2 + away**2 * ((high + low) / 2 - middle)


def typical_errors(x: Array, errors: Array, grid: Array) -> Array:
    """The error that a new point would be given: a geometric mean over its neighbours in rank."""
    order = np.argsort(x, kind="stable")
    window = np.hanning(2 * min(x.size // 10, 500) + 3)[1:-1]
    smoothed = np.convolve(np.log(errors[order]), window, "same") / np.convolve(np.ones(x.size), window, "same")
    return np.exp(np.interp(grid, x[order], smoothed))
