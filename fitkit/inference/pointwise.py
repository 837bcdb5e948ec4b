"""Leave-one-out by Pareto smoothing, after Vehtari, Gelman & Gabry, Stat. Comput. 27, 1413 (2017)."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fitkit.arrays import Array


class LeaveOneOut(NamedTuple):
    pointwise: Array
    """The log density of each point, as predicted from the others."""
    pareto_k: Array
    """Above 0.7, a point's estimate is unreliable."""


def leave_one_out(log_likelihood: Array) -> LeaveOneOut:
    """From an array of (draws, points), whose draws are nearly independent."""
    found = []
    for column in log_likelihood.T:
        weights, shape = _smoothed(-column)
        found.append((special.logsumexp(weights + column) - special.logsumexp(weights), shape))
    return LeaveOneOut(*np.transpose(found))


def _smoothed(log_weights: Array) -> tuple[Array, float]:
    """The largest weights are replaced by the quantiles of a generalised Pareto distribution fitted to them."""
    log_weights = log_weights - log_weights.max()
    count = int(min(log_weights.size / 5, 3 * np.sqrt(log_weights.size)))
    order = np.argsort(log_weights)
    tail, threshold = order[-count:], np.exp(log_weights[order[-count - 1]])
    excesses = np.exp(log_weights[tail]) - threshold
    if count < 5 or not excesses[int(count / 4 + 0.5) - 1] > 1e-300:
        return log_weights, 0.0 if np.ptp(log_weights) < 1 else np.inf
    shape, scale = _fit_pareto(excesses)
    quantiles = scale * np.expm1(-shape * np.log1p(-(np.arange(count) + 0.5) / count)) / shape
    log_weights[tail] = np.minimum(np.log(quantiles + threshold), 0)
    return log_weights, shape


def _fit_pareto(ordered: Array) -> tuple[float, float]:
    """Zhang and Stephens's estimate, with the shape drawn a little towards ½."""
    count = ordered.size
    nodes = 30 + int(np.sqrt(count))
    rates = 1 / ordered[-1] + (1 - np.sqrt(nodes / (np.arange(nodes) + 0.5))) / (3 * ordered[int(count / 4 + 0.5) - 1])
    shapes = np.log1p(-rates[:, None] * ordered).mean(axis=1)
    rate = rates @ special.softmax(count * (np.log(-rates / shapes) - shapes - 1))
    shape = np.log1p(-rate * ordered).mean()
    return float((count * shape + 5) / (count + 10)), float(-shape / rate)
