"""Finds the hysteresis loops in a sequence of pressures and loadings. A concentration may stand for the pressure."""

from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data.cells import Flags
from fitkit.data.legs import Leg, legs_of

_LEAST_RISING, _LEAST_FALLING = 4, 3
# A step the wrong way counts if it changes the pressure by more than this share, and only a few such may occur.
_SAME_PRESSURE, _MOST_WRONG_STEPS = 0.02, 0.15
# Branches that nowhere part by this share of the highest loading are one curve, however precise they are.
_LEAST_GAP = 0.01
_SIGNIFICANT = 4.0
_MOST_BETWEEN = 2
_MEDIAN_SIZE = 0.6745


class Course(NamedTuple):
    """The rows of an isotherm, in the order in which they were measured."""

    pressure: Array
    loading: Array

    def part(self, rows: slice | Flags) -> "Course":
        return Course(self.pressure[rows], self.loading[rows])

    def in_order(self) -> "Course":
        """With rising pressures, and the mean loading where one is repeated."""
        pressures, places = np.unique(self.pressure, return_inverse=True)
        return Course(pressures, np.bincount(places, self.loading) / np.bincount(places))


def falling_rows(curve: Course) -> Flags:
    """Which rows lie on a way down. None does unless the whole sequence goes steadily up and down."""
    none = np.zeros(curve.pressure.size, dtype=bool)
    steps = np.diff(curve.pressure)
    # These two tests spare a long table of rising runs, or in no order, the walk along its rows.
    down = steps[np.abs(steps) > 0] < 0
    clear = steps[np.abs(steps) > _SAME_PRESSURE * np.abs(curve.pressure[1:])] < 0
    if not (down[1:] & down[:-1]).any() or (clear.size > 100 and np.mean(clear[1:] != clear[:-1]) > 0.6):
        return none
    legs = legs_of(curve.pressure)
    falls = [leg for leg in legs if not leg.rises and leg.stop - leg.start >= _LEAST_FALLING]
    # The row at which a rise starts is the last of the leg before it.
    rises = [leg for leg in legs if leg.rises and leg.stop - max(leg.start - 1, 0) >= _LEAST_RISING]
    if not falls or not rises or not all(_is_steady(curve.pressure, leg) for leg in legs):
        return none
    if sum(leg.stop - leg.start for leg in (*falls, *rises)) < 0.75 * none.size:
        return none
    falling = none.copy()
    for leg in falls:
        falling[leg.start : leg.stop] = True
    for leg in falls:
        if leg.stop < falling.size and _starts_a_rise(curve, leg, falling):
            falling[leg.stop - 1] = False
    return falling


def _is_steady(pressure: Array, leg: Leg) -> bool:
    own = pressure[max(leg.start - 1, 0) : leg.stop]
    steps = np.diff(own) * (1 if leg.rises else -1)
    return bool((steps < -_SAME_PRESSURE * np.abs(own[1:])).sum() <= _MOST_WRONG_STEPS * steps.size)


def _starts_a_rise(curve: Course, fall: Leg, falling: Flags) -> bool:
    """The lowest row between a fall and a rise may be of either. It goes with the curve that it lies nearer to."""
    pressure, loading = curve.pressure[fall.stop - 1], curve.loading[fall.stop - 1]
    down = curve.part(slice(fall.start, fall.stop - 1)).in_order()
    up = curve.part(~falling).in_order()
    return bool(abs(_extended(up, pressure) - loading) < abs(_extended(down, pressure) - loading))


def _extended(curve: Course, pressure: float) -> float:
    """The loading at a pressure, which may lie below the curve's. A power law leads there, or else a straight line."""
    if pressure >= curve.pressure[0] or curve.pressure.size < 2:
        return float(np.interp(pressure, *curve))
    (low, high), (first, second) = curve.pressure[:2], curve.loading[:2]
    if min(pressure, first, second) > 0:
        return float(first * (pressure / low) ** np.clip(np.log(second / first) / np.log(high / low), 0, 3))
    return float(first + (pressure - low) * (second - first) / (high - low))


def coincide(first: Course, second: Course) -> bool | None:
    """Whether two branches are one curve, within their scatter and the doubt of interpolating between their rows.

    It is None if they overlap too little to tell.
    """
    first, second = first.in_order(), second.in_order()
    if min(first.pressure.size, second.pressure.size) < 3:
        return None
    one, other = _gaps(first, second), -_gaps(second, first)
    if max(one.size, other.size) < 2:
        return None
    gaps = np.concatenate([one, other])
    if np.abs(gaps).max() <= _LEAST_GAP * np.abs(np.concatenate([first.loading, second.loading])).max():
        return True
    noise = _scatter(first, second)
    # Each row enters the gaps of both branches, so the two sets together know no more than the larger one.
    count = max(one.size, other.size)
    is_apart = abs(gaps.mean()) * np.sqrt(count) > _SIGNIFICANT * min(np.sqrt(2) * noise, gaps.std(ddof=1))
    # A narrow loop parts only a few neighbouring rows.
    pairs = [
        np.sign(own[1:]) * np.minimum(np.abs(own[1:]), np.abs(own[:-1])) * (own[1:] * own[:-1] > 0)
        for own in (one, other)
    ]
    return not (is_apart or np.abs(np.concatenate(pairs)).max() > 2 * _SIGNIFICANT * noise)


def _gaps(base: Course, other: Course) -> Array:
    """How far the rows of `other` lie beyond every plausible line through those of `base`, where the two overlap."""
    from scipy.interpolate import PchipInterpolator

    other = other.part((other.pressure >= base.pressure[0]) & (other.pressure <= base.pressure[-1]))
    # Between rows that are so far apart, the line through them says little.
    _, intervals, counts = np.unique(
        np.searchsorted(base.pressure, other.pressure), return_inverse=True, return_counts=True
    )
    other = other.part(counts[intervals] <= _MOST_BETWEEN)
    lines = [np.interp(other.pressure, *base), PchipInterpolator(*base)(other.pressure)]
    logarithms = np.log(base.pressure[base.pressure > 0])
    if logarithms.size > 1 and (np.diff(logarithms) > 0).all():
        with np.errstate(divide="ignore", invalid="ignore"):
            line = PchipInterpolator(logarithms, base.loading[base.pressure > 0], extrapolate=False)
            lines.append(line(np.log(other.pressure)))
    return other.loading - np.clip(other.loading, np.nanmin(lines, axis=0), np.nanmax(lines, axis=0))


def _scatter(*curves: Course) -> float:
    """A robust size of the noise, from how far each four neighbouring rows miss a parabola."""
    sizes = []
    for scale in (np.asarray, np.log):
        parts = [each.part(each.pressure > 0) for each in curves]
        misses = np.concatenate([third_differences(scale(each.pressure), each.loading) for each in parts])
        if (misses := misses[np.isfinite(misses)]).size:
            sizes.append(float(np.median(np.abs(misses))) / _MEDIAN_SIZE)
    return min(sizes, default=np.inf)


def third_differences(x: Array, y: Array) -> Array:
    """Divided differences, scaled so that noise keeps its size in them."""
    if x.size < 4:
        return np.empty(0)
    xs, ys = (np.lib.stride_tricks.sliding_window_view(each, 4) for each in (x, y))
    with np.errstate(all="ignore"):
        xs = (xs - xs[:, :1]) / (xs[:, 3:] - xs[:, :1])
        weights = 1 / (xs[:, :, None] - xs[:, None, :] + np.eye(4)).prod(axis=2)
        return np.asarray((weights * ys).sum(axis=1) / np.linalg.norm(weights, axis=1))
