"""Keeps the rows of a Dataset that lie within a range."""

from collections.abc import Callable

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.cells import Flags
from fitkit.data.columns import Column, find_header, matching_fields
from fitkit.data.dataset import IN_THE_DATAS_UNIT, Dataset
from fitkit.data.quantities import QUANTITIES, is_auxiliary
from fitkit.data.selection import Range
from fitkit.data.sorption import is_relative_pressure_name, relative_pressure
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

# An inclusive end must survive the rounding of a change of unit.
ROUNDING = 1e-12


def within(dataset: Dataset, name: str, limits: Range) -> Dataset:
    place = mention("ranges", name, limits)
    is_header = bool(matching_fields(dataset.table.fields, name))
    if is_relative_pressure_name(name) and "pressure" in dataset and not is_header:
        return _within_relative(dataset, limits, place)
    is_quantity = name in dataset or (name in QUANTITIES and not (is_auxiliary(name) and is_header))
    column = dataset.column(name) if is_quantity else dataset.columns[find_header(dataset.table, name, place)]
    stated, standard = limits.unit, _standard_unit(name, column)

    def in_column_unit(end: units.Amount) -> float:
        unit = end.unit or stated or standard or column.written_unit or None
        return units.parse_amount(end._replace(unit=unit), column.unit, place)

    low, high = _ends(limits, in_column_unit, place)
    dataset = dataset.without_gaps(column)
    numbers = dataset.numbers(column)
    if is_quantity and name in QUANTITIES:
        dataset.in_unit(name, None)  # An impossible value is refused, not hidden by the range.
    kept = dataset.keep(_between(numbers, low, high))
    advice = ""
    if standard is not None and not stated and units.convert(1.0, str(column.unit), standard) != 1:
        advice = f"A bare number is in {standard}, but the column is in {column.unit}: add the unit if you meant that."
    if not len(kept):
        cause = f"{place} leaves no row of {dataset.table.name}"
        if numbers.size:
            cause += f", whose {name} runs from {numbers.min():g} to {numbers.max():g} {column.unit or ''}".rstrip()
        raise InputError(f"{cause}.", advice or "Widen it.", code="no-rows")
    if advice and len(kept) == len(dataset):
        return kept.with_notice(Notice.of("range-unused", f"{place} left every row in.", advice))
    return kept


def _within_relative(dataset: Dataset, limits: Range, place: str) -> Dataset:
    def as_fraction(end: units.Amount) -> float:
        return units.parse_amount(end._replace(unit=end.unit or limits.unit), "", place)

    low, high = _ends(limits, as_fraction, place)
    column = dataset.column("pressure")
    dataset = dataset.without_gaps(column)
    if (relative := relative_pressure(dataset)) is None:
        if column.unit is None:
            cause = f"{place}: '{column.header}' states no unit, so it is not known to be p/p₀."
            raise InputError(cause, f"If it is, give {mention('units', 'pressure', 'p/p0')}.", code="missing-unit")
        cause = f"{place}: the pressure is in {column.unit}, and {dataset.table.name} does not give p₀."
        example = mention("ranges", "pressure", f"LO:HI{column.unit}")
        cure = f"Add a column p0, or give a range of the pressure itself, as in {example}."
        raise InputError(cause, cure, code="missing-value")
    if not len(kept := dataset.keep(_between(relative, low, high))):
        cause = f"{place} leaves no row of {dataset.table.name}"
        if np.isfinite(relative).any():
            cause += f", whose p/p₀ runs from {np.nanmin(relative):g} to {np.nanmax(relative):g}"
        raise InputError(f"{cause}.", "Widen it.", code="no-rows")
    return kept


def _ends(limits: Range, as_number: Callable[[units.Amount], float], place: str) -> tuple[float, float]:
    low = as_number(limits.low) if limits.low else -np.inf
    high = as_number(limits.high) if limits.high else np.inf
    if low > high:
        raise InputError(f"{place}: the low end is above the high end.", "Swap them.", code="bad-value")
    return low, high


def _between(numbers: Array, low: float, high: float) -> Flags:
    return (numbers >= low - ROUNDING * abs(low)) & (numbers <= high + ROUNDING * abs(high))


def _standard_unit(name: str, column: Column) -> str | None:
    """The quantity's standard unit, if the column can be converted to it."""
    standard = QUANTITIES[name].unit if name in QUANTITIES and name not in IN_THE_DATAS_UNIT else None
    if column.unit is None or standard is None or not units.compatible(column.unit, standard):
        return None
    return standard
