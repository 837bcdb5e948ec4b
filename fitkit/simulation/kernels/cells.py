"""Particles in a periodic box, in linked cell lists."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.simulation.kernels import compiled, inlined

Indices = NDArray[np.int32]


class CellList(NamedTuple):
    box: tuple[float, float, float]
    """The third side is 0 for disks."""
    per_length: tuple[float, float, float]
    first: Indices
    """For each cell, one of its particles, or −1 if it is empty."""
    following: Indices
    """For each particle, the next one in the same cell, or −1 if it is the last."""
    positions: Array


def empty_cells(box: Array, capacity: int) -> CellList:
    """Cells are at least a diameter wide, and in a dilute system not many more than the particles."""
    width = max(1.0, (np.prod(box) / (4 * capacity)) ** (1 / box.size))
    counts = np.maximum(box // width, 1).astype(int)
    sides, per_length = ((*map(float, values), 0.0) for values in (box, counts / box))
    return CellList(
        (sides[0], sides[1], sides[2]),
        (per_length[0], per_length[1], per_length[2]),
        np.full((*counts, 1)[:3], -1, dtype=np.int32),
        np.empty(capacity, dtype=np.int32),
        np.empty((capacity, 3)),
    )


@inlined
def span(cells: CellList, axis: int, at: float, reach: float) -> tuple[int, int]:
    """The range of cells within `reach` along one axis, before wrapping."""
    scale = cells.per_length[axis]
    return int(np.floor((at - reach) * scale)), int(np.floor((at + reach) * scale)) + 1


@inlined
def wrapped(cells: CellList, axis: int, index: int, at: float) -> tuple[int, float]:
    """Wrap a cell's index from `span` into the box, and shift the coordinate to that cell's periodic image."""
    count = cells.first.shape[axis]
    if index < 0:
        return index + count, at + cells.box[axis]
    if index >= count:
        return index - count, at - cells.box[axis]
    return index, at


@inlined
def covered(cells: CellList, x: float, y: float, z: float, half: tuple[float, float, float]) -> bool:
    """Whether one particle's exclusion zone holds all of the block with this centre and these half sides."""
    low_i, high_i = span(cells, 0, x, 1 - half[0])
    low_j, high_j = span(cells, 1, y, 1 - half[1])
    low_k, high_k = span(cells, 2, z, 1 - half[2])
    for a in range(low_i, high_i):
        i, u = wrapped(cells, 0, a, x)
        for b in range(low_j, high_j):
            j, v = wrapped(cells, 1, b, y)
            for c in range(low_k, high_k):
                k, w = wrapped(cells, 2, c, z)
                other = cells.first[i, j, k]
                while other >= 0:
                    dx = abs(cells.positions[other, 0] - u) + half[0]
                    dy = abs(cells.positions[other, 1] - v) + half[1]
                    dz = abs(cells.positions[other, 2] - w) + half[2]
                    if dx * dx + dy * dy + dz * dz < 1:
                        return True
                    other = cells.following[other]
    return False


@inlined
def blocked(cells: CellList, x: float, y: float, z: float) -> bool:
    return covered(cells, x, y, z, (0.0, 0.0, 0.0))


@inlined
def _cell_of(cells: CellList, particle: int) -> tuple[int, int, int]:
    shape, scale = cells.first.shape, cells.per_length
    return (
        min(int(cells.positions[particle, 0] * scale[0]), shape[0] - 1),
        min(int(cells.positions[particle, 1] * scale[1]), shape[1] - 1),
        min(int(cells.positions[particle, 2] * scale[2]), shape[2] - 1),
    )


@inlined
def link(cells: CellList, particle: int) -> None:
    cell = _cell_of(cells, particle)
    cells.following[particle] = cells.first[cell]
    cells.first[cell] = particle


@inlined
def unlink(cells: CellList, particle: int) -> None:
    cell = _cell_of(cells, particle)
    before = cells.first[cell]
    if before == particle:
        cells.first[cell] = cells.following[particle]
        return
    while cells.following[before] != particle:
        before = cells.following[before]
    cells.following[before] = cells.following[particle]


@inlined
def put(cells: CellList, particle: int, x: float, y: float, z: float) -> None:
    cells.positions[particle, 0], cells.positions[particle, 1], cells.positions[particle, 2] = x, y, z


@compiled
def link_all(cells: CellList, count: int) -> None:
    for particle in range(count):
        link(cells, particle)
