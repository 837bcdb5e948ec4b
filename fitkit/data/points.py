"""The values of a model's variables at which it is to be evaluated, as the argument `at` gives them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.quantities import quantity_named
from fitkit.data.selection import Range
from fitkit.data.units import Amount
from fitkit.errors import InputError, listing, require_mappings
from fitkit.mentions import mention
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice

_NEAR = 0.02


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


def _on_axis(axis: Axis, amounts: Sequence[Amount], argument: str = "at") -> Array:
    place, quantity = mention(argument, axis.name), quantity_named(axis.name)
    numbers = np.array([units.parse_amount(amount, axis.unit, place) for amount in amounts])
    standard = numbers
    if axis.unit and quantity.unit and units.compatible(axis.unit, quantity.unit):
        standard = units.convert(numbers, axis.unit, quantity.unit)
    if (impossible := quantity.impossible(standard)).any():
        value = f"{numbers[impossible][0]:g} {axis.unit or ''}".rstrip()
        cause = f"{place}: {value} is impossible, as it must be {quantity.sign}."
        raise InputError(cause, "Correct it.", code="bad-value")
    return numbers


def nearly_within(data: Array, values: Array) -> Any:
    """Whether each value is within the range of the data, or as near to it as 0.1 is to a first point at 0.101."""
    low, high = data.min(), data.max()
    below, above = (_NEAR * min(abs(end), high - low) for end in (low, high))
    return (values >= low - below) & (values <= high + above)


def ends_on_axis(axis: Axis, limits: Range | None, low: float, high: float) -> tuple[float, float]:
    """In the axis's unit. An end that is left open is `low` or `high`. A bare number is in the standard unit."""
    if limits is None:
        return low, high
    unit = limits.unit or _other_standard_unit(axis)
    low, high = (
        otherwise if end is None else float(_on_axis(axis, [end._replace(unit=end.unit or unit)], "ranges")[0])
        for end, otherwise in ((limits.low, low), (limits.high, high))
    )
    if low > high:
        cause = f"{mention('ranges', axis.name, limits)} would run from {low:g} down to {high:g} {axis.unit or ''}"
        raise InputError(f"{cause.rstrip()}.", "Give both ends, the low one first.", code="bad-value")
    return low, high


def _other_standard_unit(axis: Axis) -> str | None:
    """The quantity's standard unit, if the axis has another."""
    standard = quantity_named(axis.name).unit
    return standard if _differ(axis.unit, standard) else None


def _differ(first: str | None, second: str | None) -> bool:
    if not first or not second or not units.compatible(first, second):
        return False
    return not np.isclose(units.convert(1.0, first, second), 1, rtol=1e-9)


def assumed_units(axes: Sequence[Axis]) -> Iterator[Notice]:
    """For the axes whose ranges were given as bare numbers."""
    for axis in axes:
        if standard := _other_standard_unit(axis):
            cause = f"The bare range of {axis.name} was read in {standard}, though the fit is in {axis.unit}."
            yield Notice.of(
                "assumed-unit", cause, f"Add the unit, as in {mention('ranges', axis.name, f'LO:HI{axis.unit}')}."
            )


def bare_points(
    axes: Sequence[Axis], points: Mapping[str, Sequence[Amount]], written: Mapping[str, str | None]
) -> Iterator[Notice]:
    """A warning for each variable whose bare numbers may have been meant in the standard unit, or in the file's."""
    for axis in axes:
        bare = [amount for amount in points[axis.name] if not amount.unit]
        in_file = written.get(axis.name)
        other = in_file if _differ(axis.unit, in_file) else _other_standard_unit(axis)
        if bare and other:
            cause = f"A bare {axis.name} was read in the fit's unit, {axis.unit}, and not in {other}."
            example = mention("at", axis.name, f"{bare[0].number:g}{axis.unit}")
            yield Notice.of("assumed-unit", cause, f"Add the unit, as in {example}.")
