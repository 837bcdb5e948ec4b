"""Adds to a Dataset the quantity that is fitted, where a table holds what that is worked out from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.cells import Cells
from fitkit.data.columns import interpret
from fitkit.data.dataset import Dataset
from fitkit.data.headers import Reading
from fitkit.data.quantities import QUANTITIES
from fitkit.data.table import Field
from fitkit.physics.electrolytes.freezing import ICE_POINT


def with_quantity(
    dataset: Dataset, name: str, header: str, values: Array, errors: Array | None, read: Sequence[str]
) -> Dataset:
    """`values` and `errors` are for the chosen rows, in the standard unit. They follow from the quantities `read`."""
    table, unit = dataset.table, QUANTITIES[name].unit
    used = [role for each in read for role in (each, f"u_{each}") if role in dataset]
    sources = tuple(table.fields[dataset.column(role).index].number for role in used)
    fields, columns, stated = list(table.fields), dict(dataset.selection.columns), dict(dataset.selection.units)
    for prefix, numbers in (("", values), ("u_", errors)):
        if numbers is not None:
            whole = np.full(len(table), np.nan)
            whole[dataset.rows] = numbers
            reading = Reading(name, unit, (name,), uncertainty=bool(prefix))
            fields.append(Field(prefix + header, reading, Cells.of_numbers(whole), sources=sources))
            columns[prefix + name] = prefix + header
            stated.pop(prefix + name, None)
    table, selection = replace(table, fields=tuple(fields)), replace(dataset.selection, columns=columns, units=stated)
    return replace(dataset, table=table, selection=selection, columns=interpret(table, columns, stated))


def with_depression(dataset: Dataset) -> Dataset:
    """A table may give the freezing point itself, or its change: in °C, or with a minus sign."""
    name = next((each for each in ("freezing_depression", "freezing_point") if each in dataset), None)
    if name is None:
        return dataset
    column = dataset.column(name)
    if name == "freezing_point":
        depression = ICE_POINT - dataset.in_unit(name, "K")
    else:
        as_temperature = dataset.in_unit(name, "K")
        depression = units.convert(dataset.numbers(column), str(column.unit), "K", difference=True)
        depression = depression if np.nansum(depression) >= 0 else -depression
        if np.array_equal(depression, as_temperature, equal_nan=True):
            return dataset
    errors = dataset.uncertainty_in(name, "K")
    if errors is not None and dataset.uncertainty_is_share(name):
        errors = errors * np.abs(depression / dataset.in_unit(name, "K"))
    header = f"freezing depression, from {column.header}"
    return with_quantity(dataset, "freezing_depression", header, depression, errors, [name])
