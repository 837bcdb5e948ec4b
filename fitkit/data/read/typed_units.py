"""Reads units that are typed in the cells, as in `12.5 kPa`, or in a column of their own beside the numbers."""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.data import units
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading, read_header
from fitkit.data.labels import split_label
from fitkit.data.numbers import GAPS, looks_numeric
from fitkit.data.read.refusal import unreadable
from fitkit.data.table import Field, Table
from fitkit.errors import InputError, listing
from fitkit.schema.notice import Notice

_LONGEST = 80
_USUAL = re.compile(r"(-?[0-9]{1,20}(?:\.[0-9]{1,20})?) ([A-Za-z°µ][^±+]{0,40})")
_UNIT_START = re.compile(r"(?<=[\d)⁰¹²³⁴⁵⁶⁷⁸⁹])\s*(?=[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]|[%°℃])|(?<=\d)\s+(?=[(\[][^\W\d]|1/)")
_PLUS_MINUS = re.compile(r"\s*(?:±|\+/-)\s*")
_UNIT_HEADER = re.compile(r"(?i)(?:.*[ _(])?(?:units?|uom)\)?(?:[ _.]?\d| of .*)?")


class Typed(NamedTuple):
    number: str
    unit: str


@functools.lru_cache(maxsize=4096)
def typed_amount(cell: str) -> Typed | None:
    """The number and the unit of a cell that holds both."""
    if (usual := _USUAL.fullmatch(cell)) and is_typed_unit(usual[2]):
        return Typed(usual[1], usual[2])
    if len(cell) > _LONGEST or not re.match(r"\(?[-+−–]?\s?[.,]?\d", cell) or looks_numeric(cell):
        return None
    for cut in _UNIT_START.finditer(cell):
        number, unit = cell[: cut.start()], re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell[cut.end() :])
        unit, *error = _PLUS_MINUS.split(unit, 1)
        if error:  # The unit may stand after the value too: 5 kPa ± 0.1 kPa.
            number += f" ± {error[0].removesuffix(unit).strip()}"
        if looks_numeric(number) and is_typed_unit(unit):
            return Typed(number, unit)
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
    field = table.fields[position]
    try:
        field, notices = _in_one_unit(field, written, typed, table)
    except InputError as error:
        # A column that names no quantity may hold mere labels, which do no harm.
        fault = error.with_traceback(None) if _reading(field).quantities else None
        table = replace(table, fault=table.fault or fault)
        field, notices = replace(field, cells=Cells.of_text(written)), []
    fields = (*table.fields[:position], field, *table.fields[position + 1 :])
    return replace(table, fields=fields, notices=(*table.notices, *notices))


def _reading(field: Field) -> Reading:
    rest, label = split_label(field.header)
    return read_header(rest) if label and field.reading == read_header(field.header) else field.reading


def _in_one_unit(field: Field, written: list[str], typed: dict[str, Typed], table: Table) -> tuple[Field, list[Notice]]:
    reading, bare = _reading(field), field.cells.parsed
    # Beside a molality, m is molal and no metre.
    respelt = {"m": "mol/kg"} if "molality" in reading.quantities else {}
    own = [respelt.get(typed[cell].unit, typed[cell].unit) if cell in typed else None for cell in written]
    counts = Counter(filter(None, own))
    # A unit that the header's name only implies, as `molality` does, gives way to the cells'.
    stated = reading.unit if reading.name != field.header else None
    target = stated or counts.most_common(1)[0][0]
    unitless = [row for row, unit in enumerate(own) if unit is None and np.isfinite(bare.numbers[row])]

    def refusal(row: int, reason: str) -> InputError:
        place = f"{table.name}, {table.place_word} {table.places[row]}, column '{field.header}'"
        return unreadable(f"{place}: '{written[row]}' {reason}.", "Give the whole column in one unit, in its header.")

    if abs(reading.factor) != 1 and "ln_gamma" not in reading.quantities:
        raise refusal(own.index(next(iter(counts))), "has a unit, so the header's power of ten may or may not apply")
    is_first_typed = not unitless or own.index(target if not stated else next(iter(counts))) < unitless[0]
    if unitless and not stated and (len(counts) > 1 or units.is_percent(target) or not is_first_typed):
        raise refusal(unitless[0], f"has no unit, while other cells are in {listing(counts)}")
    numbers, errors = bare.numbers.copy(), None if bare.errors is None else bare.errors.copy()
    others = [unit for unit in counts if unit != target]
    for unit in others:
        rows = np.array([each == unit for each in own])
        if not units.compatible(unit, target) or units.is_percent(unit) != units.is_percent(target):
            raise refusal(int(rows.argmax()), f"cannot be converted to {target}, the unit of its column")
        if not units.compatible(unit, "K") and units.convert(0.0, unit, target):
            raise refusal(int(rows.argmax()), "mixes gauge and absolute pressures in one column")
        numbers[rows] = units.convert(numbers[rows], unit, target, difference=reading.uncertainty)
        if errors is not None:
            errors[rows] = units.convert(errors[rows], unit, target, difference=True)
    notices = []
    if unitless and not stated and reading.quantities:
        cause = f"In '{field.header}', the cells with no unit were taken to be in {target}, as those over them are."
        notices.append(Notice.of("assumed-unit", cause, "Put the unit in the header to confirm it.", field="data"))
    if others and stated and not unitless and target not in counts and reading.quantities:
        cause = f"'{field.header}' has its cells in {listing(others)}, and the cells' unit was believed."
        notices.append(Notice.of("assumed-unit", cause, "Correct the header or the cells.", field="data"))
    cells = Cells(lambda: written, lambda: bare._replace(numbers=numbers, errors=errors))
    return replace(field if stated else _with_unit(field, target), cells=cells), notices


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
