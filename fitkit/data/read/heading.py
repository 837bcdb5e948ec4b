"""Makes headers of the rows that stand over a table's numbers."""

import itertools
import re
from typing import NamedTuple

from fitkit.data.headers import read_header
from fitkit.data.labels import read_label, split_label
from fitkit.data.read.rows import TextRow, is_remark, recognised
from fitkit.data.units import is_unit

_MOST_ROWS = 4


class HeaderRows(NamedTuple):
    headers: list[str]
    banners: list[str]
    lines: set[int]
    """The lines that they were read from."""


def heading_in(above: list[TextRow]) -> HeaderRows | None:
    """Find the row of names, any row of units under it, and any row of labels, such as salts, over or under those."""
    # A subheading may stand under them, but a lone power of ten must not be lost.
    while above and is_remark(above[-1].cells) and not re.search(r"10[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹]|\d[eE][-+]?\d", above[-1].text):
        above = above[:-1]
    last = above[-1:]
    if not last or is_remark(last[0].cells):
        return None
    alike = itertools.takewhile(lambda row: len(row.cells) == len(last[0].cells), reversed(above[-_MOST_ROWS:]))
    rows = [TextRow(line, [" ".join(cell.split()) for cell in cells]) for line, cells in alike][::-1]
    choices = [(index, False) for index in range(len(rows))] + [(index, True) for index in range(len(rows) - 1)]
    choices = [(index, unit_row) for index, unit_row in choices if not is_remark(rows[index].cells)]

    def headers(index: int, with_units: bool) -> list[str]:
        return _joined(rows[index].cells, rows[index + 1].cells) if with_units else rows[index].cells

    def merit(choice: tuple[int, bool]) -> tuple[float, int]:
        # T and B are units as well as quantities, so the reading that names more quantities wins.
        index, with_units = choice
        filled = [_unit(cell) for cell in rows[index + 1 if with_units else index].cells if cell]
        share_of_units = sum(map(is_unit, filled)) / len(filled)
        named = recognised(headers(index, with_units))
        if not with_units:
            bonus = 0.0
        elif share_of_units == 1:
            bonus = 0.5
        elif share_of_units > 0.5 and named:
            bonus = 0.25
        else:
            bonus = -1.5
        return named + bonus, index

    index, with_units = max(choices, key=merit)
    names = headers(index, with_units)
    repeating = len(set(filter(None, names))) < len(names)
    end = index + 2 if with_units else index + 1
    others = [row for row in (*rows[end:], *rows[:index][-1:]) if repeating and _is_banner(row.cells)]
    lines = {row.line for row in (*rows[index:end], *others[:1])}
    banners = others[0].cells if others else [""] * len(names)
    # A cell that is merged across columns is saved in the first of them.
    for column in range(1, len(names)):
        if not names[column] and banners[column] and banners[column - 1]:
            names[column] = names[column - 1]
    names = [name or banner for name, banner in zip(names, banners, strict=True)]
    spread = [next(filter(None, banners[column::-1]), "") for column in range(len(banners))]
    return HeaderRows(names, spread, lines)


def _unit(cell: str) -> str:
    return re.sub(r"^/\s*|^[(\[](.*)[)\]]$", r"\1", cell)


def _joined(names: list[str], unit_cells: list[str]) -> list[str]:
    """Add each unit to the name over it, unless the name states that unit already."""
    headers = []
    for name, unit in zip(names, map(_unit, unit_cells), strict=True):
        if unit in ("", "-") or (read_header(name).understood and read_header(name).unit == unit):
            headers.append(name)
        else:
            headers.append(f"{name} ({unit})".strip())
    return headers


def _is_banner(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    labels = [cell for cell in filled if read_label(cell) or split_label(cell)[1]]
    return len(labels) > 1 or (len(filled) > 1 and not recognised(filled))
