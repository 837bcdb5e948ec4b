"""Makes headers of the rows that stand over a table's numbers."""

import itertools
import math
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


class _Choice(NamedTuple):
    """The rows from `start` up to `stop` hold the names, and the next one perhaps their units."""

    start: int
    stop: int
    has_units: bool


def heading_in(above: list[TextRow]) -> HeaderRows | None:
    """Find the row of names, any row of units under it, and any row of labels, such as salts, over or under those."""
    # A subheading may stand under them, but a lone power of ten must not be lost.
    end = len(above)
    while end and is_remark(above[end - 1].cells) and not _is_lone_unit(above[max(end - 2, 0) : end]):
        if re.search(r"10[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹]|\d[eE][-+]?\d", above[end - 1].text):
            break
        end -= 1
    above = above[:end]
    last = above[-1:]
    if not last or (is_remark(last[0].cells) and not _is_lone_unit(above[-2:])):
        return None
    alike = itertools.takewhile(lambda row: len(row.cells) == len(last[0].cells), reversed(above[-_MOST_ROWS:]))
    rows = [TextRow(line, [" ".join(cell.split()) for cell in cells]) for line, cells in alike][::-1]
    choices = [
        _Choice(start, stop, has_units)
        for stop in range(1, len(rows) + 1)
        for start in range(stop)
        for has_units in (False, True)
        if stop + has_units <= len(rows) and not all(is_remark(row.cells) for row in rows[start:stop])
    ]
    choice = max(choices, key=lambda each: _merit(each, rows))
    names, index, end = _headers(choice, rows), choice.start, choice.stop + choice.has_units
    repeating = len(set(filter(None, names))) < len(names)
    others = [row for row in (*rows[end:], *rows[:index][-1:]) if repeating and _is_banner(row.cells)]
    lines = {row.line for row in (*rows[index:end], *others[:1])}
    banners = others[0].cells if others else [""] * len(names)
    # A cell that is merged across columns is saved in the first of them.
    for column in range(1, len(names)):
        if not names[column] and banners[column] and banners[column - 1]:
            names[column] = names[column - 1]
    names = [name or banner for name, banner in zip(names, banners, strict=True)]
    spread = list(banners)
    for column in range(1, len(spread)):
        spread[column] = spread[column] or spread[column - 1]
    return HeaderRows(names, spread, lines)


def _is_lone_unit(pair: list[TextRow]) -> bool:
    """Whether the second row gives the unit of one name in the first, as the other columns hold plain numbers."""
    if len(pair) < 2 or len(pair[0].cells) != len(pair[1].cells) or is_remark(pair[0].cells):
        return False
    name, unit = next((name, unit) for name, unit in zip(pair[0].cells, pair[1].cells, strict=True) if unit)
    reading = read_header(with_units([name], [unit])[0])
    # A loading takes any unit, and a subheading such as A or N2 can be read as one.
    is_marked = not re.fullmatch(r"[A-Z]\d?", unit) or "loading" not in reading.quantities
    return read_header(name).name == name and reading.understood and reading.unit is not None and is_marked


def _headers(choice: _Choice, rows: list[TextRow]) -> list[str]:
    *upper, lowest = (row.cells for row in rows[choice.start : choice.stop])
    pieces = zip(*(_without_groups(cells, lowest) for cells in upper), lowest, strict=True)
    names = [" ".join(filter(None, each)) for each in pieces]
    return with_units(names, rows[choice.stop].cells) if choice.has_units else names


def _without_groups(upper: list[str], names: list[str]) -> list[str]:
    """Blank each cell, such as `Results`, that spans several columns which name different quantities themselves."""
    if len(set(filter(None, names))) < sum(map(bool, names)):
        return upper
    spans = [not following and bool(name) for following, name in zip(upper[1:], names[1:], strict=True)]
    return [
        "" if cell and wide and recognised([name]) and not read_header(f"{cell} {name}").quantities else cell
        for cell, wide, name in zip(upper, [*spans, False], names, strict=True)
    ]


def _merit(choice: _Choice, rows: list[TextRow]) -> tuple[float, int]:
    """T and B are units as well as quantities, so the reading that names more quantities wins."""
    filled = [bare_unit(cell) for cell in rows[choice.stop - 1 + choice.has_units].cells if cell]
    share_of_units = sum(map(is_unit, filled)) / len(filled)
    named = recognised(_headers(choice, rows))
    if not choice.has_units:
        bonus = 0.0
    elif share_of_units == 1:
        bonus = 0.5
    elif share_of_units > 0.5 and named:
        bonus = 0.25
    else:
        bonus = -1.5
    # Names are joined over several rows only if that names more, or if the lower words plainly go on from the upper.
    for upper, lower in itertools.pairwise(rows[choice.start : choice.stop]):
        pairs = [pair for pair in zip(upper.cells, lower.cells, strict=True) if all(pair)]
        wraps = pairs and named and all(re.fullmatch(r"[A-Za-z ]+\n[a-z]{3}.*", "\n".join(pair)) for pair in pairs)
        bonus += 0.1 if wraps else -0.75
        if _is_banner(upper.cells, labels_only=True) or _is_banner(lower.cells, labels_only=True):
            return -math.inf, choice.start
    return named + bonus, choice.start


def bare_unit(cell: str) -> str:
    return re.sub(r"^/\s*|^[(\[](.*)[)\]]$", r"\1", cell)


def with_units(names: list[str], unit_cells: list[str]) -> list[str]:
    """Add each unit to the name over it, unless the name states that unit already."""
    headers = []
    for name, unit in zip(names, map(bare_unit, unit_cells), strict=True):
        if unit in ("", "-") or (read_header(name).understood and read_header(name).unit == unit):
            headers.append(name)
        else:
            headers.append(f"{name} ({unit})".strip())
    return headers


def _is_banner(cells: list[str], *, labels_only: bool = False) -> bool:
    filled = [cell for cell in cells if cell]
    labels = [cell for cell in filled if read_label(cell) or split_label(cell)[1]]
    return len(labels) > 1 or (not labels_only and len(filled) > 1 and not recognised(filled))
