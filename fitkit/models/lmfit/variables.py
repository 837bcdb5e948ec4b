"""Finds the columns for a user's lmfit model, whose variables may have any names."""

from collections.abc import Iterable, Iterator
from typing import Any

from fitkit.data import units
from fitkit.data.columns import Column, find_header
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice


def variables_of(model: Any) -> list[str]:
    """lmfit also counts an argument with a default, such as `form="linear"`, as a variable."""
    optional = {name for part in model.components for name in (*part.independent_vars_defvals, *part.opts)}
    return [str(name) for name in model.independent_vars if name not in optional]


def match_variables(model: Any, dataset: Dataset, predict: str | None) -> tuple[tuple[Axis, ...], Axis]:
    """Columns are matched by name. Failing that, the one that is left over serves; or, of just two, the first is x."""
    variables = variables_of(model)
    # A variable may itself be named y, and is then not the data.
    output = predict or ("the data" if "y" in variables else "y")
    found = {name: dataset.find(name) for name in (*variables, output)}
    if predict and found[output] is None:
        found[output] = dataset.columns[find_header(dataset.table, predict, mention("predict"))]
    spare = [
        column
        for column in dataset.columns
        if column.roles and not column.uncertainty and column not in found.values() and dataset.has_numbers(column)
    ]
    missing = [name for name, column in found.items() if column is None]
    if missing and (len(missing) != len(spare) or (len(missing) > 1 and len(found) > 2)):
        cures = [
            mention("predict", value="HEADER") if name == output else mention("columns", name, "HEADER")
            for name in missing
        ]
        raise InputError(
            f"Which columns of {dataset.table.name} ({listing(dataset.table.headers)}) are {listing(missing)}?",
            f"Say so with {' and '.join(cures)}.",
            code="missing-column",
        )

    def axis(column: Column) -> Axis:
        return Axis(column.roles[0], dataset.table.fields[column.index].reading.name, column.unit)

    *inputs, fitted = (axis(column or spare.pop(0)) for column in found.values())
    return tuple(inputs), fitted


def celsius_notices(inputs: Iterable[Axis]) -> Iterator[Notice]:
    """For a model that is given its columns as they are written."""
    for axis in inputs:
        if axis.unit and units.compatible(axis.unit, "K") and units.convert(0, axis.unit, "K") != 0:
            yield Notice.of(
                "own-units", f"Your model was given {axis.label} in {axis.unit}, as written, not in kelvin."
            )
