"""This script turns the workbook on standard input into JSON on standard output.

A damaged workbook can make calamine ask for terabytes, or abort. So it works in a process of its own.
"""

import contextlib
import io
import json
import sys
import zipfile
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from fitkit.data.numbers import looks_numeric, unambiguous
from fitkit.data.read.cell_formats import ods, xlsb, xlsx
from fitkit.data.read.cell_formats.shown import Place, Shown

_MOST_MEMORY = 4 << 30
Rows = list[list[Any]]


def sheets(content: bytes, most_cells: int) -> Any:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, loaded = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        most_cells -= sheet.height * (sheet.width + (sheet.start or (0, 0))[1])
        if most_cells < 0:
            return "too large"
        loaded.append((sheet, about.visible != SheetVisibleEnum.Visible))
    formats, found = _formats(content), []
    for sheet, hidden in loaded:
        top, left = sheet.start or (0, 0)
        rows: Rows = [[*[""] * left, *row] for row in sheet.to_python()]
        shown = (formats or {}).get(sheet.name, Shown())
        _apply_formats(rows, top, shown)
        _fill_down(rows, top, sheet.merged_cell_ranges or shown.merged)
        found.append({"name": sheet.name, "top": top, "rows": rows, "hidden": hidden, "formatted": formats is not None})
    return found


def _formats(content: bytes) -> dict[str, Shown] | None:
    """The formats by sheet, or None if they cannot be read. The values are still of use then."""
    with contextlib.suppress(Exception):
        if not content.startswith(b"PK"):
            from fitkit.data.read.cell_formats import xls

            return xls.read(content)
        book = zipfile.ZipFile(io.BytesIO(content))
        if "xl/workbook.bin" in book.namelist():
            return {} if xlsb.is_plain(book) else None
        return ods.read(book) if "content.xml" in book.namelist() else xlsx.read(book)
    return None


def _cell(rows: Rows, row: int, column: int) -> Any:
    return rows[row][column] if 0 <= row < len(rows) and column < len(rows[row]) else None


def _apply_formats(rows: Rows, top: int, shown: Shown) -> None:
    """Spell each cell as a text file would, so that one set of rules reads both."""
    for (row, column), text in shown.texts.items():
        if isinstance(_cell(rows, row - top, column), str):
            rows[row - top][column] = text
    for (row, column), power in shown.percentages.items():
        if type(number := _cell(rows, row - top, column)) in (int, float):
            rows[row - top][column] = unambiguous(float(Decimal(repr(number)).scaleb(power))) + "%"


def _fill_down(rows: Rows, top: int, merged: Iterable[tuple[Place, Place]]) -> None:
    """A cell that is merged down a column holds for each of its rows of numbers, but not for a row of units."""
    for (first, column), (last, _) in merged:
        if (value := _cell(rows, first - top, column)) is not None:
            for row in rows[first - top + 1 : last - top + 1]:
                if any(looks_numeric(str(cell)) for cell in row):
                    row[column] = value


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    sys.stdout.write(json.dumps(sheets(sys.stdin.buffer.read(), int(sys.argv[1])), default=str))
