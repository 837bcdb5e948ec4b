"""A worksheet's cells, for a reader that knows where an instrument puts things."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fitkit.data.numbers import unambiguous

# Titles and settings stand within this many rows of the top.
_MOST_SEARCHED = 300


def cell_text(cell: object) -> str:
    return unambiguous(cell) if isinstance(cell, float) else str(cell).strip()


@dataclass(frozen=True)
class Sheet:
    rows: Sequence[Sequence[Any]]
    top: int = 0
    """The number of empty rows above the first of `rows`."""

    def __len__(self) -> int:
        return len(self.rows)

    def number(self, row: int) -> int:
        """The number that a spreadsheet shows beside this row."""
        return self.top + row + 1

    def text(self, row: int, column: int) -> str:
        """A place outside the sheet is empty."""
        is_inside = 0 <= row < len(self.rows) and column < len(self.rows[row])
        return cell_text(self.rows[row][column]) if is_inside else ""

    def places(self, text: str) -> Iterator[tuple[int, int]]:
        """The row and the column of each cell near the top that holds this text."""
        for row, cells in enumerate(self.rows[:_MOST_SEARCHED]):
            yield from ((row, at) for at, cell in enumerate(cells) if isinstance(cell, str) and cell.strip() == text)

    def part(self, rows: range, columns: range) -> "Sheet":
        return Sheet([cells[columns.start : columns.stop] for cells in self.rows[rows.start : rows.stop]])

    def beside(self, label: str, cells: int = 1) -> str:
        """What follows the first cell that matches the pattern `label`. One empty cell may stand between them."""
        for row, values in enumerate(self.rows[:_MOST_SEARCHED]):
            for column, value in enumerate(values):
                if isinstance(value, str) and re.fullmatch(label, value.strip()[:100], re.IGNORECASE):
                    start = column + (1 if self.text(row, column + 1) else 2)
                    found = " ".join(self.text(row, start + offset) for offset in range(cells)).strip()
                    return "" if found.endswith(":") else found
        return ""
