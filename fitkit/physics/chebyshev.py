"""Tables of an expensive smooth function: Chebyshev tiles, made when first asked for."""

import functools
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import chebyshev

from fitkit.arrays import Array

_NODES = 8


def extrema(count: int) -> Array:
    """Return Chebyshev's nodes on [−1, 1], with both ends, in rising order."""
    return chebyshev.chebpts2(count)


@functools.cache
def to_coefficients(count: int) -> Array:
    """Return the matrix that turns values at `extrema(count)` into Chebyshev coefficients."""
    return np.asarray(np.linalg.inv(chebyshev.chebvander(extrema(count), count - 1)))


class TiledTable:
    """`function` maps points, shape (n, dimensions), to values, shape (n, outputs), with NaN for a failure.

    Space is cut into cells of the given widths. A cell whose last coefficients exceed the tolerance, or
    in which the function fails, is halved along every axis, at most `depth` times; what still fails is NaN.
    """

    def __init__(
        self, function: Callable[[Array], Array], outputs: int, widths: Sequence[float], tolerance: float, depth: int
    ) -> None:
        self._function, self._outputs, self._tolerance, self._depth = function, outputs, tolerance, depth
        self._widths = np.array(widths)
        self._tiles: dict[tuple[int, ...], Array | None] = {}
        self._corners: dict[tuple[float, ...], bool] = {}

    def __call__(self, points: Array) -> Array:
        values = np.full((len(points), self._outputs), np.nan)
        waiting = np.flatnonzero(np.isfinite(points).all(axis=1))
        for level in range(self._depth + 1):
            scaled = points[waiting] * 2**level / self._widths
            cells = np.floor(scaled).astype(int)
            finished = np.zeros(waiting.size, dtype=bool)
            for cell in set(map(tuple, cells.tolist())):
                inside = (cells == cell).all(axis=1)
                if (level, *cell) not in self._tiles:
                    self._tiles[level, *cell] = self._tile(np.array(cell), self._widths / 2**level)
                if (tile := self._tiles[level, *cell]) is not None:
                    values[waiting[inside]] = _evaluate(tile, 2 * (scaled[inside] - cell) - 1)
                    finished |= inside
            waiting = waiting[~finished]
            if not waiting.size:
                break
        return values

    def _works_at(self, corner: Array) -> bool:
        key = tuple(corner.tolist())
        if key not in self._corners:
            self._corners[key] = bool(np.isfinite(self._function(corner[None])).all())
        return self._corners[key]

    def _tile(self, cell: Array, widths: Array) -> Array | None:
        """Return a cell's Chebyshev coefficients, or None if the cell must be halved."""
        shape = (_NODES,) * cell.size
        # Failures are slow, so the corners are tried first.
        works = [self._works_at((cell + corner) * widths) for corner in np.ndindex((2,) * cell.size)]
        if not all(works):
            return None if any(works) else np.full((*shape, self._outputs), np.nan)
        axes = ((start + (extrema(_NODES) + 1) / 2) * width for start, width in zip(cell, widths, strict=True))
        nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, cell.size)
        tile = self._function(nodes).reshape(*shape, -1)
        for axis in range(cell.size):
            tile = np.moveaxis(np.tensordot(to_coefficients(_NODES), tile, (1, axis)), 0, axis)
        last = max(np.abs(tile.take(-1, axis)).max() for axis in range(cell.size))
        return tile if last < self._tolerance else None


def _evaluate(tile: Array, points: Array) -> Array:
    basis = np.ones((len(points), 1))
    for polynomials in np.cos(np.arccos(np.clip(points.T, -1, 1))[..., None] * np.arange(_NODES)):
        basis = (basis[:, :, None] * polynomials[:, None]).reshape(len(points), -1)
    return basis @ tile.reshape(basis.shape[1], -1)
