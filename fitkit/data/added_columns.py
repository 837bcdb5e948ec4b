"""Columns that follow from others: a capacity from an impedance, and η and Z from reduced units."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table

_REDUCED_PRESSURE = re.compile(r"(?i)(?:beta|β)_?p[_ ]?(?:sigma|σ)\^?[3³](?P<label>[_ ].*|)")


def with_added_columns(table: Table, options: ReadOptions) -> Table:
    if table.fault:
        return table
    with np.errstate(all="ignore"):
        added = _capacity(table, options.circuit or "series") + _hard_sphere_state(table)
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
        written = (match[3] or match[4]).strip().replace("Ohm", "ohm").removesuffix("s")
        if not units.compatible(written, unit):
            continue
        numbers = _numbers(replace(each, reading=Reading("")))
        if numbers is not None:
            return units.convert(-numbers if match[1] else numbers, written, unit), each.number
    return None


def _capacity(table: Table, circuit: str) -> list[Field]:
    """The capacity of a capacitor that is in series, or in parallel, with a resistor."""
    if "capacity" in table.quantities:
        return []
    symbol = f"C{circuit[0]}"
    if stated := _column_named(table, {symbol.lower()}, "µF"):
        capacity, sources = stated[0], stated[1:]
    else:
        wanted = {"real_impedance": "ohm", "imaginary_impedance": "ohm", "impedance_frequency": "Hz"}
        found = [each for name, unit in wanted.items() if (each := _column_named(table, words.listed(name), unit))]
        if len(found) < len(wanted):
            return []
        (real, imaginary, frequency), sources = zip(*found, strict=True)
        susceptance = -1 / imaginary if circuit == "series" else -imaginary / (real**2 + imaginary**2)
        capacity = 1e6 * susceptance / (2 * np.pi * frequency)
        symbol = f"{symbol} from Z"
    cells = Cells.of_numbers(np.where(np.isfinite(capacity), capacity, np.nan))
    return [Field(f"capacity, {symbol}", Reading("capacity", "µF", ("capacity",)), cells, sources=sources)]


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
