"""Tells apart the curves of a table of electrode data, and adds the capacity that is worked out from each."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.cells import Cells, Rows
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.headers import Reading
from fitkit.data.labels import SERIES
from fitkit.data.references import reference_column
from fitkit.data.table import Field
from fitkit.errors import InputError

# A column of temperatures that spans less than this only logs the bath, in K.
_TEMPERATURE_STEP = 4.0


def scan_rate_column(dataset: Dataset) -> Column | None:
    rates = (each for each in dataset.columns if not each.uncertainty and units.compatible(each.unit or "", "V/s"))
    return next(rates, None)


def labelling_columns(dataset: Dataset) -> list[Column]:
    """Those whose cells differ only from one curve to another."""

    def is_label(column: Column) -> bool:
        if "temperature" in column.roles:
            kelvin = dataset.written_numbers(column)
            return bool(np.fmax.reduce(kelvin) - np.fmin.reduce(kelvin) > _TEMPERATURE_STEP)
        named = {"concentration", "molality", "salt", SERIES} & set(column.roles)
        return bool(named) or dataset.table.fields[column.index].single or words.is_listed(column.header, "subjects")

    found = [each for each in dataset.columns if not each.uncertainty and len(dataset) and is_label(each)]
    return found + [each for each in (reference_column(dataset), scan_rate_column(dataset)) if each]


def curves_in(dataset: Dataset, further: Iterable[Column] = ()) -> list[Rows]:
    """The places in `dataset.rows` of each curve's rows. The `further` columns part curves too."""
    numbers = np.zeros(len(dataset), dtype=np.intp)
    for column in (*labelling_columns(dataset), *further):
        cells = dataset.written_numbers(column) if dataset.has_numbers(column) else np.array(dataset.cells(column))
        own = np.unique(cells, return_inverse=True)[1]
        numbers = np.unique(numbers * (own.max(initial=0) + 1) + own, return_inverse=True)[1]
    return groups_of(numbers)


def groups_of(numbers: Rows) -> list[Rows]:
    """The places of each number, in the order in which the numbers first appear."""
    order = np.argsort(numbers, kind="stable")
    return sorted(filter(len, np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)), key=lambda each: each[0])


def with_capacity(
    dataset: Dataset, header: str, unit: str, rows: Rows, values: Array, sources: tuple[int | None, ...] = ()
) -> Dataset:
    """Add a column that has these values in these rows of the table, and is empty elsewhere."""
    table, numbers = dataset.table, np.full(len(dataset.table), np.nan)
    numbers[rows] = values
    field = Field(
        header, Reading("capacity", unit, ("capacity",)), Cells.of_numbers(numbers), sources=sources, reduced=True
    )
    count = len(table.fields)
    columns = [
        replace(each, roles=()) if {"capacity", "u_capacity"} & set(each.roles) else each for each in dataset.columns
    ]
    columns.insert(count, Column(count, header, ("capacity",), unit))
    return replace(dataset, table=replace(table, fields=(*table.fields, field)), columns=tuple(columns))


def lacking_capacity(dataset: Dataset, header: str, unit: str, refusal: InputError) -> Dataset:
    """Add a capacity that raises the refusal if it is asked for. The other columns stay of use."""
    dataset = with_capacity(dataset, header, unit, dataset.rows[:0], np.empty(0))
    lacks = InputError(*refusal.cause_and_cure, code=refusal.code, field=refusal.field)
    columns = (replace(each, lacks=lacks) if "capacity" in each.roles else each for each in dataset.columns)
    return replace(dataset, columns=tuple(columns))
