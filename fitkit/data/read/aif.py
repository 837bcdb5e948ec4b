"""Reads the adsorption information file (Evans, Bon, Senkovska & Kaskel, Langmuir 37, 4222 (2021))."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.isotherm import Experiment, quantity_field, typical_pressure
from fitkit.data.read.lines import LineIndex, index_lines
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import SPACES, ReadOptions
from fitkit.data.table import Field, Table

_BRANCHES = {"_adsorp_": "adsorption", "_desorp_": "desorption"}
# The format's versions have different tags for these.
_TAGS = {
    "adsorptive": ("_exptl_adsorptive_name", "_exptl_adsorptive", "_adsorptive_name"),
    "material": ("_adsnt_material_id", "_sample_material_id", "_adsnt_material_name"),
    "type": ("_exptl_isotherm_type", "_isotherm_type"),
}
_COLUMN = re.compile(r"(pressure|amount(?:_excess|_absolute|_net)?)(_uncertainty)?")
_VALUE = re.compile(rb"""'[^']*'|"[^"]*"|\S+""")
# Units may be spelt as QUDT does: MilliMOL-PER-GM.
_QUDT = {"-PER-": "/", "Milli": "m", "Kilo": "k", "Mega": "M", "Centi": "c", "GM": "g", "MOL": "mol", "DEG_C": "°C"}


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    from gemmi import cif

    index = index_lines(text, name)
    limits.require_at_most(int(index.numeric.sum()), limits.MOST_ROWS, "rows", name)
    limits.require_at_most(index.excerpt(index.numeric).count_cells(SPACES), limits.MOST_CELLS, "cells", name)
    try:
        blocks = cif.read_string(re.sub(r"\r\n?", "\n", text.decode()))
    except (ValueError, RuntimeError) as error:
        fault = re.sub(r"^\w+:(\d+)\S*", r"line \1:", str(error))[:200]
        raise unreadable(f"{name} is not a valid AIF file: {fault}.", "Correct it there.") from None
    tables = [table for block in blocks for table in _branches(block, name, index)]
    if not tables:
        cause = f"{name} is a CIF or STAR file with no _adsorp_ or _desorp_ loop, so no isotherm."
        raise unreadable(cause, "Give an AIF.")
    return tables


def _branches(block: Any, name: str, index: LineIndex) -> list[Table]:
    from gemmi import cif

    facts = {item.pair[0].lower(): cif.as_string(item.pair[1]).strip() for item in block if item.pair}
    unit = {kind: _unit(facts.get(f"_units_{kind}")) for kind in ("pressure", "loading", "temperature")}
    unit["loading"] = unit["loading"] or _unit(facts.get("_units_sorbed_amount"))
    stated = {name: next(filter(None, map(facts.get, tags)), None) for name, tags in _TAGS.items()}
    experiment = Experiment(stated["adsorptive"], stated["material"])
    if facts.get("_exptl_temperature") and unit["temperature"]:
        experiment = replace(experiment, temperature=f"{facts['_exptl_temperature']} {unit['temperature']}")
    tables = []
    for loop, line in ((item.loop, item.line_number) for item in block if item.loop and item.loop.length()):
        if not (branch := _BRANCHES.get(loop.tags[0][:8].lower())):
            continue
        limits.require_table_fits(loop.length(), loop.length() * loop.width(), name)
        lines = _row_lines(index, line, loop.length(), loop.width())
        values = [cif.as_string(value) for value in loop.values]
        columns = {tag.lower(): values[index :: loop.width()] for index, tag in enumerate(loop.tags)}
        fields = [
            replace(_field(tag, cells, unit), number=index) for index, (tag, cells) in enumerate(columns.items(), 1)
        ]
        saturation = Cells.of_text(columns.get(f"{loop.tags[0][:8].lower()}p0") or [facts.get("_exptl_p0", "")])
        own = replace(experiment, saturation_pressure=typical_pressure(saturation, unit["pressure"]))
        tables.append(
            Table(
                name,
                tuple(fields),
                lines or range(1, loop.length() + 1),
                "line" if lines else "point",
                own.title(branch),
                conditions=own.conditions,
                citation=f"doi:{doi}" if (doi := facts.get("_citation_doi")) else None,
                branch=branch,
                excess=(stated["type"] or "").lower() == "excess",
                aside=branch == "desorption",
            )
        )
    return tables


def _row_lines(index: LineIndex, loop_line: int, length: int, width: int) -> list[int] | None:
    """The line of each row of a loop, or None if its rows do not stand one on each line."""
    found: list[int] = []
    for position in range(int(np.searchsorted(index.numbers, loop_line, side="right")), len(index)):
        line = index.text[index.starts[position] : index.stops[position]].lstrip()
        if line.startswith(b"#") or (line.startswith(b"_") and not found):
            continue
        if len(_VALUE.findall(line.partition(b" #")[0])) != width:
            return None
        found.append(int(index.numbers[position]))
        if len(found) == length:
            return found
    return None


def _unit(text: str | None) -> str | None:
    if text and text.lower() in ("relative", "p/p0"):
        return ""
    return re.sub("|".join(_QUDT), lambda match: _QUDT[match[0]], text) if text else None


def _field(tag: str, cells: list[str], unit: dict[str, str | None]) -> Field:
    if tag[8:] == "p0" and unit["pressure"]:
        return quantity_field(tag, "saturation_pressure", unit["pressure"], cells)
    if not (match := _COLUMN.fullmatch(tag[8:])):
        return Field(tag, Reading(tag), Cells.of_text(cells))
    quantity = "pressure" if match[1] == "pressure" else "loading"
    field = quantity_field(tag, quantity, unit[quantity], cells, error=bool(match[2]))
    # Beside the plain amount, an excess or an absolute one gives way.
    reading = replace(field.reading, name=tag.removesuffix("_uncertainty"), lesser=True)
    return replace(field, reading=reading) if "_" in match[1] else field
