"""Columns that the fit did not use, but that explain its residuals: `column-matters`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data.other_columns import OtherColumn
from fitkit.inference.linear_term import LinearTerm
from fitkit.inference.screening.computed import follows_from_the_data, is_a_deviation
from fitkit.inference.screening.evidence import ALARM_BELOW, evidence
from fitkit.mentions import mention
from fitkit.rounding import two_digits
from fitkit.schema.notice import Notice

# The rarer labels beyond these are pooled.
_MOST_LABELS = 50
_MOST_NAMED = 3
# A larger number is a code for a missing reading, and its square would overflow.
_LARGEST = 1e100
_LONGEST_LABEL = 40


class Finding(NamedTuple):
    chance: float
    column: OtherColumn
    effect: str
    """What the column does to the data, in words."""
    label: str | None
    """The commonest label, if the column holds labels."""


def columns_that_matter(linear: LinearTerm, sets: int) -> list[Finding]:
    """The clearest first. `sets` is the number of terms in the fit, which share the chance of a false alarm."""
    by_column = [list(_findings(linear, column)) for column in linear.term.data.others if not column.uncertainty]
    tested, alarms = [found for found in by_column if found], []
    for found in tested:
        best = min(found, key=lambda each: each.chance)
        if best.chance * len(found) * len(tested) * sets < ALARM_BELOW:
            alarms.append(best)
    return sorted(alarms, key=lambda each: each.chance)[:_MOST_NAMED]


def column_notice(finding: Finding, *, allowed_for: bool) -> Notice:
    """If `allowed_for`, the quotes take the column's labels for laboratories."""
    header = finding.column.header
    cause = f"The column '{header}' is not part of the model, but it explains the residuals: {finding.effect}."
    if allowed_for:
        cause += " The quotes allow for that, provided that these rows all measure the same thing."
    if finding.label is None:
        cure = (
            "Correct the data for it, or keep rows in which it is nearly the same, with "
            f"{mention('ranges', header, 'LO:HI')} or {mention('where', header, 'VALUE')}."
        )
    elif not finding.label:
        cure = f"Check the rows that have an entry in it, or fit only the others with {mention('where', header, ' ')}."
    else:
        shown = finding.label if len(finding.label) <= _LONGEST_LABEL else "VALUE"
        cure = (
            f"Fit one kind of row with {mention('where', header, shown)}, make a set of each with "
            f"{mention('by', value=header)}, or give each an offset with {mention('lab_offset', value=header)}."
        )
    return Notice.of("column-matters", cause, cure, field="where")


def _findings(linear: LinearTerm, column: OtherColumn) -> Iterator[Finding]:
    numbers, gaps, *_ = column.cells.parsed
    filled = np.abs(numbers) < _LARGEST
    numeric = (np.isfinite(numbers) | gaps).all() and np.unique(numbers[filled]).size > 2
    labels, codes = column.labels()
    if numeric:
        numbers = np.where(filled, numbers, np.nan)
        if follows_from_the_data(numbers, linear, distinct=len(labels)):
            return
        centred = np.where(filled, numbers - numbers[filled].mean(), 0)[:, None]
        tests = [evidence(linear, centred * sizes) for sizes in _ways(linear)]
        if is_a_deviation(numbers[filled], tests):
            return
        for found, relative in zip(tests, (False, True), strict=True):
            change = _change(found.effects[0] * np.ptp(centred), linear, relative=relative)
            effect = f"the data are {change} where it is {numbers[filled].max():g} than where it is "
            common = labels[0] if len(labels) <= codes.size // 2 else None
            yield Finding(found.chance, column, f"{effect}{numbers[filled].min():g}", common)
    if len(labels) > codes.size // 2 and "" in labels:
        # Remarks that all differ still part the rows into those with one and those without.
        labels, codes = ["", "a remark"], (codes != labels.index("")).astype(int)
    if 2 <= len(labels) <= codes.size // 2:
        yield from _as_labels(linear, column, labels, codes)


def _ways(linear: LinearTerm) -> tuple[Array, Array]:
    """An effect may be an offset or a factor."""
    return np.ones((linear.fit.size, 1)), linear.fit[:, None]


def _as_labels(linear: LinearTerm, column: OtherColumn, labels: list[str], codes: Any) -> Iterator[Finding]:
    marks = codes[:, None] == np.arange(1, min(len(labels), _MOST_LABELS))
    for sizes, relative in zip(_ways(linear), (False, True), strict=True):
        # What all the rows share is a fault of the model, and not of one label.
        found = evidence(linear, marks * sizes, sizes)
        odd = int(np.argmax(np.abs(found.effects) * np.sqrt(marks.sum(axis=0))))
        change = _change(found.effects[odd], linear, relative=relative)
        effect = f"the rows with {_named(labels[odd + 1])} are {change} than those with {_named(labels[0])}"
        yield Finding(found.chance, column, effect, labels[0])


def _named(label: str) -> str:
    shown = label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"
    return f'"{shown}"' if label else "an empty cell"


def _change(size: float, linear: LinearTerm, *, relative: bool) -> str:
    rounded = two_digits(abs(100 * size if relative else size))
    amount = f"{rounded} {'%' if relative else linear.term.model.output.unit or ''}".rstrip()
    larger, smaller = ("larger", "smaller") if relative else ("higher", "lower")
    return f"{amount} {larger if size > 0 else smaller}"
