"""Reads a pandas DataFrame."""

import csv
import io
from collections.abc import Mapping
from typing import Any

from fitkit.data.cells import Cells
from fitkit.data.document import Document
from fitkit.data.numbers import marks_shown
from fitkit.data.table import Field, Table
from fitkit.errors import InputError

FRAME_FILE = "DataFrame.csv"


def frame_document(frame: Any) -> Document:
    """Cells become their exact decimal text, so that a DataFrame and its saved CSV fit alike."""
    if isinstance(frame, Mapping):
        import pandas as pd

        try:
            frame = pd.DataFrame(dict(frame))
        except ValueError as error:
            raise InputError(f"These columns make no table: {error}. Give lists of one length.") from None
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
    return Document("DataFrame", text.getvalue().encode(errors="replace"), ready=(table,), file_name=FRAME_FILE)
