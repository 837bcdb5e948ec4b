"""Monte Carlo moves of hard particles, and what is measured between them."""

from numpy.random import Generator

from fitkit.arrays import Array
from fitkit.simulation.kernels import compiled, inlined
from fitkit.simulation.kernels.cells import CellList, blocked, link, put, span, unlink, wrapped


@inlined
def _folded(at: float, side: float) -> float:
    if at < 0:
        return at + side
    if at >= side:
        return at - side
    return at


@compiled
def sweep(cells: CellList, step: float, travelled: Array, rng: Generator) -> int:
    """Try to move each particle once, by up to `step` along each axis, and return how many moved."""
    moved = 0
    for particle in range(len(cells.positions)):
        dx, dy = step * (2 * rng.random() - 1), step * (2 * rng.random() - 1)
        dz = step * (2 * rng.random() - 1) if cells.box[2] else 0.0
        x = _folded(cells.positions[particle, 0] + dx, cells.box[0])
        y = _folded(cells.positions[particle, 1] + dy, cells.box[1])
        z = _folded(cells.positions[particle, 2] + dz, cells.box[2])
        unlink(cells, particle)
        if not blocked(cells, x, y, z):
            put(cells, particle, x, y, z)
            travelled[particle, 0] += dx
            travelled[particle, 1] += dy
            travelled[particle, 2] += dz
            moved += 1
        link(cells, particle)
    return moved


@compiled
def _insertions(cells: CellList, attempts: int, rng: Generator) -> int:
    """Count how many random points could take one more particle, which is Widom's test."""
    free = 0
    for _ in range(attempts):
        free += not blocked(
            cells, cells.box[0] * rng.random(), cells.box[1] * rng.random(), cells.box[2] * rng.random()
        )
    return free


@compiled
def _contacts(cells: CellList, shell: float) -> float:
    """The number of pairs per unit of distance at contact, from a cubic fitted to those within `shell` of it."""
    total, reach = 0.0, 1 + shell
    for particle in range(len(cells.positions)):
        x, y, z = cells.positions[particle, 0], cells.positions[particle, 1], cells.positions[particle, 2]
        # Each pair is counted from its member with the lower x.
        low_i, high_i = span(cells, 0, x + reach / 2, reach / 2)
        low_j, high_j = span(cells, 1, y, reach)
        low_k, high_k = span(cells, 2, z, reach)
        for a in range(low_i, high_i):
            i, u = wrapped(cells, 0, a, x)
            for b in range(low_j, high_j):
                j, v = wrapped(cells, 1, b, y)
                for c in range(low_k, high_k):
                    k, w = wrapped(cells, 2, c, z)
                    other = cells.first[i, j, k]
                    while other >= 0:
                        dx = cells.positions[other, 0] - u
                        squared = dx**2 + (cells.positions[other, 1] - v) ** 2 + (cells.positions[other, 2] - w) ** 2
                        if dx > 0 and squared < reach * reach:
                            gap = (squared**0.5 - 1) / shell
                            total += 16 + gap * (-120 + gap * (240 - 140 * gap))
                        other = cells.following[other]
    return total / shell


@compiled
def measured_sweeps(
    cells: CellList, sweeps: int, step: float, shell: float, travelled: Array, rng: Generator
) -> tuple[float, float]:
    """The sums, over the sweeps, of the share of insertions that succeed and of the contacts per particle."""
    count, free, touching = len(cells.positions), 0, 0.0
    for _ in range(sweeps):
        sweep(cells, step, travelled, rng)
        free += _insertions(cells, count, rng)
        touching += _contacts(cells, shell)
    return free / count, touching / count
