"""One column's cells. Their text and their numbers are each worked out when first asked for."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.data.numbers import GAPS, CellValue, Marks, parse_cell, unambiguous

Rows = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Parsed(NamedTuple):
    numbers: Array
    """A gap, and a cell of text, are NaN."""
    gaps: Flags
    errors: Array | None = None
    """The uncertainties that are written in the cells, or None if no cell has one."""
    percentages: Flags | None = None
    """Which cells end in %, or None if none does. The number of `2 %` is 0.02."""
    footnotes: Flags | None = None
    """Which cells have a raised mark that may be a footnote's, or None if none has."""

    def take(self, rows: Rows) -> "Parsed":
        optional: list[Any] = [None if each is None else each[rows] for each in self[2:]]
        return Parsed(self.numbers[rows], self.gaps[rows], *optional)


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
            numbers, gaps, errors, percentages, footnotes = zip(*(part.parsed for part in parts), strict=True)

            def join(arrays: Sequence[Any], missing: object) -> Any:
                if all(own is None for own in arrays):
                    return None
                pairs = zip(arrays, gaps, strict=True)
                return np.concatenate([np.full(gap.size, missing) if own is None else own for own, gap in pairs])

            flags = join(percentages, False), join(footnotes, False)
            return Parsed(np.concatenate(numbers), np.concatenate(gaps), join(errors, np.nan), *flags)

        return cls(lambda: np.concatenate([part.texts for part in parts]), parse)

    def take(self, rows: Rows) -> "Cells":
        return Cells(lambda: self.texts[rows], lambda: self.parsed.take(rows))


def _parsed(texts: Sequence[str], marks: Marks) -> Parsed:
    distinct: dict[str, int] = {}
    codes = np.array([distinct.setdefault(text, len(distinct)) for text in texts], dtype=np.intp)
    values = [parse_cell(text, marks) or CellValue(np.nan) for text in distinct]
    numbers, errors, percentages, footnotes = np.array(values, dtype=float).reshape(-1, 4).T
    gaps = np.array([text in GAPS for text in distinct], dtype=bool)
    flags = (each > 0 if each.any() else None for each in (percentages, footnotes))
    return Parsed(numbers, gaps, errors if np.isfinite(errors).any() else None, *flags).take(codes)
