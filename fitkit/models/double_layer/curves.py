"""Rough charges and a potential of zero charge, read from measured curves without any model."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid

from fitkit.arrays import Array


def each_curve(concentration: Array, along: Array) -> Iterator[NDArray[np.intp]]:
    """Yield the indices of each concentration's points in rising order of `along`. The most dilute comes first."""
    for level in np.unique(concentration):
        indices = np.flatnonzero(concentration == level)
        yield indices[np.argsort(along[indices], kind="stable")]


def integrated(concentration: Array, potential: Array, capacity: Array, zero: float) -> Array:
    """Integrate the capacity from the potential `zero`, which gives the charge at each point."""
    charges = np.empty_like(potential)
    for curve in each_curve(concentration, potential):
        running = cumulative_trapezoid(capacity[curve], potential[curve], initial=0)
        nearest = np.clip(zero, *potential[curve[[0, -1]]])
        at_zero = np.interp(nearest, potential[curve], running)
        charges[curve] = running - at_zero - (zero - nearest) * np.interp(nearest, potential[curve], capacity[curve])
    return charges


def lippmann_charges(concentration: Array, potential: Array, tension: Array) -> Array:
    """Return minus the slope of a cubic through each curve of tensions, which are in N/m."""
    charges = np.zeros_like(potential)
    for curve in each_curve(concentration, potential):
        if degree := min(np.unique(potential[curve]).size - 1, 3):
            charges[curve] = -np.polynomial.Polynomial.fit(potential[curve], tension[curve], degree).deriv()(
                potential[curve]
            )
    return charges


def deepest_dip(concentration: Array, potential: Array, capacity: Array) -> float:
    """Return the potential at which the diffuse layer lowers the capacity most, which is near that of zero charge.

    The most dilute curve is compared with the most concentrated. A lone curve is compared with itself 0.1 V to either
    side.
    """
    curves = list(each_curve(concentration, potential))
    dilute, strong = curves[0], curves[-1]
    at, elastance = potential[dilute], 1 / capacity[dilute]
    if len(curves) > 1 and strong.size > 2:
        excess = elastance - np.interp(at, potential[strong], 1 / capacity[strong], np.inf, np.inf)
    else:
        excess = elastance - np.maximum(*(np.interp(at + side, at, elastance) for side in (-0.1, 0.1)))
    return float(at[excess.argmax()])
