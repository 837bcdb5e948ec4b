"""Reads the percent formats and the raised text of an xlsx workbook."""

import posixpath
import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from fitkit.data.read.cell_formats.shown import Run, Shown, percent_power, with_raised_parts

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_RAISED = b"superscript"
_PIECE = 1 << 20


def read(book: ZipFile) -> dict[str, Shown]:
    members = {name.lower(): name for name in book.namelist()}
    powers = _percent_styles(book.open(members["xl/styles.xml"])) if "xl/styles.xml" in members else {}
    shared = {}
    if (strings := members.get("xl/sharedstrings.xml")) and _has_raised_text(book.open(strings)):
        shared = _raised_strings(book.open(strings))
    found = {}
    for title, path in _sheet_paths(book):
        member = members[path.lower()]
        # Most workbooks have neither, and their cells need not be gone through again.
        if powers or shared or _has_raised_text(book.open(member)):
            found[title] = _sheet(book.open(member), powers, shared)
    return found


def _sheet_paths(book: ZipFile) -> Iterator[tuple[str, str]]:
    links = parse(book.open("xl/_rels/workbook.xml.rels")).getroot()
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    for sheet in parse(book.open("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        yield sheet.attrib["name"], posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")


def _has_raised_text(stream: IO[bytes]) -> bool:
    end = b""
    while piece := stream.read(_PIECE):
        if _RAISED in end + piece:
            return True
        end = piece[-len(_RAISED) :]
    return False


def _percent_styles(stream: IO[bytes]) -> dict[str, int]:
    styles = parse(stream)
    own = {each.attrib["numFmtId"]: each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = _BUILT_IN_FORMATS | own
    powers = (percent_power(formats.get(each.get("numFmtId", ""), "")) for each in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(style): power for style, power in enumerate(powers) if power is not None}


def _raised_strings(stream: IO[bytes]) -> dict[str, str]:
    texts = map(_raised_text, _elements(stream, "si"))
    return {str(index): text for index, text in enumerate(texts) if text}


def _raised_text(string: Element) -> str | None:
    runs = (
        Run(run.findtext("{*}t", ""), run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None)
        for run in string.iterfind("{*}r")
    )
    return with_raised_parts((Run(string.findtext("{*}t", ""), False), *runs))


def _elements(stream: IO[bytes], tag: str) -> Iterator[Element]:
    """Yield each element with this tag, and then free its memory."""
    for _, element in iterparse(stream):
        if element.tag.rpartition("}")[2] == tag:
            yield element
            element.clear()


def _sheet(stream: IO[bytes], powers: dict[str, int], shared: dict[str, str]) -> Shown:
    shown, row = Shown(), -1
    for cells in _elements(stream, "row"):
        # A row or a cell that states no place follows the one before.
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            column = _column(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            kind, text = cell.get("t", "n"), None
            if kind == "s":
                text = shared.get(cell.findtext("{*}v", ""))
            elif kind == "inlineStr" and len(cell):
                text = _raised_text(cell[-1])
            elif len(cell) and (style := cell.get("s", "0")) in powers:
                shown.percentages[row, column] = powers[style]
            if text:
                shown.texts[row, column] = text
    return shown


def _column(reference: str) -> int:
    number = 0
    for letter in re.sub("[^A-Z]", "", reference.upper()):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
