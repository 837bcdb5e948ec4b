"""One Monte Carlo run of a hard-particle fluid."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.parallel.threads import Tick
from fitkit.physics.fluids import hard_bodies
from fitkit.physics.taylor import derivatives
from fitkit.schema.simulation import Equilibrium
from fitkit.simulation.kernels import metropolis
from fitkit.simulation.kernels.cells import CellList, empty_cells, link_all
from fitkit.simulation.plan import BLOCKS, fluid_sides

# These only set the start, the width of the contact shell and the correction of order 1/N, so they may be rough.
_ROUGH_EQUATIONS = {
    2: hard_bodies.DISKS["henderson"],
    3: hard_bodies.percus_yevick(hard_bodies.ROUTES["carnahan-starling"], hard_bodies.Moments()),
}
_ACCEPTANCE = 0.3
_WARM_UP = (200, 6000)
_MOST_PUSHES = 5000
_MOVES_BETWEEN_TICKS = 10**6


class FluidRun(NamedTuple):
    """What one run measured. `free_area` and `z` hold the means of consecutive blocks of sweeps."""

    free_area: Array
    z: Array
    mixed: bool
    """Whether the particles left their first neighbours during the warm-up."""
    positions: Array | None


def stiffness(dim: int, packing: Array | float) -> tuple[Array, Array]:
    """Rough values of the reduced bulk modulus K = ∂(p/kT)/∂ρ, and of ∂ ln K/∂ ln ρ."""
    _, first, second, third = derivatives(_ROUGH_EQUATIONS[dim].helmholtz, packing, 3)
    value = 1 + packing * (2 * first + packing * second)
    return value, packing * (2 * first + packing * (4 * second + packing * third)) / value


def run_fluid(plan: Equilibrium, packing: float, seed: int, index: int, keep_positions: bool, tick: Tick) -> FluidRun:
    # The packing fraction is in the key, so that a row does not depend on which others are asked for.
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(round(packing * 1e12), index)))
    cells = empty_cells(fluid_sides(plan, packing), plan.particles)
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
    positions = cells.positions[:, : plan.dim].copy() if keep_positions else None
    return FluidRun(free, 1 + contacts / plan.dim, mixed, positions)


def _start(plan: Equilibrium, packing: float, rng: np.random.Generator, tick: Tick) -> Array:
    """Push disordered points apart until none overlap. A crystal would be slow to melt."""
    side, count = fluid_sides(plan, packing)[0], plan.particles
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
    cause = f"{count} particles jam before a packing fraction of {packing:g}."
    raise InputError(cause, "Give a lower one, or use more.", code="bad-value", field="at")


def _warm_up(
    plan: Equilibrium, cells: CellList, travelled: Array, rng: np.random.Generator, tick: Tick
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
