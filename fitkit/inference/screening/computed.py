"""Tells a column of numbers that was worked out from the data, and so could explain any residual."""

import itertools

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.linear_term import LinearTerm
from fitkit.inference.screening.evidence import Evidence

# Shares of a column's variance that may be left over.
_NEARLY_ALL = 0.05
_ALL_BUT_ROUNDING = 1e-3
# So few values make labels, which may well part the rows by x or by y.
_FEW = 4
_HIGHEST_POWER = 4
_FAR_BEYOND_CHANCE = 1e-3
# In decades.
_ONE_FOR_ONE = 0.04


def follows_from_the_data(numbers: Array, linear: LinearTerm, distinct: int) -> bool:
    """Whether it rises with x, as a row number does, or is a function of x and y, as 1/q and p/q are."""
    filled = np.isfinite(numbers)
    if distinct <= _FEW or filled.sum() <= _FEW:
        return False
    data, column = linear.term.data, numbers[filled]
    x, y = [values[filled] for values in data.x.values()], data.y[filled]
    if distinct > numbers.size // 2 and _left_over(_ranks(column), [_ranks(y)])[0] < _NEARLY_ALL:
        return True
    ranks = [_ranks(values) for values in (*x, *([linear.fit[filled]] if len(x) > 1 else []))]
    degree = int(np.clip(column.size // (5 * len(ranks)), 1, 4))
    powers = [each**power for each in ranks for power in range(1, degree + 1)]
    if degree > 1:
        powers += [first * second for first, second in itertools.combinations(ranks, 2)]
    smooth = any(_left_over(target, powers)[0] < _NEARLY_ALL for target in (column, _ranks(column)))
    return smooth or _is_a_formula(column, x, y)


def _is_a_formula(column: Array, x: list[Array], y: Array) -> bool:
    """A product of powers, or the logarithm of one, in which the noise of y may be all that varies."""
    usable = np.all([values != 0 for values in (*x, y, column)], axis=0)
    if usable.sum() < len(x) + 5:
        return False
    logarithms = [np.log(np.abs(values[usable])) for values in (*x, y)]
    left, powers = _left_over(np.log(np.abs(column[usable])), logarithms)
    simple = 0 < abs(round(2 * powers[-1])) <= 2 * _HIGHEST_POWER and abs(2 * powers[-1] - round(2 * powers[-1])) < 0.1
    return (left < _NEARLY_ALL and simple) or _left_over(column[usable], logarithms)[0] < _ALL_BUT_ROUNDING


def is_a_deviation(numbers: Array, tests: list[Evidence]) -> bool:
    """Whether it is the data less some other curve, and so moves the data one for one, either way round.

    One that takes both signs may also be in per cent, or in another power of ten.
    """
    best = min(tests, key=lambda found: found.chance)
    if best.chance > _FAR_BEYOND_CHANCE or not best.effects[0] or np.unique(numbers).size <= _FEW:
        return False
    decades = np.log10(abs(best.effects[0]))
    nearest = round(decades) if numbers.min() < 0 < numbers.max() else 0
    return bool(abs(decades - nearest) < _ONE_FOR_ONE)


def _ranks(values: Array) -> Array:
    """From −1 to 1. Equal values share one."""
    ordered = np.sort(values)
    return np.asarray((np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / values.size - 1)


def _left_over(target: Array, columns: list[Array]) -> tuple[float, Array]:
    """The share of the target's variance that a straight fit to the columns leaves, and that fit's slopes."""
    design, target = np.column_stack([each - each.mean() for each in columns]), target - target.mean()
    slopes = np.linalg.lstsq(design, target, rcond=None)[0]
    return float(np.sum((target - design @ slopes) ** 2) / max(target @ target, 1e-300)), slopes
