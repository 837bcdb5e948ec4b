"""Reads a long, regular table quickly: its layout is found from both its ends, and pandas reads the rows.

Anything irregular gives None, and is left to the reader that goes line by line and can name it.
"""

import functools
import io
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.numbers import marks_shown
from fitkit.data.read.layout import text_cells
from fitkit.data.read.records import WIDE_SPACES, Line
from fitkit.data.read_options import SPACES, ReadOptions
from fitkit.data.table import Table

FEWEST_LINES = 5000
HEAD, _TAIL = 300, 50
_END_BYTES = 1 << 19


def count_of(mark: str, text: bytes, start: int = 0, stop: int | None = None) -> int:
    """Count a character in `text[start:stop]`. This is several times as fast as `bytes.count`."""
    codes = np.frombuffer(text, dtype=np.uint8)[start:stop]
    return sum(
        int(np.count_nonzero(codes[at : at + _END_BYTES] == ord(mark))) for at in range(0, codes.size, _END_BYTES)
    )


def both_ends(text: bytes, count: int) -> list[Line] | None:
    """The first and the last lines, of a text with `count` line ends."""
    head, tail = text[:_END_BYTES].split(b"\n", HEAD)[:-1], text[-_END_BYTES:].rsplit(b"\n", _TAIL)[1:]
    if len(head) < HEAD or len(tail) < _TAIL or max(map(len, head + tail)) > limits.LONGEST_LINE:
        return None
    numbered = (*enumerate(head, 1), *enumerate(tail, count + 2 - _TAIL))
    lines = [(number, line.decode().removesuffix("\r")) for number, line in numbered]
    return None if any("\r" in line for _, line in lines) else lines


def completed(table: Table, text: bytes, ends: list[Line], delimiter: str, options: ReadOptions) -> Table | None:
    """Fill in all the rows of a table that was made from the `ends` of the text alone."""
    first, last, written = table.places[0], table.places[-1], dict(ends)
    if table.fault or delimiter == WIDE_SPACES or list(table.places) != [n for n in written if first <= n <= last]:
        return None
    if not first < HEAD < last:
        return None
    start = sum(len(line) + 1 for line in text[:_END_BYTES].split(b"\n", first - 1)[:-1])
    stop = len(text) - sum(len(line) + 1 for line in text[-_END_BYTES:].rsplit(b"\n", ends[-1][0] - last)[1:])
    count, width = last - first + 1, len(table.fields)
    limits.require_at_most(count, limits.MOST_ROWS, "rows", table.name)
    limits.require_at_most(count * width, limits.MOST_CELLS, "cells", table.name)
    marks = marks_shown(cell for each in table.fields for cell in each.cells.texts)
    decimal = options.decimal or (marks.decimal if marks else ".")
    reader = functools.partial(_frame, text, start, count, delimiter, decimal)
    if decimal == delimiter or (frame := reader()) is None or frame.shape != (count, width):
        return None
    fields, separators, incomplete = [], count_of(delimiter, text, start, stop), False
    for index, field in enumerate(table.fields):
        column, sample = frame.pop(index), field.cells.parsed
        if column.dtype.kind in "fiu":
            numbers = column.to_numpy(dtype=float)
            cells = Cells.of_numbers(numbers, functools.partial(_texts, reader, index))
            gaps = np.isnan(numbers)
            if np.isinf(numbers).any() or (np.isnan(sample.numbers) & ~sample.gaps).any():
                return None
        elif np.isfinite(sample.numbers).any():
            return None
        else:
            texts = _stripped(column) if column.dtype.kind == "O" else _texts(reader, index)
            cells, gaps = text_cells([texts], options)[0], column.isna().to_numpy()
            # A comment may start a row, and a quoted cell may hold a separator or a line end.
            if any(cell.startswith(("#", "%", "//", "!", '"')) or "\n" in cell for cell in set(texts)):
                return None
            if b'"' in text:
                separators -= sum(cell.count(delimiter) for cell in texts)
        incomplete |= bool(gaps.any())
        fields.append(replace(field, cells=cells))
    # pandas fills a short row with gaps, and refuses a long one.
    may_have_short_rows = incomplete if delimiter == SPACES else separators != count * (width - 1)
    if may_have_short_rows:
        return None
    return replace(table, fields=tuple(fields), places=range(first, last + 1))


def _frame(text: bytes, start: int, count: int, delimiter: str, decimal: str, **more: Any) -> Any:
    import pandas as pd

    stream = io.BytesIO(text)
    stream.seek(start)
    # From version 3.1 on, pandas rounds correctly without being asked.
    exact = {} if tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1) else {"float_precision": "round_trip"}
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.DtypeWarning):
            return pd.read_csv(
                stream,
                sep=r"\s+" if delimiter == SPACES else delimiter,
                decimal=decimal,
                header=None,
                nrows=count,
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=f'{delimiter} "'.encode() in text[:_END_BYTES],
                **exact,
                **more,
            )
    except (ValueError, OverflowError, pd.errors.DtypeWarning):
        return None


def _texts(reader: Any, index: int) -> list[str]:
    return _stripped(reader(usecols=[index], dtype=object)[index])


def _stripped(column: Any) -> list[str]:
    codes, distinct = column.factorize()
    return list(np.array([*(str(cell).strip() for cell in distinct), ""], dtype=object)[codes])
