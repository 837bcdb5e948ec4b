"""Joins the pieces into which cutting at spaces breaks one cell: a sign, a number, its unit and the unit's powers."""

import re
from collections import Counter

from fitkit.data.labels import read_label
from fitkit.data.numbers import looks_numeric
from fitkit.data.read.lines import Line
from fitkit.data.read.rows import TextRow, amount_columns, is_amount, is_caption, is_data
from fitkit.data.read.typed_units import is_typed_unit, is_unit_header

_ROWS_MEASURED, _HEADER_ROWS = 500, 2
_LONGEST_HEADER_LINE = 400
_MOST_WORDS_IN_UNIT = 3
_MINUS = ("−", "–")
# A PDF sets a superscript apart: (cm 3 mol −1 ).
_LOOSE_POWER = re.compile(r"(?<![^\s(\[/])([cd]?m(?= [23])|(?:m?mol|k?g|L|[cd]?m)(?= [-−–])) ([-−–]?[123])(?![\w.,])")


def with_powers_attached(lines: list[Line]) -> list[Line]:
    def attached(line: str) -> str:
        unit = re.match(r"\s*[^\d\s][^(\[/]*[(\[/]|\s*[(\[/]", line) if len(line) < _LONGEST_HEADER_LINE else None
        if unit is None or re.match(r"\s*[-+−–.]+\d", line):
            return line
        rest, count = _LOOSE_POWER.subn(r"\1\2", line[unit.end() :])
        # In a row of values, what follows the unit is no power of it.
        return unit[0] + rest if count and not re.search(r"\s[-−–]?[\d.,]+\s*$", rest) else line

    return [(number, attached(line)) for number, line in lines[:_ROWS_MEASURED]] + lines[_ROWS_MEASURED:]


def rejoined(records: list[TextRow]) -> list[TextRow]:
    """Signs and units are joined to their numbers, unless a header has a word for every piece."""
    for join in (_with_signs, _with_units):
        sample = records[:_ROWS_MEASURED]
        rows = [record.cells for record in sample if is_data(record.cells) or amount_columns(record.cells)]
        if not rows:
            continue
        before, after = (Counter(map(len, each)).most_common(1)[0] for each in (rows, map(join, rows)))
        above = sample[: [record.cells for record in sample].index(rows[0])]
        words = [record for record in above if not is_caption(record) and not read_label(record.text)]
        headed = [record.cells for record in words[-_HEADER_ROWS:] if len(record.cells) == before[0]]
        if after == before or after[1] < before[1] or (before[1] == len(rows) and any(map(_heads_each_piece, headed))):
            continue
        records = [_as_row(record, join(record.cells), after[0]) for record in records]
    return records


def _as_row(record: TextRow, joined: list[str], width: int) -> TextRow:
    """A title that happens to hold amounts stays as it is."""
    is_row = is_amount(joined[0]) or (len(joined) == width and amount_columns(joined))
    return TextRow(record.line, joined) if is_row else record


def _heads_each_piece(cells: list[str]) -> bool:
    """A header that is as wide by chance, as `p / kPa q` is, holds a slash or a unit on its own."""
    return any(map(is_unit_header, cells)) or not any(cell == "/" or cell.endswith(("-1", "−1")) for cell in cells)


def _with_signs(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1] in _MINUS and cell[:1].isdigit():
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _with_units(cells: list[str]) -> list[str]:
    joined, position = [], 0
    while position < len(cells):
        counts = range(min(_MOST_WORDS_IN_UNIT, len(cells) - position - 1), 0, -1)
        phrases = ((count, cells[position + 1 : position + 1 + count]) for count in counts)
        units = (count for count, words in phrases if _is_unit_phrase(words))
        taken = next(units, 0) if looks_numeric(cells[position]) else 0
        joined.append(" ".join(cells[position : position + 1 + taken]))
        position += 1 + taken
    return joined


def _is_unit_phrase(words: list[str]) -> bool:
    """A further word is part of the unit only if the last has a power, as in cm3 mol−1. Otherwise it is a label."""
    if words[0].endswith(")") and " " in words[0]:
        return False  # In `q 273 K (mmol/g)`, the unit in brackets is not that of the number.
    if any(map(looks_numeric, words)) or (len(words) > 1 and not re.search(r"[\d¹²³]$|/", words[-1])):
        return False
    return is_typed_unit(" ".join(words))
