"""Lays out cells that span several rows or columns, as those of LaTeX and HTML may."""

from collections.abc import Iterable
from typing import NamedTuple

from fitkit.data import limits
from fitkit.data.read.rows import TextRow, is_amount, recognised

_MOST_UPWARDS = 1000


class SpanningCell(NamedTuple):
    text: str
    columns: int = 1
    rows: int = 1
    """A negative count spans upwards."""


def laid_out(rows: Iterable[tuple[int, list[SpanningCell]]], name: str, *, placeholders: bool) -> list[TextRow]:
    """A cell that spans columns is put in the first of them. A value that spans rows is repeated in each.

    With `placeholders`, each row has an empty cell where one from above covers it. Without, it has none there.
    """
    records: list[TextRow] = []
    covered: dict[int, SpanningCell] = {}
    total = 0
    for line, written in rows:
        above = covered
        cells: list[str] = []
        covered = {column: cell._replace(rows=cell.rows - 1) for column, cell in above.items() if cell.rows > 2}
        for cell in written:
            if not placeholders:
                _fill_covered(cells, above)
            column = len(cells)
            # A header is not repeated, as it would be taken for its own unit.
            repeated = cell.text if cell.rows == 1 or is_amount(cell.text) or not recognised([cell.text]) else ""
            if cell.rows > 1:
                covered[column] = cell._replace(text=repeated)
            for record in records[max(cell.rows + 1, -_MOST_UPWARDS) :] if cell.rows < -1 else ():
                if record.cells[column : column + 1] == [""]:
                    record.cells[column] = repeated
            cells += [cell.text or (above[column].text if column in above else ""), *[""] * (cell.columns - 1)]
            limits.require_at_most(len(cells), limits.LONGEST_LINE, "cells in one row", name)
        _fill_covered(cells, above)
        total += len(cells) + len(above)
        limits.require_at_most(total, 2 * limits.MOST_CELLS, "cell separators", name)
        records.append(TextRow(line, cells))
    return [record for record in records if any(record.cells)]


def _fill_covered(cells: list[str], above: dict[int, SpanningCell]) -> None:
    while cell := above.get(len(cells)):
        cells += [cell.text, *[""] * (cell.columns - 1)]
