"""Starting values for a model that has no guess of its own, and whose parameters may have any size.

The parameters that the model is linear in are solved for exactly. The others are drawn on the scales that the data
suggest, and the best draws are then improved together by Levenberg–Marquardt steps.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.models.guessing import thinned, weights

if TYPE_CHECKING:
    from fitkit.models.declaration import Parameter

_MOST_POINTS = 80
_DRAWS = 2400
_PROBES = 40
_IMPROVED = 40
_STEPS = 30
_STARTS = 3
_SLOPE_STEP = 1e-6

Function = Callable[[Mapping[str, Array], Mapping[str, Array]], Array]


def search_starts(
    function: Function, parameters: Sequence["Parameter"], data: Observations, fixed: Mapping[str, float]
) -> list[dict[str, float]]:
    """The best first. The seed is fixed, so that the same data always give the same starts."""
    free = [each for each in parameters if each.name not in fixed]
    if not free:
        return [{}]
    data, rng = thinned(data, _MOST_POINTS), np.random.default_rng(0)
    draws = np.column_stack([_drawn(each, data, rng) for each in free])
    search = _Search(function, free, data, fixed)
    with np.errstate(all="ignore"):
        search.find_linear(draws[:_PROBES], rng)
        if search.linear.all():
            draws = draws[:1]
        trials, residuals = search.solved(draws)
        # The best of each share of the draws, not the best overall, which would all lie in one valley.
        shares = np.array_split(np.arange(len(trials)), min(_IMPROVED, len(trials)))
        cost = _cost(residuals)
        trials, cost = search.improved(trials[[share[cost[share].argmin()] for share in shares]])
    names = [each.name for each in free]
    return [dict(zip(names, trial.tolist(), strict=True)) for trial in _distinct(trials, cost)]


def _drawn(parameter: "Parameter", data: Observations, rng: np.random.Generator) -> Array:
    """An exponent is of order one, a position is like x, a rate like 1/x, a slope like y/x, and so on."""
    low, high = parameter.span
    if np.isfinite(high - low):
        shares = rng.random(_DRAWS)
        values = low * (high / low) ** shares if 0 < 100 * low < high else low + (high - low) * shares
    else:
        x = rng.choice(_nonzero(np.concatenate(list(data.x.values()))), _DRAWS)
        y = rng.choice(_nonzero(data.y), _DRAWS)
        extent = rng.choice(_nonzero(np.array([np.ptp(each) for each in data.x.values()])), _DRAWS) / 5
        sizes = np.array([np.full(_DRAWS, parameter.typical or 1.0), x, 1 / x, extent, y, 1 / y, y / x, x / y, x**-2])
        kind = rng.choice(len(sizes), _DRAWS, p=[0.26, 0.22, 0.22, 0.08, 0.08, 0.03, 0.05, 0.03, 0.03])
        decades = rng.choice([0.05, 0.6, 3], _DRAWS, p=[0.3, 0.55, 0.15]) * rng.normal(size=_DRAWS)
        values = sizes[kind, np.arange(_DRAWS)] * 10**decades * rng.choice([1, -1], _DRAWS, p=[0.75, 0.25])
    values[0] = parameter.typical
    return np.asarray(np.clip(np.abs(values) if parameter.positive else values, low, high))


def _nonzero(values: Array) -> Array:
    return values[values != 0] if values.any() else np.ones(1)


def _cost(residuals: Array) -> Array:
    return np.asarray(np.nan_to_num(np.sum(residuals**2, axis=-1), nan=np.inf, posinf=np.inf))


def _distinct(trials: Array, cost: Array) -> list[Array]:
    """Trials of equal cost are one solution, or images of it. Of those, the one with the most positive values leads."""
    level = np.round(np.log(cost + 1e-24), 3)
    order = np.lexsort((np.sum(trials < 0, axis=1), level))
    firsts = order[np.unique(level[order], return_index=True)[1]]
    return [trials[index] for index in firsts[:_STARTS] if np.isfinite(cost[index])]


class _Search:
    """A trial is a row with a value for each free parameter."""

    def __init__(
        self, function: Function, free: Sequence["Parameter"], data: Observations, fixed: Mapping[str, float]
    ) -> None:
        self.function, self.free, self.data, self.fixed = function, free, data, as_arrays(fixed)
        self.weights = weights(data) / (np.abs(data.y).max() or 1.0)
        self.low, self.high = np.array([each.span for each in free], dtype=float).T
        self.positive = np.array([each.positive for each in free])
        self.linear = np.zeros(len(free), dtype=bool)

    def curves(self, trials: Array) -> Array:
        p = {each.name: trials[:, [index]] for index, each in enumerate(self.free)}
        found = np.broadcast_to(self.function(self.data.x, self.fixed | p), (len(trials), self.data.y.size))
        return np.asarray(self.weights * found)

    def base_and_shapes(self, trials: Array) -> tuple[Array, Array]:
        """The curves with all linear parameters at zero, and what one unit of each adds: (trials, points, each)."""
        zeroed = np.where(self.linear, 0.0, trials)
        base = self.curves(zeroed)
        shapes = np.empty((*base.shape, int(self.linear.sum())))
        for column, unit in enumerate(np.eye(len(self.free))[self.linear]):
            shapes[..., column] = self.curves(zeroed + unit) - base
        return base, shapes

    def find_linear(self, probes: Array, rng: np.random.Generator) -> None:
        """Take on each parameter in turn, if the model is then still linear in all that were taken."""
        for index in range(len(self.free)):
            self.linear[index] = True
            trials = np.where(self.linear, rng.uniform(2, 5, probes.shape), probes)
            base, shapes = self.base_and_shapes(trials)
            found = self.curves(trials)
            expected = base + np.einsum("tnk,tk->tn", shapes, trials[:, self.linear])
            usable = np.isfinite(found).all(axis=1)
            agree = np.abs(found - expected).max(axis=1) <= 1e-9 * np.abs(found).max(axis=1)
            self.linear[index] = usable.any() and agree[usable].all()

    def solved(self, trials: Array) -> tuple[Array, Array]:
        """The trials with their linear parameters at their best, and the residuals."""
        base, shapes = self.base_and_shapes(trials)
        target = self.weights * self.data.y - base
        trials = trials.copy()
        trials[:, self.linear] = _least_squares(shapes, target, 1e-13)
        # A positive parameter whose best value is negative should have next to no effect.
        trials = np.clip(np.where(self.positive & (trials <= 0), 1e-300 - 1e-3 * trials, trials), self.low, self.high)
        return trials, np.einsum("tnk,tk->tn", shapes, trials[:, self.linear]) - target

    def improved(self, trials: Array) -> tuple[Array, Array]:
        """The trials after some steps downhill, and their costs. A step is relative to each parameter's size."""
        trials, residuals = self.solved(trials)
        varied = np.flatnonzero(~self.linear)
        damping = np.full(len(trials), 1e-2)
        for _ in range(_STEPS if varied.size else 0):
            nudged = trials * (1 + _SLOPE_STEP * np.eye(len(self.free))[varied, None, :])
            beside = self.solved(nudged.reshape(-1, len(self.free)))[1].reshape(varied.size, *residuals.shape)
            slopes = np.moveaxis(beside - residuals, 0, -1) / _SLOPE_STEP
            step = _least_squares(slopes, -residuals, damping)
            step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 2)
            moved = trials.copy()
            moved[:, varied] *= np.where(self.positive[varied], np.exp(step), 1 + step)
            moved, there = self.solved(np.clip(moved, self.low, self.high))
            better = _cost(there) < _cost(residuals)
            trials[better], residuals[better] = moved[better], there[better]
            damping = np.clip(damping * np.where(better, 0.1, 8), 1e-12, 1e6)
        return trials, _cost(residuals)


def _least_squares(designs: Array, targets: Array, damping: Array | float) -> Array:
    """One damped solution for each design of shape (points, columns). A design that is not finite gives zeros."""
    norms = np.linalg.norm(designs, axis=1, keepdims=True)
    norms = np.where(np.isfinite(norms) & (norms > 0), norms, np.inf)
    scaled = np.nan_to_num(designs / norms, posinf=0, neginf=0)
    transposed = scaled.transpose(0, 2, 1)
    normal = transposed @ scaled + np.reshape(damping, (-1, 1, 1)) * np.eye(designs.shape[2])
    solutions = np.linalg.solve(normal, transposed @ targets[..., None])[..., 0]
    return np.asarray(np.nan_to_num(solutions / norms[:, 0], posinf=0, neginf=0))
