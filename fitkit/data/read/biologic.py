"""Reads the text that BioLogic's EC-Lab exports (.mpt)."""

import re
from dataclasses import replace

from fitkit.data import units
from fitkit.data.headers import Reading
from fitkit.data.read.instrument import instrument_lines, instrument_table, stated_area
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table

_DEFAULT_AREA = 0.001
_POTENTIALS = ("<Ewe>/V", "Ewe/V", "<Ewe/V>")


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    lines = instrument_lines(text, name)
    stated = re.search(r"Nb header lines\s*:\s*([0-9]{1,6})", dict(lines[:2]).get(2, ""))
    count = int(stated[1]) if stated else 0
    header_line = dict(lines[:count]).get(count, "")
    if count <= 2 or "/" not in header_line or "\t" not in header_line:
        cause = f"{name}: its second line does not lead to the column headers, as an EC-Lab file's does."
        raise unreadable(cause, "Export it again.")
    above = [" ".join(line.split()) for number, line in lines[:count] if 2 < number < count]
    headers = [header.strip() for header in header_line.rstrip().split("\t")]
    body = [(number, line) for number, line in lines if number > count]
    if not body:
        raise unreadable(f"{name} is an EC-Lab file with no rows of data.", "Export it again once the run has ended.")
    known = {"freq/Hz": Reading("freq", "Hz", ("frequency",))}
    if potential := next((header for header in _POTENTIALS if header in headers), None):
        known[potential] = Reading("Ewe", "V", ("potential",))
    return [replace(instrument_table(name, "".join(above[:1]), headers, body, known), area=_area(above))]


def _area(lines: list[str]) -> float | None:
    for line in lines:
        match = re.fullmatch(r"Electrode surface area\s*:\s*(\S+) (\S+)", line)
        if match and units.compatible(match[2], "cm²"):
            area = stated_area(match[1], _DEFAULT_AREA)
            return area and float(units.convert(area, match[2], "cm²"))
    return None
