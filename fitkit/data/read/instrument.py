"""What the files of potentiostats share: tab-separated columns whose meanings the maker fixes."""

from collections.abc import Mapping

from fitkit.data import limits
from fitkit.data.headers import Reading
from fitkit.data.numbers import Marks, parse_cell
from fitkit.data.read.fields import text_cells
from fitkit.data.read.lines import Line, index_lines
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table

# Some lines of settings start with a number, as rows do.
_MOST_SETTINGS = 1000


def instrument_lines(text: bytes, name: str) -> list[Line]:
    """The lines that are not empty. A file with far too many rows is refused before any is decoded."""
    index = index_lines(text, name)
    limits.require_at_most(int(index.numeric.sum()) - _MOST_SETTINGS, limits.MOST_ROWS, "rows", name)
    return [(number, line) for number, line in index.decoded() if line.strip()]


def instrument_table(
    name: str, title: str, headers: list[str], lines: list[Line], known: Mapping[str, Reading]
) -> Table:
    """Headers that are not `known` name no quantity: Gamry's Vm is a voltage, and no molar volume."""
    limits.require_at_most(len(headers), limits.MOST_COLUMNS, "columns", name)
    limits.require_table_fits(len(lines), len(headers) * len(lines), name)
    # A row is cut no further than is needed to see that it is too long.
    rows = [line.rstrip().split("\t", len(headers)) for _, line in lines]
    fault = None
    for (number, _), row in zip(lines, rows, strict=True):
        if len(row) != len(headers):
            count = len(row) + row[-1].count("\t")
            cause = f"{name}, line {number}: {count} cells under {len(headers)} headers, as when a run is cut short."
            fault = unreadable(cause, "Remove that line.")
            break
    columns = [[row[index].strip() if not fault else "" for row in rows] for index in range(len(headers))]
    # No instrument parts thousands.
    mark = "," if any("," in line for _, line in lines[:100]) else "."
    cells = text_cells(columns, ReadOptions(decimal=mark))
    # EC-Lab may write a column twice, and the first then counts.
    readings = {headers.index(header): reading for header, reading in known.items() if header in headers}
    fields = [
        Field(header, readings.get(index, Reading(header)), cells[index], index + 1)
        for index, header in enumerate(headers)
    ]
    return Table(name, tuple(fields), [number for number, _ in lines], title=title, fault=fault)


def stated_area(number: str, default: float) -> float | None:
    """The area that the file states, or None if it is the program's default, which nobody may have checked."""
    amount = parse_cell(number.replace(",", "."), Marks())
    return amount.value if amount and amount.value > 0 and amount.value != default else None
