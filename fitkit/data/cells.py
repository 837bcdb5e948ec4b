"""One column's cells. Their text and their numbers are each worked out when first asked for."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.data.numbers import GAPS, Marks, parse_cell, unambiguous

Rows = NDArray[np.intp]


class Parsed(NamedTuple):
    numbers: Array
    """A gap, and a cell of text, are NaN."""
    gaps: NDArray[np.bool_]
    errors: Array | None = None
    """The uncertainties that are written in the cells, or None if no cell has one."""


class Cells:
    def __init__(self, texts: Callable[[], Any], parse: Callable[[], Parsed]) -> None:
        self._texts, self._parse = texts, parse

    @cached_property
    def texts(self) -> NDArray[np.object_]:
        return np.asarray(self._texts(), dtype=object)

    @cached_property
    def parsed(self) -> Parsed:
        return self._parse()

    def __getstate__(self) -> dict[str, object]:
        """The cells themselves are pickled, and not the functions that would work them out from a whole file."""
        return {"texts": self.texts, "parsed": self.parsed}

    @classmethod
    def of_text(cls, texts: Sequence[str], marks: Marks | None = None) -> "Cells":
        return cls(partial(list, texts), partial(_parsed, texts, marks or Marks()))

    @classmethod
    def of_numbers(cls, numbers: Array, texts: Callable[[], Any] | None = None) -> "Cells":
        """`texts` is a function that gives the numbers as the file spells them."""

        def spelt() -> list[str]:
            return [unambiguous(number) if number == number else "" for number in numbers.tolist()]

        return cls(texts or spelt, lambda: Parsed(numbers, np.isnan(numbers)))

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        def parse() -> Parsed:
            numbers, gaps, errors = zip(*(part.parsed for part in parts), strict=True)
            filled = [np.full(gap.size, np.nan) if own is None else own for own, gap in zip(errors, gaps, strict=True)]
            stated = any(own is not None for own in errors)
            return Parsed(np.concatenate(numbers), np.concatenate(gaps), np.concatenate(filled) if stated else None)

        return cls(lambda: np.concatenate([part.texts for part in parts]), parse)

    def take(self, rows: Rows) -> "Cells":
        def parse() -> Parsed:
            numbers, gaps, errors = self.parsed
            return Parsed(numbers[rows], gaps[rows], None if errors is None else errors[rows])

        return Cells(lambda: self.texts[rows], parse)


def _parsed(texts: Sequence[str], marks: Marks) -> Parsed:
    distinct: dict[str, int] = {}
    codes = np.array([distinct.setdefault(text, len(distinct)) for text in texts], dtype=np.intp)
    amounts = [parse_cell(text, marks) or (None, None) for text in distinct]
    numbers, errors = np.array(amounts, dtype=float).reshape(-1, 2).T
    gaps = np.array([text in GAPS for text in distinct], dtype=bool)
    return Parsed(numbers[codes], gaps[codes], errors[codes] if np.isfinite(errors).any() else None)
