"""Reads the workbooks that the sorption analysers of Micromeritics, BEL, 3P and SMS export.

They are read from the sheets as `workbook` opens them, within its limits. adsorption-file-parser would open them
unguarded, parts Micromeritics' p₀ from its rows, refuses 3P's reports, and drops all but a DVS's first cycle.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fitkit.data.cells import Cells
from fitkit.data.numbers import Marks
from fitkit.data.read.isotherm import (
    Branch,
    Experiment,
    branch_tables,
    damaged,
    marked_branches,
    quantity_field,
    stated_temperature,
    typical_pressure,
)
from fitkit.data.read.sheet import Sheet
from fitkit.data.table import Field, Table

Sheets = Mapping[str, Sheet]
# For each maker, the pattern of each quantity's header. Its group is the unit.
_MICROMERITICS = {
    "relative_pressure": r"relative pressure.*()",
    "pressure": r"absolute pressure \((.+)\)",
    "loading": r"quantity adsorbed \((.+)\)",
    "saturation_pressure": r"saturation pressure \((.+)\)",
}
_BEL = {
    "pressure": r"pe ?/ ?(.+)",
    "saturation_pressure": r"p0 ?/ ?(.+)",
    "relative_pressure": r"p/p0()",
    "loading": r"[vn]a? ?/ ?(.+)",
}
_3P = {
    "pressure": r"p \((.+)\)",
    "saturation_pressure": r"p0 \((.+)\)",
    "relative_pressure": r"p/p0()",
    "loading": r"v \((.+)\)",
}


def read(sheets: Sheets, name: str) -> list[Table]:
    """The list is empty if the workbook is no such export."""
    readers = (_micromeritics, _bel, _three_p, _dvs)
    return next(filter(None, (reader(sheets, name) for reader in readers)), [])


def _columns(sheet: Sheet, row: int, columns: range, patterns: Mapping[str, str]) -> dict[str, tuple[int, str]]:
    """The column and the unit of each quantity that this row of headers names."""
    found: dict[str, tuple[int, str]] = {}
    for column, (quantity, pattern) in itertools.product(columns, patterns.items()):
        if match := re.fullmatch(pattern, " ".join(sheet.text(row, column)[:100].split()), re.IGNORECASE):
            found.setdefault(quantity, (column, match[1]))
    return found


def _cells(texts: Sequence[str]) -> Cells:
    """No instrument parts thousands, so a comma in a cell of text is a decimal mark."""
    return Cells.of_text([text.replace(",", ".") for text in texts], Marks())


def _fields(sheet: Sheet, header: int, columns: Mapping[str, tuple[int, str]], rows: Sequence[int]) -> dict[str, Field]:
    return {
        quantity: quantity_field(sheet.text(header, at), quantity, unit, _cells([sheet.text(row, at) for row in rows]))
        for quantity, (at, unit) in columns.items()
    }


def _micromeritics(sheets: Sheets, name: str) -> list[Table]:
    """Reports stand side by side, or one on each sheet. A workbook may hold those of several samples."""
    reports = [
        _micromeritics_report(sheet, title, left, name)
        for sheet in sheets.values()
        for title, left in sheet.places("Isotherm Tabular Report")
    ]
    return [table for tables in reports for table in tables]


def _micromeritics_report(sheet: Sheet, title: int, left: int, name: str) -> list[Table]:
    header = next((row for row in range(title + 1, title + 4) if sheet.text(row, left)), title)
    width = next(count for count in itertools.count() if sheet.text(header, left + count) in ("", "|"))
    columns = _columns(sheet, header, range(left, left + width), _MICROMERITICS)
    if not columns:
        return []
    rows = list(_rows_of_report(sheet, header, range(left, left + width)))
    fields = _fields(sheet, header, columns, rows)
    saturation = fields.pop("saturation_pressure", None)
    # p₀ may be measured on rows of its own.
    is_point = np.array([not all(each.cells.parsed.gaps[at] for each in fields.values()) for at in range(len(rows))])
    facts = sheet.part(range(title), range(left, left + max(width, 4)))
    experiment = Experiment(
        facts.beside("analysis ads.*"), facts.beside("sample:"), stated_temperature(facts.beside("analysis bath.*"))
    )
    if saturation:
        typical = typical_pressure(saturation.cells, saturation.reading.unit)
        experiment = replace(experiment, saturation_pressure=typical)
        fields["saturation_pressure"] = _at_every_row(saturation, fields)
    points = np.flatnonzero(is_point)
    kept = [replace(each, cells=each.cells.take(points)) for each in fields.values()]
    return branch_tables(name, "Micromeritics", kept, [sheet.number(rows[at]) for at in points], "row", experiment)


def _rows_of_report(sheet: Sheet, header: int, columns: range) -> Iterator[int]:
    """The table ends with the sheet, or at words that follow an empty row."""
    after_gap = False
    for row in range(header + 1, len(sheet)):
        first = next(filter(None, (sheet.text(row, column) for column in columns)), "")
        if after_gap and first[:1].isalpha():
            return
        after_gap = not first
        if first:
            yield row


def _at_every_row(saturation: Field, fields: Mapping[str, Field]) -> Field:
    """Where p₀ was not measured, it is the one that the program divided by, or else the last one measured."""
    numbers = saturation.cells.parsed.numbers
    if np.isfinite(numbers).all():
        return saturation
    filled = numbers[np.maximum.accumulate(np.where(np.isfinite(numbers), np.arange(numbers.size), 0))]
    pressure, relative = fields.get("pressure"), fields.get("relative_pressure")
    if pressure and relative and pressure.reading.unit == saturation.reading.unit:
        with np.errstate(all="ignore"):
            used = pressure.cells.parsed.numbers / relative.cells.parsed.numbers
        filled = np.where(np.isnan(numbers) & np.isfinite(used) & (used > 0), used, filled)
    return replace(saturation, cells=Cells.of_numbers(filled))


def _marked_rows(sheet: Sheet, header: int, left: int, turn: str) -> tuple[list[int], list[Branch]]:
    """The rows under a header, and their branches. Desorption follows the row that starts with `turn`."""
    rows, desorbing, turned = [], [], False
    for row in range(header + 1, len(sheet)):
        first = sheet.text(row, left)
        turned = turned or first == turn
        if first not in ("ADS", turn) and any(sheet.text(row, left + offset) for offset in range(6)):
            rows.append(row)
            desorbing.append(turned)
    return rows, marked_branches(desorbing)


def _bel(sheets: Sheets, name: str) -> list[Table]:
    tables = []
    for sheet in sheets.values():
        for header, left in sheet.places("No"):
            columns = _columns(sheet, header, range(left, left + 12), _BEL)
            if sheet.text(header + 1, left) != "ADS" or not columns:
                continue
            rows, branches = _marked_rows(sheet, header, left, "DES")
            facts = sheet.part(range(header), range(left, left + 4))
            experiment = Experiment(
                facts.beside("adsorptive|吸着質名称"),
                facts.beside("comment1|コメント１"),
                stated_temperature(facts.beside("adsorption temperature|吸着温度", cells=2)),
            )
            fields = list(_fields(sheet, header, columns, rows).values())
            tables += branch_tables(name, "BEL", fields, [*map(sheet.number, rows)], "row", experiment, branches)
    return tables


def _three_p(sheets: Sheets, name: str) -> list[Table]:
    sheet, summary = sheets.get("Isotherm"), sheets.get("Info") or sheets.get("Summary")
    if sheet is None or summary is None or not (place := next(sheet.places("ID"), None)):
        return []
    header, left = place
    if len(columns := _columns(sheet, header, range(left, left + 12), _3P)) < len(_3P):
        return []
    rows, branches = _marked_rows(sheet, header, left, "---")
    # These reports seldom state the temperature, and none is assumed.
    temperature = stated_temperature(summary.beside("temperature:?", cells=2))
    material = summary.beside("sample") or summary.beside("charge name")
    experiment = Experiment(summary.beside("adsorbate"), material, temperature)
    fields = list(_fields(sheet, header, columns, rows).values())
    return branch_tables(name, "3P", fields, [*map(sheet.number, rows)], "row", experiment, branches)


def _dvs(sheets: Sheets, name: str) -> list[Table]:
    reports = [sheet for title, sheet in sheets.items() if title.startswith("Iso Report")]
    if not (report := next((sheet for sheet in reports if any(sheet.places("Cycle 1"))), None)):
        if reports and "DVS Data" in sheets:
            raise damaged(name, "a DVS", "its isotherm report has no cycle")
        return []
    first, left = next(report.places("Cycle 1"))
    unit = {"% P/Po": "%", "Pres.": "torr"}.get(report.text(first - 1, left + 1))
    if unit is None or "(%)" not in " ".join(report.text(first - up, left + 3) for up in (1, 2)):
        raise damaged(name, "a DVS", "its isotherm report does not give a change of mass in % against the pressure")
    # Without the actual pressures, the target serves both branches.
    actual = report.text(first - 2, left + 2) == "Actual"
    pairs = {"adsorption": (2, 3), "desorption": (4, 5)} if actual else {"adsorption": (1, 2), "desorption": (1, 3)}
    places: list[int] = []
    pressures: list[str] = []
    changes: list[str] = []
    branches: list[Branch] = []
    for start in (row for row in range(first, len(report)) if report.text(row, left).startswith("Cycle ")):
        rows = [start]
        while report.text(rows[-1] + 1, left + 1) and not report.text(rows[-1] + 1, left):
            rows.append(rows[-1] + 1)
        for branch, (pressure, change) in pairs.items():
            # A pressure may have been visited on one branch only.
            own = [row for row in rows if report.text(row, left + change)][:: 1 if branch == "adsorption" else -1]
            branches.append((branch, len(places) + np.arange(len(own))))
            places += map(report.number, own)
            pressures += (report.text(row, left + pressure) for row in own)
            changes += (report.text(row, left + change) for row in own)
    fields = [
        quantity_field("% P/Po" if unit == "%" else "Pres.", "pressure", unit, _cells(pressures)),
        quantity_field("Change in mass (%)", "loading", "%", _cells(changes)),
    ]
    return branch_tables(name, "a DVS", fields, places, "row", _dvs_experiment(report, sheets), branches)


def _dvs_experiment(report: Sheet, sheets: Sheets) -> Experiment:
    facts = sheets.get("DVS Data", report).part(range(60), range(6))
    # The program names a vapour with the temperature of its p₀, as in `Water 30C`. A bubbler may hold any liquid.
    vapour = re.sub(r"(?i)^bubbler$|[ _]\d+(?:[.,]\d+)? ?°?C$", "", facts.beside("vapour:"))
    saturation = typical_pressure(_cells([facts.beside(r"vapour pressure \[torr\]:")]), "torr")
    return Experiment(vapour, report.beside("sample:"), stated_temperature(report.beside("temp:")), saturation)
