"""Reads text whose cells are parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from dataclasses import replace

from fitkit.data import limits
from fitkit.data.read import bulk
from fitkit.data.read.aligned import realigned
from fitkit.data.read.layout import Grid, no_table, tables_in
from fitkit.data.read.records import Line, comment_in, cut_line, find_delimiter, other_cuts, records_in
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table

_WEBBOOK_HEADERS = ("Internal Energy", "Sound Spd.", "Joule-Thomson")
_WEBBOOK = "NIST Chemistry WebBook, SRD 69, Thermophysical Properties of Fluid Systems"


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    count = bulk.count_of("\n", text) or bulk.count_of("\r", text)
    limits.require_at_most(count - bulk.HEAD, limits.MOST_ROWS, "rows", name)
    if count > bulk.FEWEST_LINES and (lines := bulk.both_ends(text, count)):
        grid, delimiter = _grid(lines, name, options, quietly=True)
        tables = tables_in(grid, options)
        if len(tables) == 1 and (table := bulk.completed(tables[0], text, lines, delimiter, options)):
            return [_credited(table)]
    grid, _ = _grid(lines_of(text, name), name, options)
    if not (tables := tables_in(grid, options)):
        raise no_table(grid)
    return [_credited(table) for table in tables]


def lines_of(text: bytes, name: str) -> list[Line]:
    lines = text.splitlines()
    limits.require_at_most(len(lines) - bulk.HEAD, limits.MOST_ROWS, "rows", name)
    limits.require_at_most(max(map(len, lines), default=0), limits.LONGEST_LINE, "characters in one line", name)
    cells = max(text.count(mark) for mark in (b"\t", b";", b"|", b","))
    limits.require_at_most(cells, 2 * limits.MOST_CELLS, "cell separators", name)
    return [(number, line.decode()) for number, line in enumerate(lines, 1)]


def _grid(lines: list[Line], name: str, options: ReadOptions, *, quietly: bool = False) -> tuple[Grid, str]:
    delimiter = options.delimiter or find_delimiter(lines)
    spaced = not delimiter.strip(" ")
    try:
        records = list(records_in(lines, delimiter))
    except csv.Error as error:
        if not quietly:
            raise unreadable(f"{name}, {error}.", "Check the quotation marks there.") from None
        records = []
    comments = {}
    for number, line in lines:
        if comment := comment_in(line):
            comments[number] = [cut_line(comment, delimiter)]
            if spaced:
                comments[number] += other_cuts(comment)
    if spaced:
        records = realigned(records, dict(lines), delimiter)
    return Grid(name, records, comments=comments, spaced=spaced), delimiter


def _credited(table: Table) -> Table:
    """Give a table from the NIST WebBook, which its headers identify, its kind and its citation."""
    names = {re.sub(r" \(.*", "", header) for header in table.headers}
    return replace(table, kind="computed", citation=_WEBBOOK) if names >= set(_WEBBOOK_HEADERS) else table
