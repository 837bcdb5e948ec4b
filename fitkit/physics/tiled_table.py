"""Tables of an expensive smooth function: polynomial tiles, each made when it is first asked for.

A tile is Newton's interpolation on Leja's points, which are nested. Each new node adds one term, whose coefficient is
the error that the tile had there, so nodes are added only in the directions in which that is still large (Narayan &
Jakeman, SIAM J. Sci. Comput. 36, A2952 (2014)). A tile depends on its cell alone, and not on what was asked before.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array

_MOST_NODES = 40
_FIRST_ALONG = 5
Degrees = NDArray[np.intp]


class Guess(NamedTuple):
    """The solver's unknowns at new nodes, as those at the other nodes of a tile predict them."""

    unknowns: Array
    tolerance: float
    """The tile keeps no detail of the values that is finer than this."""


Solver = Callable[[Array, Guess | None], tuple[Array, Array]]
"""It maps nodes to values, with NaN for a failure, and to the unknowns that it solved for. All have a row a node."""


class _Polynomial:
    """The terms are grouped by their degrees along all axes but the last."""

    def __init__(self, degrees: Degrees, terms: Array) -> None:
        self._degrees, group = np.unique(degrees[:, :-1], axis=0, return_inverse=True)
        self._terms = np.zeros((terms.shape[1], len(self._degrees), degrees[:, -1].max() + 1))
        self._terms[:, group.ravel(), degrees[:, -1]] = terms.T

    def __call__(self, points: Array, along: Array) -> Array:
        curves = _basis(self._degrees, points) @ self._terms
        return curves @ _basis(np.arange(curves.shape[-1])[:, None], along[:, None]).T


class TiledTable:
    """At each point of a space, the function is a curve along one more axis, which runs from 0 to 1.

    The space is cut into cells of unit width. A cell is halved if the solver fails in it, or if its last terms do not
    fall below the `tolerance` of its lowest corner. That is done at most `depths[axis]` times along each axis, and what
    still fails is NaN.
    """

    def __init__(
        self, solver: Solver, outputs: int, tolerance: Callable[[Array], float], depths: Sequence[int]
    ) -> None:
        self._solver, self._outputs, self._tolerance = solver, outputs, tolerance
        self._narrowest = 0.5 ** np.array(depths)
        self._tiles: dict[tuple[float, ...], _Polynomial | int | None] = {}
        self._corners: dict[tuple[float, ...], tuple[Array, Array]] = {}

    def __call__(self, points: Array, along: Array) -> Array:
        """Return the values, with the axes output, point and place along the curve."""
        values = np.full((self._outputs, len(points), along.size), np.nan)
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        cells = np.floor(points[rows])
        waiting = [
            (np.array(low), np.ones(len(low)), rows[(cells == low).all(axis=1)])
            for low in set(map(tuple, cells.tolist()))
        ]
        while waiting:
            low, widths, inside = waiting.pop()
            if (key := (*low.tolist(), *widths.tolist())) not in self._tiles:
                self._tiles[key] = self._tile(low, widths)
            tile = self._tiles[key]
            if isinstance(tile, _Polynomial):
                values[:, inside] = tile((points[inside] - low) / widths, along)
            elif tile is not None:
                shift = np.eye(low.size)[tile] * widths / 2
                upper = points[inside, tile] >= (low + shift)[tile]
                halves = (low, widths - shift, inside[~upper]), (low + shift, widths - shift, inside[upper])
                waiting += [half for half in halves if half[2].size]
        return values

    def _corner(self, point: Array) -> tuple[Array, Array]:
        """Return the solver's results at the first nodes along the curve."""
        if (key := tuple(point.tolist())) not in self._corners:
            nodes = np.array([[*key, place] for place in _leja_points()[:_FIRST_ALONG]])
            self._corners[key] = self._solver(nodes, None)
        return self._corners[key]

    def _to_halve(self, need: Array, widths: Array) -> int | None:
        """Return the axis that most needs it, among those that need it at all and may still be halved."""
        need = np.where(widths > self._narrowest, need, 0)
        return int(need.argmax()) if need.any() else None

    def _tile(self, low: Array, widths: Array) -> _Polynomial | int | None:
        """Return a cell's polynomial, or the axis along which to halve it, or None if it has no values."""
        # Failures are slow, so the corners are tried first.
        shape = (2,) * low.size
        corners = (self._corner(low + each * widths) for each in np.ndindex(shape))
        values, unknowns = map(np.vstack, zip(*corners, strict=True))
        works = np.isfinite(values).reshape(*shape, -1).all(axis=-1)
        if not works.all():
            return self._to_halve(np.array([np.diff(works, axis=axis).sum() for axis in range(low.size)]), widths)
        degrees = np.array(list(np.ndindex((*shape, _FIRST_ALONG))))
        terms = np.linalg.solve(_basis(degrees, _leja_points()[degrees]), np.hstack([values, unknowns]))
        tolerance = self._tolerance(low)
        while (new := _next_degrees(degrees, terms[:, : self._outputs] / tolerance)).size:
            if new.max() >= _MOST_NODES:
                return self._to_halve(new.max(axis=0)[:-1] + 1.0, widths)
            nodes = _leja_points()[new]
            expected = _basis(degrees, nodes) @ terms
            guess = Guess(expected[:, self._outputs :], tolerance)
            values, unknowns = self._solver(np.append(low, 0) + nodes * np.append(widths, 1), guess)
            if not np.isfinite(values).all():
                return self._to_halve(widths / self._narrowest, widths)
            misses = np.hstack([values, unknowns]) - expected
            degrees, terms = np.vstack([degrees, new]), np.vstack([terms, np.linalg.solve(_basis(new, nodes), misses)])
        return _Polynomial(degrees, terms[:, : self._outputs])


def _next_degrees(degrees: Degrees, terms: Array) -> Degrees:
    """Return the terms that are missing next to one above 1 or one of the first, with all that they rest on."""
    growing = degrees[(np.abs(terms).max(axis=1) > 1) | (degrees.sum(axis=1) < 3)]
    wanted = np.zeros(degrees.max(axis=0) + 2, dtype=bool)
    for step in np.eye(wanted.ndim, dtype=np.intp):
        wanted[*(growing + step).T] = True
    for axis in range(wanted.ndim):
        wanted = np.flip(np.logical_or.accumulate(np.flip(wanted, axis), axis), axis)
    wanted[*degrees.T] = False
    missing = np.argwhere(wanted)
    # A solver is quickest with many nodes that agree in the axes between the first and the last, so those wait.
    between = missing[:, 1:-1].sum(axis=1)
    return missing[between == between.min(initial=_MOST_NODES * wanted.ndim)]


@functools.cache
def _leja_points() -> Array:
    """Return points from 0 to 1, the ends first. Each has the greatest product of distances from those before it."""
    candidates, points = (1 - np.cos(np.linspace(0, np.pi, 2001))) / 2, [0.0, 1.0, 0.5]
    while len(points) < _MOST_NODES:
        points.append(candidates[np.abs(np.prod(candidates[:, None] - points, axis=1)).argmax()])
    return np.array(points)


def _products(x: Array) -> Array:
    """Return, along a new last axis, the products of the distances from the first 0, 1, 2… of Leja's points."""
    distances = x[..., None] - _leja_points()[:-1]
    return np.concatenate([np.ones((*x.shape, 1)), np.cumprod(distances, axis=-1)], axis=-1)


@functools.cache
def _products_at_own_points() -> Array:
    return np.diagonal(_products(_leja_points()))


def _basis(degrees: Degrees, points: Array) -> Array:
    """Return a row for each point of the unit cell. A term is 1 at its own node, and 0 at the nodes below it."""
    along = _products(points.T) / _products_at_own_points()
    return np.asarray(functools.reduce(np.multiply, (each[:, own] for each, own in zip(along, degrees.T, strict=True))))
