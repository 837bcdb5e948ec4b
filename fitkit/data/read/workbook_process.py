"""This script turns the workbook on standard input into JSON on standard output.

A damaged workbook can make calamine ask for terabytes, or abort. So it works in a process of its own.
"""

import contextlib
import io
import json
import sys
from typing import Any

_MOST_MEMORY = 4 << 30


def sheets(content: bytes, most_cells: int) -> Any:
    from python_calamine import CalamineWorkbook

    book, found = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        top, left = sheet.start or (0, 0)
        most_cells -= sheet.height * (sheet.width + left)
        if most_cells < 0:
            return "too large"
        rows: list[list[Any]] = [[*[""] * left, *row] for row in sheet.to_python()]
        # A cell that is merged down a column holds for each of its rows.
        for (first, column), (last, _) in sheet.merged_cell_ranges or ():
            if 0 <= first - top < len(rows) and column < len(rows[0]):
                for row in rows[first - top + 1 : last - top + 1]:
                    if any(isinstance(cell, float) for cell in row):
                        row[column] = rows[first - top][column]
        found.append({"name": name, "top": top, "rows": rows})
    return found


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    sys.stdout.write(json.dumps(sheets(sys.stdin.buffer.read(), int(sys.argv[1])), default=str))
