"""Starting values from a grid over some parameters, with the linear ones solved for at each of its points."""

from collections.abc import Callable, Sequence

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.models.guessing import thinned, weights

_MOST_TRIALS = 6000
_MOST_POINTS = 60
_STARTS = 3
# Starts must differ by this share of the grid, along some axis.
_APART = 0.25


def linear_fits(shapes: Array, target: Array) -> tuple[Array, Array]:
    """Fit the target as a sum of shapes, for each trial. `shapes` has the axes (trials, terms, points).

    Return the best factors and their cost. The cost is infinite unless all the factors are positive.
    """
    with np.errstate(all="ignore"):
        norms = np.linalg.norm(shapes, axis=2)
        usable = (np.isfinite(norms) & (norms > 0)).all(axis=1)
        scaled = np.where(usable[:, None, None], shapes / norms[..., None], 0)
        normal = scaled @ scaled.transpose(0, 2, 1) + 1e-12 * np.eye(shapes.shape[1])
        factors = np.linalg.solve(normal, scaled @ target[..., None])[..., 0]
        cost = np.sum((np.einsum("tk,tkn->tn", factors, scaled) - target) ** 2, axis=1)
        return factors / norms, np.where(usable & (factors > 0).all(axis=1) & np.isfinite(cost), cost, np.inf)


def best_trials(
    function: Callable[[Arrays, Arrays], Array], data: Observations, axes: Arrays, linear: Sequence[str], fixed: Values
) -> list[Values]:
    """Return a few good starts that lie well apart on the grid that `axes` spans."""
    data = thinned(data, _MOST_POINTS)
    counts = np.array([len(axis) for axis in axes.values()], dtype=int)
    if counts.prod() <= _MOST_TRIALS:
        places = np.indices(tuple(counts)).reshape(counts.size, counts.prod()).T
    else:
        places = np.random.default_rng(0).integers(counts, size=(_MOST_TRIALS, counts.size))
    trials = {name: axis[column, None] for (name, axis), column in zip(axes.items(), places.T, strict=True)}
    weight = weights(data) / (np.abs(data.y).max() or 1.0)

    def part(values: Values) -> Array:
        p = as_arrays(dict.fromkeys(linear, 0.0) | values) | trials
        return weight * np.broadcast_to(function(data.x, p), (len(places), data.y.size))

    held = {name: fixed[name] for name in linear if name in fixed}
    free = [name for name in linear if name not in fixed]
    target = weight * data.y
    if held or not linear:
        target = target - part(held)
    shapes = np.reshape([part({name: 1.0}) for name in free], (len(free), len(places), data.y.size))
    factors, cost = linear_fits(shapes.transpose(1, 0, 2), target)
    found: list[Values] = []
    while len(found) < _STARTS:
        best = int(cost.argmin())
        if not np.isfinite(cost[best]):
            break
        start = {name: float(values[best, 0]) for name, values in trials.items()}
        found.append(start | dict(zip(free, map(float, factors[best]), strict=True)))
        cost[(np.abs(places - places[best]) <= _APART * counts).all(axis=1)] = np.inf
    return found
