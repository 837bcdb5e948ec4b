"""Decides what each column of a table holds, from its header and the user's overrides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fitkit.data import units
from fitkit.data.headers import Reading, squash
from fitkit.data.isotherm_columns import is_partial_pressure
from fitkit.data.labels import VALUES
from fitkit.data.naming import unit_suits
from fitkit.data.quantities import CONTROLLED, QUANTITIES
from fitkit.data.read.markup import plain_cell
from fitkit.data.table import Field, Table
from fitkit.errors import InputError, suggest
from fitkit.mentions import mention


@dataclass(frozen=True)
class Column:
    index: int
    """The position of its field in the table."""
    header: str
    roles: tuple[str, ...]
    """The quantities that it may hold, or else its own name. The prefix `u_` marks an uncertainty."""
    unit: str | None
    uncertainty: bool = False
    coverage: float = 1.0
    factor: float = 1.0
    chosen: bool = False
    """The user named it, which overrules any header."""
    inline: bool = False
    """It is the uncertainty that is written in its field's cells, as in 1.234(5)."""
    lacks: InputError | None = field(default=None, compare=False)
    """The refusal to raise if its numbers are asked for, because they mean nothing until the user says more."""
    gauge: bool = False
    """Its cells are pressures above that of the atmosphere. `unit` is then the plain one, such as psi."""

    @property
    def offset(self) -> float:
        """This is added to the cells, after they are multiplied by `factor`."""
        return units.atmosphere_in(self.unit) if self.gauge and self.unit else 0.0

    @property
    def counts_percent(self) -> bool:
        """Whether the number of a cell such as `2 %` is 2, and not 0.02."""
        return abs(self.factor) == 1 and units.has_percent(self.unit or "")

    @property
    def written_unit(self) -> str | None:
        """The unit of the cells, before `offset` is added."""
        return f"{self.unit} gauge" if self.gauge and self.unit else self.unit


def matching_fields(fields: Sequence[Field], header: str) -> list[int]:
    """The positions of the fields that have this header, or else this number.

    Case and separators are ignored unless a header matches exactly.
    """
    for same in (str.strip, squash, _without_markup):
        if found := [index for index, each in enumerate(fields) if each.header and same(each.header) == same(header)]:
            return found
    return [
        index
        for index, each in enumerate(fields)
        if str(each.number) == header.strip() or each.reading.name == header == VALUES
    ]


def _without_markup(header: str) -> str:
    """A header is read without its markup, and may still be named as the file writes it."""
    return squash(plain_cell(header))


def find_header(table: Table, header: str, place: str) -> int:
    found = matching_fields(table.fields, header)
    if len(found) > 1:
        numbers = " or ".join(str(table.fields[index].number) for index in found)
        cause = f"{place}: {table.name} has {len(found)} columns named '{header}'."
        raise InputError(cause, f"Give its number, {numbers}.", code="ambiguous-column")
    if not found:
        cause = f"{place}: {table.name} has no column '{header}'."
        raise InputError(cause, suggest(header, filter(None, table.headers)), code="missing-column")
    return found[0]


def interpret(table: Table, chosen: Mapping[str, str], given_units: Mapping[str, str]) -> tuple[Column, ...]:
    """A Column for each field, in order, followed by one for each field whose cells hold uncertainties too."""
    readings = [each.reading for each in table.fields]
    columns = [
        Column(index, header, (), reading.unit, reading.uncertainty, reading.coverage, reading.factor)
        for index, (header, reading) in enumerate(zip(table.headers, readings, strict=True))
    ]
    # The unit of a quantity that no column holds can only be that of a wide table's numbers.
    unplaced = [role for role in given_units if role in set(QUANTITIES) - CONTROLLED - {*table.quantities, *chosen}]
    if len(unplaced) == 1 and not chosen and any(reading.name == VALUES for reading in readings):
        chosen = {unplaced[0]: VALUES}
    for role, header in chosen.items():
        index = find_header(table, header, mention("columns", role))
        if columns[index].chosen:
            cause = f"{mention('columns')} gives '{header}' to both {columns[index].roles[0]} and {role}."
            raise InputError(cause, "Keep one.", code="conflict")
        columns[index] = replace(columns[index], roles=(role,), uncertainty=role.startswith("u_"), chosen=True)
    for column, reading in zip(list(columns), readings, strict=True):
        if not column.chosen and not column.uncertainty:
            roles = tuple(role for role in _roles(reading) if role and role not in chosen)
            columns[column.index] = replace(column, roles=roles)
    for column in list(columns):
        if column.uncertainty and not column.chosen and (subject := _subject(column, columns, table)):
            roles = tuple(f"u_{role}" for role in subject.roles if f"u_{role}" not in chosen)
            columns[column.index] = replace(column, roles=roles)
    for role, unit in given_units.items():
        for index in _columns_for_unit(columns, role, unit, table.name):
            columns[index] = _with_unit(columns[index], role, unit)
    columns = [_in_plain_unit(_with_percentages(column, columns, table), table) for column in columns]
    columns = _without_needless_fraction(columns)
    return (*columns, *_inline_errors(columns, table, chosen))


def _roles(reading: Reading) -> tuple[str, ...]:
    """A column such as `q_CO2` holds a quantity, and still answers to its own name."""
    if reading.lesser or not reading.quantities:
        return (*reading.quantities, reading.name)
    return reading.quantities


def _without_needless_fraction(columns: list[Column]) -> list[Column]:
    """A pressure that is a partial one already must not be multiplied by the mole fraction again."""
    if not any("pressure" in each.roles and is_partial_pressure(each.header, each.unit) for each in columns):
        return columns
    return [
        replace(each, roles=("gas_composition",)) if "mole_fraction" in each.roles and not each.chosen else each
        for each in columns
    ]


def _with_percentages(column: Column, columns: list[Column], table: Table) -> Column:
    """An uncertainty that is written as 2 % is relative, unless its values are written as percentages too."""
    if not column.uncertainty or column.unit is not None:
        return column
    parsed = table.fields[column.index].cells.parsed
    if parsed.percentages is None:
        return column
    for other in columns:
        is_subject = any(f"u_{role}" in column.roles for role in other.roles)
        if is_subject and table.fields[other.index].cells.parsed.percentages is not None:
            return replace(column, unit=other.unit)
    if (np.isfinite(parsed.numbers) & ~parsed.percentages).any():
        cause = f"{table.name}, column '{column.header}': some uncertainties are percentages, and some are not."
        return replace(column, lacks=InputError(cause, "Write them all in one way.", code="bad-cell", field="data"))
    return replace(column, unit="%")


def _in_plain_unit(column: Column, table: Table) -> Column:
    """A header that says gauge is overruled only by a unit that says absolute."""
    zero = units.zero_of(column.unit)
    gauge = zero == "gauge" or (zero is None and table.fields[column.index].reading.gauge)
    column = replace(column, unit=units.plain(column.unit))
    if not gauge or column.uncertainty:
        return column
    if units.compatible(column.unit or "", "Pa"):
        return replace(column, gauge=True)
    cause = f"{table.name}, column '{column.header}': a gauge pressure needs a unit, to be made absolute."
    cure = f"Put it in the header, or give it as in {mention('units', 'pressure', 'kPa')}."
    return replace(column, lacks=InputError(cause, cure, code="missing-unit"))


def _subject(error: Column, columns: list[Column], table: Table) -> Column | None:
    """The column that an uncertainty belongs to, found by name or else by quantity.

    A bare header such as `error` belongs to the column on its left.
    """
    own = table.fields[error.index].reading
    values = [(other, table.fields[other.index].reading) for other in columns if not other.uncertainty]
    if not own.name:
        return next((other for other, _ in values if other.index == error.index - 1), None)
    named = [other for other, reading in values if squash(own.name) in map(squash, (other.header, reading.name))]
    alike = [other for other, reading in values if set(own.quantities) & {*other.roles, *reading.quantities}]
    # If several match, the nearest on its left wins.
    return min(named or alike, key=lambda other: (error.index - other.index) % len(columns), default=None)


def _inline_errors(columns: list[Column], table: Table, chosen: Mapping[str, str]) -> list[Column]:
    errors = []
    for column in columns:
        roles = tuple(f"u_{role}" for role in column.roles if f"u_{role}" not in chosen)
        if not column.uncertainty and roles and table.fields[column.index].cells.parsed.errors is not None:
            error = replace(column, roles=roles, uncertainty=True, inline=True, chosen=False, gauge=False)
            errors.append(replace(error, factor=abs(column.factor)))
    return errors


def _with_unit(column: Column, role: str, unit: str) -> Column:
    """Under `10³ m`, both mol/kg and mmol/kg can only mean that the cells are in mmol/kg."""
    standard = QUANTITIES[role].unit if role in QUANTITIES else None
    said_twice = (
        standard
        and units.compatible(unit, standard)
        and np.isclose(units.convert(1, unit, standard, difference=True), abs(column.factor), rtol=1e-9, atol=0)
    )
    factor = float(np.sign(column.factor)) if said_twice else column.factor
    return replace(column, unit=unit, roles=(role,), factor=factor)


def _columns_for_unit(columns: list[Column], role: str, unit: str, name: str) -> list[int]:
    place = mention("units", role, unit)
    found = [column.index for column in columns if role in column.roles]
    if not found:
        known = [role for column in columns for role in column.roles]
        cure = f"Name it with {mention('columns', role, 'HEADER')}. {suggest(role, known)}"
        raise InputError(f"{place}: no column of {name} holds {role}.", cure, code="missing-column")
    quantity = QUANTITIES.get(role.removeprefix("u_"))
    example = f"'{quantity.unit}'" if quantity and quantity.unit else "'mmol/g' or 'arbitrary'"
    if not units.is_unit(unit):
        raise InputError(f"{place}: the unit '{unit}' is unknown.", f"Use one such as {example}.", code="bad-unit")
    if quantity and not unit_suits(quantity, unit) and not (role.startswith("u_") and units.is_percent(unit)):
        cure = "It is a plain number." if quantity.unit == "" else f"Use one such as {example}."
        raise InputError(f"{place}: '{unit}' is not a unit of {quantity.name}.", cure, code="bad-unit")
    return found
