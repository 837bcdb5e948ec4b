"""What measured curves show with no model: rough charges, and a potential of zero charge."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

from fitkit.arrays import Array


def each_curve(concentration: Array, along: Array) -> Iterator[NDArray[np.intp]]:
    """The indices of each concentration's points, in rising order of `along`; the most dilute first."""
    for level in np.unique(concentration):
        indices = np.flatnonzero(concentration == level)
        yield indices[np.argsort(along[indices], kind="stable")]


def integrated(concentration: Array, potential: Array, capacity: Array, zero: float) -> Array:
    """The charge at each point, counted from the potential `zero`."""
    charges = np.empty_like(potential)
    for curve in each_curve(concentration, potential):
        running = cumulative_trapezoid(capacity[curve], potential[curve], initial=0)
        nearest = np.clip(zero, *potential[curve[[0, -1]]])
        at_zero = np.interp(nearest, potential[curve], running)
        charges[curve] = running - at_zero - (zero - nearest) * np.interp(nearest, potential[curve], capacity[curve])
    return charges


def deepest_dip(concentration: Array, potential: Array, capacity: Array) -> float:
    """Where the diffuse layer shows most: the dilute curve against the strongest one, or else against its sides."""
    curves = list(each_curve(concentration, potential))
    dilute, strong = curves[0], curves[-1]
    at, elastance = potential[dilute], 1 / capacity[dilute]
    if len(curves) > 1 and strong.size > 2:
        excess = elastance - np.interp(at, potential[strong], 1 / capacity[strong], np.inf, np.inf)
    else:
        excess = elastance - np.maximum(*(np.interp(at + side, at, elastance) for side in (-0.1, 0.1)))
    return float(at[excess.argmax()])
