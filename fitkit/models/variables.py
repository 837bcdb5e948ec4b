"""Finds the columns for a user's lmfit model, whose variables may have any names."""

from typing import Any

from fitkit.data.columns import find_header
from fitkit.data.headers import read_header
from fitkit.data.observations import Axis
from fitkit.data.sheet import Sheet
from fitkit.errors import InputError, listing


def variables_of(model: Any) -> list[str]:
    """lmfit also counts an argument with a default, such as `form="linear"`, as a variable."""
    optional = {name for part in model.components for name in (*part.independent_vars_defvals, *part.opts)}
    return [str(name) for name in model.independent_vars if name not in optional]


def match_variables(model: Any, sheet: Sheet, predict: str | None) -> tuple[tuple[Axis, ...], Axis]:
    """By name; else the one column left over; else, of just two columns, the first against the second."""
    variables = variables_of(model)
    output = predict or "y"
    found = {name: _named(sheet, name) for name in (*variables, output)}
    if predict and found[output] is None:
        found[output] = find_header(sheet.table, predict, "predict")
    spare = [
        column.index
        for column in sheet.columns
        if column.roles and not column.uncertainty and column.index not in found.values() and sheet.has_numbers(column)
    ]
    missing = [name for name, index in found.items() if index is None]
    if missing and (len(missing) != len(spare) or (len(missing) > 1 and len(found) > 2)):
        example = ", ".join(f"'{name}': HEADER" for name in missing)
        raise InputError(
            f"Which columns of {sheet.table.name} ({listing(sheet.table.headers)}) are {listing(missing)}? "
            f"Say so with fitkit.load(data, columns={{{example}}})."
        )
    placed = {name: spare.pop(0) if index is None else index for name, index in found.items()}

    def axis(name: str) -> Axis:
        column = sheet.columns[placed[name]]
        return Axis(column.roles[0], sheet.table.fields[column.index].reading.name, column.unit)

    return tuple(map(axis, variables)), axis(output)


def _named(sheet: Sheet, name: str) -> int | None:
    if name in sheet:
        return sheet.column(name).index
    matching = (column for column in sheet.columns if name in (column.header, read_header(column.header).name))
    return next((column.index for column in matching if column.roles and not column.uncertainty), None)
