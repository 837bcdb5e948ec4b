"""Starts for an equation of state, from a scan over its energy and its size."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from fitkit.arrays import Array, Arrays, Values
from fitkit.models.guessing import valleys


def starts_from_scan(misses: Callable[[Arrays], Array], scan: Arrays) -> list[Values]:
    """Return starts, the best first. `scan` broadcasts to a grid of energy by size, and a scalar in it is held."""
    names = [name for name, values in scan.items() if np.ndim(values)]
    held = {name: float(value) for name, value in scan.items() if name not in names}
    if not names:
        return [held]
    grid = np.stack(np.broadcast_arrays(*(np.atleast_2d(scan[name]) for name in names)), axis=-1)

    def at(values: Array) -> Array:
        return misses({**scan, **{name: values[..., index, None] for index, name in enumerate(names)}})

    cost = np.nan_to_num(np.sum(at(grid) ** 2, axis=-1), nan=np.inf, posinf=np.inf)
    # The valleys are narrower than the grid, so each is followed down before they are compared.
    rows = {*valleys(cost.min(axis=1)), *np.argsort(cost.min(axis=1))[:2]}
    starts = [grid[row, cost[row].argmin()] for row in sorted(rows) if np.isfinite(cost[row]).any()]
    ends = [
        optimize.least_squares(lambda logs: np.nan_to_num(at(np.exp(logs)), nan=1e3), np.log(start)) for start in starts
    ]
    distinct = {tuple(end.x.round(2)): np.exp(end.x) for end in sorted(ends, key=lambda end: end.cost)}
    # A valley may lead to where the points are in another phase, so its head is kept too.
    return [held | dict(zip(names, values, strict=True)) for values in (*distinct.values(), *starts)]
