"""How a file is read, and which models could fit it."""

import copy
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from fitkit.data.choice import likely, numbered, tables_meant
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.narrowing import narrowed, select
from fitkit.data.opening import open_document
from fitkit.data.plausibility import implausible_values
from fitkit.data.quantities import QUANTITIES, is_auxiliary
from fitkit.data.read.thermoml import SOLID_PHASE
from fitkit.data.read_options import ReadOptions
from fitkit.data.selection import Selection
from fitkit.data.series import with_label_column
from fitkit.data.table import Table
from fitkit.errors import InputError
from fitkit.models.declaration import Form
from fitkit.models.registry import declarations
from fitkit.schema.inspection import ColumnSeen, Inspection, TableSeen
from fitkit.schema.notice import Notice


def inspect(data: Any, selection: Selection) -> Inspection:
    """Every table or, once the selection names columns or rows, the one that a fit would use."""
    document = open_document(data)
    tables = numbered(tables_meant(document, selection))
    if replace(selection, read=ReadOptions()) != Selection():
        dataset = select(document, selection)
        return Inspection(document.name, [seen_with_columns(dataset, dataset.selection.table or "1")[0]])
    meant = likely(tables)
    seen = [_of_table(document, table, str(number), selection, number in meant) for number, table in tables.items()]
    if tables[1].fault and all(table.fault for table in tables.values()):
        raise copy.copy(tables[1].fault)
    return Inspection(document.name, seen)


def _of_table(document: Document, table: Table, number: str, selection: Selection, meant: bool) -> TableSeen:
    if table.fault:
        columns = [ColumnSeen(each.number, each.header) for each in table.fields]
        return TableSeen(number, table.title, len(table), columns, warnings=[_as_notice(table.fault)])
    labelled = with_label_column(table) if table.label and table.label.single else table
    return seen_with_columns(narrowed(document, labelled, selection if meant else Selection()), number)[0]


def seen_with_columns(dataset: Dataset, number: str) -> tuple[TableSeen, list[Column]]:
    """How a table is read, and the Column behind each of the columns that are listed."""
    table = dataset.table
    forms = {name: [form for form in kind.forms if _serves(dataset, form)] for name, kind in declarations().items()}
    advice: dict[str, Notice] = {}
    if not any(forms.values()):
        forms, advice = _once_completed(dataset)
    forms = _without_misread_outputs(dataset, forms)
    used = {name for served in forms.values() for form in served for name in (*form.inputs, form.output)}
    # A header such as E or γ may name two quantities, and is shown as the one that a model would take.
    columns = [
        replace(column, roles=tuple(sorted(column.roles, key=lambda role: role.removeprefix("u_") not in used)))
        for column in dataset.columns
        if column.header or dataset.has_numbers(column)
    ]
    warnings = [
        *dataset.notices,
        *advice.values(),
        *(notice for column in columns if _quantity(column) for notice in _faults(dataset, column)),
    ]
    unsuitable = SOLID_PHASE in table.conditions or any(notice.code == "mixture" for notice in warnings)
    seen = TableSeen(
        number,
        table.title,
        len(dataset),
        [_column(dataset, column) for column in columns],
        [name for name, served in forms.items() if served and not unsuitable],
        dict(table.conditions),
        table.kind,
        table.citation,
        list(dict.fromkeys(warnings)),
    )
    return seen, columns


def settings_asked_for(dataset: Dataset) -> dict[str, Notice]:
    """For each model that could read these columns once it has a setting, such as a dose: what it asks for."""
    return _once_completed(dataset)[1]


def _once_completed(dataset: Dataset) -> tuple[dict[str, list[Form]], dict[str, Notice]]:
    """The forms that serve once each model has read the columns in its own way, and what any of them asks for."""
    forms, advice = {}, {}
    for name, kind in declarations().items():
        try:
            selection = kind.selection_for(dataset.table, dataset.selection, {})
            own = dataset if selection == dataset.selection else narrowed(dataset.document, dataset.table, selection)
            own = kind.completed(own, {})
        except InputError as error:
            if error.field == "settings":
                advice[name] = _as_notice(error)
        else:
            forms[name] = [form for form in kind.forms if _serves(own, form)]
    return forms, advice


def _without_misread_outputs(dataset: Dataset, forms: dict[str, list[Form]]) -> dict[str, list[Form]]:
    """Beside a capacity, a column E is the potential that was set, and not a cell's voltage to be fitted."""
    variables = {name for served in forms.values() for form in served for name in form.inputs}
    misread = {role for each in dataset.columns if variables & set(each.roles) for role in each.roles} - variables
    return {name: [form for form in served if form.output not in misread] for name, served in forms.items()}


def _serves(dataset: Dataset, form: Form) -> bool:
    """A column can stand for one of the form's quantities only."""
    holders = [{each.index for each in dataset.columns if name in each.roles} for name in (*form.inputs, form.output)]
    return all(holders) and len(set.union(*holders)) >= len(holders)


def _quantity(column: Column) -> str | None:
    return next((role for role in column.roles if role.removeprefix("u_") in QUANTITIES or role == "salt"), None)


def _faults(dataset: Dataset, column: Column) -> list[Notice]:
    """What a fit that used this column would say of it."""
    name = str(_quantity(column))
    try:
        found = list(dataset.without_gaps(column).notices)
        if name in QUANTITIES:
            standard = QUANTITIES[name].unit
            needs_unit = column.unit is None and standard and "loading" not in dataset and not is_auxiliary(name)
            dataset.in_unit(name, standard if needs_unit else None)
            found += implausible_values(dataset, name)
    except InputError as error:
        return [_as_notice(error)]
    return found


def _as_notice(error: InputError) -> Notice:
    return Notice.of("would-be-refused", *error.cause_and_cure, field=error.field)


def _column(dataset: Dataset, column: Column) -> ColumnSeen:
    field = dataset.table.fields[column.index]
    header, quantity = f"± in {column.header}" if column.inline else column.header, _quantity(column)
    empty = 0 if column.inline else int(dataset.gaps(column).sum())
    seen = ColumnSeen(field.number, header, quantity, column.unit if quantity else None, empty)
    try:
        numbers = dataset.numbers(column)
    except InputError:
        return seen
    numbers = numbers[np.isfinite(numbers)]
    return msgspec.structs.replace(seen, span=(float(numbers.min()), float(numbers.max()))) if numbers.size else seen
