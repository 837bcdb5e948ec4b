"""Cuts the `<table>` elements of a web page, or of a Markdown text, into rows and cells."""

import re
from html.parser import HTMLParser

from fitkit.data import limits
from fitkit.data.read.grid import Grid
from fitkit.data.read.layout import no_table, tables_in
from fitkit.data.read.markup import plain_cell
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.spans import SpanningCell, laid_out
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table

_KEPT_TAGS = ("sup", "sub", "del", "s", "strike")
_BREAKS = ("br", "p", "div", "li")


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    limits.require_at_most(text.count(b"<"), limits.MOST_MARKUP_ITEMS, "tags", name)
    parser = _RowParser()
    try:
        # The parser counts only line feeds as the ends of lines.
        parser.feed(re.sub(r"\r\n?", "\n", text.decode()))
    except AssertionError:  # This is how it refuses a declaration that it does not know.
        raise unreadable(f"{name} is not HTML that can be read.", "Copy its table into a text file.") from None
    parser.end_cell()
    grid = Grid(name, laid_out(parser.rows, name, placeholders=False))
    if not (tables := tables_in(grid, options)):
        raise no_table(grid)
    return tables


class _RowParser(HTMLParser):
    """A caption becomes a row of one cell, which is a title. The end tags of rows and cells may be missing."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[int, list[SpanningCell]]] = []
        self._cell: SpanningCell | None = None
        self._pieces: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th", "caption"):
            self.end_cell()
        if tag in ("tr", "caption") or (tag in ("td", "th") and not self.rows):
            self.rows.append((self.getpos()[0], []))
        if tag in ("td", "th", "caption"):
            self._cell = SpanningCell("", _span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in _KEPT_TAGS or tag in _BREAKS:
            self.handle_data(" " if tag in _BREAKS else f"<{tag}>")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th", "caption"):
            self.end_cell()
        elif tag in _KEPT_TAGS:
            self.handle_data(f"</{tag}>")

    def handle_data(self, data: str) -> None:
        if self._cell:
            self._pieces.append(data)

    def end_cell(self) -> None:
        if self._cell:
            self.rows[-1][1].append(self._cell._replace(text=plain_cell(" ".join("".join(self._pieces).split()))))
        self._cell, self._pieces = None, []


def _span(attribute: str | None) -> int:
    return int(attribute) if attribute and re.fullmatch("[1-9][0-9]{0,3}", attribute) else 1
