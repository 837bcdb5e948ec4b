"""Reads the JSON of the NIST/ARPA-E Database of Novel and Emerging Adsorbent Materials (ISODB)."""

import json
import re
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.isotherm import quantity_field
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table
from fitkit.errors import listing
from fitkit.schema.notice import Notice

Number = float | str | None
_KINDS = {"exp": "measured", "sim": "simulated", "mod": "computed", "qua": "computed"}


class _Species(msgspec.Struct):
    InChIKey: str | None = None
    adsorption: Number = None
    composition: Number = None


class _Point(msgspec.Struct):
    pressure: Number = None
    total_adsorption: Number = None
    species_data: list[_Species] = []
    branch: str | None = None


class _Named(msgspec.Struct):
    name: str | None = None
    InChIKey: str | None = None


class _Isotherm(msgspec.Struct):
    isotherm_data: list[_Point]
    adsorbates: list[_Named] = []
    adsorbent: _Named | None = None
    temperature: Number = None
    pressureUnits: str | None = None
    adsorptionUnits: str | None = None
    compositionType: str | None = None
    concentrationUnits: str | None = None
    category: str | None = None
    isotherm_type: str | None = None
    tabular_data: int | bool | None = None
    DOI: str | None = None
    articleSource: str | None = None


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    content = _parsed(text, name)
    entries = content if isinstance(content, list) else [content]
    if not isinstance(entries[0], dict) or "adsorbates" not in entries[0]:
        keys = listing((key[:40] for key in entries[0]), 8) or "none"
        raise unreadable(f"{name} is JSON, but no ISODB isotherm: its keys are {keys}.", "Save its table as CSV.")
    try:
        isotherms = msgspec.convert(entries, list[_Isotherm])
    except msgspec.ValidationError as error:
        raise unreadable(f"{name} is not laid out as ISODB's files are: {error}.", "Fetch it again.") from None
    tables = [table for each in isotherms for table in _tables(each, name)]
    if not tables:
        raise unreadable(f"{name} is an ISODB entry with no points.", "Give another.")
    return tables


def _parsed(text: bytes, name: str) -> Any:
    limits.require_at_most(text.count(b",") + text.count(b"["), limits.MOST_MARKUP_ITEMS, "JSON values", name)
    brackets = np.frombuffer(re.sub(rb'"(?:[^"\\]|\\.)*+"?|[^\[\]{}"]+', b"", text), dtype=np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)
    limits.require_at_most(int(depth), limits.DEEPEST_NESTING, "levels of nesting", name)
    try:
        return json.loads(re.sub(rb"(?i)\\ud[89a-f][0-9a-f]{2}", b"?", text))
    except ValueError as error:
        raise unreadable(f"{name} is not valid JSON: {error}.", "Fetch it again.") from None


def _text(number: Number) -> str:
    return "" if number is None else str(number)


def _tables(entry: _Isotherm, name: str) -> list[Table]:
    """Make a table for each adsorbate and branch."""
    adsorbates = entry.adsorbates or [_Named()]
    limits.require_at_most(len(adsorbates) * len(entry.isotherm_data), limits.MOST_CELLS, "cells", name)
    limits.require_at_most(len(adsorbates), limits.MOST_TABLES, "tables", name)
    notices = []
    if len(adsorbates) > 1:
        cause = (
            f"The data are for a mixture of {listing(each.name for each in adsorbates)}, and the models for one gas."
        )
        notices.append(Notice.of("mixture", cause, "Use data for the pure gas if you can.", field="data"))
    kind = "digitised" if entry.tabular_data == 0 else _KINDS.get(entry.category or "")
    tables = []
    for adsorbate in adsorbates:
        for desorbing in (False, True):
            points = {
                number: point
                for number, point in enumerate(entry.isotherm_data, 1)
                if (point.branch or "").startswith("des") == desorbing
            }
            if not points:
                continue
            subject = " on ".join(filter(None, (adsorbate.name, (entry.adsorbent or _Named()).name)))
            fields = _fields(entry, list(points.values()), adsorbate if len(adsorbates) > 1 else None)
            tables.append(
                Table(
                    name,
                    tuple(replace(each, number=number) for number, each in enumerate(fields, 1)),
                    list(points),
                    "point",
                    f"desorption of {subject}" if desorbing else subject,
                    conditions={"temperature": entry.temperature} if entry.temperature else {},
                    notices=tuple(notices),
                    kind=kind,
                    citation=", ".join(filter(None, (entry.DOI and f"doi:{entry.DOI}", entry.articleSource))) or None,
                    excess=(entry.isotherm_type or "").lower() == "excess",
                    aside=desorbing,
                )
            )
    return tables


def _fields(entry: _Isotherm, points: list[_Point], among_several: _Named | None) -> list[Field]:
    def own(point: _Point) -> _Species:
        for each in point.species_data:
            if not among_several or each.InChIKey == among_several.InChIKey:
                return each
        if among_several:
            return _Species()
        return _Species(adsorption=point.total_adsorption)

    species = [own(point) for point in points]
    shares = [_text(each.composition) for each in species]
    loading = quantity_field(
        "adsorption", "loading", entry.adsorptionUnits or None, [_text(each.adsorption) for each in species]
    )
    if "concentration" in (entry.compositionType or "").lower():
        unit = re.sub(r"(?i)^molarity\s*\((.*)\)$", r"\1", entry.concentrationUnits or "") or None
        return [quantity_field("composition", "concentration", unit, shares), loading]
    pressure = quantity_field(
        "pressure", "pressure", entry.pressureUnits or None, [_text(each.pressure) for each in points]
    )
    if len(set(shares)) == 1 and not among_several:
        return [pressure, loading]
    return [pressure, loading, Field("composition", Reading("composition"), Cells.of_text(shares), single=True)]
