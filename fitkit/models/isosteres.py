"""The isosteric heat of any model that relates a loading to the pressure, or the concentration, and the temperature."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.cells import Rows
from fitkit.data.points import nearly_within
from fitkit.errors import listing
from fitkit.models.capabilities import Sorbing
from fitkit.models.declaration import Declaration, Parameter
from fitkit.models.diagrams import Diagram, Trace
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
_NEARLY_NONE = 1e-12
_NEIGHBOURS = 5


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
    loading = np.where(loading == 0, _NEARLY_NONE, loading)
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

    def square_departure(self, points: "IsothermPoints", x: Arrays, values: Values, *, misfits: bool) -> Array:
        """Return the mean square by which the isosteres of the data differ from the model's.

        The misses in ln f of each isotherm are carried to the loading, and their slope against 1/T is the heat that
        the model lacks. Unlike the error of the parameters, this is as small as the isotherms are well measured.
        It is NaN where there is no isostere, and for a theory that the data give no reason to doubt.
        """
        if not (misfits or self._isotherm.is_empirical):
            return np.full(x["temperature"].shape, np.nan)
        conditions = {"temperature": points.temperatures}
        modelled = driver_at(self._isotherm, points.loadings, conditions, as_arrays(values), points.drivers)
        misses = np.ravel(np.log(points.drivers / modelled))
        isotherms = [rows[np.isfinite(misses[rows])] for rows in points.isotherms()]
        found = []
        for loading in x[self.inputs[0].name]:
            reaching = [rows for rows in isotherms if rows.size > 2 and nearly_within(points.loadings[rows], loading)]
            inverses = np.array([np.mean(1 / points.temperatures[rows]) for rows in reaching])
            local = np.array([_near(points.loadings[rows], misses[rows], loading) for rows in reaching])
            found.append(_square_slope(inverses, *local.T) if len(reaching) > 1 else np.nan)
        return GAS_CONSTANT**2 * np.array(found)

    def notices_on(self, points: "IsothermPoints", x: Arrays, *, misfits: bool) -> Iterator[Notice]:
        """`misfits` says whether the residuals of these points have a smooth part."""
        wanted = x[self.inputs[0].name]
        if (beyond := wanted[~points.reached_twice(wanted)]).size:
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


class IsothermPoints(NamedTuple):
    """The points of all the sets of a fit at several temperatures."""

    drivers: Array
    loadings: Array
    temperatures: Array

    @classmethod
    def of(cls, sets: Iterable[tuple[Declaration, Arrays, Array, Mapping[str, Any]]]) -> "IsothermPoints":
        """Each set is a model, its variables, its values and its parameters."""
        columns = [
            (*isotherm.measured(x, y, p), x["temperature"])
            for model, x, y, p in sets
            if (isotherm := isotherm_of(model)) and "temperature" in x
        ]
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def isotherms(self) -> list[Rows]:
        """Points that are scattered in temperature form no isotherms, so the colder half is set against the warmer."""
        found = isotherms_among(self.temperatures)
        if 1 < len(found) <= self.temperatures.size / 2:
            return found
        return np.array_split(np.argsort(self.temperatures), 2)

    def reached_twice(self, wanted: Array) -> Any:
        """Return whether each loading is within two isotherms, as a slope against the temperature needs."""
        return sum(nearly_within(self.loadings[rows], wanted).astype(int) for rows in self.isotherms()) >= 2


def _near(x: Array, y: Array, at: float) -> tuple[float, float]:
    """Return y at a place, and the variance that the scatter of the nearest points gives that."""
    nearest, order = np.argsort(np.abs(x - at))[:_NEIGHBOURS], np.argsort(x)
    design = np.column_stack([np.ones(nearest.size), x[nearest] - at])
    left = y[nearest] - design @ np.linalg.lstsq(design, y[nearest], rcond=None)[0]
    return float(np.interp(at, x[order], y[order])), float(left @ left / (nearest.size - 2))


def _square_slope(x: Array, y: Array, variances: Array) -> float:
    """Return the square of a line's slope, plus its variance: from the points' own, or from their scatter about it."""
    weights = (x - x.mean()) / np.sum((x - x.mean()) ** 2)
    slope = weights @ y
    scatter = np.sum((y - y.mean() - slope * (x - x.mean())) ** 2) / max(x.size - 2, 1)
    return float(slope**2 + weights**2 @ np.maximum(variances, scatter))


def heat_diagram(isotherm: Sorbing, points: IsothermPoints, temperature: float) -> Iterator[Diagram]:
    highest = points.loadings.max()
    grid = np.linspace(max(points.loadings.min(), 1e-3 * highest), highest, 40)
    if (grid := grid[points.reached_twice(grid)]).size < 2:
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
