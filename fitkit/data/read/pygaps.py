"""Reads the JSON in which pyGAPS saves an isotherm (Iacomi & Llewellyn, Adsorption 25, 1533 (2019))."""

from dataclasses import replace
from typing import Any

import msgspec

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.isotherm import Experiment, branch_tables, marked_branches, quantity_field, stated_temperature
from fitkit.data.read.refusal import unreadable
from fitkit.data.table import Field, Table


class _Isotherm(msgspec.Struct):
    loading_basis: str
    isotherm_data: list[dict[str, float | str | bool | None]] = []
    adsorbate: str | None = None
    material: str | dict[str, Any] | None = None
    temperature: float | str | None = None
    temperature_unit: str | None = "K"
    pressure_mode: str = "absolute"
    pressure_unit: str | None = None
    loading_unit: str | None = None
    material_basis: str | None = None
    material_unit: str | None = None
    adsorbent_unit: str | None = None
    """Older versions call `material_unit` so."""
    iso_type: str | None = None


def read(entries: list[Any], name: str) -> list[Table]:
    try:
        isotherms = msgspec.convert(entries, list[_Isotherm])
    except msgspec.ValidationError as error:
        raise unreadable(f"{name} is not laid out as pyGAPS's files are: {error}.", "Save it again.") from None
    limits.require_at_most(len(isotherms), limits.MOST_TABLES, "tables", name)
    return [table for each in isotherms for table in _tables(each, name)]


def _tables(entry: _Isotherm, name: str) -> list[Table]:
    if not (points := entry.isotherm_data):
        raise unreadable(f"{name} is a file of pyGAPS with no points.", "Give a PointIsotherm, not a fitted model.")
    keys = [key for key in dict.fromkeys(key for point in points for key in point) if key != "branch"]
    limits.require_at_most(len(keys), limits.MOST_COLUMNS, "columns", name)
    limits.require_table_fits(len(points), len(points) * len(keys), name)
    fields = [_field(entry, key, ["" if each.get(key) is None else str(each[key]) for each in points]) for key in keys]
    material = entry.material.get("name") if isinstance(entry.material, dict) else entry.material
    temperature = stated_temperature(f"{entry.temperature} {entry.temperature_unit or 'K'}")
    experiment = Experiment(entry.adsorbate, str(material or ""), temperature)
    if odd := [each["branch"] for each in points if each.get("branch") not in ("ads", "des", 0, 1, None)]:
        raise unreadable(f"{name} has a point on the branch '{str(odd[0])[:40]}'.", "Write ads or des.")
    marks = [point.get("branch") in ("des", 1) for point in points]
    branches = marked_branches(marks) if any("branch" in point for point in points) else None
    tables = branch_tables(name, "pyGAPS", fields, range(1, len(points) + 1), "point", experiment, branches)
    return [replace(table, excess="excess" in (entry.iso_type or "").lower()) for table in tables]


def _field(entry: _Isotherm, key: str, cells: list[str]) -> Field:
    if key == "pressure":
        unit = {"relative": "", "relative%": "%"}.get(entry.pressure_mode, entry.pressure_unit)
        return quantity_field(key, "pressure", unit, cells)
    if key == "loading":
        return quantity_field(key, "loading", _loading_unit(entry), cells)
    if key == "pressure_saturation" and entry.pressure_mode == "absolute":
        return quantity_field(key, "saturation_pressure", entry.pressure_unit, cells)
    return Field(key, Reading(key), Cells.of_text(cells))


def _loading_unit(entry: _Isotherm) -> str | None:
    """A volume of liquid, or of gas at the isotherm's temperature, gets a unit that cannot pass for one at STP."""
    basis, per = entry.loading_basis, entry.material_unit or entry.adsorbent_unit
    if basis in ("percent", "fraction"):
        if entry.material_basis in (None, "mass"):
            return "%" if basis == "percent" else "g/g"
        return f"{basis}, by {entry.material_basis}"
    if not entry.loading_unit or not per:
        return None
    if basis.startswith("volume"):
        return (
            f"{entry.loading_unit}/{per}, as {'liquid' if basis == 'volume_liquid' else 'gas at its own temperature'}"
        )
    return f"{entry.loading_unit}/{per}"
