"""How a table was read, in the form that the page shows: its columns, its rows, and the models that could fit it."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fitkit.data.choice import likely, numbered, tables_meant
from fitkit.data.columns import Column, matching_fields
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.naming import unit_suits
from fitkit.data.narrowing import matching_rows, select
from fitkit.data.quantities import CONTROLLED, QUANTITIES
from fitkit.data.selection import Selection
from fitkit.errors import InputError
from fitkit.fitting.inspection import seen_with_columns, settings_asked_for
from fitkit.mentions import Vocabulary
from fitkit.models.registry import find_declaration
from fitkit.schema.inspection import ColumnSeen, TableSeen
from fitkit.web.plots import evenly_chosen
from fitkit.web.vocabulary import View, message_of

_MOST_ROWS = 300
_MOST_COLUMNS = 40
_MOST_LABELS = 200
_FEWEST_IN_A_GROUP = 3
# Numbers within this share of each other, such as an analyser's p₀, are one value that wavers.
_WAVERING = 0.01
_LONGEST_CELL = 80
_FIRST_LINES = 12
# The page offers those that suit a column's quantity. Any other can be typed.
_USUAL_UNITS = (
    *("K", "degC", "Pa", "kPa", "MPa", "bar", "mbar", "atm", "Torr", "psi", "p/p0", "mN/m", "uPa s"),
    *("mol/kg", "mmol/kg", "mol/L", "mmol/L", "mg/L", "kg/m3", "g/cm3", "cm3/mol", "L/mol", "m3/mol"),
    *("mmol/g", "mg/g", "cm3(STP)/g", "g", "mg", "L", "mL"),
    *("V", "mV", "uF/cm2", "F/m2", "uC/cm2", "A", "mA", "uA", "uA/cm2", "Hz", "s"),
)


def reading_of(document: Document, selection: Selection, by: str | None, flags: Vocabulary) -> View:
    """If the selection is refused, the table is shown as far as it can be, so that the fault can be mended there."""
    view: View = {"name": document.name, "notes": document.notes, "tables": [], "table": None, "refusal": None}
    try:
        dataset: Dataset | None = select(document, selection, by)
    except InputError as error:
        view["refusal"] = message_of(error, flags)
        dataset = _nearest_readable(document, selection)
    with suppress(InputError):
        tables = numbered(tables_meant(document, selection))
        view["tables"] = [{"number": number, "title": each.title, "rows": len(each)} for number, each in tables.items()]
    if dataset is None:
        return view | {"first_lines": _first_lines(document.content)}
    return view | {"table": _table(dataset, flags)}


def tables_in_question(document: Document, selection: Selection, by: str | None) -> list[Dataset]:
    """The table that is chosen or, if the choice is left to the model, each that may be. It is empty on a refusal."""
    try:
        return [select(document, selection, by)]
    except InputError as error:
        if error.code != "ambiguous-table":
            return []
    found = []
    for number in likely(numbered(tables_meant(document, selection))):
        with suppress(InputError):
            found.append(select(document, replace(selection, table=str(number)), by))
    return found


def candidates(tables: list[Dataset]) -> list[str]:
    """The models that have their columns in one of these tables, or that ask for a setting to work them out."""
    return sorted(
        {name for each in tables for name in seen_with_columns(each, "")[0].models or settings_asked_for(each)}
    )


def _nearest_readable(document: Document, selection: Selection) -> Dataset | None:
    """The table with fewer and fewer of the user's choices."""
    every_row = replace(selection, where={}, ranges={}, drop=())
    as_headed = replace(every_row, columns={}, units={})
    for fewer in (replace(selection, ranges={}, drop=()), every_row, replace(every_row, units={}), as_headed):
        with suppress(InputError):
            try:
                return select(document, fewer)
            except InputError:
                first = next(iter(likely(numbered(tables_meant(document, fewer)))))
                return select(document, replace(fewer, table=str(first)))
    return None


def _first_lines(content: bytes) -> list[str]:
    start = content[:4000]
    if b"\0" in start or start.startswith(b"%PDF"):
        return []
    return [line[:200] for line in start.decode(errors="replace").splitlines()[:_FIRST_LINES]]


def _table(dataset: Dataset, flags: Vocabulary) -> View:
    """The rows that a range or a click leaves out are sent too, so that they can be taken back."""
    table = dataset.table
    seen, columns = seen_with_columns(dataset, dataset.selection.table or "1")
    whole = replace(dataset, rows=np.arange(len(table)))
    matching = whole
    with suppress(InputError):
        matching = replace(dataset, rows=matching_rows(dataset.document, table, dataset.selection).rows)
    if dataset.recorded_rows is not None:
        # Only one row of each spectrum or sweep holds the capacity, and the others would look as if left out.
        matching = matching.keep(np.isin(matching.rows, dataset.rows) | ~np.isin(matching.rows, dataset.recorded_rows))
    listed, plotted = matching.keep(np.arange(len(matching)) < _MOST_ROWS), matching.keep(evenly_chosen(len(matching)))
    shown = [
        (each, column)
        for index, (each, column) in enumerate(zip(seen.columns, columns, strict=True))
        if not column.inline and (index < _MOST_COLUMNS or each.quantity)
    ]

    axes = _axes([each for each, _ in shown], seen.models)

    # The list of models asks for these settings, and stops once they are given.
    asked_for = [] if seen.models else list(settings_asked_for(dataset).values())

    def rows(some: Dataset) -> View:
        return {"lines": [table.places[row] for row in some.rows], "used": np.isin(some.rows, dataset.rows).tolist()}

    return {
        "number": seen.table,
        "title": seen.title,
        "place_word": table.place_word,
        "rows": len(table),
        "rows_used": len(dataset),
        "reduced_from": None if dataset.recorded_rows is None else len(dataset.recorded_rows),
        "rows_matching": len(matching),
        "hidden_columns": sum(not each.inline for each in columns) - len(shown),
        "columns": [
            _column(each, column, listed, plotted) | {"labels": [] if index in axes else _labels(whole, column)}
            for index, (each, column) in enumerate(shown)
        ],
        "listed": rows(listed),
        "plotted": rows(plotted),
        "axes": axes,
        "conditions": _conditions(seen),
        "source": "; ".join(filter(None, (seen.citation, seen.kind))),
        "warnings": [message_of(each, flags) for each in seen.warnings if each not in asked_for],
    }


def _conditions(seen: TableSeen) -> list[View]:
    """What the file states for all its rows, and what most of the models need but no column states."""
    options = [option for name in seen.models for option in find_declaration(name).options]
    in_columns = {each.quantity for each in seen.columns}
    takers = Counter(option.name for option in options if option.from_column and option.name not in in_columns)
    wanted = [name for name, count in takers.items() if 2 * count > len(seen.models)]
    units = {option.name: option.unit for option in options}
    return [
        {"name": name, "unit": units.get(name), "stated": seen.conditions.get(name)}
        for name in dict.fromkeys([*seen.conditions, *wanted])
        if name in units or not options
    ]


def _column(seen: ColumnSeen, column: Column, listed: Dataset, plotted: Dataset) -> View:
    has_own_header = matching_fields(listed.table.fields, column.header) == [column.index]
    quantity = QUANTITIES.get((seen.quantity or "").removeprefix("u_"))
    return {
        "header": column.header,
        "key": column.header if has_own_header or seen.number is None else str(seen.number),
        "quantity": seen.quantity,
        "unit": column.unit,
        "written_unit": column.written_unit,
        "units": [unit for unit in _USUAL_UNITS if quantity and unit_suits(quantity, unit)],
        "worked_out": seen.number is None,
        "cells": _cells(listed, column),
        "numbers": _numbers(plotted, column),
        "groups": plotted.cells(column) if _labels(plotted, column) else None,
    }


def _cells(dataset: Dataset, column: Column) -> list[str]:
    if dataset.table.fields[column.index].number is None and dataset.has_numbers(column):
        return [f"{number:.6g}" if np.isfinite(number) else "" for number in dataset.written_numbers(column)]
    return [cell[:_LONGEST_CELL] for cell in dataset.cells(column)]


def _numbers(dataset: Dataset, column: Column) -> list[float] | None:
    """A cell that is no number is left out of the plot. The warnings name it."""
    if not dataset.has_numbers(column):
        return None
    with np.errstate(over="ignore"):
        numbers: list[float] = (dataset.written_numbers(column) * column.factor + column.offset).tolist()
    return numbers


def _labels(dataset: Dataset, column: Column) -> list[str]:
    """The values of a column that sorts the rows into a few groups, as a salt or a laboratory does."""
    if column.uncertainty:
        return []
    labels = list(filter(None, dict.fromkeys(dataset.cells(column))))
    if dataset.has_numbers(column):
        numbers = dataset.written_numbers(column)
        only_wavers = np.nanmax(numbers) - np.nanmin(numbers) < _WAVERING * np.nanmax(np.abs(numbers))
        if only_wavers or _FEWEST_IN_A_GROUP * len(labels) > len(dataset):
            return []
    return labels if 1 < len(labels) <= _MOST_LABELS else []


def _axes(columns: list[ColumnSeen], models: list[str]) -> list[int]:
    """The columns to plot at first: those of a model's form, or else one that is set and one that is measured."""
    place = {each.quantity: index for index, each in reversed(list(enumerate(columns))) if each.span}
    for form in (form for name in models for form in find_declaration(name).forms):
        if all(name in place for name in form.names):
            return [place[form.inputs[0]], place[form.output]]
    numeric = [index for index, each in enumerate(columns) if each.span and not (each.quantity or "").startswith("u_")]
    return sorted(numeric, key=lambda index: columns[index].quantity not in CONTROLLED)[:2]
