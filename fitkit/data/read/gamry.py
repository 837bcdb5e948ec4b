"""Reads Gamry's .DTA files: a table for each of their curves, and one for all the cycles of a voltammogram."""

import itertools
import re
from dataclasses import replace

from fitkit.data import limits, series
from fitkit.data.headers import Reading
from fitkit.data.read.instrument import instrument_lines, instrument_table, stated_area
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table

_DEFAULT_AREA = 1.0
_KNOWN = {
    "Freq (Hz)": Reading("Freq", "Hz", ("frequency",)),
    "Im (A)": Reading("Im", "A", ("current",)),
    **{f"{name} (s)": Reading(name, "s", ("time",)) for name in ("T", "Time")},
    **{
        f"{name} ({unit})": Reading(name, "V", ("potential",)) for name in ("Vdc", "Vf") for unit in ("V", "V vs. Ref.")
    },
}
# The second to the sixth character under Over mark overloads of the potential, the amplifier and the current.
_OVERLOADS = slice(1, 6)


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    lines = instrument_lines(text, name)
    # Each entry is a line of tag, type and value. What belongs to it follows, indented by a tab.
    entries = {index: line.rstrip().split("\t") for index, (_, line) in enumerate(lines) if not line.startswith("\t")}
    area = next(
        (stated_area(cells[2], _DEFAULT_AREA) for cells in entries.values() if cells[0] == "AREA" and cells[2:]), None
    )
    tables = []
    for start, end in itertools.pairwise([*entries, len(lines)]):
        if entries[start][1:2] == ["TABLE"] and end - start > 3:
            names, unit_row, *body = ((number, line[1:]) for number, line in lines[start + 1 : end])
            pairs = itertools.zip_longest(*(row[1].rstrip().split("\t") for row in (names, unit_row)), fillvalue="")
            headers = [f"{header} ({unit})" if unit.strip("# ") else header for header, unit in pairs]
            table = instrument_table(name, entries[start][0], headers, body, _KNOWN)
            tables.append(replace(table, area=area, overloaded=_overloaded(table)))
            limits.require_at_most(len(tables), limits.MOST_TABLES, "tables", name)
    if not tables:
        raise unreadable(f"{name} is a Gamry file with no rows of data.", "Save it again once the run has ended.")
    return _with_cycles_joined(tables)


def _overloaded(table: Table) -> frozenset[int]:
    flags = next((field.cells.texts for field in table.fields if field.header == "Over (bits)"), ())
    return frozenset(place for place, text in zip(table.places, flags, strict=False) if text[_OVERLOADS].strip("."))


def _with_cycles_joined(tables: list[Table]) -> list[Table]:
    """A voltammogram has a table for each cycle, CURVE1, CURVE2 and so on. They keep their numbers, but stand aside."""
    cycles = [table for table in tables if re.fullmatch(r"CURVE\d*", table.title) and "current" in table.quantities]
    if not cycles or any(table.headers != cycles[0].headers for table in cycles):
        return tables
    titles = {table.title for table in cycles}
    complete = all(table.title in (*titles, "OCVCURVE") for table in tables)
    if len(cycles) == 1:
        return [replace(table, complete=complete and table.title in titles) for table in tables]
    fault = next((table.fault for table in cycles if table.fault), None)
    title = f"{cycles[0].title} to {cycles[-1].title}"
    joined = replace(series.stack(cycles), title=title, fault=fault, complete=complete)
    return [*(replace(table, aside=table.title in titles) for table in tables), joined]
