"""The values of a model's variables at which it is to be evaluated, as the argument `at` gives them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.quantities import quantity_named
from fitkit.data.units import Amount
from fitkit.errors import InputError, listing, require_mappings
from fitkit.mentions import mention
from fitkit.schema.common import Axis


def read_points(at: Mapping[str, Any]) -> dict[str, list[Amount]]:
    """Each variable has numbers, or text such as `150,300,25 °C`."""
    require_mappings(at=at)
    points = {}
    for name, values in at.items():
        items = values.split(",") if isinstance(values, str) else np.ravel(np.asarray(values, dtype=object)).tolist()
        if not items:
            raise InputError(f"{mention('at', name)} has no values.", "Give at least one.", code="missing-value")
        points[name] = [units.read_amount(item, mention("at", name)) for item in items]
    return points


def on_axes(axes: Sequence[Axis], points: Mapping[str, Sequence[Amount]]) -> dict[str, Array]:
    """The values in each axis's unit, as arrays of one length. A bare number is in that unit already."""
    if set(points) != {axis.name for axis in axes}:
        cause = f"This fit is a function of {listing(axis.name for axis in axes)}."
        raise InputError(cause, f"Give each, as in {mention('at', axes[0].name, '1,2,3')}.", code="missing-value")
    columns = [_on_axis(axis, points[axis.name]) for axis in axes]
    if len({column.size for column in columns} - {1}) > 1:
        cause = f"{mention('at')} has lists of {listing(map(len, columns))} values."
        raise InputError(cause, "Give equal lengths, or single values.", code="bad-value")
    return dict(zip((axis.name for axis in axes), np.broadcast_arrays(*columns), strict=True))


def _on_axis(axis: Axis, amounts: Sequence[Amount]) -> Array:
    place, quantity = mention("at", axis.name), quantity_named(axis.name)
    numbers = np.array([units.parse_amount(amount, axis.unit, place) for amount in amounts])
    standard = numbers
    if axis.unit and quantity.unit and units.compatible(axis.unit, quantity.unit):
        standard = units.convert(numbers, axis.unit, quantity.unit)
    if (impossible := quantity.impossible(standard)).any():
        value = f"{numbers[impossible][0]:g} {axis.unit or ''}".rstrip()
        cause = f"{place}: {value} is impossible, as it must be {quantity.sign}."
        raise InputError(cause, "Correct it.", code="bad-value")
    return numbers
