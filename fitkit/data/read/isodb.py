"""Reads the JSON of the NIST/ARPA-E Database of Novel and Emerging Adsorbent Materials (ISODB)."""

import re
from dataclasses import replace
from typing import Any

import msgspec

from fitkit.data import limits, words
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.isotherm import Experiment, quantity_field
from fitkit.data.read.refusal import unreadable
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


def read(entries: list[Any], name: str) -> list[Table]:
    try:
        isotherms = msgspec.convert(entries, list[_Isotherm])
    except msgspec.ValidationError as error:
        raise unreadable(f"{name} is not laid out as ISODB's files are: {error}.", "Fetch it again.") from None
    tables = [table for each in isotherms for table in _tables(each, name)]
    if not tables:
        raise unreadable(f"{name} is an ISODB entry with no points.", "Give another.")
    return tables


def _text(number: Number) -> str:
    return "" if number is None else str(number)


def _tables(entry: _Isotherm, name: str) -> list[Table]:
    """Make a table for each adsorbate and branch."""
    adsorbates = entry.adsorbates or [_Named()]
    limits.require_at_most(len(adsorbates) * len(entry.isotherm_data), limits.MOST_CELLS, "cells", name)
    limits.require_at_most(len(adsorbates), limits.MOST_TABLES, "tables", name)
    solutes = [each for each in adsorbates if not _is_solvent(each, entry)] or adsorbates
    notices = []
    if len(solutes) > 1:
        cause = f"The data are for a mixture of {listing(each.name for each in solutes)}, and the models for one gas."
        notices.append(Notice.of("mixture", cause, "Use data for the pure gas if you can.", field="data"))
    kind = "digitised" if entry.tabular_data == 0 else _KINDS.get(entry.category or "")
    is_marked = any((point.branch or "").startswith("des") for point in entry.isotherm_data)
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
            experiment = Experiment(adsorbate.name, (entry.adsorbent or _Named()).name, entry.temperature)
            fields = _fields(
                entry, list(points.values()), adsorbate, in_mixture=len(solutes) > 1 or adsorbate not in solutes
            )
            tables.append(
                Table(
                    name,
                    tuple(replace(each, number=number) for number, each in enumerate(fields, 1)),
                    list(points),
                    "point",
                    experiment.title("desorption") if desorbing else experiment.subject,
                    conditions=experiment.conditions,
                    notices=tuple(notices),
                    kind=kind,
                    citation=", ".join(filter(None, (entry.DOI and f"doi:{entry.DOI}", entry.articleSource))) or None,
                    excess=(entry.isotherm_type or "").lower() == "excess",
                    branch=("desorption" if desorbing else "adsorption") if is_marked else None,
                    aside=desorbing or adsorbate not in solutes,
                    complete=len(solutes) == 1 < len(adsorbates) and not is_marked,
                )
            )
    return tables


def _is_solution(entry: _Isotherm) -> bool:
    return "concentration" in (entry.compositionType or "").lower()


def _is_solvent(adsorbate: _Named, entry: _Isotherm) -> bool:
    """A solution lists its water among the adsorbates, with no loadings."""
    if not _is_solution(entry) or not words.is_listed(adsorbate.name or "", "water"):
        return False
    species = (each for point in entry.isotherm_data for each in point.species_data)
    return not any(each.adsorption for each in species if each.InChIKey == adsorbate.InChIKey)


def _fields(entry: _Isotherm, points: list[_Point], adsorbate: _Named, *, in_mixture: bool) -> list[Field]:
    def own(point: _Point) -> _Species:
        for each in point.species_data:
            if len(entry.adsorbates) < 2 or each.InChIKey == adsorbate.InChIKey:
                return each
        if in_mixture:
            return _Species()
        return _Species(adsorption=point.total_adsorption)

    species = [own(point) for point in points]
    shares = [_text(each.composition) for each in species]
    loading = quantity_field(
        "adsorption", "loading", entry.adsorptionUnits or None, [_text(each.adsorption) for each in species]
    )
    if _is_solution(entry):
        unit = re.sub(r"(?i)^molarity\s*\((.*)\)$", r"\1", entry.concentrationUnits or "") or None
        return [quantity_field("composition", "concentration", unit, shares), loading]
    pressure = quantity_field(
        "pressure", "pressure", entry.pressureUnits or None, [_text(each.pressure) for each in points]
    )
    numbers = Cells.of_text(shares).parsed.numbers
    if (entry.compositionType or "").lower() == "molefraction" and ((numbers > 0) & (numbers < 1)).any():
        # Gases that compete follow no one curve of partial pressure, so a fit takes one composition.
        fraction = replace(quantity_field("composition", "mole_fraction", "", shares), single=in_mixture)
        return [pressure, loading, fraction]
    if len(set(shares)) == 1 and not in_mixture:
        return [pressure, loading]
    return [pressure, loading, Field("composition", Reading("composition"), Cells.of_text(shares), single=True)]
