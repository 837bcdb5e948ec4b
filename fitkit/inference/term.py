"""One data set with its model, and whatever uncertain things stand between them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.models.declaration import Arrays, Declaration, Parameter

# The step for the slope against an uncertain variable, in its standard errors.
_SLOPE_STEP = 0.1


class Variant(NamedTuple):
    """The model at two other values of a condition, between which it is taken as a parabola."""

    centre: float
    step: float
    below: Declaration
    above: Declaration


class Laboratories(NamedTuple):
    effect: str
    """`offset` or `scale`."""
    header: str
    parameters: Mapping[str, str]
    """By label."""


@dataclass(frozen=True)
class Term:
    name: str
    model: Declaration
    data: Observations
    names: Mapping[str, str]
    """The name in the whole fit of each of its parameters."""
    extras: tuple[Parameter, ...] = ()
    """Parameters that the model does not know: conditions, and offsets and scales."""
    variants: Mapping[str, Variant] = field(default_factory=dict)
    laboratories: tuple[Laboratories, ...] = ()

    def parameters(self) -> tuple[Parameter, ...]:
        return (*self.model.parameters(), *self.extras)

    def own(self, p: Mapping[str, Any]) -> dict[str, Any]:
        return {own: p[name] for own, name in self.names.items() if name in p}

    def with_data(self, data: Observations) -> Self:
        return replace(self, data=data)

    @cached_property
    def _extra_names(self) -> frozenset[str]:
        return frozenset(extra.name for extra in self.extras)

    def of_model(self, own: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in own.items() if name not in self._extra_names}

    def across_conditions(self, quantity: Callable[[Declaration, Arrays], Array], own: Arrays) -> Array:
        p = self.of_model(own)
        total = middle = quantity(self.model, p)
        for name, (centre, step, below, above) in self.variants.items():
            low, high, away = quantity(below, p), quantity(above, p), (own[name] - centre) / step
            total = total + away * (high - low) / 2 + away**2 * ((high + low) / 2 - middle)
        return total

    def _calibrated(self, name: str, values: Array, own: Arrays) -> Array:
        if f"{name}_scale" in self._extra_names:
            values = values * own[f"{name}_scale"]
        return values + own[f"{name}_offset"] if f"{name}_offset" in self._extra_names else values

    def true_curve(self, p: Arrays, x: Arrays) -> Array:
        """The model itself. `p` has the whole fit's names."""
        return self.across_conditions(lambda model, values: model.fitted_function(x, values), self.own(p))

    def curve(self, p: Arrays, x: Arrays) -> Array:
        """What a laboratory with no effect of its own would read."""
        return self._calibrated(self.model.output.name, self.true_curve(p, x), self.own(p))

    def predict(self, p: Arrays, x: Arrays | None = None) -> Array:
        """At the data's own points, or at points moved a little from them."""
        found, own = self.curve(p, self.data.x if x is None else x), self.own(p)
        for effect, header, parameters in self.laboratories:
            labels = self.data.labels[header]
            each = sum(own[name] * (labels == label) for label, name in parameters.items())
            found = found * each if effect == "scale" else found + each
        return found

    @property
    def relative(self) -> bool:
        """Whether an inferred noise is a share of each value."""
        wanted = self.model.relative_noise if self.data.relative is None else self.data.relative
        return wanted and self.data.u is None

    @cached_property
    def errors(self) -> Array:
        """The stated ones, or else numbers in proportion to the noise."""
        if self.data.u is not None:
            return self.data.u
        return np.abs(self.data.y) if self.relative else np.ones_like(self.data.y)

    def errors_at(self, p: Arrays, predicted: Array) -> Array:
        """`errors`, with those of the variables carried along the model's slope."""
        if not self.data.u_x:
            return self.errors
        variance = self.errors**2
        for name, error in self.data.u_x.items():
            moved = self.predict(p, {**self.data.x, name: self.data.x[name] + _SLOPE_STEP * error})
            variance = variance + ((moved - predicted) / _SLOPE_STEP) ** 2
        return np.sqrt(variance)

    @cached_property
    def colouring(self) -> Array | None:
        """The lower Cholesky factor of the errors' correlations."""
        if self.data.covariance is None:
            return None
        return np.asarray(np.linalg.cholesky(self.data.covariance / np.outer(self.errors, self.errors)), dtype=float)

    def whitened(self, rows: Array) -> Array:
        if self.colouring is None:
            return rows
        return np.asarray(linalg.solve_triangular(self.colouring, rows.T, lower=True, check_finite=False).T)

    def residuals(self, p: Arrays, sets: int) -> Array:
        """Model less data, made independent and of equal variance. One row for each of the `sets` in `p`."""
        predicted = self.predict(p)
        found = (predicted - self.data.y) / self.errors_at(p, predicted)
        return self.whitened(np.broadcast_to(found, (sets, self.data.y.size)))
