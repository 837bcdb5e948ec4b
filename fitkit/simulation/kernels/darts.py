"""Random sequential adsorption: darts thrown at the voxels that may still hold free space."""

import numpy as np
from numpy.random import Generator

from fitkit.arrays import Array
from fitkit.simulation.kernels import compiled
from fitkit.simulation.kernels.cells import CellList, blocked, covered, link, put

Sides = tuple[float, float, float]


@compiled
def throw(cells: CellList, corners: Array, sides: Sides, darts: int, hits: Array, rng: Generator) -> int:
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
        if not blocked(cells, x, y, z):
            hits[found, 0], hits[found, 1], hits[found, 2] = x, y, z
            found += 1
    return found


@compiled
def settle(cells: CellList, count: int, most: int, hits: Array, rng: Generator) -> int:
    """Try the hits in random order until there are `most` particles, and return how many there are."""
    for remaining in range(len(hits), 0, -1):
        if count == most:
            break
        chosen = int(rng.random() * remaining)
        x, y, z = hits[chosen, 0], hits[chosen, 1], hits[chosen, 2]
        for axis in range(3):
            hits[chosen, axis] = hits[remaining - 1, axis]
        if not blocked(cells, x, y, z):
            put(cells, count, x, y, z)
            link(cells, count)
            count += 1
    return count


@compiled
def split(cells: CellList, corners: Array, sides: Sides, parts: Array) -> int:
    """Halve the voxels along each axis, put those that no one exclusion zone covers in `parts`, and count them."""
    half = (sides[0] / 2, sides[1] / 2, sides[2] / 2)
    quarter = (sides[0] / 4, sides[1] / 4, sides[2] / 4)
    kept = 0
    for voxel in range(len(corners)):
        x, y, z = corners[voxel, 0], corners[voxel, 1], corners[voxel, 2]
        if covered(cells, x + half[0], y + half[1], z + half[2], half):
            continue
        for part in range(8 if sides[2] else 4):
            u, v, w = x + (part & 1) * half[0], y + (part >> 1 & 1) * half[1], z + (part >> 2) * half[2]
            if not covered(cells, u + quarter[0], v + quarter[1], w + quarter[2], quarter):
                parts[kept, 0], parts[kept, 1], parts[kept, 2] = u, v, w
                kept += 1
    return kept
