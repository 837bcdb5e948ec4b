"""Settles those meanings of a column that only the rest of its table can show."""

import re
from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.guesses import with_guessed_columns
from fitkit.data.headers import Reading, read_header, squash
from fitkit.data.isotherm_columns import foreign_fractions, with_isotherm_columns
from fitkit.data.labels import split_label
from fitkit.data.quantities import CONTROLLED, QUANTITIES
from fitkit.data.table import Field, Table
from fitkit.schema.notice import Notice

_ALSO_SIGMA = ("charge", "surface_tension")
# These symbols mean this only in a table of potentials and currents.
_IN_A_VOLTAMMOGRAM = {"I": "current", "i": "current", "j": "current_density", "t": "time"}


def in_context(table: Table) -> Table:
    if table.fault or not table.fields or not len(table):
        return table
    fields = [table.fields[0], *map(_sigma, table.fields, table.fields[1:])]
    fields = with_isotherm_columns([_symbol_beside_name(each, table) for each in fields])
    fields = _symbols_of_sweeps(_plainest(fields))
    notices = list(table.notices)
    for index, field in enumerate(fields):
        if (sources := _rows_to_copy(field, table)) is not None:
            fields[index] = replace(field, cells=field.cells.take(sources))
            cause = f"'{field.header}' is mostly empty, and each value was taken to hold for the rows under it."
            notices.append(Notice.of("assumed-condition", cause, "If that is wrong, fill in its cells.", field="data"))
    guessed = with_guessed_columns(replace(table, fields=tuple(fields), notices=tuple(notices)))
    # It may be only a guess that shows the table to be an isotherm.
    fields = _plainest(with_isotherm_columns(list(guessed.fields)))
    return replace(guessed, fields=tuple(fields), notices=(*guessed.notices, *foreign_fractions(fields)))


def _sigma(left: Field, field: Field) -> Field:
    """σ is an uncertainty, unless it has the unit of a charge or a tension that the column on its left lacks."""
    unit = field.reading.unit or ""
    if not field.header.lower().startswith(("σ", "sigma")) or field.reading.name or not unit:
        return field
    for name in _ALSO_SIGMA:
        if units.compatible(unit, str(QUANTITIES[name].unit)) and name not in left.reading.quantities:
            return replace(field, reading=Reading("σ", unit, (name,)))
    return field


def _symbol_beside_name(field: Field, table: Table) -> Field:
    """`Surface tension σ` and `γ ±` are the quantities themselves, unless another column holds those."""
    reading, named = field.reading, set(field.reading.quantities)
    is_sigma = named & set(_ALSO_SIGMA) and re.search(r"(?i)[ _](?:σ|sigma)\b", field.header)
    is_mean = named & {"gamma", "ln_gamma"} and re.search(r"[ _](?:±|\+/-)", field.header)
    if not reading.uncertainty or not (is_sigma or is_mean):
        return field
    if any(named & set(each.reading.quantities) for each in table.fields if not each.reading.uncertainty):
        return field
    return replace(field, reading=replace(reading, uncertainty=False))


def _symbols_of_sweeps(fields: list[Field]) -> list[Field]:
    named = {name for each in fields for name in each.reading.quantities}

    def as_in_a_voltammogram(field: Field) -> Field:
        reading, name = field.reading, _IN_A_VOLTAMMOGRAM.get(field.reading.name)
        if not name or name in named or reading.uncertainty:
            return field
        suits = reading.unit is None or units.compatible(reading.unit, str(QUANTITIES[name].unit))
        return replace(field, reading=replace(reading, quantities=(name,))) if suits else field

    settled = [as_in_a_voltammogram(each) for each in fields]
    if all(new is old for new, old in zip(settled, fields, strict=True)):
        return fields
    # In a wide table, a header names its quantity only once its label is taken off.
    named |= {
        name
        for each in settled
        for name in each.reading.quantities or read_header(split_label(each.header)[0]).quantities
    }
    return settled if "potential" in named and named & {"current", "current_density"} else fields


def _plainest(fields: list[Field]) -> list[Field]:
    """Of the columns that name one quantity, only those that do so most plainly are taken to hold it."""
    holders = [each for each in fields if each.reading.quantities and not each.reading.uncertainty]
    plain = {each.reading.quantities[0] for each in holders if not (each.reading.lesser or each.reading.gauge)}

    def settled(field: Field) -> Field:
        reading = field.reading
        if (reading.lesser or reading.gauge) and reading.quantities and reading.quantities[0] in plain:
            return replace(field, reading=replace(reading, quantities=()))
        return field

    return [settled(each) for each in fields]


def _rows_to_copy(field: Field, table: Table) -> np.ndarray | None:
    """For each row, the row whose value holds for it; or None if the column is to stay as it is.

    Printed tables give a temperature or a salt only on the first row of its block.
    """
    own = set(field.reading.quantities)
    condition = (
        own == {"temperature"}
        or squash(field.reading.name) == "salt"
        or ("concentration" in own and "emf" in table.quantities)
    )
    varied = any(
        set(other.reading.quantities) & (CONTROLLED | {"density"}) for other in table.fields if other is not field
    )
    if not condition or not varied or field.reading.uncertainty or field.cells.parsed.gaps.mean() < 0.5:
        return None
    filled = np.flatnonzero(field.cells.texts != "")
    # Each value must head a block of several rows. A short column beside a longer one does not pass this test.
    if not filled.size or filled[0] or (np.diff(filled, append=len(table)) < 2).any():
        return None
    return np.repeat(filled, np.diff(filled, append=len(table)))
