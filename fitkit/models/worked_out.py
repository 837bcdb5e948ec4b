"""Adds to a Dataset a quantity that a model works out from the table's own columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from fitkit.arrays import Array
from fitkit.data.cells import Cells
from fitkit.data.columns import interpret
from fitkit.data.dataset import Dataset
from fitkit.data.headers import Reading
from fitkit.data.quantities import QUANTITIES
from fitkit.data.table import Field


def with_quantity(
    dataset: Dataset,
    name: str,
    header: str,
    values: Array,
    errors: Array | None,
    read: Sequence[str],
    unit: str | Literal[False] | None = False,
) -> Dataset:
    """`values` and `errors` are for the chosen rows, by default in the standard unit. They follow from those `read`."""
    table, written = dataset.table, QUANTITIES[name].unit if unit is False else unit
    used = [
        table.fields[dataset.column(role).index] for each in read for role in (each, f"u_{each}") if role in dataset
    ]
    sources = tuple(number for field in used for number in field.sources or (field.number,))
    fields, columns, stated = list(table.fields), dict(dataset.selection.columns), dict(dataset.selection.units)
    for prefix, numbers in (("", values), ("u_", errors)):
        if numbers is not None:
            whole = np.full(len(table), np.nan)
            whole[dataset.rows] = numbers
            reading = Reading(name, written, (name,), uncertainty=bool(prefix))
            own = prefix + header + (", worked out" if prefix + header in table.headers else "")
            fields.append(Field(own, reading, Cells.of_numbers(whole), sources=sources))
            columns[prefix + name] = own
            stated.pop(prefix + name, None)
    table, selection = replace(table, fields=tuple(fields)), replace(dataset.selection, columns=columns, units=stated)
    return replace(dataset, table=table, selection=selection, columns=interpret(table, columns, stated))
