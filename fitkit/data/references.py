"""The reference electrode that a header or a column names."""

import functools
import re
from typing import TYPE_CHECKING

from fitkit.data import words
from fitkit.data.columns import Column
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.vocabulary import lists

if TYPE_CHECKING:
    from fitkit.data.dataset import Dataset

REFERENCE = "reference"
"""The header of the column that is added when curves against several references are stacked."""
UNSTATED = "unstated"
_MOST_REFERENCES = 12


@functools.cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    known = rf"(?i)(?<![^\W_])(?:{words.pattern('reference_electrodes')})(?![^\W_])"
    return re.compile(known), re.compile(rf"(?i)(?<![^\W_])(?:{words.pattern('versus')})[ _]([^\s(),\[\]]+)")


def _known_in(text: str) -> str | None:
    if not (match := _patterns()[0].search(text[:LONGEST_HEADER])):
        return None
    name = words.fold(match[0])
    return next((each[0] for each in lists()["same_references"] if name in words.folded(each)), match[0].upper())


def reference_in(header: str) -> str | None:
    """One name for the electrode, however the header spells it; None if it names none."""
    if known := _known_in(header):
        return known
    match = _patterns()[1].search(header[:LONGEST_HEADER])
    return match[1] if match and not words.is_listed(match[1], "any_reference") else None


def reference_column(dataset: "Dataset") -> Column | None:
    """A column headed `reference` may hold citations, so its cells must show that it holds electrodes."""
    for column in dataset.columns:
        if column.uncertainty or dataset.has_numbers(column):
            continue
        cells = set(dataset.cells(column)) - {"", UNSTATED}
        if words.is_listed(column.header, "reference_electrode_headers"):
            return column
        if cells and len(cells) <= _MOST_REFERENCES:
            known = [_known_in(cell) for cell in cells]
            if all(known) or (any(known) and words.is_listed(column.header, "any_reference")):
                return column
    return None


def references_of(dataset: "Dataset") -> list[str]:
    """The distinct references of the potentials in these rows."""
    if column := reference_column(dataset):
        cells = (cell for cell in dict.fromkeys(dataset.cells(column)) if cell not in ("", UNSTATED))
        return list(dict.fromkeys(_known_in(cell) or cell for cell in cells))
    named = reference_in(dataset.column("potential").header)
    return [named] if named else []
