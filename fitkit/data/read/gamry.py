"""Reads Gamry's .DTA files: a table for each of their curves."""

import itertools
from dataclasses import replace

from fitkit.data import limits
from fitkit.data.headers import Reading
from fitkit.data.read.instrument import instrument_lines, instrument_table, stated_area
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table

_DEFAULT_AREA = 1.0
_KNOWN = {"Freq (Hz)": Reading("Freq", "Hz", ("frequency",))} | {
    f"{name} ({unit})": Reading(name, "V", ("potential",)) for name in ("Vdc", "Vf") for unit in ("V", "V vs. Ref.")
}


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
            tables.append(replace(instrument_table(name, entries[start][0], headers, body, _KNOWN), area=area))
            limits.require_at_most(len(tables), limits.MOST_TABLES, "tables", name)
    if not tables:
        raise unreadable(f"{name} is a Gamry file with no rows of data.", "Save it again once the run has ended.")
    return tables
