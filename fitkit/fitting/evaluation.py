"""Evaluates a model at given parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.arrays import Array, as_arrays
from fitkit.data import units
from fitkit.data.headers import unit_suits
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import InputError, listing, require_mappings
from fitkit.models.binding import bind, form_against, given_settings, set_values
from fitkit.models.declaration import Situation
from fitkit.models.registry import find_declaration
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice


@dataclass(frozen=True)
class Evaluation:
    values: Array
    output: Axis
    at: dict[Axis, Array]
    warnings: list[Notice]
    derived: dict[str, float]


def evaluate(model: str, at: Mapping[str, Any], *, predict: str | None = None, **settings: Any) -> Evaluation:
    """A model's prediction, with any warnings about its range of validity.

    `at` maps each variable to numbers, or to text such as `"25 °C"`. `settings` give every parameter
    and any option. The result has `values`, `output` (with `name` and `unit`) and `warnings`.
    """
    require_mappings(at=at)
    if not isinstance(model, str):
        raise InputError("evaluate takes a model's name. For an lmfit.Model, call its own eval.")
    return evaluate_settings(model, at, predict, settings)


def evaluate_settings(name: str, at: Mapping[str, Any], predict: str | None, given: Mapping[str, Any]) -> Evaluation:
    kind = find_declaration(name)
    form = form_against(kind, at, predict)
    amounts = {quantity: _amounts(quantity, at[quantity]) for quantity in form.inputs}
    own = {
        name: next(filter(None, (units.read_amount(item, "")[1] for item in _items(at[name]))), None)
        for name in amounts
    }
    model = bind(kind, given_settings(kind, given), form, own)
    values = {
        parameter.name: parameter.typical for parameter in model.parameters() if parameter.customary or parameter.held
    }
    values |= set_values(model, given)
    if missing := [parameter for parameter in model.parameters() if parameter.name not in values]:
        example = " ".join(f"--set {parameter.name}={parameter.typical:g}" for parameter in missing)
        raise InputError(f"{name} needs a value for every parameter. Add the missing ones, as in {example}.")
    x = _broadcast(form.inputs, [_in_unit(axis, amounts[axis.name]) for axis in model.inputs])
    p = as_arrays(values)
    with np.errstate(all="ignore"):
        predicted = np.ravel(model.function(x, p))
        derived = {each.name: float(each.function(p)) for each in model.derived()}
    warnings = model.notices(Situation(x, values))
    for quantity in form.inputs:
        stated = [
            unit
            for number, unit in (units.read_amount(item, "") for item in _items(at[quantity]))
            if unit or number or quantity == "temperature"
        ]
        if len(set(filter(None, stated))) > 1 and kind.working_unit(quantity, None) is None:
            warnings.append(
                Notice("mixed-units", f"The parameters were taken in the first unit of {quantity}, {own[quantity]}.")
            )
        if any(stated) and not all(stated):
            message = (
                f"Only some values of {quantity} have a unit; the others were read in {QUANTITIES[quantity].unit}."
            )
            warnings.append(Notice("mixed-units", message))
    if (failed := ~np.isfinite(predicted)).any():
        places = listing(f"{value:g}" for value in x[form.inputs[0]][failed])
        message = f"{name} {model.failure.message} at {form.inputs[0]} = {places}, so no value is given there."
        warnings.insert(0, Notice(model.failure.code, message))
    return Evaluation(
        np.where(failed, np.nan, predicted),
        model.output,
        dict(zip(model.inputs, x.values(), strict=True)),
        warnings,
        derived,
    )


def points_for(axes: Sequence[Axis], at: Mapping[str, Any]) -> dict[str, Array]:
    """Values of a bound model's variables, each in its axis's unit. A bare number is in that unit too."""
    if set(at) != {axis.name for axis in axes}:
        raise InputError(
            f"This fit is a function of {listing(axis.name for axis in axes)}. Give each with --at NAME=V1,V2."
        )
    columns = [
        np.array([units.parse_amount(item, axis.unit, f"--at {axis.name}") for item in _items(at[axis.name])])
        for axis in axes
    ]
    for axis, column in zip(axes, columns, strict=True):
        if not column.size or (
            axis.name in QUANTITIES and axis.unit != "degC" and QUANTITIES[axis.name].impossible(column).any()
        ):
            raise InputError(f"--at {axis.name} has no value, or one that is impossible. Correct it.")
    return _broadcast([axis.name for axis in axes], columns)


def _broadcast(names: Sequence[str], columns: list[Array]) -> dict[str, Array]:
    if len({column.size for column in columns} - {1}) > 1:
        raise InputError(
            f"--at has lists of {listing(map(len, columns))} values. Give equal lengths, or single values."
        )
    return dict(zip(names, np.broadcast_arrays(*columns), strict=True))


def _items(values: Any) -> list[Any]:
    return list(values.split(",") if isinstance(values, str) else np.ravel(np.asarray(values, dtype=object)).tolist())


def _amounts(name: str, values: Any) -> list[tuple[float, str | None]]:
    items = _items(values)
    if not items:
        raise InputError(f"--at {name} has no values. Give at least one.")
    amounts = [units.read_amount(item, f"--at {name}") for item in items]
    stated = [unit for _, unit in amounts if unit]
    for unit in stated:
        if not unit_suits(QUANTITIES[name], unit):
            raise InputError(
                f"--at {name}: '{unit}' is not a unit of {name}. Use one such as '{QUANTITIES[name].unit}'."
            )
    # Among numbers with units, a bare one is in the standard unit, as it is anywhere else.
    return [(number, unit or (QUANTITIES[name].unit if stated else None)) for number, unit in amounts]


def _in_unit(axis: Axis, amounts: list[tuple[float, str | None]]) -> Array:
    numbers = np.array(
        [units.parse_amount(f"{number!r} {unit or ''}", axis.unit, f"--at {axis.name}") for number, unit in amounts]
    )
    quantity = QUANTITIES[axis.name]
    if (bad := quantity.impossible(numbers)).any():
        value = f"{numbers[bad][0]:g} {axis.unit or ''}".rstrip()
        raise InputError(f"--at {axis.name}: {value} is impossible, as it must be {quantity.sign}. Correct it.")
    return numbers
