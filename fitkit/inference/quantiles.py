"""Quantiles by one sort, which is several times quicker than `numpy.quantile` and gives the same."""

from collections.abc import Sequence

import numpy as np

from fitkit.arrays import Array


def quantiles(values: Array, shares: Sequence[float]) -> Array:
    """They are taken along the first axis, and are NaN wherever a value is."""
    ordered = np.sort(values, axis=0)
    found = []
    for share in shares:
        below, part = divmod(share * (len(ordered) - 1), 1)
        low, high = ordered[int(below)], ordered[min(int(below) + 1, len(ordered) - 1)]
        found.append(low + part * (high - low))
    return np.where(np.isnan(ordered[-1]), np.nan, found)
