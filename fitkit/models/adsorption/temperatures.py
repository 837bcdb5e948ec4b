"""The temperatures of isotherms, and how sets that each have their own become one family."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.models.adsorption import adsorptive
from fitkit.models.isosteres import ONE_ISOTHERM, ROOM_TEMPERATURE, middle_temperature
from fitkit.models.options import Option
from fitkit.models.worked_out import with_quantity
from fitkit.schema.common import Setting

if TYPE_CHECKING:
    from fitkit.models.adsorption.experiment import SorptionModel

TEMPERATURE = Option(
    "temperature",
    "temperature of the isotherm; for several isotherms, that at which the constants apply",
    unit="K",
    from_column=True,
    spread=ONE_ISOTHERM,
    may_vary=True,
    usual=(60, 2000),
)
LINK = Option(
    "link_temperatures",
    "whether sets at different temperatures are fitted as one family of isotherms",
    "on",
    choices=("on", "off"),
    as_it_stands="off",
)
# These parameters change with the temperature. A user who gives each set its own wants no enthalpy to link them.
_CONSTANTS = ("_affinity", "_henry_constant", "_coefficient")


class OwnTemperature(Setting, frozen=True):
    """The temperature at which the constants apply, with that of one set's rows."""

    own: float


class _Family(NamedTuple):
    reference: float
    origin: str
    own: Array
    """The temperature of each set, or the middle of one that has several."""


def temperatures_in(dataset: Dataset) -> Array:
    """Return those in the table's column, if it has one with a unit."""
    if "temperature" not in dataset or dataset.column("temperature").unit is None:
        return np.empty(0)
    values = dataset.in_unit("temperature", "K")
    return values[np.isfinite(values)]


def temperature_settings(model: "SorptionModel", dataset: Dataset) -> dict[str, Setting]:
    chosen = model.settings.get("temperature")
    if model.several_temperatures:
        if chosen:
            return {}
        middle = middle_temperature(found) if (found := temperatures_in(dataset)).size else ROOM_TEMPERATURE
        return {"temperature": Setting(middle, "K", "the middle of the data")}
    if not chosen or chosen.origin != "given":
        return {}
    # Beside other sets, the user's value may turn out to be the one at which the constants apply.
    if stated := dataset.table.conditions.get("temperature"):
        return {"temperature": OwnTemperature(chosen.value, "K", "given", float(TEMPERATURE.parse(stated)))}
    if (found := temperatures_in(dataset)).size:
        return {"temperature": OwnTemperature(chosen.value, "K", "given", float(found.mean()))}
    return {}


def linking_settings(
    model: "SorptionModel", sets: Sequence["SorptionModel"], known: Collection[str]
) -> dict[str, Setting]:
    """Return the settings that give all the sets one reference temperature, or none if they need no link."""
    if model.setting(LINK.name) != "on" or any(constant in name for name in known for constant in _CONSTANTS):
        return {}
    if not all(_is_same_system(model, each) for each in sets):
        return {}
    family = _family([each.settings["temperature"] for each in sets])
    if any(each.several_temperatures for each in sets):
        if all(each.several_temperatures for each in sets) and np.ptp(family.own) == 0:
            return {}
    elif np.ptp(family.own) <= ONE_ISOTHERM:
        return {}
    reference = Setting(family.reference, "K", family.origin)
    if not model.several_temperatures:
        reference = OwnTemperature(family.reference, "K", family.origin, float(family.own[sets.index(model)]))
    return {"temperature": reference, LINK.name: Setting("on", "", "the sets' temperatures differ")}


def _is_same_system(model: "SorptionModel", other: "SorptionModel") -> bool:
    two_gases = model.gas_name and other.gas_name and adsorptive.are_different(model.gas_name, other.gas_name)
    return type(other) is type(model) and not two_gases and "temperature" in other.settings


def _family(stated: Sequence[Setting]) -> _Family:
    values = np.array([each.value for each in stated], dtype=float)
    if np.ptp(values) > 0:
        return _Family(middle_temperature(values), "the middle of the sets", values)
    # One value that the user gave for all is where the constants apply, and each file has its own.
    own = [each.own if isinstance(each, OwnTemperature) else each.value for each in stated]
    return _Family(float(values[0]), stated[0].origin, np.array(own, dtype=float))


def with_own_temperature(dataset: Dataset, stated: OwnTemperature) -> Dataset:
    read = ["temperature"] if "temperature" in dataset else []
    return with_quantity(
        dataset, "temperature", "temperature of the set", np.full(len(dataset), stated.own), None, read
    )
