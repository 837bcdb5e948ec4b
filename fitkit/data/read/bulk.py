"""Reads a long, regular table quickly: its layout is found from a sample of its lines, and pandas reads the rows.

Anything irregular gives None, and is left to the reader that goes line by line and can name it.
"""

import array
import functools
import io
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.numbers import marks_shown
from fitkit.data.read import latex
from fitkit.data.read.fields import text_cells
from fitkit.data.read.lines import Excerpt, LineIndex, Mask
from fitkit.data.read.markup import has_markup
from fitkit.data.read.records import WIDE_SPACES
from fitkit.data.read.typed_units import is_unit_header, typed_in
from fitkit.data.read_options import SPACES, ReadOptions
from fitkit.data.table import Table

FEWEST_LINES = 5000
_FEWEST_BYTES = 2_000_000
_HEAD, _TAIL, _FEWEST_AT_AN_END = 300, 50, 6
_END_BYTES = 1 << 17


def is_long(index: LineIndex) -> bool:
    return len(index) > FEWEST_LINES or len(index.text) > _FEWEST_BYTES


def likely_rows(index: LineIndex) -> Mask:
    """The lines that start as most do: with a number if nearly all do, and else with anything but a comment's mark."""
    unmarked = ~index.marked
    return index.numeric if np.count_nonzero(index.numeric) > 0.9 * np.count_nonzero(unmarked) else unmarked


def inner_rows(index: LineIndex) -> Mask:
    """The likely rows that lie far enough from both ends to be no title, header or footer."""
    inner = likely_rows(index).copy()
    positions = np.arange(len(index), dtype=np.int32)[inner]
    affordable = max(_END_BYTES * len(positions) // len(index.text), _FEWEST_AT_AN_END)
    inner[positions[: min(_HEAD, affordable)]] = inner[positions[-min(_TAIL, affordable) :]] = False
    return inner


def completed(table: Table, index: LineIndex, unseen: Mask, delimiter: str, options: ReadOptions) -> Table | None:
    """Fill in all the rows of a table that was made without the `unseen` lines."""
    if table.fault or table.place_word != "line" or delimiter in (WIDE_SPACES, latex.DELIMITER) or not unseen.any():
        return None
    if any(map(is_unit_header, table.headers)):
        return None
    if not table.places[0] < index.numbers[unseen.argmax()] <= index.numbers[unseen][-1] < table.places[-1]:
        return None
    rows = unseen | index.among(table.places)
    excerpt = index.excerpt(rows)
    count, width = excerpt.line_count, len(table.fields)
    limits.require_table_fits(count, count * width, table.name)
    marks = marks_shown(cell for each in table.fields for cell in each.cells.texts)
    decimal = options.decimal or (marks.decimal if marks else ".")
    reader = functools.partial(_frame, excerpt, delimiter, decimal)
    if decimal == delimiter or (frame := reader()) is None or len(frame) != count:
        return None
    # Spreadsheets end rows with the separators of empty columns.
    written_width = frame.shape[1]
    if written_width < width or frame.iloc[:, width:].notna().any(axis=None):
        return None
    fields, quoted_separators, incomplete = [], 0, False
    for position, field in enumerate(table.fields):
        column, sample = frame.pop(position), field.cells.parsed
        if column.dtype.kind in "fiu":
            numbers = column.to_numpy(dtype=float)
            cells = Cells.of_numbers(numbers, functools.partial(_texts, reader, position))
            gaps = np.isnan(numbers)
            if np.isinf(numbers).any() or (np.isnan(sample.numbers) & ~sample.gaps).any():
                return None
        elif np.isfinite(sample.numbers).any():
            return None
        else:
            texts = _stripped(column) if column.dtype.kind == "O" else _texts(reader, position)
            cells, gaps = text_cells([texts], options)[0], column.isna().to_numpy()
            # A quoted cell may hold a separator or a line end.
            if any(cell.startswith('"') or "\n" in cell for cell in set(texts)):
                return None
            if typed_in(texts) or (delimiter == "|" and any(map(has_markup, set(texts)))):
                return None
            if b'"' in index.text:
                quoted_separators += sum(cell.count(delimiter) for cell in texts)
        incomplete |= bool(gaps.any())
        fields.append(replace(field, cells=cells))
    # pandas fills a short row with gaps, and refuses a long one.
    if incomplete and (
        delimiter == SPACES or excerpt.count_cells(delimiter) - quoted_separators != count * written_width
    ):
        return None
    return replace(table, fields=tuple(fields), places=_places(index.numbers[rows]))


def _places(numbers: Any) -> Sequence[int]:
    """Line numbers that take little memory and, unlike NumPy's, come out as Python's own integers."""
    first, last = int(numbers[0]), int(numbers[-1])
    return range(first, last + 1) if last - first + 1 == len(numbers) else array.array("i", numbers.tobytes())


class _PieceStream(io.RawIOBase):
    """A file that holds the pieces one after another."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            self._rest = memoryview(next(self._pieces, b""))
        given, self._rest = self._rest[: len(buffer)], self._rest[len(buffer) :]
        buffer[: len(given)] = given
        return len(given)


def _frame(excerpt: Excerpt, delimiter: str, decimal: str, **more: Any) -> Any:
    import pandas as pd

    # From version 3.1 on, pandas rounds correctly without being asked.
    exact = {} if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1) else {"float_precision": "round_trip"}
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                io.BufferedReader(_PieceStream(excerpt.pieces())),
                sep=r"\s+" if delimiter == SPACES else delimiter,
                decimal=decimal,
                header=None,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=f'{delimiter} "'.encode() in excerpt.text[:_END_BYTES],
                **exact,
                **more,
            )
    except (ValueError, OverflowError, pd.errors.DtypeWarning):
        return None


def _texts(reader: Any, position: int) -> list[str]:
    return _stripped(reader(usecols=[position], dtype=object)[position])


def _stripped(column: Any) -> list[str]:
    codes, distinct = column.factorize()
    return list(np.array([*(str(cell).strip() for cell in distinct), ""], dtype=object)[codes])
