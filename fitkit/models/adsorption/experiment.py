"""The base class of all models of sorption: what they know of the gas, the temperature and the other isotherms."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.adsorption import adsorptive, gas_checks, gas_phase, molecular, temperatures
from fitkit.models.adsorption.gas_phase import GasPhase
from fitkit.models.adsorption.partial_pressure import with_partial_pressure
from fitkit.models.adsorption.temperatures import LINK, OwnTemperature, temperatures_in
from fitkit.models.capabilities import FittedSets, SeesAllSets, Sorbing
from fitkit.models.declaration import Declaration, Form
from fitkit.models.diagrams import Diagram
from fitkit.models.isosteres import (
    ONE_ISOTHERM,
    ROOM_TEMPERATURE,
    TEMPERATURE_AXIS,
    IsothermPoints,
    heat_diagram,
)
from fitkit.physics.sorption.reference_gas import ReferenceGas
from fitkit.schema.common import Axis, Setting

DRIVERS = ("pressure", "concentration")


class SorptionModel(Declaration, Sorbing, SeesAllSets):
    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.driver_axis = next(axis for axis in (*inputs, output) if axis.name in DRIVERS)
        if "fluid" in self.settings and ("adsorptive" not in settings or settings["adsorptive"].origin != "given"):
            self.settings["adsorptive"] = self.settings.pop("fluid")
        if self.is_excess and self.settings["gas"].origin == "default":
            self.settings["gas"] = Setting("real", "", "for an excess")

    @classmethod
    def working_unit(cls, name: str, written: str | None) -> str | None:
        in_own_unit = name in (*DRIVERS, "loading", "initial_concentration")
        return written if in_own_unit else super().working_unit(name, written)

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        several = (found := temperatures_in(dataset)).size > 0 and float(np.ptp(found)) > ONE_ISOTHERM
        return ("temperature" in form.inputs) == several

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        return with_partial_pressure(dataset)

    @property
    def driver(self) -> str:
        """The isotherm is a function of this quantity: pressure or concentration."""
        return self.driver_axis.name

    @property
    def several_temperatures(self) -> bool:
        return bool(self.temperature_axes)

    @property
    def temperature_axes(self) -> tuple[Axis, ...]:
        """The axis of temperature, if that is a variable."""
        return tuple(axis for axis in self.inputs if axis.name == "temperature")

    @property
    def temperature(self) -> float | None:
        return self.setting("temperature") or (ROOM_TEMPERATURE if self.several_temperatures else None)

    @property
    def gas_name(self) -> str | None:
        return self.setting("adsorptive") if self.driver == "pressure" else None

    @cached_property
    def gas(self) -> ReferenceGas | None:
        return adsorptive.gas_named(self.gas_name) if self.gas_name else None

    @cached_property
    def molar_mass(self) -> float | None:
        return self.setting("molar_mass") or (adsorptive.molar_mass_named(self.gas_name) if self.gas_name else None)

    @cached_property
    def megapascals(self) -> float | None:
        """The size of the pressure's unit, if it is an absolute one or can be made so."""
        unit = self.driver_axis.unit
        if self.driver != "pressure" or unit is None:
            return None
        if units.compatible(unit, "MPa"):
            return float(units.convert(1, unit, "MPa"))
        saturated = self.setting("saturation_pressure")
        return float(saturated * units.convert(1, unit, "")) if saturated and units.compatible(unit, "") else None

    def moles_in_unit(self, per: str = "g") -> float | None:
        """Return the size of the loading's unit in moles per gram, or per m², or None if that is unknown."""
        return molecular.moles(self.loading_axis.unit, per, self.molar_mass, of_gas=self.takes_volume_at_stp)

    @property
    def takes_volume_at_stp(self) -> bool:
        return bool(self.gas_name and self.molar_mass) and units.compatible(self.loading_axis.unit or "", "cm3/g")

    @property
    def is_excess(self) -> bool:
        return self.setting("amount") == "excess" and self.driver == "pressure"

    @property
    def is_real(self) -> bool:
        return self.setting("gas") == "real" and self.driver == "pressure"

    @cached_property
    def gas_phase(self) -> GasPhase:
        """It is asked for only by a real gas or an excess, and refuses what those lack."""
        asked = setting("amount", "excess") if self.is_excess else setting("gas", "real")
        if self.is_real and not self.gas:
            if self.gas_name:
                cause = f"{asked} needs an equation of state, and fitkit has none for '{self.gas_name}'."
                raise InputError(cause, adsorptive.other_gases(self.gas_name), code="unknown-name")
            raise InputError(f"{asked} needs the gas.", f"Give {setting('adsorptive', 'GAS')}.", code="missing-value")
        if self.driver_axis.unit is not None and not self.megapascals:
            cause = f"{asked} needs an absolute pressure, and this one is relative."
            raise InputError(cause, "Give the pressure itself.", code="unsuitable-data")
        # With no data, a bare pressure is in the standard unit.
        return GasPhase(self.gas if self.is_real else None, self.megapascals or 1.0)

    def temperatures(self, x: Arrays) -> Array:
        if (found := x.get("temperature", self.temperature)) is None:
            cure = f"Give {setting('temperature', 'KELVIN')}."
            raise InputError(f"{self.name} needs the temperature, with these settings.", cure, code="missing-value")
        return np.asarray(found, dtype=float)

    def as_fugacity(self, x: Arrays) -> Arrays:
        if not self.is_real:
            return x
        return {**x, "pressure": self.gas_phase.fugacity(x["pressure"], self.temperatures(x))}

    def displaced(self, x: Arrays) -> Array:
        """Return the gas that would fill adsorbed_volume, in the loading's unit."""
        moles = self.moles_in_unit()
        if moles is None and self.loading_axis.unit is not None:
            cause = f"adsorbed_volume needs a loading per mass of adsorbent, and this is in {self.loading_axis.unit}."
            raise InputError(cause, "Drop it, and use adsorbed_density.", code="bad-unit", field="settings")
        density = self.gas_phase.density(x["pressure"], self.temperatures(x))
        # With no data, a bare loading is in mmol/g.
        return np.asarray(density / 1000 * self.setting("adsorbed_volume") / (moles or 1e-3))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found: dict[str, Setting] = {}
        if self.driver == "pressure" and "adsorptive" not in self.settings and (named := adsorptive.named_by(dataset)):
            found["adsorptive"] = named
        return found | temperatures.temperature_settings(self, dataset)

    def among(self, models: Sequence[Declaration], known: Collection[str]) -> Declaration:
        """Isotherms of one gas at different temperatures, each from a file of its own, are linked by an enthalpy."""
        inputs = (*(axis for axis in self.inputs if axis.name != "temperature"), TEMPERATURE_AXIS)
        names = tuple(axis.name for axis in (*inputs, self.output))
        sets = [each for each in models if isinstance(each, SorptionModel)]
        if len(sets) < max(len(models), 2) or names not in (form.names for form in self.forms):
            return self
        linking = temperatures.linking_settings(self, sets, known)
        return type(self)(self._stated | linking, inputs, self.output) if linking else self

    def rows_from(self, dataset: Dataset) -> Dataset:
        given = self.settings.get("adsorptive")
        notices = (
            list(adsorptive.naming_notices(dataset, str(given.value))) if given and given.origin == "given" else []
        )
        dataset = self.chosen_rows(self.completed(dataset, self.settings))
        if self.several_temperatures and isinstance(stated := self.settings.get("temperature"), OwnTemperature):
            dataset = temperatures.with_own_temperature(dataset, stated)
        if self.driver == "pressure":
            gas_checks.check_gas(self, dataset)
            notices += gas_checks.stated_excess(self, dataset)
        for notice in notices:
            dataset = dataset.with_notice(notice)
        return dataset

    def chosen_rows(self, dataset: Dataset) -> Dataset:
        """The rows of the completed data to fit."""
        return dataset

    def diagrams_together(self, sets: FittedSets) -> Iterator[Diagram]:
        if self.heat_varies and self.several_temperatures and self.temperature:
            points = IsothermPoints.of((model, each.x, each.fit.y, each.values) for model, each in sets if each.fit)
            yield from heat_diagram(self, points, self.temperature)

    def idle_options(self) -> set[str]:
        idle = set() if self.is_excess else {"adsorbed_volume"}
        if self.driver != "pressure":
            idle |= {*gas_phase.NAMES, "adsorptive"}
        if LINK.name in self.settings and self.settings[LINK.name].origin == "default":
            idle.add(LINK.name)
        return idle

    def notes(self) -> Iterable[str]:
        if self.is_real and self.gas:
            yield f"The fugacity and density of {self.gas.name} are from the reference equation of {self.gas.source}."
        if self.is_excess:
            yield "The loading was fitted as an excess, and the parameters are those of the absolute loading."
        if self.several_temperatures and isinstance(self.settings.get("temperature"), OwnTemperature):
            yield "The sets are at different temperatures, and were fitted as one family of isotherms."
