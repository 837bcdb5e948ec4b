"""One Monte Carlo run of a hard-particle fluid."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.parallel.threads import Tick
from fitkit.physics.fluids import hard_bodies
from fitkit.physics.taylor import derivatives
from fitkit.simulation.kernels import metropolis
from fitkit.simulation.kernels.cells import Cells, empty_cells, link_all
from fitkit.simulation.plan import BLOCKS, Equilibrium

# Used only for small things: the start, the width of the contact shell, and the correction of order 1/N.
_ROUGH_EQUATIONS = {
    2: hard_bodies.DISKS["henderson"],
    3: hard_bodies.percus_yevick(hard_bodies.ROUTES["carnahan-starling"], hard_bodies.Moments()),
}
_ACCEPTANCE = 0.3
_WARM_UP = (200, 6000)
_MOST_PUSHES = 5000
_MOVES_BETWEEN_TICKS = 10**6


class Run(NamedTuple):
    free_area: Array
    z: Array
    """Both hold the means of consecutive blocks."""
    mixed: bool
    """Whether the particles left their first neighbours during the warm-up."""
    positions: Array | None


def stiffness(dim: int, packing: Array | float) -> tuple[Array, Array]:
    """K = ∂(p/kT)/∂ρ, and ∂ ln K/∂ ln ρ, roughly."""
    _, first, second, third = derivatives(_ROUGH_EQUATIONS[dim].helmholtz, packing, 3)
    value = 1 + packing * (2 * first + packing * second)
    return value, packing * (2 * first + packing * (4 * second + packing * third)) / value


def run_fluid(plan: Equilibrium, packing: float, seed: int, index: int, keep: bool, tick: Tick) -> Run:
    # The packing fraction is in the key, so that a row does not depend on which others are asked for.
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(round(packing * 1e12), index)))
    cells = empty_cells(plan.sides_at(packing), plan.particles)
    cells.positions[:] = np.pad(_start(plan, packing, rng, tick), ((0, 0), (0, 3 - plan.dim)))
    link_all(cells, plan.particles)
    travelled = np.zeros_like(cells.positions)
    step, mixed = _warm_up(plan, cells, travelled, rng, tick)
    # g(r) falls from contact on a scale of about 1/Z.
    shell = min(0.3, 1 / float(_ROUGH_EQUATIONS[plan.dim].z(packing)))
    sums, per_block = np.zeros((BLOCKS, 2)), plan.sweeps // BLOCKS
    at_once = max(_MOVES_BETWEEN_TICKS // plan.particles, 1)
    for block in range(BLOCKS):
        for done in range(0, per_block, at_once):
            tick(0.1 + 0.9 * (block + done / per_block) / BLOCKS)
            sums[block] += metropolis.measured_sweeps(
                cells, min(at_once, per_block - done), step, shell, travelled, rng
            )
    free, contacts = sums.T / per_block
    return Run(free, 1 + contacts / plan.dim, mixed, cells.positions[:, : plan.dim].copy() if keep else None)


def _start(plan: Equilibrium, packing: float, rng: np.random.Generator, tick: Tick) -> Array:
    """Disordered points, pushed apart. A crystal would be slow to melt."""
    side, count = plan.sides_at(packing)[0], plan.particles
    # Long density waves relax slowly. Thinning an even grid gives them their equilibrium strength, 1/K, at once.
    across = int(np.ceil((count / max(1 - 1 / float(stiffness(plan.dim, packing)[0]), 0.01)) ** (1 / plan.dim)))
    sites = np.array(np.unravel_index(rng.choice(across**plan.dim, count, replace=False), (across,) * plan.dim)).T
    points = (sites + rng.random(sites.shape)) * (side / across)
    for _ in range(_MOST_PUSHES):
        tick(0.0)
        points = points % side % side  # The first remainder can round up to the side itself.
        first, second = KDTree(points, boxsize=side).query_pairs(1 + 1e-9, output_type="ndarray").T
        if not first.size:
            return points
        apart = (points[second] - points[first] + side / 2) % side - side / 2
        pushes = 0.6 * apart * (1.004 / np.linalg.norm(apart, axis=1, keepdims=True) - 1)
        np.add.at(points, second, pushes)
        np.subtract.at(points, first, pushes)
    raise InputError(f"{count} particles jam before a packing fraction of {packing:g}. Give a lower one, or use more.")


def _warm_up(
    plan: Equilibrium, cells: Cells, travelled: Array, rng: np.random.Generator, tick: Tick
) -> tuple[float, bool]:
    """Tune the step, and go on until particles have moved a diameter, in the mean square."""
    step, least = 0.3, max(_WARM_UP[0], plan.sweeps // 10)
    for done in range(max(_WARM_UP[1], plan.sweeps)):
        tick(0.1 * min(done / least, 1))
        accepted = metropolis.sweep(cells, step, travelled, rng) / plan.particles
        step = min(step * np.exp((accepted - _ACCEPTANCE) / (1 + done / 20)), cells.box[0] / 2)
        if done >= least and done % 10 == 0 and np.sum(np.var(travelled, axis=0)) > 1:
            return step, True
    return step, False
