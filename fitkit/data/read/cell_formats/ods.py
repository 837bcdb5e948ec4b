"""Reads the percentages, the raised text and the merged cells of an ods workbook."""

import itertools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from fitkit.data.read.cell_formats.shown import Place, Run, Shown, with_raised_parts

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def read(book: ZipFile) -> dict[str, Shown]:
    found: dict[str, Shown] = {}
    raised_styles: set[str] = set()
    shown, row = Shown(), 0
    # Styles come before the cells that use them.
    for member in (name for name in ("styles.xml", "content.xml") if name in book.namelist()):
        for _, element in iterparse(book.open(member)):
            if element.tag == f"{_STYLE}style" and _is_raised(element):
                raised_styles.add(element.get(f"{_STYLE}name", ""))
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _count(element, "rows-repeated"))
                _add_row(shown, element, rows, raised_styles)
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = shown
                shown, row = Shown(), 0
    return found


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_raised(style: Element) -> bool:
    """A position is `super`, `sub` or a height such as `33%`, and then a size."""
    return any(re.match(r"super|[1-9]", each.get(f"{_STYLE}text-position", "")) for each in style)


def _add_row(shown: Shown, cells: Element, rows: range, raised_styles: set[str]) -> None:
    columns = range(0)
    for cell in cells:
        columns = range(columns.stop, columns.stop + _count(cell, "columns-repeated"))
        kind = cell.get(f"{_OFFICE}value-type")
        if kind is None:
            continue  # An empty cell may be repeated to the sheet's very end.
        if (height := _count(cell, "rows-spanned")) > 1:
            shown.merged += [((row, column), (row + height - 1, column)) for row, column in _places(rows, columns)]
        if kind == "percentage":
            shown.percentages |= dict.fromkeys(_places(rows, columns), 2)
        elif kind == "string" and raised_styles:
            lines = ([Run("\n", False), *_runs(line, raised_styles, False)] for line in cell.iterfind(f"{_TEXT}p"))
            if text := with_raised_parts(itertools.chain.from_iterable(lines)):
                shown.texts |= dict.fromkeys(_places(rows, columns), text)


def _places(rows: range, columns: range) -> Iterator[Place]:
    return itertools.product(rows, columns)


def _runs(element: Element, raised_styles: set[str], raised: bool) -> Iterator[Run]:
    raised = raised or element.get(f"{_TEXT}style-name") in raised_styles
    yield Run(" " if element.tag == f"{_TEXT}s" else element.text or "", raised)
    for child in element:
        yield from _runs(child, raised_styles, raised)
        yield Run(child.tail or "", raised)
