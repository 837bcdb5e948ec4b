"""Applies a Selection to a Document, which gives a Dataset."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.branches import other_branch, without_branch
from fitkit.data.choice import choose, tables_meant
from fitkit.data.columns import interpret
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.electrode import at_electrode
from fitkit.data.numbers import parse_number
from fitkit.data.quantities import QUANTITIES
from fitkit.data.ranges import ROUNDING, within
from fitkit.data.selection import Selection
from fitkit.data.sorption import is_relative_pressure_name
from fitkit.data.table import Table
from fitkit.data.voltammogram import is_voltammogram, with_sweeps_reduced
from fitkit.errors import InputError, listing, suggest
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

# A gauge's zero may be out by this share of the highest pressure.
_ZERO_ERROR = 0.03

Refine = Callable[[Table, Selection], Selection]
"""It adds to a selection once the table is known."""


def select(document: Document, selection: Selection, by: str | None = None, refine: Refine | None = None) -> Dataset:
    """`by` names a column that will later part the rows."""
    table, number = choose(tables_meant(document, selection), selection, by)
    selection = replace(selection, table=number)
    if table.complete:
        table = replace(table, notices=tuple(each for each in table.notices if each.code != "tables-passed-over"))
    dataset = narrowed(document, table, refine(table, selection) if refine else selection, to_be_parted=bool(by))
    return dataset if by else dataset.as_reduced()


def narrowed(document: Document, table: Table, selection: Selection, *, to_be_parted: bool = False) -> Dataset:
    """Rows that are `to_be_parted` keep both branches of an isotherm, since each part is narrowed in its turn."""
    table = replace(table, fields=tuple(field for field in table.fields if not field.reduced))
    dataset = _without_negative_pressures(_without_dropped(matching_rows(document, table, selection)))
    # A loop is found before a range can cut it.
    unwanted = dataset.rows[:0] if to_be_parted else other_branch(dataset)
    every_frequency, swept = _with_every_frequency(dataset), is_voltammogram(dataset, selection.read)
    # A range of frequency is one way to choose it, and a range of capacity needs it chosen. A range of potential must
    # not cut the sweeps before their turns are found.
    later = [name for name in selection.ranges if name == "capacity" or (swept and _is_potential(dataset, name))]
    for name, limits in selection.ranges.items():
        if name not in later:
            dataset = within(dataset, name, limits)
    if swept and selection.read.circuit != "cpe":
        dataset = with_sweeps_reduced(dataset, selection.read)
    dataset = at_electrode(dataset, selection.read, every_frequency)
    for name in later:
        dataset = within(dataset, name, selection.ranges[name])
    return without_branch(dataset, unwanted)


def _is_potential(dataset: Dataset, name: str) -> bool:
    return name == "potential" or (
        name not in QUANTITIES
        and not is_relative_pressure_name(name)
        and "potential" in dataset.named(name, mention("ranges", name)).roles
    )


def _with_every_frequency(dataset: Dataset) -> Dataset:
    """The same rows, and those that `where` left out only for their frequency."""
    selection = dataset.selection
    where = {name: each for name, each in selection.where.items() if "frequency" not in dataset.named(name, "").roles}
    if len(where) == len(selection.where):
        return dataset
    return _without_dropped(matching_rows(dataset.document, dataset.table, replace(selection, where=where)))


def excerpt(document: Document, selection: Selection) -> Dataset:
    """Copy out only the rows that `where` keeps. Narrowing the copy gives what narrowing the file would give."""
    table, number = choose(tables_meant(document, selection), selection, None)
    dataset = matching_rows(document, table, replace(selection, table=number))
    own = replace(table.take(dataset.rows), notices=dataset.notices, excerpt_of=(dataset.rows, len(table)))
    return replace(dataset, document=document.without_content(), table=own, rows=np.arange(len(own)))


def matching_rows(document: Document, table: Table, selection: Selection) -> Dataset:
    """The rows that `where` keeps, before any range, branch or dropped line narrows them."""
    columns = interpret(table, selection.columns, selection.units)
    dataset = Dataset(document, table, selection, columns, np.arange(len(table)), table.notices)
    for header, values in selection.where.items():
        if not values:
            raise InputError(f"{mention('where', header)} has no values.", "Give at least one.", code="missing-value")
        matches = [_where(dataset, header, value) for value in values]
        notices = dict.fromkeys(notice for each in matches for notice in each.notices)
        rows = np.unique(np.concatenate([each.rows for each in matches]))
        dataset = replace(dataset, rows=rows, notices=tuple(notices))
    return dataset


def _without_dropped(dataset: Dataset) -> Dataset:
    table, lines = dataset.table, dataset.selection.drop
    if not lines:
        return dataset
    places = np.asarray(table.places)
    # An excerpt was cut from a table that had the lines.
    if table.excerpt_of is None and (missing := np.setdiff1d(lines, places)).size:
        cause = f"{mention('drop')}: the table of {table.name} has no {table.place_word} {listing(missing)}."
        cure = f"Its rows are at {table.place_word}s {places.min()} to {places.max()}."
        raise InputError(cause, cure, code="bad-value")
    if not len(kept := dataset.keep(~np.isin(places[dataset.rows], lines))):
        raise InputError(f"{mention('drop')} leaves no row of {table.name}.", "Drop fewer.", code="no-rows")
    return kept


def _without_negative_pressures(dataset: Dataset) -> Dataset:
    """Leave out the rows of an isotherm whose pressure is slightly below zero. One far below it is still refused."""
    columns = [each for each in dataset.columns if "pressure" in each.roles]
    if len(columns) != 1 or not len(dataset) or not ("loading" in dataset or "coverage" in dataset):
        return dataset
    pressures = dataset.written_numbers(columns[0]) * columns[0].factor + columns[0].offset
    slight = (pressures < 0) & (-pressures < _ZERO_ERROR * np.fmax.reduce(pressures))
    ranges = dataset.selection.ranges
    if any(ranges[name].low for name in ranges if name == "pressure" or is_relative_pressure_name(name)):
        return dataset.keep(~slight)
    return dataset.leaving_out(slight, "the pressure is slightly below zero there")


def _where(dataset: Dataset, header: str, value: str) -> Dataset:
    place = mention("where", header, value)
    column = dataset.named(header, place)
    number, rounding = parse_number(value), 0.0
    if number is None and column.unit and _has_unit(value):
        number, rounding = units.parse_amount(value, column.written_unit, place) / column.factor, ROUNDING
    if value.strip():
        dataset = dataset.labelled(column)
    cells = dataset.table.fields[column.index].cells
    if number is None:
        kept = dataset.keep(cells.texts[dataset.rows] == value.strip())
    else:
        kept = dataset.keep(np.abs(dataset.written_numbers(column) - number) <= rounding * abs(number))
        spellings = dict.fromkeys(kept.cells(column)) if dataset.is_label(column) else {}
        if len(spellings) > 1 and value.strip() in spellings:
            kept = kept.keep(cells.texts[kept.rows] == value.strip())
            cause = f"In '{column.header}', {listing(spellings)} were taken for different labels."
            kept = kept.with_notice(Notice.of("rows-left-out", cause, field="where"))
    if not len(kept):
        cure = suggest(value, dict.fromkeys(dataset.cells(column)))
        raise InputError(f"{place} matches no row of {dataset.table.name}.", cure, code="no-rows")
    return kept


def _has_unit(text: str) -> bool:
    try:
        return units.is_unit(units.read_amount(text, "").unit or "")
    except InputError:
        return False
