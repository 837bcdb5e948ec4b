"""Reads data that are already in memory: a pandas DataFrame, a dict of columns, or plain arrays."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fitkit.data.cells import Cells
from fitkit.data.document import Document
from fitkit.data.numbers import marks_shown
from fitkit.data.table import Field, Table
from fitkit.errors import InputError

FRAME_FILE = "DataFrame.csv"
PLAIN_COLUMNS = ("x", "y", "u_y")
"""The names of arrays that come without any: the variable, the values and their standard errors."""


def holds_arrays(data: Any) -> bool:
    """Whether this is one array, or a sequence of columns of numbers. Any other sequence is several data sets."""
    if isinstance(data, np.ndarray):
        return True
    return isinstance(data, list | tuple) and bool(data) and all(map(_is_column, data))


def _is_column(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return all(isinstance(value, int | float | np.number) for value in values)
    return getattr(values, "ndim", 0) == 1 and not getattr(values.dtype, "names", None)


def frame_document(data: Any) -> Document:
    """Cells become their exact decimal text, so that a DataFrame and its saved CSV fit alike."""
    is_frame = hasattr(data, "itertuples")
    frame = data if is_frame else _frame_of(data)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headers = tuple(" ".join(str(header).split()) for header in frame.columns)
    filled = frame.astype(object).where(frame.notna(), "")
    columns = [[str(cell).strip() for cell in filled.iloc[:, index]] for index in range(len(headers))]
    text = io.StringIO()
    # Quotes keep a cell that starts with # from turning its row into a comment.
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows((headers, *zip(*columns, strict=True)))
    fields = tuple(
        Field.headed(header, Cells.of_text(cells, marks_shown(cells)), number)
        for number, (header, cells) in enumerate(zip(headers, columns, strict=True), 1)
    )
    table = Table("DataFrame", fields, range(len(frame)), "row")
    content = text.getvalue().encode(errors="replace")
    return Document("DataFrame", content, ready=(table,), file_name=FRAME_FILE, from_arrays=not is_frame)


def lines_in_copy(document: Document, rows: Sequence[int]) -> list[int]:
    """The lines on which these rows of a DataFrame start in its saved copy. A cell may hold a line break."""
    reader = csv.reader(io.StringIO(document.content.decode(), newline=""))
    starts = [reader.line_num + 1 for _ in reader]
    return [starts[row] if row < len(starts) else row + 2 for row in rows]


def _frame_of(data: Any) -> Any:
    import pandas as pd

    try:
        return pd.DataFrame(dict(data) if isinstance(data, Mapping) else _named_columns(data))
    except InputError:
        raise
    except ValueError as error:
        cause = f"These columns make no table: {error}."
        raise InputError(cause, "Give lists of one length.", code="bad-value", field="data") from None


def _named_columns(arrays: Any) -> dict[str, Any]:
    if isinstance(arrays, np.ndarray):
        if arrays.dtype.names:
            return {name: arrays[name] for name in arrays.dtype.names}
        arrays = list(arrays.T) if arrays.ndim == 2 else [arrays]
    if len(arrays) not in (2, 3):
        raise InputError(
            f"The data are {len(arrays)} column(s) with no names.",
            "Give (x, y) or (x, y, u), as arrays or as the columns of one; or give a dict of named columns.",
            code="bad-value",
            field="data",
        )
    return {name: np.asarray(values) for name, values in zip(PLAIN_COLUMNS, arrays, strict=False)}
