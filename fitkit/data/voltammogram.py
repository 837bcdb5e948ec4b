"""The capacity from a cyclic voltammogram: C = (j_rising − j_falling)/(2 × scan rate).

The difference removes any Faradaic current that is the same in both sweeps.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data import sweeps, units
from fitkit.data.cells import Rows
from fitkit.data.curves import curves_in, lacking_capacity, scan_rate_column, with_capacity
from fitkit.data.dataset import Dataset
from fitkit.data.read_options import ReadOptions
from fitkit.data.reduction import ExplainedSetting, Reduction, ReductionPlot
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

CURRENTS = ("current_density", "current")
_HEADER = "capacity, from the sweeps"
_MEASURED_DIRECTLY = {"charge": "C/m²", "coverage": "", "surface_tension": "N/m", "surface_density": "mol/m²"}
_SAME_RATE = 0.05
# The potential may leave a straight line in time by this share of a sweep, as root mean square.
_STRAIGHT = 0.02
_MOST_DRAWN = 600
_MOST_NAMED = 10


class _Curve(NamedTuple):
    """One cycle of one voltammogram. Its arrays hold all the curve's rows."""

    rows: Rows
    potential: Array
    current: Array
    cycle: sweeps.Cycle
    number: int
    cycles: int
    rate: float
    timed_rate: float | None

    def capacity(self) -> Array:
        wanted = self.potential[self.cycle.points]
        up, down = (
            sweeps.current_at(wanted, self.potential[rows], self.current[rows])
            for rows in map(np.concatenate, (self.cycle.rising, self.cycle.falling))
        )
        return (up - down) / (2 * self.rate)

    def used(self) -> Rows:
        return np.sort(np.concatenate([*self.cycle.rising, *self.cycle.falling]))


def is_voltammogram(dataset: Dataset, options: ReadOptions) -> bool:
    """Whether it has a current, a potential that turns, and nothing that an electrode's model would fit as it is."""
    potentials = [each for each in dataset.columns if "potential" in each.roles]
    if not potentials or not any(name in dataset for name in CURRENTS) or "capacity" in dataset:
        return False
    if not (options.scan_rate or options.cycle):
        for column in dataset.columns:
            usual = (_MEASURED_DIRECTLY[role] for role in column.roles if role in _MEASURED_DIRECTLY)
            if any(units.compatible(column.unit or "", unit) for unit in usual):
                return False
    numbers = dataset.written_numbers(potentials[0])
    curves = (numbers[rows][np.isfinite(numbers[rows])] for rows in curves_in(dataset))
    return any(
        each.size > 2 and np.ptp(each) > 2 * sweeps.SETTLING and len(sweeps.sweep_ends(each)) > 2 for each in curves
    )


def with_sweeps_reduced(dataset: Dataset, options: ReadOptions) -> Dataset:
    """Add the capacity, in the rows of the rising sweep that are nearest to a grid of potentials."""
    name = next(name for name in CURRENTS if name in dataset)
    per_area = name == "current_density"
    unit = "µF/cm²" if per_area else "µF"
    try:
        filled = dataset.without_gaps(dataset.column("potential")).without_gaps(dataset.column(name))
        curves = list(_curves(filled, name, "µA/cm²" if per_area else "µA", options))
    except InputError as refusal:
        return lacking_capacity(dataset, _HEADER, unit, refusal)
    capacities = [curve.capacity() for curve in curves]
    # Some programs count a cathodic current as positive.
    sign = -1.0 if np.median(np.concatenate(capacities)) < 0 else 1.0
    kept = [_not_dropped(dataset, curve) for curve in curves]
    rows = np.concatenate([curve.rows[curve.cycle.points[each]] for curve, each in zip(curves, kept, strict=True)])
    values = sign * np.concatenate([capacity[each] for capacity, each in zip(capacities, kept, strict=True)])
    notices = (*filled.notices, *_rate_notices(curves, options), *_overload_notices(dataset, curves))
    reduction = _described(curves, options, unit, sign)
    read = (each for each in dataset.columns if {name, "time"} & set(each.roles))
    sources = tuple(dataset.table.fields[each.index].number for each in read)
    return replace(with_capacity(dataset, _HEADER, unit, rows, values, sources), notices=notices, reduction=reduction)


def _curves(dataset: Dataset, name: str, unit: str, options: ReadOptions) -> Iterator[_Curve]:
    if not len(dataset):
        cause = f"{dataset.table.name}: no row has both a potential and a current."
        raise InputError(cause, "Fill them in.", code="no-rows", field="data")
    potential, current = dataset.in_unit("potential", "V"), dataset.in_unit(name, unit)
    for places in curves_in(dataset):
        own = replace(dataset, rows=dataset.rows[places])
        cycles = sweeps.cycles_of(potential[places])
        index = _chosen_cycle(own, cycles, potential[places], options.cycle)
        try:
            timed = _rate_in_file(own, potential[places], cycles[index])
        except InputError:
            if not options.scan_rate:
                raise
            timed = None
        rate = options.scan_rate or timed
        assert rate
        yield _Curve(own.rows, potential[places], current[places], cycles[index], index + 1, len(cycles), rate, timed)


def _chosen_cycle(curve: Dataset, cycles: list[sweeps.Cycle], potential: Array, wanted: int | None) -> int:
    table = curve.table
    where = f"the curve that starts at {table.place_word} {table.places[curve.rows[0]]} of {table.name}"
    if (whole := sweeps.last_whole(cycles, potential)) is None:
        raise InputError(
            f"A capacity needs a rising and a falling sweep over the same potentials, and {where} has no such pair.",
            f"Give a whole cycle in the order in which it was recorded. {1000 * sweeps.SETTLING:g} mV is left out at "
            "each turn.",
            code="unsuitable-data",
            field="data",
        )
    if wanted is None:
        return whole
    if wanted > len(cycles) or not sweeps.is_usable(cycles[wanted - 1]):
        cause = f"{mention('read', 'cycle', wanted)}: the last whole cycle of {where} is number {whole + 1}."
        raise InputError(cause, "Give that, or an earlier one.", code="bad-value")
    return wanted - 1


def _rate_in_file(curve: Dataset, potential: Array, cycle: sweeps.Cycle) -> float:
    """The mean of the two directions' rates, in V/s."""
    cure = f"Give {mention('read', 'scan_rate', '50mV/s')}, with your own rate."
    if "time" not in curve:
        if (column := scan_rate_column(curve)) and (stated := abs(curve.numbers(column)[0])) > 0:
            return float(units.convert(stated, str(column.unit), "V/s"))
        cause = f"{curve.table.name}: the capacity needs the scan rate, and there is no column of times."
        raise InputError(cause, cure, code="missing-value")
    time, rates = curve.in_unit("time", "s"), []
    for stretches in (cycle.rising, cycle.falling):
        rows = max(stretches, key=len)
        rows = rows[np.isfinite(time[rows])]
        rate, scatter = _slope(time[rows], potential[rows])
        if not scatter < _STRAIGHT:
            cause = f"{curve.table.name}: the potential is not linear in time, so the times give no scan rate."
            raise InputError(
                cause, f"Check the times, or choose a cycle without a pause. Or else: {cure}", code="bad-value"
            )
        rates.append(abs(rate))
    return float(np.mean(rates))


def _slope(time: Array, potential: Array) -> tuple[float, float]:
    """The slope, and the scatter about the line as a share of the potential's range."""
    if time.size < 2 or not np.ptp(time) or not np.ptp(potential):
        return np.nan, np.nan
    time, centred = time - time.mean(), potential - potential.mean()
    # Times are rounded more coarsely than potentials, so it is they that are regressed.
    inverse = float(time @ centred / (centred @ centred))
    return (1 / inverse, float(np.std(time / inverse - centred) / np.ptp(potential))) if inverse else (np.nan, np.nan)


def _not_dropped(dataset: Dataset, curve: _Curve) -> Rows:
    """A point is known by the line of one of its rows, so dropping a line of the cycle drops that line's point."""
    column, used = dataset.column("potential"), curve.rows[curve.used()]
    dropped = (
        np.flatnonzero(np.isin(dataset.table.places, dataset.selection.drop)) if dataset.selection.drop else used[:0]
    )
    dropped = dropped[(dropped >= used[0] - 1) & (dropped <= used[-1] + 1)]
    written = replace(dataset, rows=dropped).written_numbers(column) * column.factor
    nodes = sweeps.nodes_of(units.convert(written, str(column.unit), "V"))
    return np.flatnonzero(~np.isin(sweeps.nodes_of(curve.potential[curve.cycle.points]), nodes))


def _rate_notices(curves: list[_Curve], options: ReadOptions) -> Iterator[Notice]:
    if others := [
        each.timed_rate for each in curves if each.timed_rate and abs(each.timed_rate / each.rate - 1) > _SAME_RATE
    ]:
        yield Notice.of(
            "unusual-value",
            f"The scan rate was taken as {options.scan_rate:g} V/s, as you stated, but the file gives "
            f"{listing(dict.fromkeys(f'{each:.3g}' for each in others))} V/s.",
            f"Add its unit, or leave out {mention('read', 'scan_rate')}.",
        )


def _overload_notices(dataset: Dataset, curves: list[_Curve]) -> Iterator[Notice]:
    table = dataset.table
    rows = np.concatenate([curve.rows[curve.used()] for curve in curves])
    if places := sorted(table.overloaded & {table.places[row] for row in rows}):
        yield Notice.of(
            "suspect-row",
            f"The potentiostat reports an overload at {len(places)} point(s) of this cycle: {table.place_word} "
            f"{listing(places, _MOST_NAMED)}. The current there may be clipped.",
            f"Choose another cycle, or leave them out with {mention('drop')}.",
        )


def _described(curves: list[_Curve], options: ReadOptions, unit: str, sign: float) -> Reduction:
    numbers = list(dict.fromkeys(curve.number for curve in curves))
    rates = list(dict.fromkeys(float(f"{curve.rate:.3g}") for curve in curves))
    which = listing(dict.fromkeys(f"{curve.number} of {curve.cycles}" for curve in curves))
    note = (
        f"The capacity is half the difference between the two sweeps of cycle {which}, divided by the scan rate, "
        f"{listing(f'{1000 * rate:g}' for rate in rates)} mV/s. It is averaged over {1000 * sweeps.GRID:g} mV, and "
        f"{1000 * sweeps.SETTLING:g} mV is left out at each turn."
    )
    if sign < 0:
        note += " The file counts a cathodic current as positive, so its sign was changed."
    figures = {
        "cycle": ExplainedSetting(
            float(numbers[0]) if len(numbers) == 1 else listing(numbers),
            "",
            "given" if options.cycle else "the last whole one",
            note,
        ),
        "scan_rate": Setting(
            rates[0] if len(rates) == 1 else listing(rates), "V/s", "given" if options.scan_rate else "the file"
        ),
    }
    return Reduction(figures, (_plot(curves, unit, sign),))


def _plot(curves: list[_Curve], unit: str, sign: float) -> ReductionPlot:
    drawn: dict[str, list[Array]] = {"rows not used": [], "rising sweep": [], "falling sweep": [], "capacity": []}
    for curve in curves:
        unused = np.setdiff1d(np.arange(curve.rows.size), curve.used())
        parts = unused, np.concatenate(curve.cycle.rising), np.concatenate(curve.cycle.falling)
        for label, rows in zip(drawn, parts, strict=False):
            some = rows[:: 1 + rows.size * len(curves) // _MOST_DRAWN]
            drawn[label].append(np.array([curve.potential[some], sign * curve.current[some] / curve.rate]))
        drawn["capacity"].append(np.array([curve.potential[curve.cycle.points], sign * curve.capacity()]))
    return ReductionPlot(
        "voltammogram",
        "From the voltammogram to the capacity, which is half the distance between the sweeps. Their peaks should "
        "lie at the same potentials. If they do not, the layer is not in equilibrium or the solution's resistance "
        "delays the current, and a slower sweep is needed.",
        "potential (V)",
        f"current ÷ scan rate ({unit})",
        {label: tuple(np.hstack(each)) for label, each in drawn.items()},
    )
