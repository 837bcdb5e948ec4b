"""Cuts a sequence of pressures into the legs over which it rises and falls."""

from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array

# Pressures drift, and a flexible solid gives off gas as it closes. A retreat by this share of the span is more.
_LEAST_TURN = 0.1


class Leg(NamedTuple):
    """The rows from `start` up to `stop`. The row at which the direction turns ends the earlier leg."""

    start: int
    stop: int
    rises: bool


def legs_of(values: Array) -> list[Leg]:
    """The values must be finite. Whatever follows the last peak is a falling leg, however little it falls."""
    if not values.size:
        return []
    least = _LEAST_TURN * float(np.ptp(values))
    moved = np.flatnonzero(np.abs(values - values[0]) > least)
    sign = -1 if moved.size and values[moved[0]] < values[0] else 1
    legs, start, extreme = [], 0, 0
    numbers = values.tolist()
    for row, value in enumerate(numbers):
        if sign * (value - numbers[extreme]) >= 0:
            extreme = row
        elif sign * (numbers[extreme] - value) > least:
            legs.append(_ended(values, start, extreme, rises=sign > 0))
            start, extreme, sign = legs[-1].stop, row, -sign
    if sign > 0 and extreme + 1 < values.size:
        legs.append(_ended(values, start, extreme, rises=True))
        start, sign = legs[-1].stop, -1
    return [*legs, Leg(start, values.size, sign > 0)]


def _ended(values: Array, start: int, extreme: int, *, rises: bool) -> Leg:
    """A turning point that is written twice starts the next leg too, unless most rows are repeated."""
    repeated = np.diff(values[start : extreme + 1]) == 0
    is_shared = repeated.size and repeated[-1] and repeated.mean() <= 1 / 3
    return Leg(start, extreme if is_shared else extreme + 1, rises)
