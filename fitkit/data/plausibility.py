"""Points out values that are more likely a slip in the unit, and columns that a fit may be wrong to ignore."""

from collections.abc import Collection, Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.branches import branch_column
from fitkit.data.cells import Flags, Rows
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import listing
from fitkit.mentions import mention, setting
from fitkit.schema.notice import Notice

# Only helium, hydrogen and neon are gases below this, in K.
_COLDEST = 60.0
_MOST_NAMED = 10
_LIGHT_FLUIDS = {"he", "helium", "h2", "d2", "hydrogen", "ne", "neon", "hd"}


def pooled_subjects(dataset: Dataset, used: Collection[Column]) -> Iterator[Notice]:
    for column in dataset.columns:
        if not words.is_listed(column.header, "subjects") or column in used or column == branch_column(dataset):
            continue
        found = dict.fromkeys(dataset.cells(column))
        if 1 < len(found) <= len(dataset) / 2:
            yield Notice.of(
                "several-series",
                f"'{column.header}' holds {listing(found, 6)}, and all were pooled.",
                f"To fit one, give {mention('where', column.header, next(iter(found)))}; to fit each, run a batch "
                f"with {mention('by', value=column.header)}.",
            )


def unread_temperatures(dataset: Dataset, *, assumed: bool) -> Iterator[Notice]:
    """Point out what may be the temperature, to a fit that was given none.

    `assumed` tells whether the fit took 25 °C instead.
    """
    if "temperature" not in dataset:
        for column in dataset.columns:
            if column.uncertainty or not units.compatible(column.unit or "", "K"):
                continue
            numbers = dataset.table.fields[column.index].cells.parsed.numbers[dataset.rows]
            if assumed or np.unique(numbers).size > 1:
                cure = f"If it is the temperature, give {mention('columns', 'temperature', column.header)}."
                yield Notice.of("assumed-condition", f"The column '{column.header}' was not used.", cure)
    if assumed and dataset.table.unread_temperature:
        yield Notice.of(
            "assumed-condition",
            f"25 °C was assumed, but {dataset.table.unread_temperature} mentions another temperature.",
            f"If that is the data's, give {setting('temperature')}.",
        )


def implausible_values(dataset: Dataset, name: str) -> Iterator[Notice]:
    column, quantity = dataset.column(name), QUANTITIES.get(name)
    written = dataset.numbers(column, scaled=False)
    written = written[np.isfinite(written)]
    if not written.size:
        return
    yield from _marked_cells(dataset, column)
    if f"u_{name}" in dataset:
        errors = (each for each in dataset.columns if f"u_{name}" in each.roles and not each.inline)
        yield from (notice for each in errors for notice in _marked_cells(dataset, each))
    if dataset.table.fields[column.index].reading.guessed and not column.chosen:
        cause = f"'{column.header}' was taken for the {name}, though not all of its words are known."
        yield Notice.of("assumed-column", cause, f"To confirm that, give {mention('columns', name, column.header)}.")
    if column.gauge:
        yield _gauge_notice(column, name)
    scale = abs(dataset.table.fields[column.index].reading.factor)
    if (scale != 1 and not column.uncertainty) or (column.unit or "").startswith(("×", "x")):
        value = f"{written[0] * column.factor:g} {column.unit or ''}".rstrip()
        cause = f"Under '{column.header}', {written[0]:g} was read as {value}."
        yield Notice.of("scaled-column", cause, "Check that this is meant.", field="data")
    if not quantity or quantity.unit is None or not units.compatible(column.unit or "", quantity.unit):
        return
    values = units.convert(written * column.factor + column.offset, column.unit or "", quantity.unit)
    cure = f"If the unit is wrong, give {mention('units', name, 'UNIT')}."
    if np.abs(values).max() > quantity.usual:
        largest = f"{values[np.abs(values).argmax()]:g} {quantity.unit}".rstrip()
        cause = f"'{column.header}' reaches {largest}, which is hardly a real {name}."
        yield Notice.of("implausible-value", cause, cure)
    elif name == "second_virial" and np.abs(values).max() < 0.5:
        cause = f"'{column.header}' stays under 0.5 cm³/mol, less than any molecule."
        yield Notice.of("implausible-value", cause, cure)
    elif name == "temperature":
        yield from _implausible_temperatures(dataset, column.header, written, values)


def _marked_cells(dataset: Dataset, column: Column) -> Iterator[Notice]:
    """Point out the cells whose percent sign or raised mark had to be interpreted."""
    table = dataset.table
    cells = table.fields[column.index].cells

    def flagged(flags: Flags | None) -> Rows:
        return dataset.rows[:0] if flags is None else dataset.rows[flags[dataset.rows]]

    def reading(rows: Rows) -> str:
        places = listing((table.places[row] for row in rows), _MOST_NAMED)
        first = f"'{cells.texts[rows[0]]}' was read as {cells.parsed.numbers[rows[0]]:g}"
        return f"{first} ({table.place_word} {places})"

    if (rows := flagged(cells.parsed.footnotes)).size:
        cause = f"In '{column.header}', some numbers have a raised mark, and {reading(rows)}."
        yield Notice.of("text-skipped", cause, "If that is a footnote, check what it says.", field="data")
    if (rows := flagged(cells.parsed.percentages)).size and column.unit and not units.has_percent(column.unit):
        cause = f"'{column.header}' is in {column.unit} but holds percentages, and {reading(rows)}."
        yield Notice.of("scaled-column", cause, "Check the header and the format of the cells.", field="data")


def _gauge_notice(column: Column, name: str) -> Notice:
    return Notice.of(
        "gauge-pressure",
        f"'{column.header}' was read as a gauge pressure, and {units.ATMOSPHERE} kPa was added to make it absolute.",
        "If the air's pressure was another, add that to the numbers yourself. If they are absolute already, give "
        f"{mention('units', name, f'{column.unit}(a)')}.",
    )


def _implausible_temperatures(dataset: Dataset, header: str, written: Array, kelvin: Array) -> Iterator[Notice]:
    light = str(dataset.table.conditions.get("fluid", "")).lower() in _LIGHT_FLUIDS
    if np.array_equal(written, kelvin) and kelvin.min() < _COLDEST and not light:
        yield Notice.of(
            "implausible-value",
            f"'{header}' goes down to {kelvin.min():g} K.",
            f"If these are Celsius, give {mention('units', 'temperature', 'degC')}.",
        )
    if np.allclose(kelvin - written, 273.15) and written.min() > 200 and np.mean(np.isclose(written % 1, 0.15)) > 0.5:
        yield Notice.of(
            "implausible-value",
            f"'{header}' holds values such as {written[0]:g}, which look like kelvin.",
            f"If they are, give {mention('units', 'temperature', 'K')}.",
        )
