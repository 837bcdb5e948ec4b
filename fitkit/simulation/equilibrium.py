"""The free area, chemical potential and Z of the hard-particle fluid, from independent Monte Carlo runs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import listing
from fitkit.parallel.threads import Runner
from fitkit.physics.free_area import FREEZING, exact_series, lattice
from fitkit.schema.notice import Notice
from fitkit.schema.simulation import Configuration, SimulationRecord, column
from fitkit.simulation.fluid import run_fluid, stiffness
from fitkit.simulation.plan import FEWEST_UNBIASED, Equilibrium
from fitkit.simulation.smoothing import smooth

# Beyond this relative error of f, its logarithm is biased and far from Gaussian.
_LOOSEST_INSERTION = 0.15
_FEWEST_SWEEPS = 200
_FEWEST_PAIRS = 1000
_FALSE_ALARM = 1e-5
_MOST_BLOCK_CORRELATION = 0.7


def simulate_equilibrium(plan: Equilibrium, seed: int, run_all: Runner) -> tuple[SimulationRecord, Array]:
    rows = np.array(plan.packings)
    shown = int(np.argsort(rows)[rows.size // 2])
    jobs = [
        partial(run_fluid, plan, packing, seed, index, (row, index) == (shown, 0))
        for row, packing in enumerate(plan.packings)
        for index in range(plan.runs)
    ]
    runs = run_all(jobs, [1.0] * len(jobs))
    free, z_blocks = np.reshape(
        [[run.free_area for run in runs], [run.z for run in runs]], (2, rows.size, plan.runs, -1)
    )
    (f, f_errors), (z, z_errors) = (np.array([mean_and_error(row) for row in each]).T for each in (free, z_blocks))
    # Holding N fixed adds −½ ln K to the free energy over kT.
    bulk, steepening = stiffness(plan.dim, rows)
    z = z + steepening / (2 * plan.particles)
    f, f_errors = np.array([f, f_errors]) * np.exp((bulk - 1 - steepening) / (2 * plan.particles))
    with np.errstate(divide="ignore", invalid="ignore"):
        potential, potential_errors = -np.log(f), f_errors / f
    frozen, scarce = rows > FREEZING[plan.dim], ~(potential_errors < _LOOSEST_INSERTION)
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
        # With no success, the error is that of one.
        free_area=column(rows, f, np.where(f_errors > 0, f_errors, 1 / (plan.particles * plan.sweeps * plan.runs))),
        chemical_potential=column(rows, potential, np.where(f_errors > 0, potential_errors, np.nan)),
        z=column(rows, z, np.where(z_errors > 0, z_errors, np.nan)),
        function=function,
        configuration=Configuration(plan.sides_at(rows[shown]).tolist(), plan.particles),
        warnings=list(_warnings(plan, rows[frozen], rows[scarce], rows[unsettled])),
    )
    return record, np.asarray(runs[shown * plan.runs].positions)


def _correlation(blocks: Array) -> float:
    """Of neighbouring blocks, about the mean of all runs, so that runs which disagree count as correlated."""
    centred = blocks - blocks.mean()
    variance = np.mean(centred**2)
    return float(np.clip(np.mean(centred[:, 1:] * centred[:, :-1]) / variance, 0, 0.95)) if variance else 0.0


def mean_and_error(blocks: Array) -> tuple[float, float]:
    """From block means with a row for each run. What correlation is left between blocks is taken to decay evenly."""
    correlation = _correlation(blocks)
    return float(blocks.mean()), float(
        np.sqrt(blocks.var(ddof=1) / blocks.size * (1 + correlation) / (1 - correlation))
    )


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
        yield Notice(
            "freezing",
            f"{at(frozen)} the fluid is not the stable phase: it freezes at {FREEZING[plan.dim]}. The result depends "
            "on the run's history, and was left out of the smooth function. Do not quote it.",
        )
    if scarce.size:
        yield Notice(
            "few-insertions",
            f"{at(scarce)} too few insertions succeeded, so f and the chemical potential are unreliable there. "
            "Use more --sweeps, or the smooth function, which also rests on Z.",
        )
    if unsettled.size:
        yield Notice(
            "not-converged",
            f"{at(unsettled)} the runs did not reach equilibrium, or were too short to show it. Use more --sweeps.",
        )
    # About this many pairs are seen near contact, in the most dilute row.
    pairs = min(plan.packings) * 2**plan.dim * plan.particles * plan.sweeps * plan.runs / 3
    if plan.sweeps < _FEWEST_SWEEPS or pairs < _FEWEST_PAIRS:
        yield Notice(
            "short-run", "The runs are too short, or too dilute, for their errors to be trusted. Use more --sweeps."
        )
    if plan.particles < FEWEST_UNBIASED:
        yield Notice(
            "small-box",
            f"With {plan.particles} particles, the correction to an infinite fluid may be off by more than the "
            f"errors. Use at least {FEWEST_UNBIASED}.",
        )
