"""Reads xlsx, xls, xlsb and ods. Formulas give the values that were saved with them, and nothing is run."""

import io
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from fitkit.data import limits
from fitkit.data.labels import SERIES, Label, read_label
from fitkit.data.read import analyser_workbooks
from fitkit.data.read.layout import Grid, tables_in
from fitkit.data.read.records import comment_in
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow
from fitkit.data.read.sheet import Sheet, cell_text
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import listing
from fitkit.schema.notice import Notice

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LONGEST_WAIT = 120
_FORMATS_UNREAD = Notice.of(
    "formats-unread",
    "The formats of the cells could not be read, so 2 % counts as 0.02, and a raised digit joins its number.",
    "If the table has either, save it as xlsx.",
    field="data",
)


def read(content: bytes, name: str, options: ReadOptions) -> list[Table]:
    sheets = _sheets(content, name)
    shown = {sheet["name"]: Sheet(sheet["rows"], sheet["top"]) for sheet in sheets if not sheet["hidden"]}
    # To name a header's row is to ask for the sheets as they stand.
    as_export = options.header is None and options.layout != "plain"
    exported = analyser_workbooks.read(shown, name) if as_export else []
    if not exported:
        return _plain_tables(sheets, name, options)
    if exported[0].maker != "BEL" or len(exported) == 1:
        return exported
    # A plain reading takes this maker's heading for table 1. Recipes that count on that must not get the other branch.
    heading = (each for each in _plain_tables(sheets, name, options) if each.places[-1] < exported[0].places[0])
    return [*(replace(each, aside=True) for each in heading if not each.quantities), *exported]


def _plain_tables(sheets: Any, name: str, options: ReadOptions) -> list[Table]:
    found = [(sheet, tables) for sheet in sheets if (tables := tables_in(_grid(sheet, name), options))]
    if not found:
        raise unreadable(
            f"{name} holds no table of numbers in its sheets ({listing(sheet['name'] for sheet in sheets)}).",
            "If the cells are formulas, open the workbook and save it, so that it holds their values.",
        )
    visible = sum(not sheet["hidden"] for sheet, _ in found)
    read_tables = []
    for sheet, tables in found:
        if len(tables) == 1:
            alone = len(found) == 1 or (visible == 1 and not sheet["hidden"])
            tables = [_labelled(tables[0], sheet["name"], alone=alone)]
        read_tables += [_as_on_sheet(table, sheet) for table in tables]
    return read_tables


def _as_on_sheet(table: Table, sheet: Any) -> Table:
    if not sheet["formatted"]:
        table = replace(table, notices=(*table.notices, _FORMATS_UNREAD))
    if sheet["hidden"]:
        table = replace(table, hidden=True, title=f"hidden sheet {table.title}")
    return table


def _labelled(table: Table, title: str, *, alone: bool) -> Table:
    """A sheet is often named for its salt, concentration or temperature. What it says itself overrules its name."""
    label = read_label(title)
    if label and table.conditions.get(label.role, label.conditions[label.role]) != label.conditions[label.role]:
        label = None
    if alone:
        from_title = label.conditions if label else {}
        return replace(table, conditions={**from_title, **table.conditions})
    stated = (read_label(str(value)) for value in table.conditions.values())
    label = label or next(filter(None, stated), None) or Label(SERIES, title)
    others = {name: value for name, value in table.conditions.items() if name != label.role}
    return replace(table, label=label.field(), conditions=label.other_conditions | others)


def _sheets(content: bytes, name: str) -> Any:
    damaged = unreadable(
        f"{name} is not a workbook that can be read: it is damaged, protected by a password, or spans too many cells.",
        "Save the table as CSV, or in a new workbook.",
    )
    if content.startswith(SIGNATURES[0]):
        try:
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise damaged from None
        size = sum(member.file_size for member in members)
        limits.require_at_most(size, limits.MOST_UNPACKED_BYTES, "bytes when unpacked", name)
        if not any(member.filename.startswith(("xl/", "content.xml")) for member in members):
            held = listing((member.filename[:60] for member in members), 5)
            cause = f"{name} is an archive of {held}, and no workbook."
            raise unreadable(cause, "Unpack it, and give the data file.")
    # The process finds its modules where this one does, and -P keeps the working folder off its path.
    command = [sys.executable, "-P", "-m", "fitkit.data.read.workbook_process", str(limits.MOST_CELLS)]
    folders = [*filter(None, sys.path), str(Path(__file__).parents[3])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    try:
        done = subprocess.run(
            command, input=content, env=environment, capture_output=True, timeout=_LONGEST_WAIT, check=True
        )
    except subprocess.SubprocessError:
        raise damaged from None
    sheets = json.loads(done.stdout)
    if sheets == "too large":
        raise limits.too_large(limits.MOST_CELLS, "cells", name)
    return sheets


def _grid(sheet: Any, name: str) -> Grid:
    records, comments = [], {}
    limits.require_at_most(len(sheet["rows"]), limits.MOST_ROWS, "rows", name)
    for number, row in enumerate(sheet["rows"], sheet["top"] + 1):
        cells = [cell_text(cell) for cell in row]
        if cells and (comment := comment_in(cells[0])):
            comments[number] = [[comment, *cells[1:]]]
        elif any(cells):
            records.append(TextRow(number, cells))
    return Grid(name, records, "row", sheet["name"], comments)
