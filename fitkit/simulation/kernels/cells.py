"""Particles in a periodic box, in linked cell lists."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.simulation.kernels import compiled, inlined

Indices = NDArray[np.int32]
Sides = tuple[float, float, float]
_ALL_PARTS = 255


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
def far_corners(offset: float, half: float) -> tuple[float, float]:
    """The squared distances from a particle to the far ends of a voxel's lower and upper half, along one axis.

    The particle is at `offset` from the voxel's centre.
    """
    lower, upper = abs(offset + half / 2) + half / 2, abs(offset - half / 2) + half / 2
    return lower * lower, upper * upper


@inlined
def _search(cells: CellList, x: float, y: float, z: float, half: Sides, as_point: bool) -> int:
    parts = 0
    low_i, high_i = span(cells, 0, x, 1.0)
    low_j, high_j = span(cells, 1, y, 1.0)
    low_k, high_k = span(cells, 2, z, 1.0)
    for a in range(low_i, high_i):
        i, u = wrapped(cells, 0, a, x)
        for b in range(low_j, high_j):
            j, v = wrapped(cells, 1, b, y)
            for c in range(low_k, high_k):
                k, w = wrapped(cells, 2, c, z)
                other = cells.first[i, j, k]
                while other >= 0:
                    dx, dy, dz = (
                        cells.positions[other, 0] - u,
                        cells.positions[other, 1] - v,
                        cells.positions[other, 2] - w,
                    )
                    if as_point:
                        if dx * dx + dy * dy + dz * dz < 1:
                            return _ALL_PARTS
                    else:
                        parts |= _parts_within(dx, dy, dz, half)
                        if parts == _ALL_PARTS:
                            return parts
                    other = cells.following[other]
    return parts


@inlined
def _parts_within(dx: float, dy: float, dz: float, half: Sides) -> int:
    across, up, deep = far_corners(dx, half[0]), far_corners(dy, half[1]), far_corners(dz, half[2])
    parts = 0
    for part in range(8):
        parts |= (across[part & 1] + up[part >> 1 & 1] + deep[part >> 2] < 1) << part
    return parts


@inlined
def covered_parts(cells: CellList, x: float, y: float, z: float, half: Sides) -> int:
    """A bit for each eighth of the voxel with this centre and these half sides, set if one exclusion zone holds it."""
    return _search(cells, x, y, z, half, False)


@inlined
def blocked(cells: CellList, x: float, y: float, z: float) -> bool:
    return _search(cells, x, y, z, (0.0, 0.0, 0.0), True) != 0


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


@inlined
def add(cells: CellList, particle: int, x: float, y: float, z: float) -> None:
    put(cells, particle, x, y, z)
    link(cells, particle)


@compiled
def link_all(cells: CellList, count: int) -> None:
    for particle in range(count):
        link(cells, particle)
