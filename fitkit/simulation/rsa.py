"""The free area in random sequential adsorption, from independent runs."""

from functools import partial
from typing import NamedTuple

import msgspec
import numpy as np
from scipy.spatial import KDTree

from fitkit.arrays import Array
from fitkit.errors import listing
from fitkit.parallel.threads import Runner, Tick
from fitkit.physics.free_area import PARTICLE_VOLUME, FreeArea, exact_series
from fitkit.schema.notice import Notice
from fitkit.schema.simulation import Configuration, Measurement, SimulationRecord, Smooth, column
from fitkit.simulation.deposit import Deposit
from fitkit.simulation.plan import FEWEST_UNBIASED, NOMINAL_SATURATION, ROW_STEP, OpenRsa, Rsa
from fitkit.simulation.smoothing import smooth

# The scatter of fewer runs says too little, so small extra runs make up the number.
_RUNS_FOR_ERRORS = 32
_EXTRA_RUN_PARTICLES = 2000
_GRID_STEP = 0.1
# The default table ends this many standard deviations of one run's saturation short of it.
_CLEARANCE = 6


class Run(NamedTuple):
    measured: Array
    """f at each row, the packing fraction at saturation, and that at which an open box's grid is covered."""
    positions: Array | None


def simulate_rsa(plan: Rsa | OpenRsa, seed: int, run_all: Runner) -> tuple[SimulationRecord, Array]:
    rows = _rows(plan)
    extra = plan
    if isinstance(plan, Rsa):
        extra = msgspec.structs.replace(plan, particles=min(plan.particles, _EXTRA_RUN_PARTICLES))
    plans = [plan] * plan.runs + [extra] * (_RUNS_FOR_ERRORS - plan.runs)
    jobs = [partial(_run, each, rows, seed, index) for index, each in enumerate(plans)]
    runs = run_all(jobs, [float(np.prod(each.sides)) for each in plans])
    measured = np.array([run.measured for run in runs])
    means = measured[: plan.runs].mean(axis=0)
    scatter = _scatter(measured, plan.runs, _share(plan) / _share(extra))
    errors = scatter / np.sqrt(plan.runs)
    saturation = Measurement(float(means[-2]), float(errors[-2]))
    f, f_errors, gap = means[:-2], errors[:-2], saturation.value - rows
    # Runs saturate at different points, and f is convex, so near there their mean is too high by this share.
    bias = plan.dim * (plan.dim + 1) / 2 * (scatter[-2] / np.maximum(gap, 1e-9)) ** 2
    kept = np.full(rows.size, True)
    if not plan.at:
        kept = (f > 0) & (isinstance(plan, OpenRsa) | (gap > min(_CLEARANCE * scatter[-2], saturation.value / 4)))
    rows, f, f_errors, bias = rows[kept], f[kept], f_errors[kept], bias[kept]
    positions = np.asarray(runs[0].positions)
    record = SimulationRecord(
        simulation="rsa",
        dim=plan.dim,
        plan=plan,
        seed=seed,
        free_area=column(rows, f, np.where(f_errors > 0, f_errors, np.nan)),
        saturation=saturation,
        grid_saturation=Measurement(float(means[-1]), float(errors[-1])) if isinstance(plan, OpenRsa) else None,
        function=_smoothed(plan.dim, rows, f, np.hypot(f_errors, bias * f), saturation),
        configuration=Configuration(plan.sides.tolist(), len(positions)),
        warnings=_warnings(plan, rows[(bias * f > 2 * f_errors) | (f == 0)], rows[~(f > 3 * f_errors)]),
    )
    return record, positions


def _share(plan: Rsa | OpenRsa) -> float:
    """The packing fraction that one particle adds."""
    return float(PARTICLE_VOLUME[plan.dim] / np.prod(plan.window))


def _rows(plan: Rsa | OpenRsa) -> Array:
    """The packing fractions nearest to those wanted that a whole number of particles gives."""
    top = NOMINAL_SATURATION[plan.dim] + (0.2 if isinstance(plan, OpenRsa) else 0)
    wanted = np.array(plan.at) if plan.at else np.arange(ROW_STEP, top, ROW_STEP)
    counts = np.maximum(np.round(wanted / _share(plan)), 1)
    return np.array(list(dict.fromkeys(counts))) * _share(plan)


def _run(plan: Rsa | OpenRsa, rows: Array, seed: int, index: int, tick: Tick) -> Run:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    deposit, share = Deposit(plan.sides, rng, periodic=isinstance(plan, Rsa)), _share(plan)
    counts = np.maximum(np.round(rows / share), 1).astype(int)
    expected = np.prod(plan.sides) * NOMINAL_SATURATION[plan.dim] / PARTICLE_VOLUME[plan.dim]

    def pause() -> None:
        tick(0.95 * min(deposit.count / expected, 1) ** 2)

    if isinstance(plan, OpenRsa):
        deposit.grow(pause=pause)
        measured = _scan(plan, deposit.positions, counts)
    else:
        f = {}
        for count in np.unique(counts):
            deposit.grow(count, pause)
            f[count] = deposit.free_area(plan.particles // 2)
        deposit.grow(pause=pause)
        measured = np.array([*(f[count] for count in counts), deposit.count * share, 0])
    return Run(measured, None if index else deposit.positions.copy())


def _scan(plan: OpenRsa, positions: Array, counts: np.ndarray) -> Array:
    """Count the free points of a grid after each arrival, and average over those with one count in the window."""
    centred = positions - plan.sides / 2
    inside = np.cumsum((np.abs(centred) <= plan.window / 2).all(axis=1))
    line = np.linspace(-plan.window[0] / 2, plan.window[0] / 2, round(plan.window[0] / _GRID_STEP) + 1)
    grid = np.pad(np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2), ((0, 0), (0, plan.dim - 2)))
    pairs = KDTree(grid).sparse_distance_matrix(KDTree(centred), 1, output_type="ndarray")
    covered_by = np.full(len(grid), len(centred) - 1)
    np.minimum.at(covered_by, pairs["i"], pairs["j"])
    free = 1 - np.cumsum(np.bincount(covered_by, minlength=len(centred))) / len(grid)
    length = counts.max() + 1
    by_count = np.bincount(inside, free, length) / np.maximum(np.bincount(inside, minlength=length), 1)
    return np.array([*by_count[counts], inside[-1] * _share(plan), inside[covered_by.max()] * _share(plan)])


def _scatter(measured: Array, runs: int, scale: float) -> Array:
    """The standard deviation of one run. Variances go as 1/volume, so those of the extra runs are times `scale`."""
    groups = [(group, weight) for group, weight in ((measured[:runs], 1.0), (measured[runs:], scale)) if len(group)]
    squares = sum(weight * np.sum((group - group.mean(axis=0)) ** 2, axis=0) for group, weight in groups)
    return np.asarray(np.sqrt(squares / (len(measured) - len(groups))))


def _smoothed(dim: int, rows: Array, f: Array, errors: Array, saturation: Measurement) -> Smooth:
    """Feder's law, that the gap to saturation falls as time^(−1/dim), makes f vanish as the gap^(dim + 1)."""
    end = saturation.value
    usable = (f > 3 * errors) & (errors > 0) & (rows < end)
    rows, f, errors = rows[usable], f[usable], errors[usable]
    from_end = (dim + 1) * saturation.stderr * (rows / end) ** 4 / (end - rows)
    highest = float(rows.max(initial=0))
    base = FreeArea(dim, ((1 / end, dim + 1),), supported=end if highest > 0.9 * end else highest)
    return smooth(
        base, exact_series(dim, equilibrium=False), np.array([rows, -np.log(f), np.hypot(errors / f, from_end)])
    )


def _warnings(plan: Rsa | OpenRsa, biased: Array, scarce: Array) -> list[Notice]:
    if isinstance(plan, OpenRsa):
        message = (
            "An open box is biased by its walls and its size, which the errors do not include. "
            "For values to use, simulate a periodic box."
        )
    elif plan.particles < FEWEST_UNBIASED:
        message = f"With {plan.particles} particles, the size of the box biases f. Use at least {FEWEST_UNBIASED}."
    elif biased.size:
        message = (
            f"At packing fractions of {listing(f'{row:.3g}' for row in biased)}, the size of the box biases f by "
            "more than its error. Use more --particles, and fewer --runs."
        )
    elif scarce.size:
        message = (
            f"At packing fractions of {listing(f'{row:.3g}' for row in scarce)}, f is within three errors of zero, and "
            "was left out of the smooth function. Use more --particles."
        )
        return [Notice("few-insertions", message)]
    else:
        return []
    return [Notice("small-box", message)]
