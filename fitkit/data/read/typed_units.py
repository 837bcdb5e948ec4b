"""Reads units that are typed in the cells, as in `12.5 kPa`, or in a column of their own beside the numbers."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.data import units
from fitkit.data.cells import Cells
from fitkit.data.headers import read_header
from fitkit.data.labels import split_label
from fitkit.data.numbers import GAPS, is_ambiguous, looks_numeric
from fitkit.data.read.refusal import unreadable
from fitkit.data.table import Field, Table
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_LONGEST = 80
_USUAL = re.compile(r"(-?[0-9]{1,20}(?:\.[0-9]{1,20})?) ([A-Za-z°µ][^±+]{0,40})")
_UNIT_START = re.compile(r"(?<=[\d)⁰¹²³⁴⁵⁶⁷⁸⁹])\s*(?=[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]|[%°℃])|(?<=\d)\s+(?=[(\[][^\W\d]|1/)")
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/-)\s*")
_UNIT_HEADER = re.compile(r"(?i)(?:.*[ _(])?(?:units?|uom)\)?(?:[ _.]?\d| of .*)?")


class Typed(NamedTuple):
    number: str
    unit: str
    reference: str = ""
    """The electrode that a potential is measured against, as in −0.5 V vs. SCE."""


@functools.lru_cache(maxsize=4096)
def typed_amount(cell: str) -> Typed | None:
    """The number and the unit of a cell that holds both."""
    if (usual := _USUAL.fullmatch(cell)) and is_typed_unit(usual[2]):
        return Typed(usual[1], usual[2])
    if len(cell) > _LONGEST or not re.match(r"\(?[-+−–]?\s?[.,]?\d", cell) or looks_numeric(cell):
        return None
    cell, *reference = re.split(r" vs\.? ", cell, maxsplit=1)
    for cut in reversed(list(_UNIT_START.finditer(cell))):
        number, unit = cell[: cut.start()], re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell[cut.end() :])
        unit, *error = _PLUS_MINUS.split(unit, 1)
        if error:  # The unit may stand after the value too: 5 kPa ± 0.1 kPa.
            number += f" ± {error[0].removesuffix(unit).strip()}"
        if looks_numeric(number) and is_typed_unit(unit):
            return Typed(number, unit, *reference)
    return None


@functools.lru_cache(maxsize=1024)
def is_typed_unit(text: str) -> bool:
    """A lone letter is more often a footnote's mark or part of a name, such as zeolite 5A, than a unit."""
    if len(text) == 1 and text not in "KCVMFmgsh%℃":
        return False
    return text not in GAPS and not looks_numeric(text) and units.is_unit(text)


def are_alike(cell: str, other: str) -> bool:
    """Whether two amounts could stand in one column."""
    first, second = typed_amount(cell), typed_amount(other)
    return not (first and second) or units.compatible(first.unit, second.unit)


def is_unit_header(header: str) -> bool:
    return bool(_UNIT_HEADER.fullmatch(header))


def units_folded_in(headers: list[str], columns: list[list[str]], positions: list[int]) -> list[int]:
    """Add each column of units to the cells of the numbers on its left. The result is the positions that remain."""
    kept: list[int] = []
    for position in positions:
        header, cells = headers[position], columns[position]
        if kept and (is_unit_header(header) or not header) and (written := set(cells) - GAPS):
            numbers = columns[kept[-1]]
            if all(map(is_typed_unit, written)) and any(map(looks_numeric, numbers)):
                pairs = zip(numbers, cells, strict=True)
                numbers[:] = [each if each in GAPS or unit in GAPS else f"{each} {unit}" for each, unit in pairs]
                continue
        kept.append(position)
    return kept


def typed_in(cells: Sequence[str]) -> dict[str, Typed]:
    """The cells of a column that hold a unit. Plain numbers, which most are, are passed over first for speed."""
    candidates = {cell for cell in cells if not cell.lstrip("-").replace(".", "", 1).isdigit()}
    return {cell: amount for cell in candidates if (amount := typed_amount(cell))}


def with_typed_units(table: Table, position: int, written: list[str], typed: dict[str, Typed]) -> Table:
    """Put a column, whose field holds its bare numbers so far, into one unit: the header's, or else the commonest."""
    column = _TypedColumn(table, position, written, typed)
    try:
        column.require_no_doubt()
        field, notices = column.in_one_unit(), column.notices()
    except InputError as error:
        # A column that names no quantity may hold mere labels, which do no harm.
        fault = error.with_traceback(None) if column.reading.quantities else None
        table = replace(table, fault=table.fault or fault)
        field, notices = replace(column.field, cells=Cells.of_text(written)), []
    fields = (*table.fields[:position], field, *table.fields[position + 1 :])
    return replace(table, fields=fields, notices=(*table.notices, *notices))


class _TypedColumn:
    def __init__(self, table: Table, position: int, written: list[str], typed: dict[str, Typed]) -> None:
        self.table, self.position, self.written = table, position, written
        self.field = table.fields[position]
        self.bare = self.field.cells.parsed
        rest, label = split_label(self.field.header)
        is_labelled = label and self.field.reading == read_header(self.field.header)
        self.reading = read_header(rest) if is_labelled else self.field.reading
        # Beside a molality, m is molal and no metre.
        respelt = {"m": "mol/kg"} if "molality" in self.reading.quantities else {}
        self.amounts = {row: typed[cell] for row, cell in enumerate(written) if cell in typed}
        self.rows_by_unit: dict[str, list[int]] = {}
        for row, amount in self.amounts.items():
            self.rows_by_unit.setdefault(respelt.get(amount.unit, amount.unit), []).append(row)
        self.unitless = [
            row for row in np.flatnonzero(~np.isnan(self.bare.numbers)).tolist() if row not in self.amounts
        ]
        # A unit that the header's name only implies, as `molality` does, gives way to the cells'.
        self.stated = self.reading.unit if self.reading.name != self.field.header else None
        self.unit = self.stated or max(self.rows_by_unit, key=lambda unit: len(self.rows_by_unit[unit]))

    def _cell(self, row: int) -> str:
        return f"{self.table.place(row, self.position)}: '{self.written[row]}'"

    def _refusal(self, row: int, reason: str) -> InputError:
        return unreadable(f"{self._cell(row)} {reason}.", "Give the whole column in one unit, in its header.")

    def require_no_doubt(self) -> None:
        first = min(self.amounts)
        if abs(self.reading.factor) != 1:
            raise self._refusal(first, "has a unit, so the header's power of ten may or may not apply")
        if self.unitless and not self.stated:
            holds_for_all = len(self.rows_by_unit) == 1 and first < self.unitless[0]
            if not holds_for_all or units.is_percent(self.unit):
                reason = f"has no unit, while other cells are in {listing(self.rows_by_unit)}"
                raise self._refusal(self.unitless[0], reason)
        reference = next((amount.reference for amount in self.amounts.values() if amount.reference), "")
        for row, amount in self.amounts.items():
            if amount.reference not in ("", reference):
                raise self._refusal(row, f"is not measured against {reference}, as the cells over it are")
            if math.isnan(self.bare.numbers[row]) and is_ambiguous(amount.number):
                cause = f"{self._cell(row)} may hold a decimal mark or a thousands separator."
                cure = f"Give {mention('read', 'decimal', 'comma')} or {mention('read', 'decimal', 'point')}."
                raise InputError(cause, cure, code="bad-cell")

    def in_one_unit(self) -> Field:
        numbers, errors = self.bare.numbers.copy(), None if self.bare.errors is None else self.bare.errors.copy()
        for unit, rows in self.rows_by_unit.items():
            if not units.compatible(unit, self.unit):
                raise self._refusal(rows[0], f"cannot be converted to {self.unit}, the unit of its column")
            if not units.compatible(unit, "K") and units.convert(0.0, unit, self.unit):
                raise self._refusal(rows[0], "mixes gauge and absolute pressures in one column")
            numbers[rows] = units.convert(numbers[rows], unit, self.unit, difference=self.reading.uncertainty)
            if errors is not None:
                errors[rows] = units.convert(errors[rows], unit, self.unit, difference=True)
        written, parsed = self.written, self.bare._replace(numbers=numbers, errors=errors)
        field = self.field if self.stated else _with_unit(self.field, self.unit)
        return replace(field, cells=Cells(lambda: written, lambda: parsed))

    def notices(self) -> list[Notice]:
        header = self.field.header
        if not self.reading.quantities:
            return []
        if self.unitless and not self.stated:
            cause = f"In '{header}', the cells with no unit were taken to be in {self.unit}, as those over them are."
            return [Notice.of("assumed-unit", cause, "Put the unit in the header to confirm it.", field="data")]
        agrees = any(np.isclose(units.convert(1.0, unit, self.unit), 1) for unit in self.rows_by_unit)
        if not agrees and not self.unitless:
            cause = f"The cells of '{header}' are in {listing(self.rows_by_unit)}, and were believed over the header."
            return [Notice.of("assumed-unit", cause, "Correct the header or the cells.", field="data")]
        return []


def _with_unit(field: Field, unit: str) -> Field:
    """The header stays as it is written, unless it holds the label of a series, which is later taken out of it."""
    if field.reading != read_header(field.header):
        return replace(field, reading=replace(field.reading, unit=unit))
    header = f"{field.header} ({unit})"
    if split_label(field.header)[1]:
        return replace(field, header=header, reading=read_header(header))
    reading = read_header(header)
    if not reading.quantities or reading.unit is None:
        reading = replace(field.reading, unit=unit)
    return replace(field, reading=reading)
