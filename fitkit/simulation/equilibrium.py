"""The free area, chemical potential and Z of the hard-particle fluid, from independent Monte Carlo runs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import listing
from fitkit.mentions import mention
from fitkit.parallel.threads import Runner
from fitkit.physics.free_area import FREEZING, exact_series, lattice
from fitkit.schema.notice import Notice
from fitkit.schema.simulation import Configuration, Equilibrium, SimulationRecord
from fitkit.simulation.fluid import run_fluid, stiffness
from fitkit.simulation.plan import FEWEST_UNBIASED, fluid_packings, fluid_sides
from fitkit.simulation.saved import tabulated
from fitkit.simulation.smoothing import smooth

# Beyond this relative error of f, its logarithm is biased and far from Gaussian.
_LOOSEST_INSERTION = 0.15
_FEWEST_SWEEPS = 200
_FEWEST_PAIRS = 1000
_FALSE_ALARM = 1e-5
_MOST_BLOCK_CORRELATION = 0.7
_LONGER_RUNS = f"Raise {mention('sweeps')} for longer runs"


def simulate_equilibrium(plan: Equilibrium, seed: int, run_all: Runner) -> tuple[SimulationRecord, Array]:
    rows = np.array(fluid_packings(plan))
    # The configuration that is saved is from the first run at the median packing fraction.
    shown = int(np.argsort(rows)[rows.size // 2])
    jobs = [
        partial(run_fluid, plan, packing, seed, index, (row, index) == (shown, 0))
        for row, packing in enumerate(fluid_packings(plan))
        for index in range(plan.runs)
    ]
    runs = run_all(jobs, [1.0] * len(jobs))
    f_blocks = np.reshape([run.free_area for run in runs], (rows.size, plan.runs, -1))
    z_blocks = np.reshape([run.z for run in runs], (rows.size, plan.runs, -1))
    f, f_errors = np.array([mean_and_error(row) for row in f_blocks]).T
    z, z_errors = np.array([mean_and_error(row) for row in z_blocks]).T
    # Holding N fixed adds −½ ln K to the free energy over kT.
    bulk, steepening = stiffness(plan.dim, rows)
    z = z + steepening / (2 * plan.particles)
    f, f_errors = np.array([f, f_errors]) * np.exp((bulk - 1 - steepening) / (2 * plan.particles))
    with np.errstate(divide="ignore", invalid="ignore"):
        potential, potential_errors = -np.log(f), f_errors / f
    frozen = rows > FREEZING[plan.dim]
    scarce = ~(potential_errors < _LOOSEST_INSERTION)
    mixed = np.reshape([run.mixed for run in runs], (rows.size, -1)).all(axis=1)
    unsettled = ~frozen & ~(mixed & np.array([is_steady(row) for row in z_blocks]))
    sound = ~frozen & ~unsettled
    function = smooth(
        replace(lattice(plan.dim), stretch=1.0, supported=float(rows[sound].max(initial=0))),
        exact_series(plan.dim, equilibrium=True),
        np.array([rows, potential, potential_errors])[:, sound & ~scarce & (f_errors > 0)],
        np.array([rows, z, z_errors])[:, sound & (z_errors > 0)],
    )
    record = SimulationRecord(
        simulation="equilibrium",
        dim=plan.dim,
        plan=plan,
        seed=seed,
        # If no insertion succeeded, the error is that of a single success.
        free_area=tabulated(rows, f, np.where(f_errors > 0, f_errors, 1 / (plan.particles * plan.sweeps * plan.runs))),
        chemical_potential=tabulated(rows, potential, np.where(f_errors > 0, potential_errors, np.nan)),
        z=tabulated(rows, z, np.where(z_errors > 0, z_errors, np.nan)),
        function=function,
        configuration=Configuration(fluid_sides(plan, rows[shown]).tolist(), plan.particles),
        warnings=list(_warnings(plan, rows[frozen], rows[scarce], rows[unsettled])),
    )
    return record, np.asarray(runs[shown * plan.runs].positions)


def _correlation(blocks: Array) -> float:
    """The correlation of neighbouring blocks.

    It is taken about the mean of all runs, so that runs which disagree count as correlated.
    """
    centred = blocks - blocks.mean()
    variance = np.mean(centred**2)
    return float(np.clip(np.mean(centred[:, 1:] * centred[:, :-1]) / variance, 0, 0.95)) if variance else 0.0


def mean_and_error(blocks: Array) -> tuple[float, float]:
    """The mean and its standard error, from block means with a row for each run.

    Any correlation that is left between blocks is taken to decay exponentially.
    """
    correlation = _correlation(blocks)
    variance = blocks.var(ddof=1) / blocks.size * (1 + correlation) / (1 - correlation)
    return float(blocks.mean()), float(np.sqrt(variance))


def is_steady(blocks: Array) -> bool:
    """Whether the first quarter agrees with the rest, the runs agree, and the blocks are long enough to tell."""
    if _correlation(blocks) > _MOST_BLOCK_CORRELATION:
        return False
    early, late = np.split(blocks, [blocks.shape[1] // 4], axis=1)
    error = max(mean_and_error(late)[1], mean_and_error(blocks - blocks.mean(axis=1, keepdims=True))[1])
    drift = (early.mean() - late.mean()) ** 2 / (1 + late.size / early.size)
    spread = np.sum((blocks.mean(axis=1) - blocks.mean()) ** 2) / len(blocks)
    return all(
        squares <= error**2 * count * special.fdtri(count, late.size - 1, 1 - _FALSE_ALARM)
        for squares, count in ((drift, 1), (spread, max(len(blocks) - 1, 1)))
    )


def _warnings(plan: Equilibrium, frozen: Array, scarce: Array, unsettled: Array) -> Iterator[Notice]:
    def at(rows: Array) -> str:
        return f"At packing fraction {listing(f'{row:g}' for row in rows)}"

    if frozen.size:
        yield Notice.of(
            "freezing",
            f"{at(frozen)} the fluid is not the stable phase: it freezes at {FREEZING[plan.dim]}. The result depends "
            "on the run's history, and was left out of the smooth function.",
            "Do not quote it.",
            field="at",
        )
    if scarce.size:
        yield Notice.of(
            "few-insertions",
            f"{at(scarce)} too few insertions succeeded, so f and the chemical potential are unreliable there.",
            f"{_LONGER_RUNS}, or use the smooth function, which also rests on Z.",
        )
    if unsettled.size:
        cause = f"{at(unsettled)} the runs did not reach equilibrium, or were too short to show it."
        yield Notice.of("not-converged", cause, f"{_LONGER_RUNS}.")
    # About this many pairs are seen near contact, in the most dilute row.
    pairs = min(fluid_packings(plan)) * 2**plan.dim * plan.particles * plan.sweeps * plan.runs / 3
    if plan.sweeps < _FEWEST_SWEEPS or pairs < _FEWEST_PAIRS:
        cause = "The runs are too short, or too dilute, for their errors to be trusted."
        yield Notice.of("short-run", cause, f"{_LONGER_RUNS}.")
    if plan.particles < FEWEST_UNBIASED:
        yield Notice.of(
            "small-box",
            f"With {plan.particles} particles, the correction to an infinite fluid may be off by more than the errors.",
            f"Use at least {FEWEST_UNBIASED}.",
            field="particles",
        )
