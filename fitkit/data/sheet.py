"""A table with its columns understood and its rows chosen: cells to numbers, or a refusal."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, Self

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.columns import Column
from fitkit.data.headers import unit_suits
from fitkit.data.numbers import parse_number
from fitkit.data.quantities import QUANTITIES
from fitkit.data.table import Source, Table
from fitkit.errors import InputError, listing
from fitkit.flags import Flag

COVERAGE_FACTOR = 2.0


@dataclass(frozen=True)
class Selection:
    """The user's overrides and choice of rows, as a recipe holds them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Origin:
    """A table as it was read, with what is known about it."""

    table: Table
    source: Source
    conditions: Mapping[str, Any] = field(default_factory=dict)
    bundled: bool = False


@dataclass(frozen=True)
class Sheet:
    """Cells are read when asked for, so text in a column that nobody uses does no harm."""

    origin: Origin
    selection: Selection
    columns: tuple[Column, ...]
    rows: tuple[int, ...]
    flags: tuple[Flag, ...] = ()

    @property
    def table(self) -> Table:
        return self.origin.table

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return any(name in column.roles for column in self.columns)

    def keep(self, wanted: Any) -> Self:
        return replace(self, rows=tuple(compress(self.rows, wanted)))

    def flagged(self, flag: Flag) -> Self:
        return replace(self, flags=(*self.flags, flag))

    def without_gaps(self, column: Column) -> Self:
        """Leave out, and name, the rows that are empty in this column."""
        cells = self.cells(column)
        empty = [self.table.places[row] for row, cell in zip(self.rows, cells, strict=True) if not cell]
        if not empty:
            return self
        message = (
            f"{len(empty)} row(s) were left out because '{column.header}' is empty there: "
            f"{self.table.place_word} {listing(empty, 30)}."
        )
        return self.keep(cells).flagged(Flag("rows-left-out", message))

    def column(self, name: str) -> Column:
        found = [column for column in self.columns if name in column.roles]
        if len(found) > 1:
            headers = listing(f"'{column.header}'" for column in found)
            raise InputError(
                f"{self.table.name}: more than one column could hold {name} ({headers}). "
                f"Choose with --column {name}=HEADER."
            )
        if not found:
            raise InputError(
                f"{self.table.name} has no column for {name}; its headers are {listing(self.table.headers)}. "
                f"Name the right one with --column {name}=HEADER."
            )
        return found[0]

    def cells(self, column: Column) -> list[str]:
        return [self.table.rows[row][column.index] for row in self.rows]

    def numbers(self, column: Column, *, signed: bool = True) -> Array:
        numbers = np.full(len(self), np.nan)
        for position, cell in enumerate(self.cells(column)):
            if not cell:
                continue
            number = parse_number(cell, decimal_comma=self.table.decimal_comma)
            if number is None:
                mark = "comma" if self.table.decimal_comma else "point"
                raise InputError(
                    f"{self.table.place(self.rows[position], column.index)}: '{cell[:40]}' is not a number. "
                    f"Write one with a decimal {mark}, or empty the cell to leave the row out."
                )
            numbers[position] = number
        return -numbers if column.negated and signed else numbers

    def refuse_any(self, bad: Any, column: Column, reason: str) -> None:
        if bad.any():
            row = self.rows[int(bad.argmax())]
            cell = self.table.rows[row][column.index]
            raise InputError(f"{self.table.place(row, column.index)}: '{cell}' {reason}")

    def values(self, name: str, unit: str | None) -> Array:
        """With unit None, the numbers as they are written."""
        column = self.column(name)
        numbers = self.numbers(column)
        quantity = QUANTITIES.get(name)
        if quantity and column.unit is not None and not unit_suits(quantity, column.unit):
            fault = f"not a unit of {name}" if units.is_unit(column.unit) else "an unknown unit"
            raise InputError(
                f"{self.table.name}, column '{column.header}': '{column.unit}' is {fault}. Convert the numbers to a "
                f"known one or, if only its spelling is at fault, correct that with --unit {name}=UNIT."
            )
        if unit is not None:
            numbers = self._converted(numbers, column, column.unit, unit)
        if quantity:
            standard = numbers
            written = column.unit if unit is None else unit
            if written and quantity.unit and units.compatible(written, quantity.unit):
                standard = units.convert(numbers, written, quantity.unit)
            limit = "above absolute zero" if name == "temperature" else quantity.sign
            reason = f"is impossible: {name} must be {limit}. Correct it, or give its unit with --unit {name}=UNIT."
            self.refuse_any(quantity.impossible(standard), column, reason)
        return numbers

    def _converted(self, numbers: Array, column: Column, unit: str | None, target: str) -> Array:
        place = f"{self.table.name}, column '{column.header}'"
        cure = f"as in --unit {column.roles[0]}={target or 1}"
        if unit is None and target:
            raise InputError(f"{place} states no unit. Put it in the header, or give it {cure}.")
        if not units.compatible(unit or "", target):
            raise InputError(f"{place}: '{unit}' cannot be converted to '{target}'. Give the right unit, {cure}.")
        return units.convert(numbers, unit or "", target, difference=column.uncertainty)

    def uncertainty(self, name: str, unit: str | None, *, may_vanish: bool = False) -> Array | None:
        if f"u_{name}" not in self:
            return None
        column = self.column(f"u_{name}")
        numbers = self.numbers(column)
        value_unit = self.column(name).unit
        target = value_unit if unit is None else unit
        if column.unit is not None and units.is_percent(column.unit) and not units.is_percent(value_unit or ""):
            numbers = numbers / 100 * np.abs(self.values(name, unit))
        elif target is not None:
            numbers = self._converted(numbers, column, value_unit if column.unit is None else column.unit, target)
        elif column.unit:
            raise InputError(
                f"{self.table.name}: '{column.header}' has a unit but {name} has none. Give it with --unit {name}=UNIT."
            )
        reason = "gives an uncertainty that is not positive. State a real one, or remove the whole column."
        self.refuse_any(numbers < 0 if may_vanish else numbers <= 0, column, reason)
        return numbers / COVERAGE_FACTOR if column.expanded else numbers
