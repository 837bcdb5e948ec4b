"""Disks that never move, on a grid so fine that a cell holds at most one.

A search always reads the same 16 cells, with no branch for the processor to guess, which makes it several times as
quick as one in linked lists. Spheres would need 125.
"""

from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.simulation.kernels import inlined
from fitkit.simulation.kernels.cells import Sides, far_corners

# A cell's diagonal is less than a diameter, and four cells span two diameters wherever those start.
_PER_LENGTH = 1 / 0.7
_SEARCHED = 4


class DiskGrid(NamedTuple):
    box: tuple[float, float]
    centres: Array
    """For each cell, its disk's centre, or infinities. A rim of one diameter around the box holds periodic images."""
    positions: Array


def empty_grid(box: Array, capacity: int) -> DiskGrid:
    counts = (box * _PER_LENGTH).astype(int) + _SEARCHED + 1
    return DiskGrid((float(box[0]), float(box[1])), np.full((*counts, 2), np.inf), np.empty((capacity, 3)))


@inlined
def _near(grid: DiskGrid, x: float, y: float, row: int, column: int) -> tuple[float, float]:
    """One of the 16 centres that may be within a diameter of the point. Unsigned indices need no test for wrapping."""
    i, j = np.uint64(int(x * _PER_LENGTH) + row), np.uint64(int(y * _PER_LENGTH) + column)
    return grid.centres[i, j, 0], grid.centres[i, j, 1]


@inlined
def blocked(grid: DiskGrid, x: float, y: float, z: float) -> bool:
    found = False
    for row in range(_SEARCHED):
        for column in range(_SEARCHED):
            u, v = _near(grid, x, y, row, column)
            found |= (u - x) * (u - x) + (v - y) * (v - y) < 1
    return found


@inlined
def covered_parts(grid: DiskGrid, x: float, y: float, z: float, half: Sides) -> int:
    """A bit for each quarter of the voxel with this centre and these half sides, set if one exclusion zone holds it."""
    parts = 0
    for row in range(_SEARCHED):
        for column in range(_SEARCHED):
            u, v = _near(grid, x, y, row, column)
            (left, right), (low, high) = far_corners(u - x, half[0]), far_corners(v - y, half[1])
            parts |= (left + low < 1) | (right + low < 1) << 1 | (left + high < 1) << 2 | (right + high < 1) << 3
    return parts


@inlined
def add(grid: DiskGrid, particle: int, x: float, y: float, z: float) -> None:
    grid.positions[particle, 0], grid.positions[particle, 1], grid.positions[particle, 2] = x, y, z
    for across in range(-1 if x >= grid.box[0] - 1 else 0, 2 if x < 1 else 1):
        for up in range(-1 if y >= grid.box[1] - 1 else 0, 2 if y < 1 else 1):
            u, v = x + across * grid.box[0], y + up * grid.box[1]
            i, j = int((u + 1) * _PER_LENGTH), int((v + 1) * _PER_LENGTH)
            grid.centres[i, j, 0], grid.centres[i, j, 1] = u, v
