"""Starting values from a scan, for use in declarations."""

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.data.observations import Observations

_MOST_STARTS = 3


def thinned(data: Observations, most: int = 400) -> Observations:
    """Return at most this many evenly spaced points, which are enough for a guess."""
    if data.y.size <= most:
        return data
    order = np.argsort(next(iter(data.x.values())), kind="stable")
    kept = order[np.linspace(0, order.size - 1, most).astype(int)]
    return data.subset(kept)


def weights(data: Observations) -> Array:
    """Return the relative weights of the residuals. The largest is 1."""
    return np.ones_like(data.y) if data.u is None else data.u.min() / data.u


def valleys(cost: Array) -> NDArray[np.intp]:
    """Return the indices of the lowest few local minima along a scan, the lowest first."""
    padded = np.pad(np.where(np.isfinite(cost), cost, np.inf), 1, constant_values=np.inf)
    found = np.flatnonzero((padded[1:-1] < padded[:-2]) & (padded[1:-1] <= padded[2:]))
    return found[np.argsort(cost[found])][:_MOST_STARTS]


def scan_amplitudes(shapes: Array, data: Observations) -> list[tuple[int, float]]:
    """Return the rows of `shapes` that best match the data when scaled by a positive factor, each with its factor."""
    size = np.abs(data.y).max() or 1.0
    target, shapes = weights(data) * data.y / size, weights(data) * shapes
    with np.errstate(all="ignore"):
        amplitudes = shapes @ target / np.sum(shapes**2, axis=1)
        cost = np.sum((amplitudes[:, None] * shapes - target) ** 2, axis=1)
    return [(int(row), float(amplitudes[row] * size)) for row in valleys(np.where(amplitudes > 0, cost, np.inf))]
