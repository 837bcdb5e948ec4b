"""Applies `--table`, `--column`, `--unit`, `--where` and `--range` to a file."""

from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.choice import choose
from fitkit.data.columns import find_header, interpret
from fitkit.data.document import Document
from fitkit.data.electrode import at_electrode
from fitkit.data.numbers import parse_number
from fitkit.data.quantities import QUANTITIES
from fitkit.data.read_options import ReadOptions
from fitkit.data.sheet import Selection, Sheet
from fitkit.data.table import Table
from fitkit.errors import InputError, listing, suggest
from fitkit.flags import Flag

# An inclusive end must survive the rounding of a change of unit.
_ROUNDING = 1e-12


def select(document: Document, selection: Selection, by: str | None = None) -> Sheet:
    table, number = choose(document.tables(ReadOptions.parse(selection.read)), selection, by)
    return sheet_of(document, table, replace(selection, table=number))


def sheet_of(document: Document, table: Table, selection: Selection) -> Sheet:
    columns = interpret(table, selection.columns, selection.units)
    sheet = Sheet(document, table, selection, columns, np.arange(len(table)), table.flags)
    for header, value in selection.where.items():
        sheet = _where(sheet, header, value)
    # A range of frequency is one way to choose it, and a range of capacity needs it chosen.
    for name, limits in selection.ranges.items():
        sheet = sheet if name == "capacity" else _within(sheet, name, limits)
    sheet = at_electrode(sheet, ReadOptions.parse(selection.read))
    return _within(sheet, "capacity", selection.ranges["capacity"]) if "capacity" in selection.ranges else sheet


def _where(sheet: Sheet, header: str, value: str) -> Sheet:
    place = f"--where {header}={value}"
    column = sheet.named(header, place)
    number, rounding = parse_number(value), 0.0
    if number is None and column.unit and _has_unit(value):
        number, rounding = units.parse_amount(value, column.unit, place) / column.factor, _ROUNDING
    if value.strip():
        sheet = sheet.labelled(column)
    cells = sheet.table.fields[column.index].cells
    if number is None:
        kept = sheet.keep(cells.texts[sheet.rows] == value.strip())
    else:
        kept = sheet.keep(np.abs(cells.parsed.numbers[sheet.rows] - number) <= rounding * abs(number))
        spellings = dict.fromkeys(kept.cells(column)) if sheet.is_label(column) else {}
        if len(spellings) > 1 and value.strip() in spellings:
            kept = kept.keep(cells.texts[kept.rows] == value.strip())
            message = f"In '{column.header}', {listing(spellings)} were taken for different labels."
            kept = kept.flagged(Flag("rows-left-out", message))
    if not len(kept):
        raise InputError(
            f"{place} matches no row of {sheet.table.name}. {suggest(value, dict.fromkeys(sheet.cells(column)))}"
        )
    return kept


def _has_unit(text: str) -> bool:
    try:
        return units.is_unit(units.split_amount(text, "")[1] or "")
    except InputError:
        return False


def _within(sheet: Sheet, name: str, limits: str) -> Sheet:
    place = f"--range {name}={limits}"
    if limits.count(":") != 1:
        raise InputError(f"{place} needs the form LO:HI; either end may be empty, as in {name}=:0.05.")
    if name in sheet or name in QUANTITIES:
        column = sheet.column(name)
    else:
        column = sheet.columns[find_header(sheet.table, name, place)]
    standard = QUANTITIES[name].unit if name in QUANTITIES else None
    convertible = column.unit is not None and standard is not None and units.compatible(column.unit, standard)
    ends = [end.strip() for end in limits.split(":")]
    stated = [units.split_amount(end, place)[1] for end in ends if end]
    # In 1:5bar the unit serves both ends.
    bare_unit = next(filter(None, stated), standard if convertible else None)

    def in_column_unit(end: str) -> float:
        number, unit = units.split_amount(end, place)
        return units.parse_amount(f"{number!r} {unit or bare_unit or ''}", column.unit, place)

    low = in_column_unit(ends[0]) if ends[0] else -np.inf
    high = in_column_unit(ends[1]) if ends[1] else np.inf
    if low > high:
        raise InputError(f"{place}: the low end is above the high end. Swap them.")
    sheet = sheet.without_gaps(column)
    numbers = sheet.numbers(column)
    if name in QUANTITIES:
        sheet.values(name, None)  # An impossible value is refused, not hidden by the range.
    kept = sheet.keep((numbers >= low - _ROUNDING * abs(low)) & (numbers <= high + _ROUNDING * abs(high)))
    advice = ""
    if convertible and not any(stated) and units.convert(1.0, str(column.unit), str(standard)) != 1:
        advice = f" A bare number is in {standard}, but the column is in {column.unit}: add the unit if you meant that."
    if not len(kept):
        span = (
            f", whose {name} runs from {numbers.min():g} to {numbers.max():g} {column.unit or ''}".rstrip()
            if numbers.size
            else ""
        )
        raise InputError(f"{place} leaves no row of {sheet.table.name}{span}.{advice or ' Widen it.'}")
    if advice and len(kept) == len(sheet):
        return kept.flagged(Flag("range-unused", f"{place} left every row in.{advice}"))
    return kept
