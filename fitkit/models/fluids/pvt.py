"""The base class of the equations of state. It takes every way of stating pressure, density and temperature."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.declaration import Example, Form
from fitkit.models.diagrams import View
from fitkit.models.fluids.gas import GAS_OPTIONS, Gas
from fitkit.models.fluids.starts import starts_from_scan
from fitkit.models.guessing import thinned
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids import walls
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.schema.common import Axis, Setting
from fitkit.schema.fit import KEYES_CAPTION
from fitkit.schema.notice import Notice

_AMOUNTS = ("density", "molar_volume")
_BY_MASS = {
    "molar_volume": "L/kg",
    **dict.fromkeys(("density", "saturated_liquid_density", "saturated_vapour_density"), "kg/m³"),
}
_AT_A_STATE = ("z", "chemical_potential", "residual_helmholtz")
_STATES = [
    ("pressure", ("density", "molar_volume", *_AT_A_STATE)),
    ("density", ("z", "pressure", *_AT_A_STATE[1:])),
    ("molar_volume", ("z", "pressure", *_AT_A_STATE[1:])),
]
STATE_FORMS = tuple(
    Form((given, *temperature), output)
    for temperature in (("temperature",), ())
    for given, outputs in _STATES
    for output in outputs
)
TEMPERATURE = Option("temperature", "temperature of an isotherm, if no column gives it", unit="K")
SUPERCRITICAL_EXAMPLE = Example(
    {"pressure": np.tile(np.linspace(1, 30, 6), 3), "temperature": np.repeat([220.0, 300, 450], 6)}, noise=0.002
)
MODEL_CRITICAL_POINT = "The critical point is the fitted equation's, and may be far from the real fluid's."
_VIRIAL_ORDERS = {"second_virial": 2, "third_virial": 3}


class Fluid(Gas):
    """A subclass gives `isotherm`, and `scan` or its own `guess`."""

    forms = (*STATE_FORMS, *(Form(("temperature",), output) for output in _VIRIAL_ORDERS))
    options: tuple[Option, ...] = (TEMPERATURE, *GAS_OPTIONS)
    prefers_uncertain = True
    scattered_starts = 0
    precision = 1e-11
    failure = Notice("outside-validity", "is beyond its densest state")
    athermal: ClassVar[bool] = False
    """Whether Z at a given density is the same at every temperature."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._units = {axis.name: axis.unit for axis in (*inputs, output)}
        if any(self._by_mass(name) for name in _BY_MASS):
            self.require_molar_masses("A density or volume by mass")
        thermal = "pressure" in self._units or self.setting("wall") == "heat" or not self.athermal
        if thermal and "temperature" not in (*self._units, *self.settings):
            cure = f"Add such a column, or give {setting('temperature', 'KELVIN')}."
            raise InputError(f"{self.name} needs the temperature.", cure, code="missing-value")
        self.relative_noise = output.name in ("density", "molar_volume", "pressure")

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        raise NotImplementedError

    def scan(self, temperature: Array, density: Array) -> Arrays:
        """Return parameters to guess from, on a grid whose first axis is an energy and whose second is a size."""
        raise NotImplementedError

    def scans(self, temperature: Array, density: Array, fixed: Values) -> list[Arrays]:
        """Return a `scan` for each shape of molecule that is worth a start."""
        return [self.scan(temperature, density)]

    def beyond(self, temperature: Array, density: Array, p: Arrays) -> Iterator[tuple[Any, str]]:
        """Yield a mask of the points that are outside the equation's range, with the reason, for each of its limits."""
        yield from ()

    @classmethod
    def working_unit(cls, name: str, written: str | None) -> str | None:
        by_mass = written and name in _BY_MASS and units.compatible(written, _BY_MASS[name])
        return _BY_MASS[name] if by_mass else QUANTITIES[name].unit

    def _by_mass(self, name: str) -> bool:
        return self._units.get(name) == _BY_MASS[name]

    def idle_options(self) -> set[str]:
        return super().idle_options() | ({"temperature"} & set(self._units))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        densities = (dataset.column(name) for name in self._units if name.endswith("density"))
        if any("amagat" in (column.unit or "").lower() for column in densities):
            return {"amagat": Setting(float(units.convert(1, "amagat", "mol/L")), "mol/L", "that of an ideal gas")}
        return {}

    def molar(self, name: str, values: Array, p: Arrays, *, back: bool = False) -> Array:
        """Convert a density or a volume to mol/L or, with `back`, from mol/L."""
        scale: Any = 1.0
        if self._by_mass(name):
            fraction = p.get("impurity_fraction", 0.0)
            scale = (1 - fraction) * self.setting("molar_mass") + fraction * (self.setting("impurity_molar_mass") or 0)
        if name == "molar_volume":
            return np.asarray(1000 / (scale * values))
        return np.asarray(values * scale if back else values / scale)

    def temperature(self, x: Arrays) -> Array:
        return x["temperature"] if "temperature" in x else np.asarray(self.setting("temperature") or 1.0)

    def mixture(self, temperature: Array, p: Arrays, fraction: Any) -> FluidIsotherm:
        """Return the impure gas as one fluid, by van der Waals's mixing rules."""
        (cross_energy, cross_volume), (energy, volume) = self.pair_ratios()
        size = walls.mixture_virial(fraction, 1, cross_volume, volume)
        depth = walls.mixture_virial(fraction, 1, cross_energy * cross_volume, energy * volume) / size
        return self.isotherm(temperature / depth, p).scaled(size)

    def _contents(self, temperature: Array, p: Arrays) -> tuple[FluidIsotherm, Any]:
        """Return the gas in the vessel, and the amount dosed over the amount in that gas."""
        fraction, t = self.in_vessel(temperature, p)
        if self.impure:
            return self.mixture(temperature, p, fraction), 1 + t
        return self.isotherm(temperature, p), 1 + t

    def density_at(self, fluid: FluidIsotherm, ideal: Array, x: Arrays) -> Array:
        """Return the density at which p/RT is `ideal`."""
        return fluid.density(ideal)

    def function(self, x: Arrays, p: Arrays) -> Array:
        temperature, given, output = self.temperature(x), self.inputs[0].name, self.output.name
        fluid, dosed = self._contents(temperature, p)
        if order := _VIRIAL_ORDERS.get(output):
            virial = fluid.virial_coefficients(order)[-1] * np.ones_like(temperature)
            return np.asarray(virial * (1000 / dosed) ** (order - 1))
        thermal = GAS_CONSTANT * temperature
        if given == "pressure":
            density = self.density_at(fluid, x[given] / thermal, x)
        else:
            density = self.molar(given, x[given], p) / dosed
        if output in _AMOUNTS:
            return self.molar(output, density * dosed, p, back=True)
        if output == "pressure":
            return density * thermal * fluid.z(density)
        if output == "z":
            return np.asarray(fluid.z(density) / dosed)
        if output == "chemical_potential":
            return fluid.chemical_potential(density)
        return fluid.residual_helmholtz(density)

    def states(self, x: Arrays, y: Array, p: Arrays) -> list[Array] | None:
        """Return the temperature, molar density and Z that the data state, or None if they are not PVT data."""
        stated, temperature = {**x, self.output.name: y}, self.temperature(x)
        density = next((self.molar(name, stated[name], p) for name in _AMOUNTS if name in stated), None)
        ideal = stated["pressure"] / (GAS_CONSTANT * temperature) if "pressure" in stated else None
        if density is None and ideal is not None and "z" in stated:
            density = ideal / stated["z"]
        if density is None:
            return None
        z = stated.get("z", np.nan if ideal is None else ideal / density)
        return list(np.broadcast_arrays(temperature, density, z))

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        """Match Z at the measured densities, where it is explicit and smooth even near a change of phase."""
        data = thinned(data, 60)
        temperature = self.temperature(data.x)
        states = self.states(data.x, data.y, {})
        if states is not None and np.isfinite(states[2]).any():
            temperature, density, z = (values[np.isfinite(states[2])] for values in states)

            def misses(p: Arrays) -> Array:
                return self.isotherm(temperature, p).z(density) - z

        else:
            density, pure = np.asarray(1.0), self.uncorrected() or self

            def misses(p: Arrays) -> Array:
                return (pure.function(data.x, p) - data.y) / np.abs(data.y).max()

        by_shape = [
            starts_from_scan(misses, {name: np.asarray(fixed.get(name, values)) for name, values in scan.items()})
            for scan in self.scans(temperature, density, fixed)
        ]
        starts = by_shape[0] if len(by_shape) == 1 else [each[0] for each in by_shape if each]
        return [values | self.slight_corrections(temperature) for values in starts]

    def densities_reached(self, situation: Situation, fluid: FluidIsotherm, dosed: Any) -> Array:
        """Return each point's molar density: the measured one if there is one, or else the model's."""
        x, p, given = situation.x, as_arrays(situation.values), self.inputs[0].name
        if situation.fit and (states := self.states(x, situation.fit.y, p)):
            return np.asarray(states[1] / dosed)
        if given == "pressure":
            return self.density_at(fluid, x[given] / (GAS_CONSTANT * self.temperature(x)), x)
        return self.molar(given, x[given], p) / dosed if given in _AMOUNTS else np.zeros_like(x[given])

    def impossible_states(
        self, situation: Situation, fluid: FluidIsotherm, density: Array
    ) -> Iterator[tuple[Any, str]]:
        """Yield masks of the points that cannot be one phase, as `beyond` does."""
        yield from ()

    def review(self, situation: Situation) -> Iterator[Notice]:
        p, temperature = as_arrays(situation.values), self.temperature(situation.x)
        fluid, dosed = self._contents(temperature, p)
        density = self.densities_reached(situation, fluid, dosed)
        for outside, reason in (
            *self.impossible_states(situation, fluid, density),
            *self.beyond(temperature, density, p),
        ):
            if (chosen := np.broadcast_to(outside, situation.x[self.inputs[0].name].shape)).any():
                cause = f"{situation.points(chosen)} {reason}."
                yield Notice.of("outside-validity", cause, "Leave out what does not belong.")

    def views(self) -> tuple[View, ...]:
        def keyes(x: Arrays, y: Array) -> tuple[Array, Array]:
            _, density, z = self.states(x, y, {}) or np.full((3, y.size), np.nan)
            return density, 1000 * (z - 1) / density

        return (
            View(
                "keyes",
                KEYES_CAPTION,
                Axis("density", "density", "mol/L"),
                Axis("keyes", "(Z − 1)/density", "cm³/mol"),
                keyes,
            ),
        )
