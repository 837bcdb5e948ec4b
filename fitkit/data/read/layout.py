"""Makes tables of the rows of a text or a worksheet."""

import math
import re
from bisect import bisect
from dataclasses import replace

import numpy as np

from fitkit.data import limits
from fitkit.data.labels import SERIES, Label, read_label, temperature_in
from fitkit.data.read.aligned import column_spans
from fitkit.data.read.blocks import Block, blocks_in
from fitkit.data.read.broken_headers import mended_heading, merit_of
from fitkit.data.read.fields import table_of
from fitkit.data.read.grid import Grid
from fitkit.data.read.heading import HeaderRows, heading_in
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow, is_amount, is_data, recognised
from fitkit.data.read.transposed import transposed_blocks
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_TITLES_READ = 50
_WIDEST_MENDED, _ROWS_MEASURED = 20, 50
_ROOM_TEMPERATURE = 298.15


def tables_in(grid: Grid, options: ReadOptions) -> list[Table]:
    """The tables in a grid. The list is empty if it has no rows of numbers."""
    if options.quantities == "rows" or (options.quantities is None and options.header is None):
        stated = options.quantities == "rows"
        turned = transposed_blocks(grid.records, grid.name, spaced=grid.spaced, stated=stated)
        if turned or stated:
            return tables_of(turned, grid, options)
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
    return tables_of(kept, grid, options)


def tables_of(kept: list[tuple[Block, HeaderRows]], grid: Grid, options: ReadOptions) -> list[Table]:
    """Make a table of each block, with the labels over it and a warning that names the lines that none of them uses."""
    labels = [_label(block, heading, several=len(kept) > 1) for block, heading in kept]
    used = {line for _, heading in kept for line in heading.lines}
    used |= {record.line for block, _ in kept if not block.place_word for record in block.body}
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
        table = table_of(block, heading, grid, options)
        table = replace(table, notices=(*notices, *table.notices))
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
        tables.append(table if grid.sampled or block.place_word else with_restarts_named(table, grid))
    return tables


def _unread_temperature(block: Block, heading: HeaderRows, grid: Grid) -> str | None:
    end = bisect(grid.comment_lines, min(heading.lines) if block.place_word else block.body[0].line)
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
    if options.header is None and (mended := _mended(found, above, block, grid)):
        return mended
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


def _mended(found: HeaderRows | None, above: list[TextRow], block: Block, grid: Grid) -> HeaderRows | None:
    """The headers of a pasted table, if the words over it make better ones than its delimiter gave."""
    width = len(block.typical)
    fits = found is not None and len(found.headers) == width
    merit = sum(map(merit_of, found.headers[:_WIDEST_MENDED])) if found and fits else -math.inf
    if width > _WIDEST_MENDED or len(block.body) < 2 or (found and (any(found.banners) or not grid.spaced)):
        return None
    rows = [grid.written[record.line] for record in block.body[:_ROWS_MEASURED] if record.line in grid.written]
    mended = mended_heading(above, width, grid.written, column_spans(rows, width))
    if mended is None or not _is_credible(mended.headers):
        return None
    gain = sum(map(merit_of, mended.headers)) - merit
    if not (gain > 0.5 or (gain >= 0 and found and mended.lines > found.lines)):
        return None
    if any(merit_of(header) < 2 for header in mended.headers):
        cause = f"The words over the numbers were cut into the headers {listing(map(repr, mended.headers), 20)}."
        cure = "If that is wrong, type the headers on one line, with two spaces between them."
        block.notices += (Notice.of("assumed-layout", cause, cure, field="data"),)
    return mended


def _is_credible(headers: list[str]) -> bool:
    """Any words can be cut into so many pieces, so most must be known, or all must have units."""
    merits = [merit_of(header) for header in headers]
    known = sum(merit >= 2 for merit in merits)
    return min(merits) >= 1 or 2 * known > len(headers) or (len(headers) == 2 and known == 1 and min(merits) == 0)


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


def no_table(grid: Grid) -> InputError:
    """The refusal of a grid that holds no table."""
    if not grid.records:
        return unreadable(f"{grid.name} is empty.", "Give a table with a header line and rows of at least two numbers.")
    if 2 * sum(is_amount(record.text) for record in grid.records[:_ROWS_MEASURED]) > len(grid.records[:_ROWS_MEASURED]):
        return unreadable(
            f"{grid.name} holds no table of numbers, as most of its {grid.place_word}s have only one.",
            "It needs two columns. If it was pasted with one cell a line, put each row on one line.",
        )
    odd = next((record for record in grid.records[1:] if re.search(r"\d", record.text)), grid.records[0])
    return unreadable(
        f"{grid.name} holds no table of numbers ({grid.place_word} {odd.line} has '{odd.text[:60]}').",
        "It needs rows of at least two numbers, separated by commas, semicolons, tabs or spaces.",
    )
