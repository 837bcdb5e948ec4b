"""The isosteric heat of any model that relates a loading to the pressure, or the concentration, and the temperature."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data.cells import Rows
from fitkit.data.observations import Observations
from fitkit.data.points import nearly_within
from fitkit.errors import listing
from fitkit.models.capabilities import Sorbing
from fitkit.models.declaration import Arrays, Declaration, Diagram, Parameter, Trace
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.sorption.implicit import rising_logarithm
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice

HEAT_AXIS = Axis("isosteric_heat", "isosteric heat", "kJ/mol")
TEMPERATURE_AXIS = Axis("temperature", "temperature", "K")
ROOM_TEMPERATURE = 298.15
ONE_ISOTHERM = 2.0
"""Temperatures that are no more than this many kelvin apart count as one."""
_RELATIVE_STEP = 1e-3
_HIGHEST = 1e30


class _AnyIsotherm(Sorbing):
    """A user's model of the loading."""

    def __init__(self, model: Declaration) -> None:
        self._model = model
        self.driver_axis = next(axis for axis in model.inputs if axis.name != "temperature")
        self.loading_axis = model.output

    def adsorbed(self, x: Arrays, p: Arrays) -> Array:
        """Such a function need not take a row of points for each set of parameters."""
        if np.ndim(x[self.driver_axis.name]) < 2:
            return self._model.function(x, p)
        names, rows = [*x, *p], np.broadcast_arrays(*x.values(), *p.values())
        found = []
        for values in zip(*rows, strict=True):
            named = dict(zip(names, values, strict=True))
            found.append(self._model.function({name: named[name] for name in x}, {name: named[name][0] for name in p}))
        return np.reshape(found, rows[0].shape)


def isotherm_of(model: Declaration) -> Sorbing | None:
    """Return None unless the model is of a loading, against a pressure or concentration and perhaps the temperature."""
    if isinstance(model, Sorbing):
        return model
    variables = {axis.name for axis in model.inputs} - {"temperature"}
    is_isotherm = model.output.name in ("loading", "coverage") and variables in ({"pressure"}, {"concentration"})
    return _AnyIsotherm(model) if is_isotherm else None


def heat_axes(model: Declaration) -> tuple[Axis, ...] | None:
    isotherm = isotherm_of(model)
    if isotherm is None or not any(axis.name == "temperature" for axis in model.inputs):
        return None
    return isotherm.loading_axis, TEMPERATURE_AXIS, HEAT_AXIS


def driver_at(isotherm: Sorbing, loading: Array, conditions: Arrays, p: Arrays, start: Array | float = 1.0) -> Array:
    """Return the fugacity or concentration that gives this loading; NaN if none does."""

    def adsorbed(driver: Array) -> Array:
        return isotherm.adsorbed({**conditions, isotherm.driver_axis.name: driver}, p)

    return rising_logarithm(adsorbed, loading, start * np.ones(np.shape(loading)), _HIGHEST)


def isosteric_heat(isotherm: Sorbing, loading: Array, temperature: Array, p: Arrays) -> Array:
    """Return R T² ∂ln f/∂T at constant loading, in kJ/mol."""
    if (own := isotherm.own_heat(loading, p)) is not None:
        return own
    colder = driver_at(isotherm, loading, {"temperature": temperature / (1 + _RELATIVE_STEP / 2)}, p)
    warmer = driver_at(isotherm, loading, {"temperature": temperature / (1 - _RELATIVE_STEP / 2)}, p, colder)
    return np.asarray(GAS_CONSTANT * temperature * np.log(warmer / colder) / _RELATIVE_STEP)


class IsostericHeat(Declaration):
    """The heat that follows from a fitted model."""

    failure = Notice("outside-validity", "never reaches that loading")

    def __init__(self, fitted: Declaration, isotherm: Sorbing) -> None:
        super().__init__({}, (isotherm.loading_axis, TEMPERATURE_AXIS), HEAT_AXIS)
        self.name, self._fitted, self._isotherm = fitted.name, fitted, isotherm

    def parameters(self) -> tuple[Parameter, ...]:
        return self._fitted.parameters()

    def function(self, x: Arrays, p: Arrays) -> Array:
        return isosteric_heat(self._isotherm, x[self.inputs[0].name], x["temperature"], p)

    def notices_on(
        self, sets: Sequence[tuple[Declaration, Observations]], x: Arrays, *, misfits: bool
    ) -> Iterator[Notice]:
        """`sets` are those that were fitted, and `misfits` says whether their residuals have a smooth part."""
        loadings = [each.measured_loading(data.x, data.y) for model, data in sets if (each := isotherm_of(model))]
        temperatures, wanted = np.concatenate([data.x["temperature"] for _, data in sets]), x[self.inputs[0].name]
        if (beyond := wanted[~reached_twice(np.concatenate(loadings), temperatures, wanted)]).size:
            yield Notice.of(
                "extrapolated",
                f"Fewer than two isotherms reach a loading of {listing(f'{each:g}' for each in beyond)}, so the heat "
                "there rests on the model's form, and not on the data.",
                "Quote it only at loadings that two isotherms share.",
                field="at",
            )
        if misfits and not self._isotherm.heat_varies:
            yield Notice.of(
                "assumed-condition",
                f"{self.name} has one heat for every loading, and misses part of the isotherms' shape, so this is only "
                "a mean.",
                "To see how the heat changes with the loading, fit thermal-virial.",
                field="model",
            )


def middle_temperature(temperatures: Array) -> float:
    """Return the mean in 1/T, at which the constants are least correlated with the enthalpy."""
    return float(np.round(1 / np.mean(1 / temperatures), 2))


def isotherms_among(temperatures: Array) -> list[Rows]:
    """Return the places of the points of each isotherm."""
    order = np.argsort(temperatures, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(temperatures[order]) > ONE_ISOTHERM) + 1)


def reached_twice(loadings: Array, temperatures: Array, wanted: Array) -> Any:
    """Return whether each wanted loading is within two isotherms, as a slope against the temperature needs."""
    isotherms = isotherms_among(temperatures)
    # Points that are scattered in temperature form no isotherms, so the colder half is set against the warmer.
    if len(isotherms) == 1 or len(isotherms) > temperatures.size / 2:
        isotherms = np.array_split(np.argsort(temperatures), 2)
    return np.asarray(sum(nearly_within(loadings[rows], wanted).astype(int) for rows in isotherms) >= 2)


def heat_diagram(isotherm: Sorbing, loadings: Array, temperatures: Array, temperature: float) -> Iterator[Diagram]:
    grid = np.linspace(max(loadings.min(), 1e-3 * loadings.max()), loadings.max(), 40)
    if (grid := grid[reached_twice(loadings, temperatures, grid)]).size < 2:
        return
    axis, kelvin = isotherm.loading_axis, np.full(grid.size, temperature)
    yield Diagram(
        "heat",
        f"The isosteric heat at {temperature:g} K, at the loadings that two isotherms reach. Its band takes the model "
        "as true; a prediction of isosteric_heat gives the interval to quote.",
        f"{axis.label} ({axis.unit})" if axis.unit else axis.label,
        f"{HEAT_AXIS.label} ({HEAT_AXIS.unit})",
        (Trace("", grid, lambda p: isosteric_heat(isotherm, grid, kelvin, p)),),
    )
