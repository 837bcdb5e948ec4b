"""Puts together headers that a PDF has broken over lines, or run into one another with only spaces between them."""

import functools
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence

from fitkit.data.headers import read_header
from fitkit.data.labels import SERIES, VALUES, split_label
from fitkit.data.read.heading import HeaderRows, bare_unit, with_units
from fitkit.data.read.rows import TextRow, is_caption
from fitkit.data.units import is_unit

_MOST_WORDS, _MOST_WORDS_IN_ONE, _MOST_STACKED = 60, 8, 4
_MOST_WORDS_IN_UNIT, _MOST_UNIT_ROWS = 4, 50
_WORD = re.compile(r"(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\S)+")
_IMPOSSIBLE = -100.0

Span = tuple[int, int]


def mended_heading(
    above: list[TextRow], width: int, written: Mapping[int, str], columns: Sequence[Span] = ()
) -> HeaderRows | None:
    """The best headers that the last lines of `above` can be made into, or None if several ways are as good.

    `written` has the lines as the file has them, and `columns` where the numbers stand in theirs, if they line up.
    """
    found: dict[tuple[str, ...], tuple[float, set[int]]] = {}
    for count in range(1, min(len(above), max(3 * width, _MOST_STACKED)) + 1):
        records = above[-count:]
        lines = [_WORD.findall(record.text) for record in records]
        if sum(map(len, lines)) > _MOST_WORDS or is_caption(records[0]):
            break
        ways = list(_in_reading_order(lines, width))
        if 1 < count <= _MOST_STACKED:
            ways += _stacked(lines, width)
        if count <= _MOST_STACKED and columns and all(record.line in written for record in records):
            ways += _by_position([written[record.line] for record in records], columns)
        # A further line is taken in only if it makes a header better, or the line under it goes on in lower case.
        wraps = sum(any(re.fullmatch("[a-z]{5,}", word) for word in line) for line in lines[1:])
        for headers in ways:
            merit = sum(map(merit_of, headers)) - 0.01 * (count - 2 * wraps)
            if merit > found.get(tuple(headers), (_IMPOSSIBLE / 2,))[0]:
                found[tuple(headers)] = merit, {record.line for record in records}
    if not found:
        return None
    best = max(found, key=lambda headers: found[headers][0])
    rivals = [headers for headers, (merit, _) in found.items() if merit == found[best][0]]
    if len({tuple(map(_meaning, headers)) for headers in rivals}) > 1:
        return None
    return HeaderRows(list(best), [""] * width, found[best][1])


@functools.lru_cache(maxsize=4096)
def merit_of(header: str) -> float:
    """How much a text is like one whole header."""
    if not header or header[0] in "/,)]=" or header[-1] in "/,=" or re.fullmatch(r"[(\[].*[)\]]|ln|log|lg", header):
        return _IMPOSSIBLE
    rest, label = split_label(header)
    reading = read_header(rest)
    has_unit = reading.name != rest and reading.unit is not None and is_unit(reading.unit)
    if reading.understood or reading.uncertainty or (label and label.role != SERIES and reading.name == VALUES):
        # Any stray word can be read as the name of a series, so that counts for little.
        return 2 + has_unit - (1.5 if label and label.role == SERIES else 0)
    if re.search(r"[)\]] \w", header) or (is_unit(header) and re.search(r"[/\d⁻]", header)):
        return -1  # It runs on past its unit, or is only the end of one.
    return 1 if has_unit else -0.1 * header.count(" ")


def _meaning(header: str) -> tuple[object, ...]:
    reading = read_header(split_label(header)[0])
    return (reading.quantities, reading.unit, reading.factor, reading.uncertainty) if reading.quantities else ()


def _in_reading_order(lines: list[list[str]], width: int) -> Iterator[list[str]]:
    """Yield the best ways to cut the words, taken line after line, into so many headers."""
    words = [word for line in lines for word in line]
    # For each number of words used, the best merit of the headers so far, with the two best ways to reach it.
    reached: dict[int, tuple[float, list[list[str]]]] = {0: (0.0, [[]])}
    for remaining in reversed(range(width)):
        following: dict[int, tuple[float, list[list[str]]]] = {}
        for start, (merit, ways) in reached.items():
            least = max(start + 1, len(words) - remaining * _MOST_WORDS_IN_ONE)
            for stop in range(least, min(start + _MOST_WORDS_IN_ONE, len(words) - remaining) + 1):
                header = _header(words[start:stop])
                total, longer = round(merit + merit_of(header), 6), [[*way, header] for way in ways]
                if stop not in following or total > following[stop][0]:
                    following[stop] = total, longer
                elif total == following[stop][0]:
                    following[stop] = total, (following[stop][1] + longer)[:4]
        reached = following
    yield from reached.get(len(words), (0.0, []))[1]


def _header(words: list[str]) -> str:
    # A word that was broken at the end of a line is put together again.
    return re.sub(r"(?<=[a-z]{2})- (?=[a-z]{2})", "", " ".join(words))


def _stacked(lines: list[list[str]], width: int) -> Iterator[list[str]]:
    """Yield the headers that result if each line holds a piece of every header, and the last perhaps their units."""
    *upper, last = lines
    if all(len(line) == width for line in lines):
        yield [_header(list(pieces)) for pieces in zip(*lines, strict=True)]
    if len(upper) == 1:
        namings = list(_in_reading_order(upper, width))
    elif all(len(line) == width for line in upper):
        namings = [[_header(list(pieces)) for pieces in zip(*upper, strict=True)]]
    else:
        return
    for names in namings:
        for unit_cells in _unit_rows(last, names):
            headers = with_units(names, unit_cells)
            # If some names get no unit, only a known quantity can show that a unit is its own.
            if all(unit_cells) or all(merit_of(each) >= 2 for each in itertools.compress(headers, unit_cells)):
                yield headers


def _unit_rows(words: list[str], names: list[str]) -> list[list[str]]:
    """The ways to share the words out as the units of these names. A plain number, such as γ, may get none."""
    ways: list[tuple[int, list[str]]] = [(0, [])]
    for name in names:
        longer = (
            (stop, [*way, " ".join(words[start:stop])])
            for start, way in ways
            for stop in range(start, min(start + _MOST_WORDS_IN_UNIT, len(words)) + 1)
        )
        ways = [(stop, way) for stop, way in longer if _may_have_unit(name, way[-1])][-_MOST_UNIT_ROWS:]
    return [way for used, way in ways if used == len(words)]


def _may_have_unit(name: str, unit: str) -> bool:
    if len(_WORD.findall(unit)) > 1 and unit[0] in "([":
        return False
    return is_unit(bare_unit(unit)) and merit_of(with_units([name], [unit])[0]) >= merit_of(name)


def _by_position(lines: list[str], columns: Sequence[Span]) -> Iterator[list[str]]:
    """Yield the headers that result if each phrase belongs to the column that it stands over."""
    rows = []
    for line in lines:
        row = [""] * len(columns)
        for phrase in re.finditer(r"\S+(?: \S+)*", line):
            gaps = [max(start - phrase.end(), phrase.start() - stop) for start, stop in columns]
            column = gaps.index(min(gaps))
            if row[column] or sum(gap < 0 for gap in gaps) > 1:
                return
            row[column] = phrase[0]
        rows.append(row)
    yield [_header([piece for piece in pieces if piece]) for pieces in zip(*rows, strict=True)]
    if len(rows) > 1 and all(is_unit(bare_unit(cell)) for cell in rows[-1]):
        names = [_header([piece for piece in pieces if piece]) for pieces in zip(*rows[:-1], strict=True)]
        yield with_units(names, rows[-1])
