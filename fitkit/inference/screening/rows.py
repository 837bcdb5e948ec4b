"""Rows that lie far from the fit to the others: `suspect-row`."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import listing
from fitkit.inference.discrepancy.regression import Regression, orthonormal
from fitkit.inference.estimates import finite, linear_parts
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import jacobian, linearise
from fitkit.inference.linear_term import LinearTerm
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.inference.refits import refitted
from fitkit.inference.screening.evidence import ALARM_BELOW, Evidence, evidence, reweightings
from fitkit.inference.term import Term
from fitkit.mentions import mention
from fitkit.rounding import amount, with_error
from fitkit.schema.notice import Notice

_MOST_SUSPECTS = 3
# With fewer degrees of freedom left, leaving out further rows would make any of them look odd.
_DOF_FOR_ANOTHER = 6
# Chances: below which a fit without the row is tried, below which others may be hiding it, and of its plain residual.
_WORTH_A_FIT, _MAY_BE_HIDDEN, _APART_FROM_FIT = 0.1, 0.1, 0.01
# Leverages: of a row that may have bent the fit, and of one that could do so without leaving any sign.
_DOMINANT, _DECISIVE = 0.5, 0.9
_CLEARER = 100
_WITHIN_STATED = 2.0
_MOST_PARAMETERS_SHOWN = 6
# On each side of a peak, this many rows fall away in turn, by at least this share of its height.
_FLANK, _STEEP_FLANK = 3, 0.2


def suspect_rows(objective: Objective, solution: Solution, index: int, linear: LinearTerm) -> Iterator[Notice]:
    """A robust likelihood names its own outliers."""
    term = objective.terms[index]
    if term.likelihood.robust or not term.data.places:
        return
    least = _last_digit(term.data.y) + (0 if term.data.u is None else _WITHIN_STATED * term.data.u)
    for trial in _worth_a_fit(linear, objective.count):
        point = _fitted_without(objective, solution.best.point, index, trial)[1]
        if not (there := _linear_at(objective, index, point, solution.noise.scale)):
            continue
        rows = _far_rows(there, objective.count / ALARM_BELOW, _chance_of_a_slip)
        misses = term.data.y - there.fit
        rows = [row for row in rows if abs(misses[row]) > least[row] and not _tops_a_peak(term, misses, rows, row)]
        if rows := sorted(rows):
            yield _notice(*_fitted_without(objective, point, index, rows), objective, index, rows)
            return


def _tops_a_peak(term: Term, misses: Array, suspects: list[int], row: int) -> bool:
    """Whether the misses climb to this row from both sides, as at a sharp feature that the model lacks."""
    first, *others = term.data.x.values()
    series = np.flatnonzero(np.all([np.ones(first.size, dtype=bool), *(each == each[row] for each in others)], axis=0))
    order = series[np.argsort(first[series], kind="stable")]
    place, heights = int(np.flatnonzero(order == row)[0]), np.sign(misses[row]) * misses / term.errors
    for side in (order[:place][::-1], order[place + 1 :]):
        # Suspects that adjoin it belong to the same top.
        top = [row, *itertools.takewhile(suspects.__contains__, side)]
        slope = heights[[top[-1], *side[len(top) - 1 :][:_FLANK]]]
        if slope.size <= _FLANK or (np.diff(slope) >= 0).any():
            return False
        if slope[1] - slope[-1] < _STEEP_FLANK * (slope[0] - slope[-1]):
            return False
    return True


def _worth_a_fit(linear: LinearTerm, count: int) -> Iterator[list[int]]:
    """A gross slip bends the fit so far that only a fit without it shows its size, or even which row it is."""
    if rows := _far_rows(linear, count / _WORTH_A_FIT, _least_chance):
        yield rows
    leverages = np.sum(orthonormal(linear.design) ** 2, axis=1)
    row = int(leverages.argmax())
    if leverages[row] <= _DOMINANT or rows == [row] or linear.fit.size <= leverages.sum() + 1.5:
        return
    if rows or leverages[row] > _DECISIVE or _least_chance(evidence(linear, _marks(linear, [row]))) < _WORTH_A_FIT:
        yield [row]


def _least_chance(found: Evidence) -> float:
    return min(found.chance, found.plain_chance)


def _chance_of_a_slip(found: Evidence) -> float:
    """A row that leaves its neighbours' curve, but is no farther from the fit than the others are, does no harm."""
    return found.chance if found.plain_chance < _APART_FROM_FIT else max(found.chance, found.plain_chance)


def _far_rows(linear: LinearTerm, odds: float, chance_of: Callable[[Evidence], float]) -> list[int]:
    """Those with a chance below 1/odds. One bad row can hide another, so the worst few are taken out in turn."""

    def chance(row: int, without: list[int]) -> float:
        return chance_of(evidence(linear, _marks(linear, [row]), _marks(linear, without)))

    rows: list[int] = []
    room, passed = linear.fit.size - orthonormal(linear.design).shape[1] - 1, 0
    while len(rows) < _MOST_SUSPECTS and room - len(rows) >= (_DOF_FOR_ANOTHER if rows else 1):
        chances = {row: chance(row, rows) for row in sorted(_candidates(linear, rows))}
        if not chances or min(chances.values()) > _MAY_BE_HIDDEN:
            break
        rows.append(min(chances, key=chances.__getitem__))
        # Real errors have long tails, and a bend in the data looks like several slips, so a later row must be clearer.
        if chances[rows[-1]] * odds * _CLEARER ** (len(rows) - 1) < 1:
            passed = len(rows)
    rows = rows[:passed]
    return [row for row in rows if passed == 1 or chance(row, [each for each in rows if each != row]) * odds < 1]


def _marks(linear: LinearTerm, rows: list[int]) -> Array:
    """A column for each of these rows, which moves that row alone."""
    return np.asarray(np.arange(linear.fit.size)[:, None] == np.array(rows, dtype=int), dtype=float)


def _candidates(linear: LinearTerm, without: list[int]) -> set[int]:
    """The row that is farthest from the fit, and that farthest from its neighbours, for each kind of noise."""
    found = set()
    for factors in reweightings(linear):
        design = orthonormal(
            factors[:, None] * np.hstack([linear.design, linear.standardised(_marks(linear, without))])
        )
        residuals = factors * linear.residuals
        regression = Regression.of(linear.grid, design, residuals)
        spread = np.sqrt(np.maximum(1 - np.sum(design**2, axis=1), 1e-12))
        for node in {0, int(regression.log_likelihood.argmax())}:
            combinations = np.zeros((regression.cost.size, design.shape[1] + 1))
            combinations[node] = [*-regression.shift[node], 1]
            columns = np.column_stack([design, residuals])
            rough = np.abs(columns @ combinations[node] - linear.grid.smooth_part(columns, combinations)) / spread
            rough[without] = 0
            found.add(int(rough.argmax()))
    return found - set(without)


def _fitted_without(objective: Objective, start: Array, index: int, rows: list[int]) -> tuple[Objective, Array]:
    data = [term.data for term in objective.terms]
    data[index] = data[index].subset(np.isin(np.arange(data[index].y.size), rows, invert=True))
    other = objective.with_data(data)
    return other, refitted(other, start)


def _linear_at(objective: Objective, index: int, point: Array, scale: float) -> LinearTerm | None:
    """With all the rows. None if the model cannot be computed at one of them."""
    whole = objective.with_terms(objective.terms)
    if not np.isfinite(whole.data_residuals(point[None])).all():
        return None
    whole.weigh_at(point)
    return LinearTerm(whole, index, point, jacobian(whole, point, expected=True), scale)


def _last_digit(values: Array) -> Array:
    """The unit of each value's last digit, if all are written with as many digits as the longest."""
    digits = max(len(f"{value:.9e}".partition("e")[0].strip("-0").replace(".", "")) for value in values[:200])
    with np.errstate(divide="ignore"):
        return np.asarray(10 ** (np.floor(np.log10(np.abs(values))) - digits + 1) / 2)


def _notice(without: Objective, point: Array, objective: Objective, index: int, rows: list[int]) -> Notice:
    term = objective.terms[index]
    data, fit, output = term.data, objective.predict(term, point[None])[0], term.model.output
    places = [f"{data.place_word} {data.places[row]}" for row in rows]
    details = [
        f"{place} has {output.name} {amount(data.y[row], output.unit, 6)} at {_where(term, row)}, where they give "
        f"{fit[row]:.{_digits_to_tell(data.y[row], fit[row])}g}"
        for place, row in zip(places, rows, strict=True)
    ]
    several = len(rows) > 1
    cause = f"{f'{len(rows)} rows lie' if several else 'One row lies'} far from the fit to the others: "
    cause += f"{'; '.join(details)}."
    if moved := _parameters(without, point):
        cause += f" Without {'them' if several else 'it'}, {moved}."
    lines = ",".join(str(data.places[row]) for row in rows)
    cure = "They are still in the fit. Check them" if several else "It is still in the fit. Check it"
    return Notice.of("suspect-row", cause, f"{cure} for a slip, or add {mention('drop', value=lines)}.", field="data")


def _parameters(objective: Objective, point: Array) -> str:
    if not objective.free:
        return ""
    with np.errstate(all="ignore"):
        values, rows = linear_parts(objective, point, linearise(objective, point), noise_at(objective, point).scale, ())
    texts = []
    for name, shown in zip(objective.names, objective.shown, strict=True):
        error = finite(np.hypot.reduce(rows[name]))
        texts.append(f"{shown.name} = {with_error(values[name], error)} {shown.unit or ''}")
    return listing((text.rstrip() for text in texts), _MOST_PARAMETERS_SHOWN)


def _where(term: Term, row: int) -> str:
    return " and ".join(amount(term.data.x[axis.name][row], axis.unit, 6) for axis in term.model.inputs)


def _digits_to_tell(value: float, other: float) -> int:
    return int(np.clip(2 + np.log10(max(abs(other), 1e-300) / abs(value - other)), 4, 10)) if value != other else 4
