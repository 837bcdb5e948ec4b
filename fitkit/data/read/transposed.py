"""Turns a table that has its quantities in rows, and its points in columns, the usual way round."""

import itertools
import re
from dataclasses import replace
from typing import NamedTuple

from fitkit.data import limits
from fitkit.data.labels import read_label
from fitkit.data.numbers import GAPS, Marks, looks_numeric, parse_cell
from fitkit.data.read.blocks import Block
from fitkit.data.read.heading import HeaderRows, with_units
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow, is_amount, is_caption, is_remark, recognised
from fitkit.data.read.typed_units import is_typed_unit
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_FEWEST_POINTS_TO_GUESS = 5
_POINTS_LOOKED_AT, _MOST_WORDS_IN_HEADER = 50, 15
_LIST = re.compile(r"([^:=#\t]{1,100})[:=] {0,40}[\[(]?([^\s\[\]][^\[\]]*?)[\])]?;?")


class _Stripe(NamedTuple):
    """A row that holds a header and then its values."""

    line: int
    header: str
    values: list[str]
    first_column: int

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.values[:_POINTS_LOOKED_AT] if cell not in GAPS]
        return 2 * sum(map(is_amount, filled)) > len(filled) > 1


class _Band(NamedTuple):
    """The rows of one table, and the titles over them."""

    above: list[TextRow]
    stripes: list[_Stripe]

    @property
    def headers(self) -> list[str]:
        return [stripe.header for stripe in self.stripes]


def lists_as_rows(lines: list[Line]) -> list[Line]:
    """Respell lists such as `p (kPa): 5, 10, 20` or `q = [0.4, 0.7, 1.1]` with tabs, if the text has no other rows."""
    if len(lines) > limits.MOST_COLUMNS or any(re.match(r"\W*\d", line) for _, line in lines):
        return lines
    rows = {}
    for number, line in lines:
        if match := _LIST.fullmatch(line.strip()):
            values = re.split(r"[,;]?\s+|;" if re.search(r"[\s;]", match[2]) else ",", match[2])
            if len(values) > 1 and all(map(_is_entry, values)):
                rows[number] = "\t".join([match[1].strip(), *values])
    return [(number, rows.get(number, line)) for number, line in lines] if len(rows) > 1 else lines


def transposed_blocks(
    records: list[TextRow], name: str, *, spaced: bool, stated: bool
) -> list[tuple[Block, HeaderRows]]:
    """The blocks of a grid whose quantities are in rows. Unless that is `stated`, there may be none."""
    if stated:
        limits.require_at_most(len(records), limits.MOST_COLUMNS, "columns", name)
    if len(records) > limits.MOST_COLUMNS:
        return []
    bands, others = _bands(records, spaced=spaced, stated=stated)
    named = any(map(_names_quantities, bands))
    if not stated and (_has_ordinary_table(others, bands) or not (named or _looks_transposed(bands, others))):
        return []
    blocks: list[tuple[Block, HeaderRows]] = []
    for band in bands:
        if named and not stated and not recognised(band.headers):
            continue  # It is a list of settings, and is named with the other titles.
        block = _turned(band, name, spaced=spaced)
        if not named and not stated:
            cause = f"Each row of {name} was taken for a quantity, since its first cell is a name."
            cure = f"If the quantities are in columns, give {mention('read', 'quantities', 'columns')}."
            block.notices = (Notice.of("assumed-layout", cause, cure),)
        heading = HeaderRows(band.headers, [""] * len(band.stripes), {stripe.line for stripe in band.stripes})
        if blocks and not band.above and _continues(blocks[-1], (block, heading)):
            blocks[-1] = _joined(blocks[-1], (block, heading))
        else:
            blocks.append((block, heading))
    return blocks


def _bands(records: list[TextRow], *, spaced: bool, stated: bool) -> tuple[list[_Band], list[TextRow]]:
    """The bands, and the rows that are in none."""
    bands: list[_Band] = []
    others: list[TextRow] = []
    titles: list[TextRow] = []
    stripes = [(record, _stripe(record, spaced=spaced, stated=stated)) for record in records]
    for is_striped, pairs in itertools.groupby(stripes, key=lambda pair: pair[1] is not None):
        run = list(pairs)
        numeric = [stripe for _, stripe in run if stripe and stripe.is_numeric]
        if not is_striped or len(numeric) < 2:
            titles += [record for record, _ in run]
            others += [record for record, _ in run]
            continue
        width = max(_filled_length(stripe.values) for stripe in numeric)
        members: list[_Stripe] = []
        for record, stripe in run:
            if stripe and _belongs(stripe, width, follows=bool(members), spaced=spaced):
                members.append(stripe)
                continue
            others.append(record)
            if members:
                bands += _parted(titles, members)
                titles, members = [], []
            titles.append(record)
        if members:
            bands += _parted(titles, members)
            titles = []
    tables = [band for band in bands if sum(stripe.is_numeric for stripe in band.stripes) > 1]
    return tables, others


def _belongs(stripe: _Stripe, width: int, *, follows: bool, spaced: bool) -> bool:
    """Whether a row is part of a table whose longest has `width` values, and is no title or footer."""
    if stripe.is_numeric:
        return follows or _filled_length(stripe.values) >= width or bool(recognised([stripe.header]))
    if spaced:
        return len(stripe.values) == width
    # A row of labels is full. One of remarks may be nearly empty, but a title's words stand at its start.
    return 2 * sum(map(bool, stripe.values)) > width or (follows and _filled_length(stripe.values) > 1)


def _filled_length(cells: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _parted(titles: list[TextRow], stripes: list[_Stripe]) -> list[_Band]:
    """Printed tables wrap: where the first header comes again, a new band starts."""
    starts = [position for position, stripe in enumerate(stripes) if stripe.header == stripes[0].header]
    parts = [stripes[start:stop] for start, stop in itertools.pairwise([*starts, len(stripes)])]
    if min(map(len, parts)) < 2:
        return [_Band(titles, stripes)]
    return [_Band([] if number else titles, part) for number, part in enumerate(parts)]


def _stripe(record: TextRow, *, spaced: bool, stated: bool) -> _Stripe | None:
    cells = record.cells
    start = next(position for position, cell in enumerate(cells) if cell)
    end = _spaced_header_end(cells) if spaced else start + 1
    header = " ".join(" ".join(cells[start:end]).split())
    if not spaced and cells[end:] and _is_unit_cell(cells[end]) and not any(map(_is_unit_cell, cells[end + 1 :][:1])):
        header, end = with_units([header], [cells[end]])[0], end + 1
    values = cells[end:]
    is_name = not looks_numeric(header) and (not is_amount(header) or read_label(header)) and header not in GAPS
    if not (is_name or stated) or not any(values) or read_label(record.text) or is_caption(record):
        return None
    return _Stripe(record.line, header, values, end + 1)


def _spaced_header_end(cells: list[str]) -> int:
    """A header may hold spaces and even numbers, as `q 298 K` does, so it ends only where two values follow."""
    for end in range(1, min(len(cells), _MOST_WORDS_IN_HEADER)):
        if all(map(_is_entry, cells[end : end + 2])):
            is_label = read_label(cells[end]) and any(map(looks_numeric, cells[end + 1 : end + 2]))
            return end + bool(is_label)
    return 1


def _is_entry(cell: str) -> bool:
    return cell in GAPS or is_amount(cell)


def _is_unit_cell(cell: str) -> bool:
    return not is_amount(cell) and is_typed_unit(re.sub(r"^/\s*|^[(\[](.*)[)\]]$", r"\1", cell))


def _names_quantities(band: _Band) -> bool:
    """Whether most rows are headed by a quantity, or by the salt, concentration or temperature of a series."""
    headers = list(dict.fromkeys(stripe.header for stripe in band.stripes if stripe.is_numeric))
    named = [header for header in headers if recognised([header])]
    known = len(named) + sum(bool(read_label(header)) for header in headers)
    if not named or known < 2 or 2 * known < len(headers):
        return False
    if any(not re.fullmatch(r"\w{1,3}", header) for header in named):
        return True
    # Bare symbols may as well be the labels of an ordinary table's rows, such as samples B, C and E.
    return band.stripes[0].is_numeric and len(band.stripes[0].values) >= len(band.stripes)


def _has_ordinary_table(others: list[TextRow], bands: list[_Band]) -> bool:
    numeric = [record for record in others if sum(map(is_amount, record.cells)) > 1]
    return len(numeric) > len(bands) + 1 or any(recognised(record.cells) > 1 for record in others if _is_header(record))


def _is_header(record: TextRow) -> bool:
    """Words that name quantities are a header if they are few, and a title if they are a sentence."""
    return not is_remark(record.cells) and 2 * recognised(record.cells) > sum(map(bool, record.cells))


def _looks_transposed(bands: list[_Band], others: list[TextRow]) -> bool:
    """With no quantity that is known, only its shape tells: a few long rows of numbers, each with its own name."""
    if len(bands) != 1 or not all(stripe.is_numeric for stripe in bands[0].stripes):
        return False
    stripes = bands[0].stripes
    points = len(stripes[0].values)
    if any(len(record.cells) >= points and not is_remark(record.cells) for record in others):
        return False
    return points >= max(_FEWEST_POINTS_TO_GUESS, 2 * len(stripes)) and len(set(bands[0].headers)) == len(stripes)


def _turned(band: _Band, name: str, *, spaced: bool) -> Block:
    # In a delimited text, a cell's place tells its column, although one row may have a unit where another has none.
    first = min(stripe.first_column for stripe in band.stripes)
    rows = [
        stripe.values if spaced else [""] * (stripe.first_column - first) + stripe.values for stripe in band.stripes
    ]
    filled = max(map(_filled_length, rows))
    lengths = [len(row) if stripe.is_numeric else filled for stripe, row in zip(band.stripes, rows, strict=True)]
    columns = enumerate(itertools.zip_longest(*rows, fillvalue=""), 2 if spaced else first)
    body = [TextRow(number, list(cells)) for number, cells in columns if any(cell not in GAPS for cell in cells)]
    block = Block(band.above, body, body[0].cells, place_word="column")
    if min(lengths) < filled:
        short = band.stripes[lengths.index(min(lengths))]
        block.fault = unreadable(
            f"{name} has its quantities in rows, but '{short.header}' has {min(lengths)} values where another row has "
            f"{filled}, so they cannot be paired.",
            "Give each row one cell a point, with - for a value that is missing.",
        )
    return block


def _continues(before: tuple[Block, HeaderRows], after: tuple[Block, HeaderRows]) -> bool:
    """A band continues the one before if it has its headers, and the first quantity goes on in the same direction."""
    if before[1].headers != after[1].headers or before[0].fault or after[0].fault:
        return False
    cells = [record.cells[0] for record in (before[0].body[0], before[0].body[-1], after[0].body[0])]
    first, last, following = (parse_cell(cell.replace(",", "."), Marks()) for cell in cells)
    return bool(first and last and following and (last.value - first.value) * (following.value - last.value) > 0)


def _joined(before: tuple[Block, HeaderRows], after: tuple[Block, HeaderRows]) -> tuple[Block, HeaderRows]:
    """A column's number would no longer tell one point from another, so the points are counted."""
    body = [TextRow(number, record.cells) for number, record in enumerate(before[0].body + after[0].body, 1)]
    return replace(before[0], body=body, place_word="point"), before[1]._replace(lines=before[1].lines | after[1].lines)
