"""The model made linear about one point: its Jacobian, and the covariance that follows."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.inference.objective import Objective

# Central differences with this step keep about ten digits, and ride over a model's own noise.
_STEP = 1e-5
_SHORTEST_STEP = 1e-11
_LARGEST_CHANGE = 1e-3
# Shares by which the slopes on the two sides may differ: with the usual step, and with the best of the longer ones.
_SMOOTH, _ROUGHEST = 0.01, 0.1
_LONGER_STEPS = np.array([1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1])
# Directions weaker than this, relative to the strongest, are lost in the differences' error.
_SINGULAR = 1e-8


class Stencil:
    """The residuals at some points and a small step to each side of them, from one call of the model."""

    def __init__(self, objective: Objective, points: Array, *, expected: bool = False) -> None:
        self._residuals_at, self._points = partial(objective.residuals, expected=expected), points
        self._units = np.where(objective.logarithmic, 1, np.maximum(1, np.abs(points)))
        around = points[:, None] + _STEP * self._units[:, None] * _offsets(points.shape[1])
        self._rows = self._residuals_at(np.concatenate(around)).reshape(*around.shape[:2], -1)
        self.residuals = self._rows[:, 0]
        with np.errstate(all="ignore"):
            costs = (self.residuals * self.residuals).sum(axis=1)
        self.costs = np.where(np.isfinite(costs) & objective.allowed(points), costs, np.inf)

    def slopes(self, chosen: NDArray[np.intp]) -> Array:
        """Those of the residuals at the chosen points, with shape (points, parameters, residuals)."""
        rows, count = self._rows[chosen], self._points.shape[1]
        with np.errstate(all="ignore"):
            rise, fall = rows[:, 1 : count + 1] - rows[:, :1], rows[:, :1] - rows[:, count + 1 :]
            both, bend = rise + fall, rise - fall
            size = (both * both).sum(axis=2)
            plain = ((bend * bend).sum(axis=2) < _SMOOTH**2 * size) & (
                np.abs(both).max(axis=2) < _LARGEST_CHANGE * np.abs(rows[:, :1]).max(axis=2, initial=1)
            )
            slopes = both / (2 * _STEP * self._units[chosen, :, None])
        for index in np.flatnonzero(~plain.all(axis=1)):
            own = chosen[index]
            slopes[index] = _awkward_slopes(self._residuals_at, self._points[own], self._units[own], rows[index])
        return np.asarray(slopes)


@cache
def _offsets(count: int) -> Array:
    return np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])


def jacobian(objective: Objective, point: Array, *, expected: bool = False) -> Array:
    """Of the scaled residuals by the coordinates, shape (points, parameters), mostly from one batched call."""
    return np.asarray(Stencil(objective, point[None], expected=expected).slopes(np.arange(1))[0].T)


def _awkward_slopes(residuals: Callable[[Array], Array], point: Array, units: Array, rows: Array) -> Array:
    """Where the usual step, which gave `rows`, is too long or too short, or leaves the model's reach."""
    steps, first = _STEP * units, None
    for attempt in range(4):
        if attempt:
            rows = residuals(point + steps * _offsets(point.size))
        centre, above, below = rows[0], rows[1 : point.size + 1], rows[point.size + 1 :]
        with np.errstate(all="ignore"):
            forward, backward = (above - centre) / steps[:, None], (centre - below) / steps[:, None]
            # One-sided at the edge of where the model can be computed.
            slopes = np.where(np.isfinite(forward + backward), (forward + backward) / 2, forward)
            slopes = np.where(np.isfinite(slopes), slopes, backward)
            change = steps * np.nan_to_num(np.fmax(abs(forward), abs(backward)), posinf=0).max(axis=1)
            change /= max(1.0, np.abs(centre).max())
        first = np.where(abs(forward) < abs(backward), forward, backward) if first is None else first
        # A narrow peak far from zero needs a step far smaller than its position.
        too_long = change > _LARGEST_CHANGE
        if not too_long.any():
            break
        steps[too_long] *= np.maximum(0.1 * _LARGEST_CHANGE / change[too_long], 1e-4)
    # A step that has shrunk to rounding has met a jump, as at a phase transition. The smooth side gives the slope.
    jumped = steps < _SHORTEST_STEP * np.maximum(1, np.abs(point))
    slopes = np.nan_to_num(np.where(jumped[:, None], first, slopes), posinf=0, neginf=0)
    for index in np.flatnonzero(_disagreement(forward, backward) > _SMOOTH):
        longer = _over_rounding(residuals, point, centre, units[index] * np.eye(point.size)[index])
        if longer is not None:
            slopes[index] = longer / units[index]
    return np.asarray(slopes)


def _disagreement(forward: Array, backward: Array) -> Array:
    """Between the slopes on the two sides, as a share of their size. It is 1 if the step showed no change at all."""
    with np.errstate(all="ignore"):
        gap, size = (np.linalg.norm(each, axis=1) for each in (forward - backward, forward + backward))
        return np.where(gap + size == 0, 1, gap / size)


def _over_rounding(residuals: Callable[[Array], Array], point: Array, centre: Array, axis: Array) -> Array | None:
    """A model that rounds its output needs a longer step. None if no step finds it smooth, as at a true jump."""
    steps = _LONGER_STEPS[:, None]
    above, below = np.split(residuals(np.vstack([point + steps * axis, point - steps * axis])), 2)
    with np.errstate(all="ignore"):
        forward, backward = (above - centre) / steps, (centre - below) / steps
    disagreement = np.nan_to_num(_disagreement(forward, backward), nan=np.inf)
    best = disagreement.argmin()
    return (forward[best] + backward[best]) / 2 if disagreement[best] < _ROUGHEST else None


@dataclass(frozen=True)
class Linearisation:
    jacobian: Array
    pseudo_inverse: Array
    blind: Array
    """Directions, one a row, in which the data do not change at all."""
    undetermined: NDArray[np.bool_]
    """Whether each parameter takes part in such a direction."""

    @property
    def covariance(self) -> Array:
        """For residuals of unit variance, leaving out the blind directions."""
        return self.pseudo_inverse @ self.pseudo_inverse.T

    def stderr(self, scale: float) -> Array:
        return np.where(self.undetermined, np.inf, scale * np.linalg.norm(self.pseudo_inverse, axis=1))


def linearise(objective: Objective, point: Array, *, expected: bool = True) -> Linearisation:
    """Errors follow from the `expected` slopes, and steps towards the optimum from the actual ones."""
    matrix = jacobian(objective, point, expected=expected)
    norms = np.linalg.norm(matrix, axis=0)
    inert = norms < 1e-100
    norms[inert] = 1.0
    left, strengths, right = np.linalg.svd(np.where(inert, 0, matrix / norms), full_matrices=False)
    seen = strengths > _SINGULAR * strengths.max(initial=0)
    inverse = (right[seen].T / strengths[seen]) @ left[:, seen].T / norms[:, None]
    return Linearisation(matrix, inverse, right[~seen] / norms, (np.abs(right[~seen]) > 1e-4).any(axis=0))


def spread(objective: Objective, linear: Linearisation, scale: float) -> Array:
    """A matrix A such that A Aᵀ is the covariance, kept finite by the width of the priors."""
    widths = np.minimum((objective.high - objective.low) / 2, np.where(objective.logarithmic, 2.0, 1e3))
    stacked = np.vstack([linear.jacobian / scale, np.diag(1 / widths)])
    return np.asarray(np.linalg.inv(np.linalg.qr(stacked, mode="r")))
