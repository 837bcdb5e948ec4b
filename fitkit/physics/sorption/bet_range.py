"""Chooses the range of a BET plot by Rouquerol's criteria, as Osterrieth et al. apply them.

Rouquerol, Llewellyn & Rouquerol, Stud. Surf. Sci. Catal. 160, 49 (2007).
Osterrieth et al., Adv. Mater. 34, 2201502 (2022).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array

HIGHEST = 0.4
"""No higher relative pressure is used."""
USUAL_ROWS = 10
FEWEST_ROWS = 5
LEAST_R_SQUARED = 0.995
MOST_MONOLAYER_ERROR = 0.2
# A longer table has its runs start and end only at this many of its rows.
_MOST_ENDS = 400
_INTERPOLATED_POINTS = 50_000
_OUT_OF_ORDER = 0.25

Places = NDArray[np.intp]


class Runs(NamedTuple):
    """Runs of neighbouring rows, each with its straight line."""

    first: Places
    last: Places
    monolayer: Array
    constant: Array
    monolayer_error: Array
    """How far the line's pressure at one monolayer is from the isotherm's, relatively. It is NaN outside the run."""
    faults: NDArray[np.bool_]
    """A row for each criterion, which is true where the run fails it."""


class BetRange(NamedTuple):
    rows: Places
    monolayer: float
    constant: float
    failed: tuple[int, ...]
    """The criteria, counted from 0, that this run fails. If there are any, every other run fails too."""
    rivals: Array
    """The monolayer and the constant of each run that passes, this one among them, in two rows."""


def usable_rows(relative: Array, loading: Array) -> Places:
    """Return the places of the rows at low pressure, each of whose pressures exceeds all before it."""
    rows = np.flatnonzero((relative > 0) & (loading > 0))
    # A table that was not written in the order of measurement is put in order first.
    if np.sum(np.diff(relative[rows]) < 0) > _OUT_OF_ORDER * rows.size:
        rows = rows[np.argsort(relative[rows], kind="stable")]
    x = relative[rows]
    return rows[(x > np.maximum.accumulate(np.concatenate([[0], x]))[:-1]) & (x <= HIGHEST)]


def choose_range(relative: Array, loading: Array) -> BetRange | None:
    """Return the run to use or, if none passes, the one that comes nearest. With too few rows, return None."""
    rows = usable_rows(relative, loading)
    if rows.size < FEWEST_ROWS:
        return None
    with np.errstate(all="ignore"):
        runs = _all_runs(relative[rows], loading[rows])
    lengths, fault_counts = runs.last - runs.first + 1, runs.faults.sum(axis=0)
    # A line with a negative constant or monolayer cannot be fitted at all.
    fault_counts += len(runs.faults) * ~((runs.constant > 0) & (runs.monolayer > 0))
    best = fault_counts == fault_counts.min()
    best &= lengths >= min(USUAL_ROWS, lengths[best].max())
    furthest = np.flatnonzero(best & (runs.last == runs.last[best].max()))
    chosen = furthest[np.nan_to_num(runs.monolayer_error[furthest], nan=np.inf).argmin()]
    failed = tuple(np.flatnonzero(runs.faults[:, chosen]).tolist())
    return BetRange(
        rows[runs.first[chosen] : runs.last[chosen] + 1],
        float(runs.monolayer[chosen]),
        float(runs.constant[chosen]),
        failed,
        np.array([runs.monolayer, runs.constant])[:, [chosen] if failed else best],
    )


def bet_ordinate(relative: Array, loading: Array) -> Array:
    return np.asarray(relative / (loading * (1 - relative)))


def _all_runs(x: Array, loading: Array) -> Runs:
    y = bet_ordinate(x, loading)
    ends = np.unique(np.linspace(0, x.size - 1, min(x.size, _MOST_ENDS)).round().astype(np.intp))
    lines = [_lines_from(x, y, first, ends[ends >= first + FEWEST_ROWS - 1]) for first in ends]
    first, last, slope, intercept, r_squared = (np.concatenate(each) for each in zip(*lines, strict=True))
    first, last = first.astype(np.intp), last.astype(np.intp)
    monolayer, constant = 1 / (slope + intercept), 1 + slope / intercept
    falls = np.concatenate([[0], np.cumsum((np.diff(loading * (1 - x)) < 0) | (np.diff(y) < 0))])
    at_monolayer = _pressures_at(x, loading, monolayer, first, last)
    error = np.abs(1 / (1 + np.sqrt(constant)) - at_monolayer) / at_monolayer
    faults = [
        falls[last] > falls[first],
        ~((r_squared > LEAST_R_SQUARED) & (constant > 0)),
        np.isnan(at_monolayer),
        ~(error < MOST_MONOLAYER_ERROR),
    ]
    return Runs(first, last, monolayer, constant, error, np.array(faults))


def _lines_from(x: Array, y: Array, first: int, lasts: Places) -> tuple[Array, ...]:
    """Return the ends, slope, intercept and R² of runs from one row. Sums that start there lose no digits."""
    across, up, count = x[first:] - x[first], y[first:] - y[first], lasts - first + 1
    mean_x, mean_y, xx, xy, yy = (
        np.cumsum(each)[count - 1] / count for each in (across, up, across**2, across * up, up**2)
    )
    xx, xy, yy = xx - mean_x**2, xy - mean_x * mean_y, yy - mean_y**2
    slope = xy / xx
    intercept = y[first] + mean_y - slope * (x[first] + mean_x)
    return np.full(lasts.size, float(first)), lasts.astype(float), slope, intercept, xy**2 / (xx * yy)


def _pressures_at(x: Array, loading: Array, wanted: Array, first: Places, last: Places) -> Array:
    """Return where, within each run, the monotone cubic through the isotherm has the wanted loading; else NaN."""
    from scipy.interpolate import PchipInterpolator

    steps = max(_INTERPOLATED_POINTS // x.size, 1)
    fine = np.interp(np.arange(steps * (x.size - 1) + 1) / steps, np.arange(x.size), x)
    curve, found = PchipInterpolator(x, loading)(fine), np.full(wanted.size, np.nan)
    inside = (loading[first] <= wanted) & (wanted <= loading[last])
    for start in np.unique(first[inside]):
        chosen = inside & (first == start)
        found[chosen] = np.interp(wanted[chosen], np.maximum.accumulate(curve[start * steps :]), fine[start * steps :])
    return found
