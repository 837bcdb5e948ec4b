"""The round amounts at which tables of activity coefficients are printed."""

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.points import nearly_within

_DILUTE = [factor * 10.0**power for power in (-4, -3, -2) for factor in (1, 2, 5)]
_ROUND = np.round([*_DILUTE, *np.arange(1, 10) / 10, *np.arange(5, 10) / 5, *np.arange(4, 12) / 2, *range(6, 41)], 4)
_FEWEST = 3
_MOST_SERIES = 8


def round_amounts(amounts: Array) -> Array:
    """Those within the data. Data that hold too few get evenly spaced ones."""
    inside = _ROUND[nearly_within(amounts, _ROUND)]
    return inside if inside.size >= _FEWEST else evenly_spaced(amounts, 8)


def evenly_spaced(values: Array, most: int) -> Array:
    from matplotlib.ticker import MaxNLocator

    ticks = np.round(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(values.min(), values.max()), 10)
    inside = ticks[(ticks >= values.min()) & (ticks <= values.max())]
    return inside if np.ptp(values) and inside.size else np.unique(values)


def round_grid(x: Arrays) -> dict[str, Array]:
    """Round amounts for each series of a second variable or, if it has no series, for a few round values of it."""
    first, *others = x
    if not others:
        return {first: round_amounts(x[first])}
    amounts, second = x[first], x[others[0]]
    if (levels := np.unique(second)).size <= min(_MOST_SERIES, second.size / 3):
        blocks = [round_amounts(amounts[second == level]) for level in levels]
    else:
        levels, reach = evenly_spaced(second, 6), np.ptp(second) / 6
        nearby = (np.abs(second - level) <= max(reach, np.abs(second - level).min()) for level in levels)
        blocks = [round_amounts(amounts[near]) for near in nearby]
    return {first: np.concatenate(blocks), others[0]: np.repeat(levels, [block.size for block in blocks])}
