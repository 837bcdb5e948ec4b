"""A table with its columns understood and its rows chosen.

Cells are judged when they are asked for, so text in a column that nobody uses does no harm.
"""

import copy
from collections.abc import Collection, Container
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.cells import Cells, Rows
from fitkit.data.columns import Column, find_header
from fitkit.data.document import Document
from fitkit.data.headers import read_header
from fitkit.data.naming import unit_suits
from fitkit.data.numbers import is_ambiguous, is_date, parse_number
from fitkit.data.quantities import QUANTITIES, is_auxiliary, quantity_named
from fitkit.data.reduction import Reduction
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import InputError, listing
from fitkit.mentions import first_field, mention
from fitkit.schema.common import Source
from fitkit.schema.notice import Notice

_MOST_NAMED = 30


class _AsWritten(Container[str]):
    def __contains__(self, name: object) -> bool:
        return name in ("time", "current", "current_density") or (name != "isosteric_heat" and is_auxiliary(str(name)))


IN_THE_DATAS_UNIT = _AsWritten()
"""Users' own models get these as they are written, even in a unit such as frames."""


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """Measurements with their quantities, units, uncertainties, conditions and source.

    `fitkit.load` makes one. `dataset["temperature"]` gives values in the quantity's standard unit,
    `len(dataset)` counts its rows, and `"gamma" in dataset` says whether it holds a quantity. The members that the API
    reference lists are public, and the rest serve fitkit itself.
    """

    document: Document
    table: Table
    selection: Selection
    columns: tuple[Column, ...]
    rows: Rows
    """The rows of the table that are chosen."""
    notices: tuple[Notice, ...] = ()
    reduction: Reduction | None = None
    """How the capacity was worked out, if each of its values took many rows."""
    recorded_rows: Rows | None = None
    """If `rows` are only those that hold such a value: all the rows that are chosen."""
    whole_loop: tuple[Rows, Notice] | None = None
    """If an isotherm's desorption was left out unasked: the rows of both branches, and the warning that says so."""

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return any(name in column.roles for column in self.columns)

    def __getitem__(self, name: str) -> Array:
        return self.values(name)

    def __repr__(self) -> str:
        return f"<Dataset {self.source.name}: {len(self)} rows of {listing(self.quantities) or 'no known quantity'}>"

    @property
    def source(self) -> Source:
        """Where the data come from: their `name` and `sha256` and, where known, `kind`, `citation` and `notes`."""
        document = self.document
        return Source(document.name, document.sha256, self.table.kind, self.table.citation, document.notes)

    @property
    def conditions(self) -> dict[str, Any]:
        """What holds for every row, such as the temperature or the salt."""
        return dict(self.table.conditions)

    @property
    def quantities(self) -> list[str]:
        """The known quantities that its columns hold."""
        roles = (column.roles[0] for column in self.columns if column.roles)
        return [role for role in roles if role in QUANTITIES]

    @property
    def warnings(self) -> list[Notice]:
        """What was passed over or assumed in reading it."""
        return list(self.notices)

    def unit(self, name: str) -> str | None:
        """The unit in which a column is written, or None if it states none."""
        return self.column(name).written_unit

    def values(self, name: str, unit: str | None = None) -> Array:
        """A column in `unit`, by default the quantity's standard one. An empty cell gives NaN."""
        return self.in_unit(name, self._standard_unit(name) if unit is None else unit)

    def uncertainty(self, name: str, unit: str | None = None) -> Array | None:
        """The standard uncertainties of `values(name, unit)`, or None if none are stated."""
        return self.uncertainty_in(name, self._standard_unit(name) if unit is None else unit)

    def _standard_unit(self, name: str) -> str | None:
        standard = quantity_named(name).unit
        if name in IN_THE_DATAS_UNIT and not units.compatible(self.column(name).unit or "", str(standard)):
            return None
        return standard

    def to_frame(self) -> Any:
        """The selected rows as a pandas DataFrame, under their own headers and in their own units."""
        import pandas as pd

        series = []
        for column in self.columns[: len(self.table.fields)]:
            try:
                series.append(pd.Series(self.numbers(column, scaled=False), name=column.header))
            except InputError:
                series.append(pd.Series(self.cells(column), name=column.header))
        return pd.concat(series, axis=1)

    @property
    def rows_in_file(self) -> Rows:
        """`rows` as the file's whole table counts them, which differs if `table` is an excerpt."""
        return self.rows if self.table.excerpt_of is None else self.table.excerpt_of[0][self.rows]

    def keep(self, wanted: Any) -> Self:
        return replace(self, rows=self.rows[np.asarray(wanted, dtype=bool)])

    def as_reduced(self) -> Self:
        """Keep one row for each capacity that was worked out from many."""
        if self.reduction is None or self.recorded_rows is not None or (column := self.column("capacity")).lacks:
            return self
        return replace(self.keep(~self.gaps(column)), recorded_rows=self.rows)

    def as_recorded(self) -> Self:
        """Undo `as_reduced`, for a fit of something else than the capacity."""
        rows = self.rows if self.recorded_rows is None else self.recorded_rows
        return replace(self, rows=rows, reduction=None, recorded_rows=None)

    def with_both_branches(self) -> Self:
        """Take back the desorption, for a fit of something else than the isotherm."""
        if self.whole_loop is None:
            return self
        rows, notice = self.whole_loop
        return replace(self, rows=rows, notices=tuple(each for each in self.notices if each != notice), whole_loop=None)

    def with_notice(self, notice: Notice) -> Self:
        return replace(self, notices=(*self.notices, notice))

    def leaving_out(self, unwanted: Any, reason: str) -> Self:
        rows = self.rows[unwanted]
        if not rows.size:
            return self
        places = listing((self.table.places[row] for row in rows), _MOST_NAMED)
        cause = f"{rows.size} row(s) were left out because {reason}: {self.table.place_word} {places}."
        return self.keep(~unwanted).with_notice(Notice.of("rows-left-out", cause, field="data"))

    def gaps(self, column: Column) -> Any:
        if column.inline:
            return np.isnan(self.numbers(column))
        return self._cells(column).parsed.gaps[self.rows]

    def without_gaps(self, column: Column) -> Self:
        """Leave out, and name, the rows that are empty in this column."""
        if self.table.fields[column.index].reduced:
            return self if column.lacks else self.keep(~self.gaps(column))
        reason = "states no uncertainty" if column.inline else "is empty"
        return self.leaving_out(self.gaps(column), f"'{column.header}' {reason} there")

    def is_label(self, column: Column) -> bool:
        """A label is compared as text, so 1.1 and 1.10 are two samples, and NA is a third."""
        known = [role for role in column.roles if role in QUANTITIES]
        if known and all(map(is_auxiliary, known)):
            # A dose may be written as low or high.
            parsed = self._cells(column).parsed
            return not (np.isfinite(parsed.numbers) | parsed.gaps).all()
        return not known

    def labelled(self, column: Column) -> Self:
        """Leave out the rows that belong to no group of this column."""
        if not self.is_label(column):
            return self.without_gaps(column)
        return self.leaving_out(self._cells(column).texts[self.rows] == "", f"'{column.header}' is empty there")

    def groups(self, column: Column) -> dict[str, list[int]]:
        """The rows of each group of this column, under the text with which `where` selects that group."""
        dataset, cells = self.with_both_branches().labelled(column), self._cells(column)
        if self.is_label(column):
            labels = dataset.cells(column)
        else:
            # Equal numbers share one label, however each is spelt.
            spellings: dict[float, str] = {}
            labels = []
            numbers = dataset.numbers(column, scaled=False).tolist()
            for value, text in zip(numbers, cells.texts[dataset.rows], strict=True):
                spelling = text if parse_number(text) == value else repr(value)
                labels.append(spellings.setdefault(value, spelling))
        found: dict[str, list[int]] = {}
        for label, row in zip(labels, dataset.rows.tolist(), strict=True):
            found.setdefault(label, []).append(row)
        return found

    def has_numbers(self, column: Column) -> bool:
        return bool(np.isfinite(self._cells(column).parsed.numbers[self.rows]).any())

    def named(self, name: str, place: str) -> Column:
        """The column that has this header, number or quantity. `place` says who asks, for a refusal."""
        by_role = name in self and name not in self.table.headers
        return self.column(name) if by_role else self.columns[find_header(self.table, name, place)]

    def find(self, name: str) -> Column | None:
        """The column of values that a user's model means by a name: a quantity's, or that in a header."""
        if name in self:
            return self.column(name)
        for column in self.columns:
            if column.roles and not column.uncertainty and name in (column.header, read_header(column.header).name):
                return column
        return None

    def require_one_series(self, used: Collection[Column]) -> None:
        for column in self.columns:
            if column in used or not self.table.fields[column.index].single:
                continue
            if len(found := dict.fromkeys(self.cells(column))) > 1:
                raise InputError(
                    f"{self.table.name}: column '{column.header}' holds several values ({listing(found, 8)}), and one "
                    "fit takes one.",
                    f"Choose it, as in {mention('where', column.header, next(iter(found)))}.",
                    code="several-series",
                )

    def column(self, name: str) -> Column:
        found = [column for column in self.columns if name in column.roles]
        if len(found) > 1:
            headers = listing(
                f"{self.table.fields[each.index].number or ''} '{each.header}'".lstrip() for each in found
            )
            raise InputError(
                f"{self.table.name}: more than one column could hold {name} ({headers}).",
                f"Choose with {mention('columns', name, 'HEADER')}, or by its number.",
                code="ambiguous-column",
            )
        if not found:
            headers = listing(filter(None, self.table.headers))
            raise InputError(
                f"{self.table.name} has no column for {name}; its headers are {headers}.",
                f"Name the right one with {mention('columns', name, 'HEADER')}.",
                code="missing-column",
            )
        return found[0]

    def _cells(self, column: Column) -> Cells:
        return self.table.fields[column.index].cells

    def cells(self, column: Column) -> list[str]:
        return list(self._cells(column).texts[self.rows])

    def written_numbers(self, column: Column) -> Array:
        """The numbers as the cells hold them, with NaN for a gap or a text."""
        parsed = self._cells(column).parsed
        numbers = parsed.numbers.copy() if len(self) == len(self.table) else parsed.numbers[self.rows]
        if column.counts_percent and parsed.percentages is not None:
            chosen = parsed.percentages[self.rows]
            numbers[chosen] = [float(f"{100 * number:.15g}") for number in numbers[chosen].tolist()]
        return numbers

    def numbers(self, column: Column, *, scaled: bool = True) -> Array:
        parsed, numbers = self._cells(column).parsed, self.written_numbers(column)
        if (bad := np.isnan(numbers)).any() and (bad := bad & ~parsed.gaps[self.rows]).any():
            text = self._cells(column).texts[self.rows[bad.argmax()]]
            if is_date(text):
                cure = "A spreadsheet may have made it from a number such as 1.5. Type that again, as a number."
                self.refuse_any(bad, column, "is not a number, but a date or a time.", cure)
            if is_ambiguous(text):
                cure = f"Give {mention('read', 'decimal', 'comma')} or {mention('read', 'decimal', 'point')}."
                self.refuse_any(bad, column, "may hold a decimal mark or a thousands separator.", cure)
            self.refuse_any(bad, column, "is not a number.", "Write one, or empty the cell to leave the row out.")
        if column.inline and parsed.errors is not None:
            numbers = parsed.errors[self.rows]
        if not scaled or (column.factor == 1 and not column.gauge):
            return numbers
        with np.errstate(over="ignore"):
            numbers = numbers * column.factor + column.offset
        self.refuse_any(np.isinf(numbers), column, "is too large.", "Correct it.")
        return numbers

    def refuse_any(self, bad: Any, column: Column, reason: str, cure: str = "") -> None:
        """Refuse the first cell for which `bad` is true. `reason` ends a sentence that starts with the cell's text."""
        if bad.any():
            row = self.rows[bad.argmax()]
            cause = f"{self.table.place(row, column.index)}: '{self._cells(column).texts[row][:40]}' {reason}"
            raise InputError(cause, cure, code="bad-cell", field=first_field(cause + cure) or "data")

    def in_unit(self, name: str, unit: str | None) -> Array:
        """The values of a quantity in `unit`. If that is None, they stay in the column's own unit."""
        column = self.column(name)
        if column.lacks:
            raise copy.copy(column.lacks)
        numbers = self.numbers(column)
        quantity = None if name in IN_THE_DATAS_UNIT and unit in (None, column.unit) else QUANTITIES.get(name)
        if quantity and column.unit is not None and not unit_suits(quantity, column.unit):
            fault = f"not a unit of {name}" if units.is_unit(column.unit) else "an unknown unit"
            raise InputError(
                f"{self.table.name}, column '{column.header}': '{column.unit}' is {fault}.",
                "Convert the numbers to a known one or, if only its spelling is at fault, correct that with "
                f"{mention('units', name, 'UNIT')}.",
                code="bad-unit",
            )
        if unit is not None:
            numbers = self._converted(numbers, replace(column, roles=(name,)), column.unit, unit)
        # An electrode's surface excess is a difference, which noise or repulsion can make negative.
        if quantity and not (name == "surface_density" and ("potential" in self or "charge" in self)):
            standard = numbers
            written = column.unit if unit is None else unit
            if written and quantity.unit and units.compatible(written, quantity.unit):
                standard = units.convert(numbers, written, quantity.unit)
            limit = "above absolute zero" if name == "temperature" else quantity.sign
            cure = f"Correct it, or give its unit with {mention('units', name, 'UNIT')}."
            self.refuse_any(quantity.impossible(standard), column, f"is impossible: {name} must be {limit}.", cure)
        return numbers

    def _converted(self, numbers: Array, column: Column, unit: str | None, target: str) -> Array:
        place = f"{self.table.name}, column '{column.header}'"
        example = mention("units", column.roles[0], target or 1)
        if unit is None and target:
            cure = f"Put it in the header, or give it as in {example}."
            raise InputError(f"{place} states no unit.", cure, code="missing-unit")
        if not units.compatible(unit or "", target):
            cause = f"{place}: '{unit}' cannot be converted to '{target}'."
            raise InputError(cause, f"Give the right unit, as in {example}.", code="bad-unit")
        return units.convert(numbers, unit or "", target, difference=column.uncertainty)

    def uncertainty_is_share(self, name: str) -> bool:
        """For a value in per cent, per cent is its own unit, unless the header says that it is relative."""
        column = self.column(f"u_{name}")
        marked = self.table.fields[column.index].reading.relative
        return units.is_percent(column.unit or "") and (marked or not units.is_percent(self.column(name).unit or ""))

    def uncertainty_in(self, name: str, unit: str | None, *, may_vanish: bool = False) -> Array | None:
        if f"u_{name}" not in self:
            return None
        column = self.column(f"u_{name}")
        if column.lacks:
            raise copy.copy(column.lacks)
        numbers, subject = self.numbers(column), self.column(name)
        value_unit = subject.unit
        if column.unit is None and column.factor == 1:
            numbers = numbers * abs(subject.factor)
        if column.inline and may_vanish:
            numbers = np.nan_to_num(numbers)
        target = value_unit if unit is None else unit
        if self.uncertainty_is_share(name):
            numbers = numbers / 100 * np.abs(self.in_unit(name, unit))
        elif target is not None:
            numbers = self._converted(numbers, column, value_unit if column.unit is None else column.unit, target)
        elif column.unit:
            cause = f"{self.table.name}: '{column.header}' has a unit but {name} has none."
            raise InputError(cause, f"Give it with {mention('units', name, 'UNIT')}.", code="missing-unit")
        impossible = numbers < 0 if may_vanish else numbers <= 0
        cure = "State a real one, or remove the whole column."
        self.refuse_any(impossible, column, "gives an uncertainty that is not positive.", cure)
        return numbers / column.coverage
