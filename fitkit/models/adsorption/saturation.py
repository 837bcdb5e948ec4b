"""The saturation pressure p₀ of a BET fit: from the user, from each row of the file, or from the gas."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.isotherm_columns import is_relative
from fitkit.data.selection import Range, Selection
from fitkit.data.sorption import is_relative_pressure_name, relative_pressure
from fitkit.data.table import Table
from fitkit.mentions import setting
from fitkit.models.adsorption.experiment import SorptionModel
from fitkit.models.declaration import Declaration
from fitkit.models.options import Option
from fitkit.models.worked_out import with_quantity
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

NAME = "saturation_pressure"
OPTION = Option(NAME, "p₀, which is not needed if the pressure is relative", unit="MPa")
_OF_THE_GAS = "the gas's"
# In K. A bath of liquid nitrogen is this far from its nominal temperature, by the weather and the oxygen in it.
_BATH_ERROR = 0.3


def with_absolute_range(table: Table, selection: Selection, given: Mapping[str, object]) -> Selection:
    """Turn a range of p/p₀ into one of the pressure, where it is the user who gives p₀."""
    names = [name for name in selection.ranges if is_relative_pressure_name(name)]
    pressures = [each.reading for each in table.fields if each.reading.quantities[:1] == ("pressure",)]
    if (
        not names
        or NAME not in given
        or "pressure" in selection.ranges
        or any(is_relative(each.unit) for each in pressures)
    ):
        return selection
    stated, limits = given[NAME], selection.ranges[names[0]]
    saturated = units.parse_amount(getattr(stated, "centre", stated), "MPa", setting(NAME))
    low, high = (
        end
        and units.Amount(
            saturated * units.parse_amount(end._replace(unit=end.unit or limits.unit), "", names[0]), "MPa"
        )
        for end in (limits.low, limits.high)
    )
    absolute = Range(low, high, ":".join(f"{end.number:.10g}MPa" if end else "" for end in (low, high)))
    others = {name: each for name, each in selection.ranges.items() if name != names[0]}
    return replace(selection, ranges={**others, "pressure": absolute})


def at_one_saturation_pressure(dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
    """p₀ drifts during a run. Each pressure is scaled to the run's median p₀, so that it keeps its own p/p₀."""
    if (NAME in settings and settings[NAME].origin == "given") or "pressure" not in dataset:
        return dataset
    unit = units.plain(dataset.column("pressure").unit)
    if not units.compatible(unit or "", "MPa") or (relative := relative_pressure(dataset)) is None:
        return dataset
    pressure = dataset.in_unit("pressure", unit)
    if not (known := (relative > 0) & (pressure > 0)).any():
        return dataset
    saturated = float(np.median(pressure[known] / relative[known]))
    if stated := dataset.table.conditions.get(NAME):
        saturated = float(units.convert(float(OPTION.parse(stated)), "MPa", str(unit)))
    table = replace(dataset.table, conditions={NAME: f"{saturated!r} {unit}", **dataset.table.conditions})
    dataset = replace(dataset, table=table)
    if np.allclose(relative * saturated, pressure, rtol=1e-9, atol=0, equal_nan=True):
        return dataset
    read = [name for name in ("pressure", "relative_pressure", NAME) if name in dataset]
    errors = dataset.uncertainty_in("pressure", unit, may_vanish=True)
    return with_quantity(
        dataset, "pressure", "pressure at the run's median p₀", relative * saturated, errors, read, unit
    )


def of_the_gas(model: SorptionModel) -> dict[str, Setting]:
    """Below the triple point p₀ may by convention be the solid's or the liquid's, so none is given there."""
    gas, temperature = model.gas, model.temperature
    if NAME in model.settings or not model.megapascals or not gas or not temperature:
        return {}
    if not gas.triple_temperature - 0.1 <= temperature < gas.critical_temperature:
        return {}
    return {NAME: Setting(float(gas.vapour_pressure(np.array(temperature))), "MPa", _OF_THE_GAS)}


def _is_the_gass(model: SorptionModel) -> bool:
    return NAME in model.settings and model.settings[NAME].origin == _OF_THE_GAS


def varied(model: SorptionModel, step: float) -> dict[tuple[str, str], list[Declaration]]:
    if not _is_the_gass(model) or not model.gas or not model.temperature:
        return {}
    moved = float(model.gas.vapour_pressure(np.array(model.temperature - step * _BATH_ERROR)))
    return {(NAME, model.gas.name): [model.with_setting(NAME, Setting(moved, "MPa", _OF_THE_GAS))]}


def notices(model: SorptionModel) -> Iterator[Notice]:
    if _is_the_gass(model) and model.gas:
        yield Notice.of(
            "assumed-condition",
            f"The data give no p₀, so that of {model.gas.name} at {model.temperature:g} K was taken, "
            f"{1000 * model.setting(NAME):.4g} kPa. The quotes allow for {_BATH_ERROR} K in that temperature.",
            f"If it was measured, give {setting(NAME, 'PRESSURE')}.",
        )
