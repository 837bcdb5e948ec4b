"""What a Dataset says of its isotherm: whether the loading is an excess, and what p/p₀ is."""

import re

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.dataset import Dataset
from fitkit.data.guesses import mentions
from fitkit.data.isotherm_columns import is_relative


def loading_is_excess(dataset: Dataset) -> bool:
    """Whether the loading's header, or the file, states that it is an excess."""
    headers = [column.header for column in dataset.columns if "loading" in column.roles]
    if not headers or any(mentions(each, words.listed("absolute")) for each in headers):
        return False
    return dataset.table.excess or all(mentions(each, words.listed("excess")) for each in headers)


def is_relative_pressure_name(name: str) -> bool:
    """Whether this is `p/p0`, however it is spelt."""
    return words.is_listed(re.sub("[º⁰]", "0", name), "relative_pressure")


def relative_pressure(dataset: Dataset, saturation_pressure_mpa: float | None = None) -> Array | None:
    """p/p₀ for each chosen row, or None if it cannot be known. It is NaN where the pressure's cell is empty.

    A pressure that is relative already is given as it is. Otherwise the argument overrules what the file says.
    """
    if "pressure" not in dataset:
        return None
    column = dataset.column("pressure")
    if is_relative(column.unit):
        return dataset.in_unit("pressure", "")
    if not units.compatible(column.unit or "", "Pa"):
        return None if saturation_pressure_mpa else _from_columns(dataset)
    pressure = dataset.in_unit("pressure", "MPa")
    if saturation_pressure_mpa:
        return pressure / saturation_pressure_mpa
    if (stated := _from_columns(dataset)) is not None:
        return stated
    if (condition := dataset.table.conditions.get("saturation_pressure")) is None:
        return None
    return pressure / units.parse_amount(condition, "MPa", f"The saturation pressure of {dataset.table.name}")


def _from_columns(dataset: Dataset) -> Array | None:
    if "relative_pressure" in dataset and dataset.has_numbers(dataset.column("relative_pressure")):
        column = dataset.column("relative_pressure")
        return units.convert(dataset.numbers(column), column.unit or "", "")
    if "saturation_pressure" not in dataset:
        return None
    column, saturated = dataset.column("pressure"), dataset.column("saturation_pressure")
    # Under a bare `p0`, the numbers are in the pressure's unit.
    unit = saturated.unit or column.unit or ""
    numbers = dataset.numbers(saturated)
    known = np.flatnonzero(numbers > 0)
    if not known.size or not units.compatible(unit, column.unit or ""):
        return None
    # Instruments measure p₀ now and then, and leave it empty or zero in between.
    filled = np.interp(np.arange(numbers.size), known, numbers[known])
    return dataset.in_unit("pressure", None) / units.convert(filled, unit, column.unit or "")
