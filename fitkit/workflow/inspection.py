"""How a file is read, and which models could fit it."""

from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from fitkit.data.choice import likely, numbered
from fitkit.data.columns import Column
from fitkit.data.dataset import open_document
from fitkit.data.document import Document
from fitkit.data.plausibility import doubts
from fitkit.data.quantities import QUANTITIES
from fitkit.data.read_options import ReadOptions
from fitkit.data.selection import select, sheet_of
from fitkit.data.series import with_label_column
from fitkit.data.sheet import Selection, Sheet
from fitkit.data.table import Table
from fitkit.errors import InputError
from fitkit.flags import Flag
from fitkit.models.registry import declarations
from fitkit.report.inspection import ColumnSeen, Inspection, TableSeen


def inspect(data: Any, selection: Selection) -> Inspection:
    """Every table or, once flags name columns or rows, the one that a fit would use."""
    document = open_document(data)
    tables = numbered(document.tables(ReadOptions.parse(selection.read)))
    if replace(selection, read={}) != Selection():
        sheet = select(document, selection)
        return Inspection(document.name, [_seen(sheet, sheet.selection.table or "1")])
    meant = likely(tables)
    seen = [_of_table(document, table, str(number), selection, number in meant) for number, table in tables.items()]
    if all(table.fault for table in tables.values()):
        raise InputError(tables[1].fault)
    return Inspection(document.name, seen)


def _of_table(document: Document, table: Table, number: str, selection: Selection, meant: bool) -> TableSeen:
    if table.fault:
        columns = [ColumnSeen(each.number, each.header) for each in table.fields]
        return TableSeen(number, table.title, len(table), columns, warnings=[Flag("would-be-refused", table.fault)])
    labelled = with_label_column(table) if table.label and table.label.single else table
    return _seen(sheet_of(document, labelled, selection if meant else Selection()), number)


def _seen(sheet: Sheet, number: str) -> TableSeen:
    table = sheet.table
    forms = {name: [form for form in kind.forms if _serves(sheet, form)] for name, kind in declarations().items()}
    used = {name for served in forms.values() for form in served for name in (*form.inputs, form.output)}
    # A header such as E or γ may name two quantities, and is shown as the one that a model would take.
    columns = [
        replace(column, roles=tuple(sorted(column.roles, key=lambda role: role.removeprefix("u_") not in used)))
        for column in sheet.columns
        if column.header or sheet.has_numbers(column)
    ]
    warnings = [*sheet.flags, *(flag for column in columns if _quantity(column) for flag in _faults(sheet, column))]
    mixed = any(flag.code == "mixture" for flag in warnings)
    return TableSeen(
        number,
        table.title,
        len(sheet),
        [_column(sheet, column) for column in columns],
        [name for name, served in forms.items() if served and not mixed],
        dict(table.conditions),
        table.kind,
        table.citation,
        list(dict.fromkeys(warnings)),
    )


def _serves(sheet: Sheet, form: Any) -> bool:
    """A column can stand for one of the form's quantities only."""
    holders = [{each.index for each in sheet.columns if name in each.roles} for name in (*form.inputs, form.output)]
    return all(holders) and len(set.union(*holders)) >= len(holders)


def _quantity(column: Column) -> str | None:
    return next((role for role in column.roles if role.removeprefix("u_") in QUANTITIES or role == "salt"), None)


def _faults(sheet: Sheet, column: Column) -> list[Flag]:
    """What a fit that used this column would say of it."""
    name = str(_quantity(column))
    try:
        found = list(sheet.without_gaps(column).flags)
        if name in QUANTITIES:
            standard = QUANTITIES[name].unit
            needs_unit = column.unit is None and standard and "loading" not in sheet
            sheet.values(name, standard if needs_unit else None)
            found += doubts(sheet, name)
    except InputError as error:
        return [Flag("would-be-refused", str(error))]
    return found


def _column(sheet: Sheet, column: Column) -> ColumnSeen:
    field = sheet.table.fields[column.index]
    header, quantity = f"± in {column.header}" if column.inline else column.header, _quantity(column)
    empty = 0 if column.inline else int(sheet.gaps(column).sum())
    seen = ColumnSeen(field.number, header, quantity, column.unit if quantity else None, empty)
    try:
        numbers = sheet.numbers(column)
    except InputError:
        return seen
    numbers = numbers[np.isfinite(numbers)]
    return msgspec.structs.replace(seen, span=(float(numbers.min()), float(numbers.max()))) if numbers.size else seen
