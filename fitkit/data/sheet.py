"""A table with its columns understood and its rows chosen: cells to numbers, or a refusal."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.cells import Cells, Rows
from fitkit.data.columns import Column, find_header
from fitkit.data.document import Document
from fitkit.data.headers import unit_suits
from fitkit.data.numbers import is_ambiguous, parse_number
from fitkit.data.quantities import QUANTITIES
from fitkit.data.table import Source, Table
from fitkit.errors import InputError, listing
from fitkit.flags import Flag

_MOST_NAMED = 30


@dataclass(frozen=True)
class Selection:
    """The user's overrides and choice of rows, as a recipe holds them."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    ranges: Mapping[str, str] = field(default_factory=dict)
    read: Mapping[str, str] = field(default_factory=dict)
    table: str | None = None

    def described(self) -> list[str]:
        """What decides which rows are fitted."""
        table = {"table": self.table} if self.table else {}
        read = {name: value for name, value in self.read.items() if name in ("frequency", "area", "circuit")}
        return [f"{name}={value}" for part in (table, read, self.where, self.ranges) for name, value in part.items()]


@dataclass(frozen=True, eq=False)
class Sheet:
    """Cells are judged when asked for, so text in a column that nobody uses does no harm."""

    document: Document
    table: Table
    selection: Selection
    columns: tuple[Column, ...]
    rows: Rows
    flags: tuple[Flag, ...] = ()

    @property
    def source(self) -> Source:
        document = self.document
        return Source(document.name, document.sha256, self.table.kind, self.table.citation, document.notes)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return any(name in column.roles for column in self.columns)

    def keep(self, wanted: Any) -> Self:
        return replace(self, rows=self.rows[np.asarray(wanted, dtype=bool)])

    def flagged(self, flag: Flag) -> Self:
        return replace(self, flags=(*self.flags, flag))

    def leaving_out(self, unwanted: Any, reason: str) -> Self:
        rows = self.rows[unwanted]
        if not rows.size:
            return self
        places = listing((self.table.places[row] for row in rows), _MOST_NAMED)
        message = f"{rows.size} row(s) were left out because {reason}: {self.table.place_word} {places}."
        return self.keep(~unwanted).flagged(Flag("rows-left-out", message))

    def gaps(self, column: Column) -> Any:
        if column.inline:
            return np.isnan(self.numbers(column))
        return self._cells(column).parsed.gaps[self.rows]

    def without_gaps(self, column: Column) -> Self:
        """Leave out, and name, the rows that are empty in this column."""
        reason = "states no uncertainty" if column.inline else "is empty"
        return self.leaving_out(self.gaps(column), f"'{column.header}' {reason} there")

    def is_label(self, column: Column) -> bool:
        """Then 1.1 and 1.10 are two samples, and NA is a third."""
        return not any(role in QUANTITIES for role in column.roles)

    def labelled(self, column: Column) -> Self:
        """Without the rows that belong to no group of this column."""
        if not self.is_label(column):
            return self.without_gaps(column)
        return self.leaving_out(self._cells(column).texts[self.rows] == "", f"'{column.header}' is empty there")

    def groups(self, column: Column) -> dict[str, list[int]]:
        """Its rows, by a text with which `--where` picks just those."""
        sheet, cells = self.labelled(column), self._cells(column)
        if self.is_label(column):
            labels = sheet.cells(column)
        else:
            spelt: dict[float, str] = {}
            pairs = zip(sheet.numbers(column, scaled=False).tolist(), cells.texts[sheet.rows], strict=True)
            labels = [
                spelt.setdefault(value, text if parse_number(text) == value else repr(value)) for value, text in pairs
            ]
        found: dict[str, list[int]] = {}
        for label, row in zip(labels, sheet.rows.tolist(), strict=True):
            found.setdefault(label, []).append(row)
        return found

    def has_numbers(self, column: Column) -> bool:
        return bool(np.isfinite(self._cells(column).parsed.numbers[self.rows]).any())

    def named(self, name: str, flag: str) -> Column:
        """By header, number or quantity."""
        by_role = name in self and name not in self.table.headers
        return self.column(name) if by_role else self.columns[find_header(self.table, name, flag)]

    def require_one_series(self, used: Collection[Column]) -> None:
        for column in self.columns:
            if column in used or not self.table.fields[column.index].single:
                continue
            if len(found := dict.fromkeys(self.cells(column))) > 1:
                raise InputError(
                    f"{self.table.name}: column '{column.header}' holds several values ({listing(found, 8)}), and one "
                    f"fit takes one. Choose it, as in --where '{column.header}={next(iter(found))}'."
                )

    def column(self, name: str) -> Column:
        found = [column for column in self.columns if name in column.roles]
        if len(found) > 1:
            headers = listing(
                f"{self.table.fields[each.index].number or ''} '{each.header}'".lstrip() for each in found
            )
            raise InputError(
                f"{self.table.name}: more than one column could hold {name} ({headers}). "
                f"Choose with --column {name}=HEADER, or by its number."
            )
        if not found:
            headers = listing(filter(None, self.table.headers))
            raise InputError(
                f"{self.table.name} has no column for {name}; its headers are {headers}. "
                f"Name the right one with --column {name}=HEADER."
            )
        return found[0]

    def _cells(self, column: Column) -> Cells:
        return self.table.fields[column.index].cells

    def cells(self, column: Column) -> list[str]:
        return list(self._cells(column).texts[self.rows])

    def numbers(self, column: Column, *, scaled: bool = True) -> Array:
        parsed = self._cells(column).parsed
        numbers = parsed.numbers.copy() if len(self) == len(self.table) else parsed.numbers[self.rows]
        if (bad := np.isnan(numbers)).any() and (bad := bad & ~parsed.gaps[self.rows]).any():
            reason = "is not a number. Write one, or empty the cell to leave the row out."
            if is_ambiguous(self._cells(column).texts[self.rows[bad.argmax()]]):
                reason = "may hold a decimal mark or a thousands separator. Give --read decimal=comma or =point."
            self.refuse_any(bad, column, reason)
        if column.inline and parsed.errors is not None:
            numbers = parsed.errors[self.rows]
        if not scaled or column.factor == 1:
            return numbers
        with np.errstate(over="ignore"):
            numbers = numbers * column.factor
        self.refuse_any(np.isinf(numbers), column, "is too large. Correct it.")
        return numbers

    def refuse_any(self, bad: Any, column: Column, reason: str) -> None:
        if bad.any():
            row = self.rows[bad.argmax()]
            raise InputError(f"{self.table.place(row, column.index)}: '{self._cells(column).texts[row][:40]}' {reason}")

    def values(self, name: str, unit: str | None) -> Array:
        """With unit None, the numbers as they are written."""
        column = self.column(name)
        if column.lacks:
            raise InputError(column.lacks)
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
        numbers, subject = self.numbers(column), self.column(name)
        value_unit = subject.unit
        if column.unit is None and column.factor == 1:
            numbers = numbers * abs(subject.factor)
        if column.inline and may_vanish:
            numbers = np.nan_to_num(numbers)
        target = value_unit if unit is None else unit
        marked = self.table.fields[column.index].reading.relative
        if units.is_percent(column.unit or "") and (marked or not units.is_percent(value_unit or "")):
            numbers = numbers / 100 * np.abs(self.values(name, unit))
        elif target is not None:
            numbers = self._converted(numbers, column, value_unit if column.unit is None else column.unit, target)
        elif column.unit:
            raise InputError(
                f"{self.table.name}: '{column.header}' has a unit but {name} has none. Give it with --unit {name}=UNIT."
            )
        reason = "gives an uncertainty that is not positive. State a real one, or remove the whole column."
        self.refuse_any(numbers < 0 if may_vanish else numbers <= 0, column, reason)
        return numbers / column.coverage
