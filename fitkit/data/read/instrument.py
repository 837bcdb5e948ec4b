"""What the files of potentiostats share: tab-separated columns whose meanings the maker fixes."""

from collections.abc import Mapping

from fitkit.data import limits
from fitkit.data.headers import Reading
from fitkit.data.numbers import Marks, parse_cell
from fitkit.data.read.layout import text_cells
from fitkit.data.read.records import Line
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table


def instrument_table(
    name: str, title: str, headers: list[str], lines: list[Line], known: Mapping[str, Reading]
) -> Table:
    """Headers that are not `known` name no quantity: Gamry's T is a time, and its Vm a voltage."""
    rows = [line.rstrip().split("\t") for _, line in lines]
    limits.require_at_most(len(headers), limits.MOST_COLUMNS, "columns", name)
    limits.require_at_most(len(headers) * len(rows), limits.MOST_CELLS, "cells", name)
    fault = next(
        (
            f"{name}, line {number}: {len(row)} cells under {len(headers)} headers, as when a run is cut short. "
            "Remove that line."
            for (number, _), row in zip(lines, rows, strict=True)
            if len(row) != len(headers)
        ),
        None,
    )
    columns = [[row[index].strip() if not fault else "" for row in rows] for index in range(len(headers))]
    # No instrument parts thousands.
    mark = "," if any("," in line for _, line in lines[:100]) else "."
    fields = (
        Field(header, known.get(header, Reading(header)), cells, number)
        for number, (header, cells) in enumerate(
            zip(headers, text_cells(columns, ReadOptions(decimal=mark)), strict=True), 1
        )
    )
    return Table(name, tuple(fields), [number for number, _ in lines], title=title, fault=fault)


def stated_area(number: str, default: float) -> float | None:
    """In cm². The program's default is no statement."""
    amount = parse_cell(number.replace(",", "."), Marks())
    return amount.value if amount and amount.value > 0 and amount.value != default else None
