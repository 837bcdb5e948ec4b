"""Evaluates a model at given parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.arrays import Array, Values, as_arrays
from fitkit.data.headers import unit_suits
from fitkit.data.points import on_axes, read_points
from fitkit.data.quantities import quantity_named
from fitkit.data.units import Amount
from fitkit.errors import InputError
from fitkit.fitting.arguments import parse_setting
from fitkit.mentions import mention, setting
from fitkit.models.binding import bind, form_against, given_settings, set_values
from fitkit.models.choice import choose_model
from fitkit.models.declaration import Declaration
from fitkit.models.situation import Situation
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice


@dataclass(frozen=True)
class Evaluation:
    """What `fitkit.evaluate` worked out."""

    values: Array
    """The model's value at each point."""
    output: Axis
    """The quantity that the values are of. It has a `name` and a `unit`."""
    at: dict[Axis, Array]
    warnings: list[Notice]
    """A list of Notices, such as that a point is outside the range in which the model holds."""
    derived: dict[str, float]
    """The quantities that follow from the parameters, by name."""


def evaluate_model(model: Any, at: Mapping[str, Any], predict: str | None, settings: Mapping[str, Any]) -> Evaluation:
    choice, points = choose_model(model), read_points(at)
    given = {name: parse_setting(name, value) for name, value in settings.items()}
    kind = choice.declaration_for(points)
    form = form_against(kind, points, predict)
    written = {name: _first_unit(name, amounts) for name, amounts in points.items()}
    bound = bind(kind, given_settings(kind, given), form, written)
    values = _every_value(bound, given)
    x = on_axes(bound.inputs, {name: _with_units(name, amounts) for name, amounts in points.items()})
    with np.errstate(all="ignore"):
        predicted = np.ravel(np.broadcast_to(bound.function(x, as_arrays(values)), (1, x[form.inputs[0]].size)))
        derived = {each.name: float(each.function(as_arrays(values))) for each in bound.derived()}
    warnings = bound.failure_notices(x, predicted) + bound.notices(Situation(x, values))
    for name in form.inputs:
        warnings += _unit_notices(kind, name, points[name])
    axes = dict(zip(bound.inputs, x.values(), strict=True))
    return Evaluation(np.where(np.isfinite(predicted), predicted, np.nan), bound.output, axes, warnings, derived)


def _every_value(model: Declaration, given: Mapping[str, Any]) -> Values:
    values = {each.name: each.typical for each in model.parameters() if each.customary or each.held}
    values |= set_values(model, given)
    if missing := [each for each in model.parameters() if each.name not in values]:
        example = " and ".join(setting(each.name, f"{each.typical:g}") for each in missing)
        cause = f"{model.name} needs a value for every parameter."
        raise InputError(cause, f"Add the missing ones, as in {example}.", code="missing-value")
    return values


def _first_unit(name: str, amounts: list[Amount]) -> str | None:
    quantity, stated = quantity_named(name), [amount.unit for amount in amounts if amount.unit]
    for unit in stated:
        if not unit_suits(quantity, unit):
            cause = f"{mention('at', name)}: '{unit}' is not a unit of {name}."
            raise InputError(cause, f"Use one such as '{quantity.unit}'.", code="bad-unit")
    return stated[0] if stated else None


def _with_units(name: str, amounts: list[Amount]) -> list[Amount]:
    """Among numbers with units, a bare one is in the standard unit, as it is anywhere else."""
    if not any(amount.unit for amount in amounts):
        return amounts
    return [Amount(number, unit or quantity_named(name).unit or None) for number, unit in amounts]


def _unit_notices(kind: type[Declaration], name: str, amounts: list[Amount]) -> Iterator[Notice]:
    # Zero is zero in any unit, but for a temperature.
    written = [unit for number, unit in amounts if unit or number or name == "temperature"]
    stated = [unit for unit in written if unit]
    if len(set(stated)) > 1 and kind.working_unit(name, None) is None:
        cause = f"The parameters were taken in the first unit of {name}, {stated[0]}."
        yield Notice.of("mixed-units", cause, field="at")
    if stated and not all(written):
        cause = f"Only some values of {name} have a unit; the others were read in {quantity_named(name).unit}."
        yield Notice.of("mixed-units", cause, "Give each its unit.", field="at")
