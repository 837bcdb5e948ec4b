"""Reads the text exports of BEL's and Quantachrome's sorption analysers, with adsorption-file-parser.

That library tells what the columns, units, branches and conditions are. It does not check the rows or count the lines,
so the cells are taken from the text, once both have found the same table.
"""

import contextlib
import logging
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.read.instrument import instrument_lines
from fitkit.data.read.isotherm import (
    Experiment,
    branch_tables,
    damaged,
    marked_branches,
    quantity_field,
    stated_temperature,
)
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table

_BEL_DAT = '(?si)(?=.*["\t]Pe/).*={5}\\s*[\r\n]\\s*(?:Adsorption data|吸着データ)\\s*[\r\n]'.encode()
_BEL_CSV = rb'(?si)(?:.*[\r\n])?"?No"?([,;\t]) ?"? ?pi ?/[^\r\n]*pe ?/[^\r\n]*[\r\n]+"?ADS'
_QUANTACHROME = rb"(?s)(?=.{0,1000}Quantachrome)(?=.*Sample ID:).*[\r\n] *(?:Press|P/Po) {2}[^\r\n]*Volume @ STP"
_COLUMNS = {
    "pressure": ("pressure", "p"),
    "pressure_relative": ("relative_pressure", "p/p0"),
    "pressure_saturation": ("saturation_pressure", "p0"),
    "amount": ("loading", "amount adsorbed"),
}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?")
_STARTS_ROW = re.compile(r'\s*"?[-+]?[.,]?\d')
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


class _Export(NamedTuple):
    name: str
    maker: str
    rows: list[tuple[int, list[str]]]
    """The line and the cells of each row of its table."""
    facts: dict[str, Any]
    columns: dict[str, list[Any]]


def _read_bel_dat(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    lines = [(number, _DECIMAL_COMMA.sub(".", line.strip())) for number, line in instrument_lines(text, name)]
    # A row of zeros ends each branch.
    rows = [(number, line.split()) for number, line in lines if _STARTS_ROW.match(line) and line.strip("0\t ")]
    if rows and not any(_STARTS_ROW.match(line) for number, line in lines if number > rows[-1][0]):
        raise damaged(name, "BEL", "it is cut short")
    # The library takes a setting that has lost its tab for a heading, and refuses one that has several.
    tidied = [line if re.match(r'"?No\.|\d', line) else re.sub(r"\t+", "\t", line) for _, line in lines]
    return _bel_tables(_parsed(name, "BEL", rows, tidied, "shift_jis", "bel", "dat", lang="JPN"))


def _read_bel_csv(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    mark = match[1].decode() if (match := re.match(_BEL_CSV, text[:20_000])) else ","
    lines = []
    for number, line in instrument_lines(text, name):
        line = line if mark == "," else _DECIMAL_COMMA.sub(".", line)
        cells = [cell.strip().strip('"') for cell in line.split(mark, limits.MOST_COLUMNS)]
        # A spreadsheet pads every line to the widest. A setting that is empty must keep its cell.
        while len(cells) > (1 if cells[0] in ("", "ADS", "DES") else 2) and not cells[-1]:
            cells.pop()
        lines.append((number, cells))
    if not any(cells[0] == "DES" for _, cells in lines):
        raise damaged(name, "BEL", "it is cut short")
    start = next(index for index, (_, cells) in enumerate(lines) if cells[0].lower() == "no")
    rows = [(number, cells) for number, cells in lines[start + 1 :] if any(cells) and cells[0] not in ("ADS", "DES")]
    tidied = [",".join(cell.replace(",", " ") for cell in cells) for _, cells in lines if any(cells)]
    return _bel_tables(_parsed(name, "BEL", rows, tidied, "shift_jis", "bel", "csv", lang="JPN"))


def _bel_tables(export: _Export) -> list[Table]:
    unit = export.facts.get("original_pressure_string")
    fields = _fields(export, {"pressure": unit, "saturation_pressure": unit})
    return _tables(export, list(fields.values()))


def _read_quantachrome(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    lines = [(number, _DECIMAL_COMMA.sub(".", line.rstrip())) for number, line in instrument_lines(text, name)]
    header = next(index for index, (_, line) in enumerate(lines) if re.match(r" *(?:Press|P/Po) .*Volume @ STP", line))
    rows = [(number, line.split()) for number, line in lines[header + 2 :]]
    tidied = _as_quantachrome_lays_out(lines, header)
    export = _parsed(name, "Quantachrome", rows, tidied, "cp1252", "qnt", "txt-raw")
    facts = export.facts
    units = {"pressure": facts.get("units_pressure"), "saturation_pressure": facts.get("pressure_saturation_unit")}
    fields = _fields(export, units)
    if "loading" in fields:
        fields["loading"] = _per_mass(fields["loading"], export)
    return _tables(export, list(fields.values()))


def _as_quantachrome_lays_out(lines: list[Line], header: int) -> list[str]:
    """The library counts on six lines of title, and on each blank line."""
    texts = [line for _, line in lines]
    sample = next(index for index, line in enumerate(texts) if "Sample ID:" in line)
    settings = ["Operator: Date: Operator: Date:", *texts[sample:header]]
    return [*[""] * 6, *settings, "", texts[header], "", *texts[header + 1 : header + 2], "", *texts[header + 2 :]]


def _per_mass(field: Field, export: _Export) -> Field:
    """The volumes are those at STP, for the whole sample unless their unit says otherwise."""
    unit = str(export.facts.get("original_loading_string"))
    if "/" in unit:
        return quantity_field(field.header, "loading", f"{unit} STP", field.cells)
    mass, mass_unit = export.facts["adsnt_sample_mass"], export.facts["units_mass"]
    if not 1e-9 < mass < 1e9:
        raise damaged(export.name, export.maker, f"its sample weighs {mass:g} {mass_unit}")
    cells = Cells.of_numbers(field.cells.parsed.numbers / mass)
    return quantity_field(f"volume at STP ÷ {mass:g} {mass_unit}", "loading", f"{unit}(STP)/{mass_unit}", cells)


def refuse_3p_raw(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    cause = f"{name} is the raw record of a 3P analyser, which holds no amounts adsorbed."
    raise unreadable(cause, "Export the report as a workbook, and give that.")


def _fields(export: _Export, units: dict[str, str | None]) -> dict[str, Field]:
    units = {"relative_pressure": "", "loading": export.facts.get("original_loading_string"), **units}
    fields = {}
    for index, key in enumerate(key for key in export.columns if key != "branch"):
        if key in _COLUMNS:
            quantity, header = _COLUMNS[key]
            fields[quantity] = quantity_field(header, quantity, units[quantity], [row[index] for _, row in export.rows])
    return fields


def _tables(export: _Export, fields: list[Field]) -> list[Table]:
    facts = export.facts
    temperature = stated_temperature(f"{facts.get('exptl_temperature')} {facts.get('units_temperature')}")
    experiment = Experiment(facts.get("adsorptive_name"), facts.get("adsnt_sample_name"), temperature)
    branches = marked_branches(export.columns["branch"]) if "branch" in export.columns else None
    places = [number for number, _ in export.rows]
    return branch_tables(export.name, export.maker, fields, places, "line", experiment, branches)


def _parsed(
    name: str, maker: str, rows: list[tuple[int, list[str]]], lines: list[str], encoding: str, *kind: str, **how: str
) -> _Export:
    """`lines` are what the library is given, and `kind` is its names for the maker and the format."""
    _check_rows(name, maker, rows)
    with _library() as library, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "export")
        # No date is used, and one that the library cannot read would stop it.
        undated = (line for line in lines if not re.match(r'(?i)"?(?:date of meas|測定(?:開始)?日)', line))
        path.write_bytes("".join(f"{line}\n" for line in undated).encode(encoding, "replace"))
        try:
            facts, columns = library.read(path, *kind, **how)
        except Exception as error:  # A damaged file can raise any kind.
            raise damaged(name, maker, _fault(error)) from None
    width = len(columns.keys() - {"branch"})
    if width != len(rows[0][1]) or any(len(values) != len(rows) for values in columns.values()):
        raise damaged(name, maker, "its rows do not match the headings of its table")
    return _Export(name, maker, rows, facts, columns)


def _check_rows(name: str, maker: str, rows: list[tuple[int, list[str]]]) -> None:
    if not rows:
        raise damaged(name, maker, "its table has no rows")
    width = max(len(cells) for _, cells in rows[:3])
    limits.require_at_most(width, limits.MOST_COLUMNS, "columns", name)
    limits.require_table_fits(len(rows), len(rows) * width, name)
    for number, cells in rows:
        if len(cells) != width:
            raise damaged(name, maker, f"line {number} has {len(cells)} cells where the table has {width}")
        if (text := next((cell for cell in cells if not _NUMBER.fullmatch(cell)), None)) is not None:
            raise damaged(name, maker, f"line {number} has '{text[:40]}' where a number should be")


def _fault(error: Exception) -> str:
    lacking = {"adsnt_sample_mass": "the sample's weight", "exptl_temperature": "the temperature"}
    if isinstance(error, KeyError):
        return f"it does not state {lacking.get(error.args[0], 'all that such a file does')}"
    return f"it is not laid out as those are ({str(error)[:100].strip().rstrip('.')})"


@contextlib.contextmanager
def _library() -> Iterator[Any]:
    """The library logs to standard output, where it would spoil JSON. So it is silenced while it works for us."""
    import adsorption_file_parser

    def silence(record: logging.LogRecord) -> bool:
        return False

    adsorption_file_parser.logger.addFilter(silence)
    try:
        yield adsorption_file_parser
    finally:
        adsorption_file_parser.logger.removeFilter(silence)


READERS = {_BEL_DAT: _read_bel_dat, _BEL_CSV: _read_bel_csv, _QUANTACHROME: _read_quantachrome}
"""Each under the pattern of how its text starts."""
