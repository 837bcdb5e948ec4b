"""The free area in random sequential adsorption, from independent runs."""

from functools import partial
from typing import NamedTuple

import msgspec
import numpy as np
from scipy.spatial import KDTree

from fitkit.arrays import Array
from fitkit.errors import listing
from fitkit.mentions import mention
from fitkit.parallel.threads import Runner, Tick
from fitkit.physics.free_area import PARTICLE_VOLUME, FreeArea, exact_series
from fitkit.schema.notice import Notice
from fitkit.schema.simulation import Configuration, Measurement, OpenRsa, Rsa, SimulationRecord, Smooth
from fitkit.simulation.deposit import Deposit
from fitkit.simulation.plan import FEWEST_UNBIASED, NOMINAL_SATURATION, ROW_STEP, box_sides, window_sides
from fitkit.simulation.saved import tabulated
from fitkit.simulation.smoothing import smooth

# The scatter of fewer runs says too little, so small extra runs make up the number.
_RUNS_FOR_ERRORS = 32
_EXTRA_RUN_PARTICLES = 2000
_GRID_STEP = 0.1
# The default table ends this many standard deviations of one run's saturation short of it.
_CLEARANCE = 6


class RsaRun(NamedTuple):
    measured: Array
    """It holds f at each row, then the packing fraction at saturation, then that which covers an open box's grid."""
    positions: Array | None


def simulate_rsa(plan: Rsa | OpenRsa, seed: int, run_all: Runner) -> tuple[SimulationRecord, Array]:
    rows = _rows(plan)
    extra = plan
    if isinstance(plan, Rsa):
        extra = msgspec.structs.replace(plan, particles=min(plan.particles, _EXTRA_RUN_PARTICLES))
    plans = [plan] * plan.runs + [extra] * (_RUNS_FOR_ERRORS - plan.runs)
    jobs = [partial(_run, each, rows, seed, index) for index, each in enumerate(plans)]
    runs = run_all(jobs, [float(np.prod(box_sides(each))) for each in plans])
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
        kept = f > 0
        if isinstance(plan, Rsa):
            kept &= gap > min(_CLEARANCE * scatter[-2], saturation.value / 4)
    rows, f, f_errors, bias = rows[kept], f[kept], f_errors[kept], bias[kept]
    positions = np.asarray(runs[0].positions)
    grid_saturation = None
    if isinstance(plan, OpenRsa):
        grid_saturation = Measurement(float(means[-1]), float(errors[-1]))
    record = SimulationRecord(
        simulation="rsa",
        dim=plan.dim,
        plan=plan,
        seed=seed,
        free_area=tabulated(rows, f, np.where(f_errors > 0, f_errors, np.nan)),
        saturation=saturation,
        grid_saturation=grid_saturation,
        function=_smoothed(plan.dim, rows, f, np.hypot(f_errors, bias * f), saturation),
        configuration=Configuration(box_sides(plan).tolist(), len(positions)),
        warnings=_warnings(plan, rows[(bias * f > 2 * f_errors) | (f == 0)], rows[~(f > 3 * f_errors)]),
    )
    return record, positions


def _share(plan: Rsa | OpenRsa) -> float:
    """The packing fraction that one particle adds."""
    return float(PARTICLE_VOLUME[plan.dim] / np.prod(window_sides(plan)))


def _rows(plan: Rsa | OpenRsa) -> Array:
    """The packing fractions nearest to those wanted that a whole number of particles gives."""
    top = NOMINAL_SATURATION[plan.dim]
    if isinstance(plan, OpenRsa):
        top += 0.2  # An open box can fill beyond the saturation of a periodic one.
    wanted = np.array(plan.at) if plan.at else np.arange(ROW_STEP, top, ROW_STEP)
    counts = np.maximum(np.round(wanted / _share(plan)), 1)
    return np.array(list(dict.fromkeys(counts))) * _share(plan)


def _run(plan: Rsa | OpenRsa, rows: Array, seed: int, index: int, tick: Tick) -> RsaRun:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    sides, share = box_sides(plan), _share(plan)
    deposit = Deposit(sides, rng, periodic=isinstance(plan, Rsa))
    counts = np.maximum(np.round(rows / share), 1).astype(int)
    expected = np.prod(sides) * NOMINAL_SATURATION[plan.dim] / PARTICLE_VOLUME[plan.dim]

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
    positions = deposit.positions.copy() if index == 0 else None
    return RsaRun(measured, positions)


def _scan(plan: OpenRsa, positions: Array, counts: np.ndarray) -> Array:
    """Count the free points of a grid after each arrival, and average over those with one count in the window."""
    centred = positions - box_sides(plan) / 2
    window = window_sides(plan)
    inside = np.cumsum((np.abs(centred) <= window / 2).all(axis=1))
    line = np.linspace(-window[0] / 2, window[0] / 2, round(window[0] / _GRID_STEP) + 1)
    grid = np.pad(np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2), ((0, 0), (0, plan.dim - 2)))
    pairs = KDTree(grid).sparse_distance_matrix(KDTree(centred), 1, output_type="ndarray")
    covered_by = np.full(len(grid), len(centred) - 1)
    np.minimum.at(covered_by, pairs["i"], pairs["j"])
    free = 1 - np.cumsum(np.bincount(covered_by, minlength=len(centred))) / len(grid)
    length = counts.max() + 1
    by_count = np.bincount(inside, free, length) / np.maximum(np.bincount(inside, minlength=length), 1)
    return np.array([*by_count[counts], inside[-1] * _share(plan), inside[covered_by.max()] * _share(plan)])


def _scatter(measured: Array, runs: int, scale: float) -> Array:
    """The standard deviation of one run. A variance goes as 1/volume, so the extra runs' is multiplied by `scale`."""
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
    """Only the gravest fault is reported."""
    if isinstance(plan, OpenRsa):
        cause = "An open box is biased by its walls and its size, which the errors do not include."
        return [Notice.of("small-box", cause, "For values to use, simulate a periodic box.", field="box")]
    if plan.particles < FEWEST_UNBIASED:
        cause = f"With {plan.particles} particles, the size of the box biases f."
        return [Notice.of("small-box", cause, f"Use at least {FEWEST_UNBIASED}.", field="particles")]
    larger_box = f"Raise {mention('particles')} for a larger box"
    if biased.size:
        rows = listing(f"{row:.3g}" for row in biased)
        cause = f"At packing fractions of {rows}, the size of the box biases f by more than its error."
        return [Notice.of("small-box", cause, f"{larger_box}, and lower {mention('runs')} to save time.")]
    if scarce.size:
        rows = listing(f"{row:.3g}" for row in scarce)
        cause = (
            f"At packing fractions of {rows}, f is within three errors of zero, and was left out of the smooth "
            "function."
        )
        return [Notice.of("few-insertions", cause, f"{larger_box}.")]
    return []
