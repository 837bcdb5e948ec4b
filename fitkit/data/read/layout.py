"""Makes tables of the rows of a text or a worksheet."""

import re
from bisect import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.labels import SERIES, Label, read_label, temperature_in
from fitkit.data.numbers import Marks, marks_shown, may_be_grouped
from fitkit.data.read.blocks import Block, blocks_in
from fitkit.data.read.heading import HeaderRows, heading_in
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow, is_data, recognised
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_SAMPLED_FOR_MARKS = 2000
_TITLES_READ = 50
_ROOM_TEMPERATURE = 298.15


@dataclass(frozen=True)
class Grid:
    name: str
    records: list[TextRow]
    place_word: str = "line"
    title: str = ""
    comments: Mapping[int, list[list[str]]] = field(default_factory=dict)
    """For each line that is a comment, the ways in which it can be cut into cells."""
    spaced: bool = False
    """Whether only spaces part the cells."""
    sampled: bool = False
    """Most rows are missing, and will be filled in later."""

    @cached_property
    def comment_lines(self) -> list[int]:
        return sorted(self.comments)


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """The tables in a grid. The list is empty if it has no rows of numbers."""
    blocks = _stated_block(grid, options.header) if options.header else blocks_in(grid.records, grid.name)
    headed: list[tuple[Block, HeaderRows]] = []
    for block in blocks:
        limits.require_at_most(len(block.typical), limits.MOST_COLUMNS, "columns", grid.name)
        if block.continues:
            headed.append((block, headed[-1][1]))
        else:
            headed.append((block, _heading(block, grid, options)))
    longest = max((len(block.body) for block in blocks), default=0)
    kept = [pair for pair in headed if len(pair[0].body) == longest or not _is_scrap(*pair)]
    labels = [_label(block, heading, several=len(kept) > 1) for block, heading in kept]
    used = {line for block, heading in kept for line in (*heading.lines, *(record.line for record in block.body))}
    used |= {line for line, _ in filter(None, labels)}
    passed_over = {line for line, cells in grid.records if line not in used and not cells[0].lower().startswith("sep=")}
    # A row may start with # by accident, as a sample's number does.
    passed_over |= {line for line, cuts in grid.comments.items() if is_data(cuts[0]) and line not in used}
    notices = []
    if passed_over:
        cause = f"Titles, footers or rows marked # were passed over: {grid.place_word} {listing(sorted(passed_over))}."
        notices.append(Notice.of("text-skipped", cause, field="data"))
    tables: list[Table] = []
    for (block, heading), found in zip(kept, labels, strict=True):
        table = replace(_table(block, heading, grid, options), notices=tuple(notices))
        label = found[1] if found else None
        if len(kept) > 1:
            title = grid.title
            if label:
                title = " ".join(filter(None, (title, label.text, label.unit)))
            else:
                label = Label(SERIES, str(len(tables) + 1))
            table = replace(table, label=label.field(), conditions=label.other_conditions, title=title)
        elif label:
            table = replace(table, conditions=label.conditions)
        if not (label and label.role == "temperature"):
            table = replace(table, unread_temperature=_unread_temperature(block, heading, grid))
        tables.append(table if grid.sampled else with_restarts_named(table, grid))
    return tables


def _unread_temperature(block: Block, heading: HeaderRows, grid: Grid) -> str | None:
    end = bisect(grid.comment_lines, block.body[0].line)
    comments = [TextRow(line, grid.comments[line][0]) for line in grid.comment_lines[max(end - _TITLES_READ, 0) : end]]
    for record in (*block.above[-_TITLES_READ:], *comments):
        if record.line in heading.lines:
            continue
        temperature = temperature_in(record.text)
        if temperature and abs(temperature - _ROOM_TEMPERATURE) > 1:
            return f"{grid.place_word} {record.line} ('{record.text[:60]}')"
    return None


def with_restarts_named(table: Table, grid: Grid) -> Table:
    """Warn of comments among the rows after which the first column starts again, as they may head other series."""
    first, last = table.places[0], table.places[-1]
    lines = grid.comment_lines[bisect(grid.comment_lines, first) : bisect(grid.comment_lines, last)]
    if not lines:
        return table
    columns = (each.cells.parsed.numbers for each in table.fields)
    along = next((each for each in columns if np.isfinite(each).all() and np.ptp(each / 2)), None)
    if along is None:
        return table
    rising = along[1:] > along[:-1]
    after = zip(lines, np.searchsorted(table.places, lines), strict=True)
    turns = [line for line, row in after if row > 1 and rising[row - 1] != rising[row - 2]]
    if not turns:
        return table
    cause = f"The rows start again after the comment on {grid.place_word} {listing(turns)}, and were pooled."
    notice = Notice.of("several-series", cause, "If that heads another series, remove its #.", field="data")
    return replace(table, notices=(*table.notices, notice))


def _stated_block(grid: Grid, line: int) -> list[Block]:
    header = [record for record in grid.records if record.line == line]
    if not header and (cuts := grid.comments.get(line)):
        header = [TextRow(line, cuts[0])]
    body = [record for record in grid.records if record.line > line]
    if not header or not body:
        cause = f"{mention('read', 'header', line)}: {grid.name} has no header with rows under it there."
        raise InputError(cause, "Correct it.", code="bad-value")
    return [Block(header, body, body[0].cells)]


def _heading(block: Block, grid: Grid, options: ReadOptions) -> HeaderRows:
    width, first = len(block.typical), block.body[0].line
    if options.header:
        names = [" ".join(cell.split()) for cell in block.above[0].cells]
        return HeaderRows(names, [""] * len(names), {options.header})
    above = [record for record in block.above if not read_label(record.text)]
    found = heading_in(above) if options.header is None else None
    if found and (len(found.headers) == width or recognised(found.headers) > 1):
        return found
    # NumPy and gnuplot write the header as a comment.
    comments = []
    for line in range(first - 3, first):
        cells = next((cut for cut in grid.comments.get(line, ()) if len(cut) == width and any(cut)), None)
        if cells and not is_data(cells):
            comments.append(TextRow(line, cells))
    commented = heading_in(comments) if options.header is None else None
    # Delimited words are headers, even if there are too few or too many. Spaced ones may be a sentence.
    fallback = None if grid.spaced else found
    return commented or fallback or HeaderRows([str(number + 1) for number in range(width)], [""] * width, set())


def _is_scrap(block: Block, heading: HeaderRows) -> bool:
    """Whether the block is only a title or a footer that holds numbers."""
    ragged = any(len(record.cells) != len(heading.headers) for record in block.body)
    return not block.continues and recognised(heading.headers) < 2 and (ragged or len(block.body) < 3)


def _label(block: Block, heading: HeaderRows, *, several: bool) -> tuple[int, Label] | None:
    """The salt, temperature or concentration that stands over a block, with its line.

    If there is none, and there are several blocks to tell apart, any subheading serves.
    """
    titles = [record for record in block.above[-_TITLES_READ:] if record.line not in heading.lines][::-1]
    for record in titles:
        if label := read_label(record.text):
            return record.line, label
    if several and titles:
        return titles[0].line, Label(SERIES, titles[0].text[:80])
    return None


def _table(block: Block, heading: HeaderRows, grid: Grid, options: ReadOptions) -> Table:
    headers, body = list(heading.headers), block.body
    filled = max(_filled_width(record.cells) for record in body)
    while len(headers) > filled and not headers[-1]:
        headers.pop()
    if not heading.lines:
        headers = headers[:filled]
    width, places = len(headers), [record.line for record in body]
    limits.require_table_fits(len(body), width * len(body), grid.name)
    ragged = next((record for record in body if len(record.cells) < width or any(record.cells[width:])), None)
    fault = None
    if ragged:
        fault = unreadable(
            f"{grid.name}, {grid.place_word} {ragged.line}: {len(ragged.cells)} cells under {width} headers, so its "
            "columns cannot be placed.",
            "Give it one cell a column, or start it with # if it is a comment. If the cells were cut wrongly, give "
            f"{mention('read', 'delimiter', 'NAME')}.",
        )
        columns = [[""] * len(body) for _ in range(width)]
    else:
        columns = [[record.cells[index] for record in body] for index in range(width)]
    fields = [
        Field.headed(header, cells, number, banner)
        for number, (header, cells, banner) in enumerate(
            zip(headers, text_cells(columns, options), heading.banners, strict=False), 1
        )
    ]
    if not heading.lines:
        fields = [replace(each, reading=Reading(f"column {each.number}")) for each in fields]
    return Table(grid.name, tuple(fields), places, grid.place_word, grid.title, fault=fault)


def _filled_width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def text_cells(columns: Sequence[Sequence[str]], options: ReadOptions) -> list[Cells]:
    """Each column is read by the marks that it shows, or else by those that the others show."""
    if options.decimal:
        return [Cells.of_text(cells, Marks(options.decimal, grouped=True)) for cells in columns]
    own = [marks_shown(cells[:: len(cells) // _SAMPLED_FOR_MARKS + 1]) for cells in columns]
    shown = {marks for marks in own if marks}
    common = max(shown) if len({marks.decimal for marks in shown}) == 1 else None
    if not shown and any(may_be_grouped(cells[:_SAMPLED_FOR_MARKS]) for cells in columns):
        common = Marks(",")
    return [Cells.of_text(cells, common or marks) for cells, marks in zip(columns, own, strict=True)]


def no_table(grid: Grid) -> InputError:
    """The refusal of a grid that holds no table."""
    if not grid.records:
        return unreadable(f"{grid.name} is empty.", "Give a table with a header line and rows of at least two numbers.")
    odd = next((record for record in grid.records[1:] if re.search(r"\d", record.text)), grid.records[0])
    return unreadable(
        f"{grid.name} holds no table of numbers ({grid.place_word} {odd.line} has '{odd.text[:60]}').",
        "It needs rows of at least two numbers, separated by commas, semicolons, tabs or spaces.",
    )
