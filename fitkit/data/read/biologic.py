"""Reads the text that BioLogic's EC-Lab exports (.mpt)."""

import re
from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.instrument import instrument_lines, instrument_table, stated_area
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table

_DEFAULT_AREA = 0.001
# For each quantity, its headers with the best first. Angle brackets mark a mean over the recording interval.
_HEADERS = {
    Reading("freq", "Hz", ("frequency",)): ("freq/Hz",),
    Reading("Ewe", "V", ("potential",)): ("<Ewe>/V", "Ewe/V", "<Ewe/V>"),
    Reading("I", "mA", ("current",)): ("<I>/mA", "I/mA"),
    Reading("time", "s", ("time",)): ("time/s",),
}
_CLOCK = re.compile(r"[\d/.-]{8,10} (\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_DAY = 86_400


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
    headers = _filled(headers, body)
    known = {}
    for reading, spellings in _HEADERS.items():
        if header := next((each for each in spellings if each in headers), None):
            known[header] = reading
    table = instrument_table(name, "".join(above[:1]), headers, body, known)
    return [replace(table, fields=tuple(map(_in_seconds, table.fields)), area=_area(above))]


def _filled(headers: list[str], body: list[Line]) -> list[str]:
    """EC-Lab may end its header with names that no row fills. One short row, though, is a run that was cut short."""
    counts = {line.rstrip().count("\t") + 1 for _, line in body}
    return headers[: counts.pop()] if len(counts) == 1 and len(body) > 1 else headers


def _in_seconds(field: Field) -> Field:
    """An export with absolute times has a date and a time of day under time/s."""
    if "time" not in field.reading.quantities or not _CLOCK.fullmatch(field.cells.texts[0]):
        return field
    clocks = [_CLOCK.fullmatch(text) for text in field.cells.texts]
    if not all(clocks):
        return field
    seconds = np.array(
        [3600 * int(each[1]) + 60 * int(each[2]) + float(each[3].replace(",", ".")) for each in clocks if each]
    )
    # The order of day and month depends on the computer, so midnight is found from the clock alone.
    return replace(field, cells=Cells.of_numbers(np.unwrap(seconds, period=_DAY) - seconds[0]))


def _area(lines: list[str]) -> float | None:
    for line in lines:
        match = re.fullmatch(r"Electrode surface area\s*:\s*(\S+) (\S+)", line)
        if match and units.compatible(match[2], "cm²"):
            area = stated_area(match[1], _DEFAULT_AREA)
            return area and float(units.convert(area, match[2], "cm²"))
    return None
