"""Impedance spectra: Brug's capacity from each, and whether the capacity at one frequency can be trusted."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.added_columns import Impedance, impedance_in
from fitkit.data.cells import Rows
from fitkit.data.constant_phase import CircuitFit, fit_circuit
from fitkit.data.curves import curves_in, groups_of, lacking_capacity, with_capacity
from fitkit.data.dataset import Dataset
from fitkit.data.reduction import ExplainedSetting, Reduction, ReductionPlot
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

SAME_FREQUENCY = 0.02
"""Instruments repeat a frequency only to about this share."""
_HEADER = "capacity, by Brug's formula"
# In volts: the least step between two spectra that is always seen, and the most that the potential drifts in one.
_LEAST_STEP, _MOST_DRIFT = 0.002, 0.01
_FEWEST_FREQUENCIES = 3
_LOOSEST_CAPACITY = 0.2
_WORST_MISFIT = 0.05
_LOWEST_EXPONENT = 0.8
_MOST_DISPERSION = 0.05
_HIGHEST_PHASE = -80.0
# A fault in fewer spectra than this share is left to the tests of the residuals.
_TELLING_SHARE = 0.1
_CPE = mention("read", "circuit", "cpe")


def spectra_in(dataset: Dataset, frequency: Array) -> list[Rows]:
    """The places in `dataset.rows` of each spectrum's rows. `frequency` has a value for each row."""
    potential = _volts(dataset)
    chosen = [dataset.named(header, "") for header in dataset.selection.where]
    further = [each for each in chosen if not {"frequency", "potential"} & set(each.roles)]
    if potential is None:
        return curves_in(dataset, [*further, *(each for each in dataset.columns if "charge" in each.roles)])
    curves = (rows[np.isfinite(potential[rows])] for rows in curves_in(dataset, further))
    return [rows[each] for rows in curves if rows.size for each in _at_one_potential(potential[rows], frequency[rows])]


def _volts(dataset: Dataset) -> Array | None:
    column = next((each for each in dataset.columns if "potential" in each.roles), None)
    if column is None:
        return None
    numbers = dataset.written_numbers(column) * column.factor
    return units.convert(numbers, str(column.unit), "V") if units.compatible(column.unit or "", "V") else numbers


def _at_one_potential(potential: Array, frequency: Array) -> list[Rows]:
    """The measured potential wanders a little, and a file may run through the frequencies or the potentials first."""
    order = np.argsort(potential)
    levels = np.empty(potential.size, dtype=np.intp)
    levels[order] = np.r_[0, np.cumsum(np.diff(potential[order]) > _LEAST_STEP)]
    steps = np.sign(np.diff(frequency))
    runs = np.r_[0, np.cumsum(steps == -np.sign(steps.sum()))]
    by_level, by_run = groups_of(levels), groups_of(runs)
    if all(np.ptp(potential[rows]) <= _MOST_DRIFT for rows in by_run) and np.median(list(map(len, by_run))) > 2:
        return by_run
    if all(np.ptp(potential[rows]) <= _MOST_DRIFT for rows in by_level):
        return by_level
    return groups_of(np.unique(potential, return_inverse=True)[1])


def with_spectra_reduced(dataset: Dataset) -> Dataset:
    """Add Brug's capacity, in the first row of each spectrum."""
    name, measured = dataset.table.name, impedance_in(dataset.table)
    if measured is None:
        cause = f"{_CPE} needs the impedance, and {name} has no such columns of numbers."
        cure = "Head them as in freq (Hz), Re(Z) (ohm) and Im(Z) (ohm), or give |Z| and the phase."
        return lacking_capacity(dataset, _HEADER, "µF/cm²", InputError(cause, cure, code="missing-column"))
    unit = "µF/cm²" if measured.per_area else "µF"
    usable = (measured.frequency > 0) & np.isfinite(measured.values) & (measured.values != 0)
    dataset = dataset.leaving_out(~usable[dataset.rows], "they have no frequency or no impedance")
    spectra = [dataset.rows[each] for each in spectra_in(dataset, measured.frequency[dataset.rows])]
    fits = [_fitted(measured, rows) for rows in spectra]
    good = [(rows, fit) for rows, fit in zip(spectra, fits, strict=True) if fit]
    if not good:
        refusal = InputError(
            f"{_CPE}: no spectrum of {name} fixes the capacity. Each needs at least {_FEWEST_FREQUENCIES} frequencies "
            "at one potential, up to where the solution's resistance shows.",
            f"Give whole spectra, or choose one frequency with {mention('read', 'frequency', 'HZ')} instead.",
            code="unsuitable-data",
        )
        return lacking_capacity(dataset, _HEADER, unit, refusal)
    first_rows, fitted = np.array([rows[0] for rows, _ in good]), [fit for _, fit in good]
    dataset = dataset.leaving_out(
        ~np.isin(dataset.rows, np.concatenate([rows for rows, _ in good])),
        f"their spectra do not fix the capacity within {_LOOSEST_CAPACITY:.0%}",
    )
    dataset = with_capacity(
        dataset, _HEADER, unit, first_rows, 1e6 * np.array([fit.capacity for fit in fitted]), measured.sources
    )
    return replace(
        dataset,
        notices=(*dataset.notices, *_circuit_notices(fitted)),
        reduction=_described(replace(dataset, rows=first_rows), measured, good, unit),
    )


def _fitted(measured: Impedance, rows: Rows) -> CircuitFit | None:
    frequency = measured.frequency[rows]
    if 1 + np.sum(np.diff(np.log(np.sort(frequency))) > SAME_FREQUENCY) < _FEWEST_FREQUENCIES:
        return None
    with np.errstate(all="ignore"):
        fit = fit_circuit(frequency, measured.values[rows])
    # A circuit that misses its spectrum is kept, so that the warning can name that cause.
    is_fixed = fit.relative_error < _LOOSEST_CAPACITY or fit.misfit > _WORST_MISFIT
    return fit if is_fixed and np.isfinite(fit.capacity) else None


def _circuit_notices(fits: list[CircuitFit]) -> Iterator[Notice]:
    misfits = [fit.misfit for fit in fits if fit.misfit > _WORST_MISFIT]
    if len(misfits) > _TELLING_SHARE * len(fits):
        yield Notice.of(
            "outside-validity",
            f"A constant-phase element misses {len(misfits)} of the {len(fits)} spectra, by {np.median(misfits):.0%} "
            "of the impedance, so their capacities mean little.",
            f"Check the sign of Im(Z), and leave out frequencies at which the leads or diffusion show, with "
            f"{mention('ranges', 'frequency', 'LO:HI')}.",
        )
    elif (exponent := np.median([fit.exponent for fit in fits])) < _LOWEST_EXPONENT:
        yield Notice.of(
            "assumed-condition",
            f"The constant-phase exponent is {exponent:.2f}, far from a capacitor's 1. The capacity then depends "
            "strongly on Brug's assumption that the time constants are spread along the surface.",
            "It does not hold for a porous or coated electrode.",
            field="read",
        )


def _described(firsts: Dataset, measured: Impedance, good: list[tuple[Rows, CircuitFit]], unit: str) -> Reduction:
    exponents = np.array([fit.exponent for _, fit in good])
    note = (
        f"The capacity is Brug's, from a constant-phase element fitted to each of {len(good)} spectra. Its exponent n "
        f"runs from {exponents.min():.3f} to {exponents.max():.3f}. The formula assumes that the time constants are "
        "spread along the surface."
    )
    rows, worst = max(good, key=lambda pair: pair[1].misfit)
    frequency = measured.frequency[rows]

    def series_capacity(impedance: Any) -> tuple[Array, Array]:
        return np.log10(frequency), -1e6 / (2 * np.pi * frequency * impedance.imag)

    spectrum = ReductionPlot(
        "spectrum",
        f"The spectrum that the circuit fits worst, with a misfit of {worst.misfit:.1%}. It starts at "
        f"{firsts.table.place_word} {firsts.table.places[rows[0]]}. An ideal capacitor would give a level line.",
        "log₁₀ of the frequency in Hz",
        f"series capacity ({unit})",
        {
            "measured": series_capacity(measured.values[rows]),
            "fitted circuit": series_capacity(worst.impedance),
            "Brug's capacity": (np.log10(frequency), np.full(rows.size, 1e6 * worst.capacity)),
        },
    )
    potential = _volts(firsts)
    exponent = ReductionPlot(
        "cpe_exponent",
        "The exponent n of each spectrum. It is 1 for an ideal capacitor. A dip often marks slow adsorption.",
        "number of the spectrum" if potential is None else "potential (V)",
        "constant-phase exponent n",
        {"spectra": (np.arange(1.0, exponents.size + 1) if potential is None else potential, exponents)},
    )
    figures = {
        "cpe_exponent": ExplainedSetting(round(float(np.median(exponents)), 4), "", "the median of the spectra", note)
    }
    return Reduction(figures, (spectrum, exponent))


def one_frequency_notices(chosen: Dataset, whole: Dataset) -> Iterator[Notice]:
    """Judge a capacity at one frequency. `whole` has the other frequencies of the same spectra too.

    With several frequencies the phase is no guide, as the solution's resistance alone can take it near zero.
    """
    capacities = [each for each in whole.columns if "capacity" in each.roles]
    slopes = np.empty(0)
    if len(capacities) == 1 and "frequency" in whole:
        frequency, capacity = (whole.written_numbers(each) for each in (whole.column("frequency"), capacities[0]))
        slopes = _dispersions(
            whole.keep(usable := (frequency > 0) & (capacity > 0)), frequency[usable], capacity[usable], chosen.rows
        )
    if slopes.size:
        yield from _dispersion_notices(slopes)
    elif (measured := impedance_in(chosen.table)) is not None:
        phases = np.angle(measured.values[chosen.rows], deg=True)
        if np.isfinite(phases).any() and (phase := np.nanmedian(phases)) > _HIGHEST_PHASE:
            yield Notice.of(
                "assumed-condition",
                f"The median phase is {phase:.0f}°, far from a capacitor's −90°. At one frequency a leak and the "
                "solution's resistance look alike, and the capacity is right only if the circuit is.",
                f"Measure whole spectra and give {_CPE}. For a leak alone, give "
                f"{mention('read', 'circuit', 'parallel')}.",
            )


def _dispersions(whole: Dataset, frequency: Array, capacity: Array, chosen: Rows) -> Array:
    """The slope of ln C against log₁₀ f around the chosen row, for each spectrum that has other frequencies."""
    slopes, is_chosen = [], np.isin(whole.rows, chosen)
    for rows in spectra_in(whole, frequency):
        if not is_chosen[rows].any():
            continue
        decades = np.log10(frequency[rows] / frequency[rows][is_chosen[rows]][0])
        # Half a decade to each side, or else as far as the next frequency on that side.
        apart = np.abs(decades) > SAME_FREQUENCY
        low, high = (side * max(0.5, min(np.abs(decades[apart & (side * decades > 0)]), default=0)) for side in (-1, 1))
        if apart.any():
            near = (decades >= low) & (decades <= high)
            slopes.append(np.polyfit(decades[near], np.log(capacity[rows][near]), 1)[0])
    return np.array(slopes)


def _dispersion_notices(slopes: Array) -> Iterator[Notice]:
    # Neighbouring spectra have nearly the same dispersion, so their differences show the noise.
    noise = 1.05 * np.median(np.abs(np.diff(slopes))) if slopes.size > 1 else 0.0
    overall, local = np.median(slopes), slopes[np.abs(slopes) > _MOST_DISPERSION + 3 * noise]
    if abs(overall) > max(_MOST_DISPERSION, 4 * noise / np.sqrt(slopes.size)):
        slope, where = overall, ""
    elif local.size > _TELLING_SHARE * slopes.size:
        slope, where = np.median(np.abs(local)), f" in {local.size} of the {slopes.size} spectra"
    else:
        return
    yield Notice.of(
        "outside-validity",
        f"Around the chosen frequency the capacity changes by {abs(np.expm1(slope)):.0%} a decade{where}, so the "
        "result depends on that choice. A constant-phase element or a leak does that.",
        f"Give {_CPE} and no frequency, for Brug's capacity from each whole spectrum.",
    )
