"""CSV files that are safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

Cell = str | float | None
_STARTS_A_FORMULA = ("=", "+", "-", "@")


def csv_file(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """It has a byte-order mark for spreadsheets, and no text that one would take for a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_harmless, headers))
    writer.writerows(map(_harmless, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _harmless(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.lstrip().startswith(_STARTS_A_FORMULA):
        return f"'{cell}"
    return cell
