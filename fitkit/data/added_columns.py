"""Columns that follow from others: a capacity from an impedance, and η and Z from reduced units."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table

_REDUCED_PRESSURE = re.compile(r"(?i)(?:beta|β)_?p[_ ]?(?:sigma|σ)\^?[3³](?P<label>[_ ].*|)")


class Impedance(NamedTuple):
    frequency: Array
    values: Any
    """Complex, and in Ω cm² if they are `per_area` or else in Ω."""
    per_area: bool
    sources: tuple[int | None, ...]
    """The numbers of its columns."""


def with_added_columns(table: Table, options: ReadOptions) -> Table:
    if table.fault:
        return table
    with np.errstate(all="ignore"):
        added = _capacity(table, "parallel" if options.circuit == "parallel" else "series") + _hard_sphere_state(table)
    return replace(table, fields=(*table.fields, *added))


def _numbers(field: Field) -> Array | None:
    """The column's numbers, or None if any cell holds text."""
    numbers, gaps, *_ = field.cells.parsed
    return numbers * field.reading.factor if (np.isfinite(numbers) | gaps).all() else None


def _column_named(table: Table, names: Collection[str], unit: str) -> tuple[Array, int | None] | None:
    """The numbers of the first column that has one of these names, converted to `unit`, and its number."""
    for each in table.fields:
        match = re.fullmatch(r"([-−]?)(.+?)\s*(?:/(.+)|[(\[]([^()]+)[)\]])", each.header[:60])
        if not match or words.fold(match[2]) not in names:
            continue
        written = (match[3] or match[4]).strip().replace("Ohm", "ohm").removesuffix("s").replace("°", "deg")
        if not units.compatible(written, unit):
            continue
        numbers = _numbers(replace(each, reading=Reading("")))
        if numbers is not None:
            return units.convert(-numbers if match[1] else numbers, written, unit), each.number
    return None


def impedance_in(table: Table) -> Impedance | None:
    """The impedance of each row, from its real and imaginary parts or else from its modulus and phase."""

    def column(kind: str, unit: str) -> tuple[Array, int | None] | None:
        return _column_named(table, words.listed(kind), unit)

    if not (frequency := column("impedance_frequency", "Hz")):
        return None
    for unit in ("ohm", "ohm cm2"):
        if (first := column("real_impedance", unit)) and (second := column("imaginary_impedance", unit)):
            values = first[0] + 1j * second[0]
        elif (first := column("impedance_modulus", unit)) and (second := column("impedance_phase", "deg")):
            values = first[0] * np.exp(1j * np.radians(second[0]))
        else:
            continue
        return Impedance(frequency[0], values, unit != "ohm", (first[1], second[1], frequency[1]))
    return None


def _capacity(table: Table, circuit: str) -> list[Field]:
    """The capacity of a capacitor that is in series, or in parallel, with a resistor."""
    if "capacity" in table.quantities:
        return []
    symbol, unit = f"C{circuit[0]}", "µF"
    sources: tuple[int | None, ...]
    if stated := _column_named(table, {symbol.lower()}, unit):
        capacity, sources = stated[0], stated[1:]
    elif measured := impedance_in(table):
        susceptance = -1 / measured.values.imag if circuit == "series" else (1 / measured.values).imag
        capacity, sources = 1e6 * susceptance / (2 * np.pi * measured.frequency), measured.sources
        symbol, unit = f"{symbol} from Z", "µF/cm²" if measured.per_area else unit
    else:
        return []
    cells = Cells.of_numbers(np.where(np.isfinite(capacity), capacity, np.nan))
    return [Field(f"capacity, {symbol}", Reading("capacity", unit, ("capacity",)), cells, sources=sources)]


def _hard_sphere_state(table: Table) -> list[Field]:
    reduced = (each for each in table.fields if words.is_listed(each.header, "reduced_density"))
    source = next(reduced, None)
    if source is None or (density := _numbers(source)) is None or "packing_fraction" in table.quantities:
        return []
    added = [replace(Field.headed("packing_fraction", Cells.of_numbers(np.pi / 6 * density)), sources=(source.number,))]
    if "z" in table.quantities:
        return added
    for each in table.fields:
        if (match := _REDUCED_PRESSURE.fullmatch(each.header)) and (pressure := _numbers(each)) is not None:
            z = np.where(density > 0, pressure / density, np.nan)
            added.append(replace(Field.headed(f"z{match['label']}", Cells.of_numbers(z)), sources=(each.number,)))
    return added
