"""Rebuilds a table that was pasted with each of its cells on a line of its own."""

import re
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data.numbers import GAPS, Marks, marks_shown, parse_cell
from fitkit.data.read.blocks import Block
from fitkit.data.read.broken_headers import mended_heading, merit_of
from fitkit.data.read.heading import HeaderRows
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow, is_amount, recognised
from fitkit.data.read.typed_units import typed_amount
from fitkit.schema.notice import Notice

_MOST_COLUMNS = 12
_MOST_WORD_LINES = 200
_FEWEST_ROWS = 3
_CURE = "Paste it again with each row on one line."


def rebuilt(lines: list[Line], name: str) -> tuple[Block, HeaderRows, list[TextRow]] | None:
    """The rows, their headers, and the lines that are no cells; or None if the text is of another form."""
    runs: list[tuple[list[TextRow], list[TextRow]]] = [([], [])]
    word_lines = 0
    for number, line in lines:
        cell = " ".join(line.split())
        if is_amount(cell) or (cell in GAPS and runs[-1][1]):
            runs[-1][1].append(TextRow(number, [cell]))
        elif (word_lines := word_lines + 1) > _MOST_WORD_LINES:
            return None
        elif runs[-1][1]:
            runs.append(([TextRow(number, [cell])], []))
        else:
            runs[-1][0].append(TextRow(number, [cell]))
    words = [record for above, _ in runs for record in above]
    filled = [(above, cells) for above, cells in runs if len(cells) >= _FEWEST_ROWS]
    if not filled or any(sum(map(is_amount, record.text.split())) == len(record.text.split()) for record in words):
        return None
    found = _under_own_headers(filled, name) if len(filled) > 1 else None
    found = found or _under_all_headers(runs, name)
    if found is None:
        return None
    heading, columns = found
    rows = [TextRow(min(cell.line for cell in row), [cell.text for cell in row]) for row in zip(*columns, strict=True)]
    used = {cell.line for column in columns for cell in column}
    unused = [record for above, cells in runs for record in (*above, *cells) if record.line not in used]
    first = ", ".join(f"{header} = {cell}" for header, cell in zip(heading.headers, rows[0].cells, strict=True))
    cause = f"{name} has one cell a line. They were put into {len(rows)} rows, of which the first is: {first}."
    notice = Notice.of("assumed-layout", cause, "If that is wrong, paste it with each row on one line.", field="data")
    above = [record for record in unused if record.line < rows[0].line]
    return Block(above, rows, rows[0].cells, notices=(notice,)), heading, unused


def _under_own_headers(
    runs: list[tuple[list[TextRow], list[TextRow]]], name: str
) -> tuple[HeaderRows, list[list[TextRow]]] | None:
    """Each column stands whole under its own header."""
    headings = [mended_heading(above, 1, {}) for above, _ in runs]
    headers = [heading.headers[0] for heading in headings if heading]
    if len(headers) < len(runs) or recognised(headers) < 2:
        return None
    # Under p,q the line 5,3 is a row that only looks like a number.
    if any(recognised(re.split(r",(?! )", header)) > 1 for header in headers):
        return None
    if len({len(cells) for _, cells in runs}) > 1:
        counts = ", ".join(f"'{header}' has {len(cells)}" for header, (_, cells) in zip(headers, runs, strict=True))
        raise unreadable(f"{name} has one cell a line, and its columns differ in length: {counts}.", _CURE)
    lines = {line for heading in headings if heading for line in heading.lines}
    return HeaderRows(headers, [""] * len(headers), lines), [cells for _, cells in runs]


def _under_all_headers(
    runs: list[tuple[list[TextRow], list[TextRow]]], name: str
) -> tuple[HeaderRows, list[list[TextRow]]] | None:
    """All the headers come first. The cells follow row by row or column by column, and only their order tells which."""
    above, cells = max(runs, key=lambda run: len(run[1]))
    widths = range(2, min(len(above), _MOST_COLUMNS) + 1)
    headings = [heading for width in widths if (heading := mended_heading(above, width, {}))]
    # Headers that share a line belong to delimited rows, such as 5,3, that only look like numbers.
    headings = [heading for heading in headings if len(heading.lines) >= len(heading.headers)]
    heading = max(headings, key=lambda each: sum(map(merit_of, each.headers)), default=None)
    if heading is None or recognised(heading.headers) < 2:
        return None
    width, count = len(heading.headers), len(cells) // len(heading.headers)
    start = f"{name} has one cell a line under {width} headers"
    apart = [other for _, other in runs if other and other is not cells]
    if strays := [other for other in apart if other[0].line > cells[0].line or len(other) >= width]:
        raise unreadable(f"{start}, but words part the number on line {strays[0][0].line} from the others.", _CURE)
    if len(cells) % width:
        raise unreadable(f"{start}, but its {len(cells)} cells do not fill whole rows, so one may be lost.", _CURE)
    by_rows = [cells[column::width] for column in range(width)]
    by_columns = [cells[column * count : (column + 1) * count] for column in range(width)]
    marks = (marks_shown(cell.text for cell in cells) or Marks())._replace(grouped=True)
    values = [_value(cell.text, marks) for cell in cells]
    ranks = np.where(np.isnan(values), np.nan, np.unique(values, return_inverse=True)[1])
    along_rows, down_columns = _disorder(ranks.reshape(count, width).T), _disorder(ranks.reshape(width, count))
    if count >= _FEWEST_ROWS and along_rows.is_plainly_less_than(down_columns):
        return heading, by_rows
    if count >= _FEWEST_ROWS and down_columns.is_plainly_less_than(along_rows):
        return heading, by_columns
    raise unreadable(f"{start}, and their order does not show which of them belong together.", _CURE)


def _value(cell: str, marks: Marks) -> float:
    amount = typed_amount(cell)
    parsed = parse_cell(amount.number if amount else cell, marks)
    return parsed.value if parsed else np.nan


class _Disorder(NamedTuple):
    """Columns of measurements seldom turn from rising to falling, and move in small steps. Jumbled ones do neither."""

    turns: list[int]
    travel: float

    def is_plainly_less_than(self, other: "_Disorder") -> bool:
        # One column must be in order, perhaps up and then down. Cells that were lost would break that order.
        if min(self.turns) > 1:
            return False
        # The first column is the one that is usually sorted, so a pairing that sorts it cannot be ruled out.
        if other.turns[0] == 0:
            return False
        fewer_turns = 2 * sum(self.turns) < sum(other.turns)
        return fewer_turns or (2 * self.travel < other.travel and sum(self.turns) <= sum(other.turns))


def _disorder(columns: Array) -> _Disorder:
    steps = [np.diff(column[~np.isnan(column)]) for column in columns]
    turns = [int(np.count_nonzero(np.diff(each[each != 0] > 0))) for each in steps]
    return _Disorder(turns, sum(float(np.abs(each).sum()) for each in steps))
