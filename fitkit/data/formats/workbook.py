"""Reads xlsx, xls, xlsb and ods. Formulas give the values that were saved with them, and nothing is run."""

import io
import json
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from fitkit.data import limits
from fitkit.data.formats.layout import Grid, tables_in
from fitkit.data.formats.records import comment_in
from fitkit.data.formats.rows import Record
from fitkit.data.labels import SERIES, Label, read_label
from fitkit.data.numbers import unambiguous
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import InputError, listing

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LONGEST_WAIT = 120


def read(content: bytes, name: str, options: ReadOptions) -> list[Table]:
    sheets = _sheets(content, name)
    found = [(sheet["name"], tables_in(_grid(sheet, name), options)) for sheet in sheets]
    found = [(title, tables) for title, tables in found if tables]
    if not found:
        raise InputError(
            f"{name} holds no table of numbers in its sheets ({listing(sheet['name'] for sheet in sheets)}). If the "
            "cells are formulas, open the workbook and save it, so that it holds their values."
        )
    return [
        _labelled(table, title, alone=len(found) == 1) if len(tables) == 1 else table
        for title, tables in found
        for table in tables
    ]


def _labelled(table: Table, title: str, *, alone: bool) -> Table:
    """A sheet is often named for its salt, concentration or temperature."""
    stated = [read_label(str(value)) for value in table.conditions.values()]
    label = next(filter(None, stated), None) or read_label(title)
    if alone:
        return replace(table, conditions={label.role: f"{label.text} {label.unit or ''}".strip()}) if label else table
    return replace(table, label=(label or Label(SERIES, title)).field(), conditions={})


def _sheets(content: bytes, name: str) -> Any:
    damaged = InputError(
        f"{name} is not a workbook that can be read: it is damaged, protected by a password, or spans too many cells. "
        "Save the table as CSV, or in a new workbook."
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
            raise InputError(f"{name} is an archive of {held}, and no workbook. Unpack it, and give the data file.")
    # -P keeps the script's folder, whose modules have everyday names, off the path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(limits.MOST_CELLS)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_LONGEST_WAIT, check=True)
    except subprocess.SubprocessError:
        raise damaged from None
    sheets = json.loads(done.stdout)
    limits.require_at_most(limits.MOST_CELLS + (sheets == "too large"), limits.MOST_CELLS, "cells", name)
    return sheets


def _grid(sheet: Any, name: str) -> Grid:
    records, comments = [], {}
    limits.require_at_most(len(sheet["rows"]), limits.MOST_ROWS, "rows", name)
    for number, row in enumerate(sheet["rows"], sheet["top"] + 1):
        cells = [unambiguous(cell) if isinstance(cell, float) else str(cell).strip() for cell in row]
        if cells and (comment := comment_in(cells[0])):
            comments[number] = [[comment, *cells[1:]]]
        elif any(cells):
            records.append(Record(number, cells))
    return Grid(name, records, "row", sheet["name"], comments)
