"""Reads text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import math
import re
from dataclasses import replace

import numpy as np

from fitkit.data import limits
from fitkit.data.read import bulk, latex, one_a_line
from fitkit.data.read.aligned import realigned
from fitkit.data.read.grid import Grid
from fitkit.data.read.layout import no_table, tables_in, tables_of, with_restarts_named
from fitkit.data.read.lines import Line, LineIndex, Mask, index_lines
from fitkit.data.read.loose_pieces import rejoined, with_powers_attached
from fitkit.data.read.markup import has_markup, without_markup
from fitkit.data.read.records import comment_in, cut_line, find_delimiter, other_cuts, records_in
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.transposed import lists_as_rows
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import InputError

_DRAWN_BAR = re.compile("[│┃║]")
_OPENING_LINES = 1000
_MOST_PIECES_PER_CELL = 3
_WEBBOOK_HEADERS = ("Internal Energy", "Sound Spd.", "Joule-Thomson")
_WEBBOOK = "NIST Chemistry WebBook, SRD 69, Thermophysical Properties of Fluid Systems"


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    index = index_lines(text, name)
    if bulk.is_long(index):
        inner = bulk.inner_rows(index)
        _require_within_limits(index, inner, name, options)
        if table := _read_quickly(index, inner, name, options):
            return [_credited(table)]
    lines = index.decoded()
    if not options.delimiter and options.header is None and (pasted := one_a_line.rebuilt(lines, name)):
        block, heading, words = pasted
        return tables_of([(block, heading)], Grid(name, words), options)
    grid, _ = _grid(lines, name, options)
    del lines
    if not (tables := tables_in(grid, options)):
        raise no_table(grid)
    limits.require_table_fits(sum(map(len, tables)), _cells_in(tables), name)
    return [_credited(table) for table in tables]


def _cells_in(tables: list[Table]) -> int:
    return sum(len(table) * len(table.fields) for table in tables)


def _require_within_limits(index: LineIndex, inner: Mask, name: str, options: ReadOptions) -> None:
    """Count the rows and cells of a long text. Only its ends are parsed, to tell their rows from titles and footers."""
    inner_count = int(np.count_nonzero(inner))
    limits.require_at_most(inner_count, limits.MOST_ROWS, "rows", name)
    # Every cell takes a byte at least.
    if len(index) <= limits.MOST_ROWS and len(index.text) < limits.MOST_CELLS:
        return
    ends = bulk.likely_rows(index) & ~inner
    ends[:_OPENING_LINES] |= ~inner[:_OPENING_LINES]
    grid, delimiter = _grid(index.decoded(ends), name, options, quietly=True)
    tables = tables_in(grid, options)
    seen = index.among([place for table in tables for place in table.places])
    rows = sum(map(len, tables))
    # Empty columns, and separators within cells, add to the count of each line.
    spare_per_row = (index.excerpt(seen).count_cells(delimiter) - _cells_in(tables)) / max(rows, 1)
    counted = index.excerpt(inner).count_cells(delimiter)
    cells = _cells_in(tables) + counted - math.ceil(spare_per_row) * inner_count
    limits.require_table_fits(rows + inner_count, cells, name)
    limits.require_at_most(counted, _MOST_PIECES_PER_CELL * limits.MOST_CELLS, "cell separators", name)


def _read_quickly(index: LineIndex, inner: Mask, name: str, options: ReadOptions) -> Table | None:
    """The sample holds every line that may be no row, so what it says of comments and subheadings is complete."""
    grid, delimiter = _grid(index.decoded(~inner), name, options, quietly=True)
    tables = tables_in(replace(grid, sampled=True), options)
    table = bulk.completed(tables[0], index, inner, delimiter, options) if len(tables) == 1 else None
    return None if table is None else with_restarts_named(table, grid)


def _grid(lines: list[Line], name: str, options: ReadOptions, *, quietly: bool = False) -> tuple[Grid, str]:
    """The cells, and their delimiter. A sample is cut `quietly`: its faults may come only from the lines it lacks."""
    try:
        if not options.delimiter and latex.is_latex(lines):
            records, comments = latex.latex_rows(lines, name)
            return Grid(name, records, comments=comments), latex.DELIMITER
        return _delimited_grid(lines, name, options)
    except InputError as error:
        if not quietly or error.code == "too-large":
            raise
        return Grid(name, []), ","


def _delimited_grid(lines: list[Line], name: str, options: ReadOptions) -> tuple[Grid, str]:
    lines = [(number, line if line.isascii() else _DRAWN_BAR.sub("|", line)) for number, line in lines]
    if not options.delimiter and options.quantities != "columns":
        lines = lists_as_rows(lines)
    delimiter = options.delimiter or find_delimiter(lines)
    spaced = not delimiter.strip(" ")
    if spaced:
        lines = with_powers_attached(lines)
    try:
        records = list(records_in(lines, delimiter))
    except csv.Error as error:
        raise unreadable(f"{name}, {error}.", "Check the quotation marks there.") from None
    texts = {number: comment for number, line in lines if (comment := comment_in(line))}
    cuts = {text: [cut_line(text, delimiter), *(other_cuts(text) if spaced else ())] for text in set(texts.values())}
    comments = {number: cuts[text] for number, text in texts.items()}
    written = dict(lines) if spaced else {}
    if spaced:
        records = realigned(rejoined(records), written, delimiter)
    if marked := {number for number, line in lines if has_markup(line)}:
        plain = (without_markup(each, in_labels=delimiter == "|") if each.line in marked else each for each in records)
        records = [record for record in plain if any(record.cells)]
    return Grid(name, records, comments=comments, spaced=spaced, written=written), delimiter


def _credited(table: Table) -> Table:
    """Give a table from the NIST WebBook, which its headers identify, its kind and its citation."""
    names = {re.sub(r" \(.*", "", header) for header in table.headers}
    return replace(table, kind="computed", citation=_WEBBOOK) if names >= set(_WEBBOOK_HEADERS) else table
