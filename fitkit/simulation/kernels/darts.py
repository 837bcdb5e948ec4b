"""Random sequential adsorption: darts thrown at the voxels that may still hold free space."""

import numpy as np
from numpy.random import Generator

from fitkit.arrays import Array
from fitkit.simulation.kernels import by_kind, cells, compiled, disk_grid
from fitkit.simulation.kernels.cells import CellList, Sides
from fitkit.simulation.kernels.disk_grid import DiskGrid

Space = CellList | DiskGrid
_blocked = by_kind({CellList: cells.blocked, DiskGrid: disk_grid.blocked})
_covered_parts = by_kind({CellList: cells.covered_parts, DiskGrid: disk_grid.covered_parts})
_add = by_kind({CellList: cells.add, DiskGrid: disk_grid.add})


@compiled
def throw(space: Space, corners: Array, sides: Sides, darts: int, hits: Array, rng: Generator) -> int:
    """Throw independent, uniform darts at the voxels. Those in free space go to `hits`, and their number is returned.

    They are drawn in the voxels' order, as order statistics, so that memory is read in sequence.
    """
    found, left = 0, 1.0
    for remaining in range(darts, 0, -1):
        left *= np.exp(-rng.standard_exponential() / remaining)
        voxel = min(int((1 - left) * len(corners)), len(corners) - 1)
        x = corners[voxel, 0] + sides[0] * rng.random()
        y = corners[voxel, 1] + sides[1] * rng.random()
        z = corners[voxel, 2] + sides[2] * rng.random() if sides[2] else 0.0
        hits[found, 0], hits[found, 1], hits[found, 2] = x, y, z
        found += not _blocked(space, x, y, z)
    return found


@compiled
def settle(space: Space, count: int, most: int, hits: Array, rng: Generator) -> int:
    """Try the hits in random order until there are `most` particles, and return how many there are."""
    for remaining in range(len(hits), 0, -1):
        if count == most:
            break
        chosen = int(rng.random() * remaining)
        x, y, z = hits[chosen, 0], hits[chosen, 1], hits[chosen, 2]
        for axis in range(3):
            hits[chosen, axis] = hits[remaining - 1, axis]
        if not _blocked(space, x, y, z):
            _add(space, count, x, y, z)
            count += 1
    return count


@compiled
def split(space: Space, corners: Array, sides: Sides, parts: Array) -> int:
    """Halve the voxels along each axis, put those that no one exclusion zone covers in `parts`, and count them."""
    half = (sides[0] / 2, sides[1] / 2, sides[2] / 2)
    kept = 0
    for voxel in range(len(corners)):
        x, y, z = corners[voxel, 0], corners[voxel, 1], corners[voxel, 2]
        covered = _covered_parts(space, x + half[0], y + half[1], z + half[2], half)
        # A covered part is written too, and then overwritten, which is quicker than a branch.
        for part in range(8 if sides[2] else 4):
            parts[kept, 0] = x + (part & 1) * half[0]
            parts[kept, 1] = y + (part >> 1 & 1) * half[1]
            parts[kept, 2] = z + (part >> 2) * half[2]
            kept += 1 - (covered >> part & 1)
    return kept
