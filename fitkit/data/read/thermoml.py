"""Reads ThermoML, the IUPAC standard (Frenkel et al., Pure Appl. Chem. 78, 541 (2006)): a table for each block."""

import io
import re
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import numpy as np

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.thermoml_errors import constraint_error, includes_variables, point_errors, text_of
from fitkit.data.read_options import ReadOptions
from fitkit.data.salts import salt_with_atoms
from fitkit.data.table import Field, Table
from fitkit.errors import listing
from fitkit.schema.notice import Notice

_QUANTITIES = {
    "Temperature": "temperature",
    "Pressure": "pressure",
    "Mass density": "density",
    "Amount density": "density",
    "Molar volume": "molar_volume",
    "Specific volume": "molar_volume",
    "Compressibility factor": "z",
    "2nd virial coefficient": "second_virial",
    "3rd virial coefficient": "third_virial",
    "Molality": "molality",
    "Amount concentration (molarity)": "concentration",
    "Mean ionic activity coefficient": "gamma",
    "Osmotic coefficient": "osmotic",
    "Surface tension liquid-gas": "surface_tension",
    "Viscosity": "viscosity",
}
_OF_SOLUTIONS = {"molality", "concentration"}
_INVERSE_UNITS = {"m3/kg": "kg/m3", "m3/mol": "mol/m3"}
_SOLID = re.compile(r"(?i)crystal|glass")
_SATURATED = {"Liquid": "saturated_liquid_density", "Gas": "saturated_vapour_density"}
_IDENTIFIERS = ("nCompIndex", "nOrgNum", "nCASRNum")
SOLID_PHASE = "solid_phase"
"""The condition that names the phase of a table that is not of a fluid."""


class _Compound(NamedTuple):
    name: str
    formula: str = ""
    is_blend: bool = False


_Compounds = dict[tuple[str, str], _Compound]


def common_error_of(quantity: str) -> str:
    """The name of the column with a constraint's standard uncertainty, which is one error for all its rows."""
    return f"common_error_of_{quantity}"


def substance_of(table: Table) -> str | None:
    """The name of the one compound that a ThermoML table is about. Isomers have one formula, but not one name."""
    return table.title.rpartition(" of ")[2] if table.place_word == "point" and "fluid" in table.conditions else None


def is_about(table: Table, name: str) -> bool:
    return (substance_of(table) or "").lower() == name.strip().lower() != ""


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    root = _parsed(text, name)
    if root.tag != "DataReport":
        cause = f"{name} is XML or HTML that starts with <{root.tag[:40]}>, not ThermoML's <DataReport>."
        raise unreadable(cause, "Save its table as CSV.")
    compounds = {key: _compound(each) for each in root.findall("Compound") for key in _keys(each)}
    blocks = [block for block in root.findall("PureOrMixtureData") if block.find("NumValues") is not None]
    if not blocks:
        held = listing(dict.fromkeys((each.text or "")[:80] for each in root.iter("ePropName"))) or "no property"
        cause = f"{name} is ThermoML with no data on a substance or mixture; it holds {held}."
        raise unreadable(cause, "Give another.")
    limits.require_at_most(len(blocks), limits.MOST_TABLES, "tables", name)
    citation = _citation(root.find("Citation"))
    return [replace(_table(block, compounds, name), citation=citation) for block in blocks]


def _parsed(text: bytes, name: str) -> Element:
    """Parse the XML, and drop the namespaces from its tags."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, iterparse

    limits.require_at_most(text.count(b"<"), limits.MOST_MARKUP_ITEMS, "XML tags", name)
    depth = 0
    try:
        events = iterparse(
            io.BytesIO(text.lstrip()), ("start", "end"), DefusedXMLParser(target=TreeBuilder(), encoding="utf-8")
        )
        for event, element in events:  # noqa: B007
            depth += 1 if event == "start" else -1
            limits.require_at_most(depth, limits.DEEPEST_NESTING, "levels of nesting", name)
    except DefusedXmlException:
        raise unreadable(
            f"{name} declares XML entities, which fitkit does not expand.", "Remove its DOCTYPE."
        ) from None
    except ParseError as error:
        cure = "Fetch it again, or save its table as CSV."
        raise unreadable(f"{name} is not well-formed XML: {error}.", cure) from None
    for each in element.iter():
        each.tag = each.tag.rpartition("}")[2]
    return element


def _compound(element: Element) -> _Compound:
    names = (text_of(element, tag) for tag in ("sCommonName", "sIUPACName", "sCASName", "sFormulaMolec"))
    is_blend = element.find("MulticomponentSubstance") is not None
    return _Compound(next(filter(None, names), ""), text_of(element, "sFormulaMolec"), is_blend)


def _keys(element: Element) -> list[tuple[str, str]]:
    """The numbers by which an element names a compound. Those within it, such as a solvent's, are of another."""
    found = ((tag, text_of(element, tag) or text_of(element, f"RegNum/{tag}")) for tag in _IDENTIFIERS)
    return [(tag, number) for tag, number in found if number]


def _named_by(element: Element, compounds: _Compounds) -> _Compound | None:
    identity = next((each for each in element if each.tag in (f"{element.tag}ID", "Property-MethodID")), element)
    return next((compounds[key] for key in _keys(identity) if key in compounds), None)


def _citation(element: Element | None) -> str | None:
    if element is None:
        return None
    authors = "; ".join(" ".join((each.text or "").split()) for each in element.findall("sAuthor"))
    journal, volume, pages, year, doi = (
        text_of(element, tag) for tag in ("sPubName", "sVol", "sPage", "yrPubYr", "sDOI")
    )
    place = f"{journal} {volume}".strip()
    if pages:
        place += f", {pages}"
    if year:
        place += f" ({year})"
    return ", ".join(filter(None, (authors, place, doi and f"doi:{doi}"))) or None


def _table(block: Element, compounds: _Compounds, name: str) -> Table:
    points = block.findall("NumValues")
    declared = [*block.findall("Variable"), *block.findall("Constraint"), *block.findall("Property")]
    limits.require_at_most(len(declared), limits.MOST_COLUMNS, "columns", name)
    limits.require_at_most(len(declared) * len(points), limits.MOST_CELLS, "cells", name)
    fields: list[Field] = []
    added: list[Field] = []
    notices: list[Notice] = []
    for each in declared:
        own, remarks = _fields(each, block, compounds)
        own = [replace(field, number=number) for number, field in enumerate(own, len(fields) + 1)]
        fields, added, notices = fields + own, added + _added_fields(each, block, own), notices + remarks
    components = [_named_by(each, compounds) or _Compound("an unnamed compound") for each in block.findall("Component")]
    properties = "; ".join(text_of(each, ".//ePropName").partition(",")[0] for each in block.findall("Property"))
    table = Table(
        name,
        (*fields, *added),
        range(1, len(points) + 1),
        "point",
        f"{properties} of {' + '.join(each.name for each in components)}",
        kind=_kind(block),
    )
    solutes = [_named_by(each, compounds) for each in declared if _OF_SOLUTIONS & set(_meaning(each, block).quantities)]
    table = _with_substance(table, components, [each for each in solutes if each])
    conditions = {**table.conditions, SOLID_PHASE: solid} if (solid := _solid_phase(block)) else table.conditions
    return replace(table, conditions=conditions, notices=(*table.notices, *notices))


def _kind(block: Element) -> str:
    if block.find("Property//Prediction") is not None:
        return "computed"
    return "measured" if block.find("Property//CriticalEvaluation") is None else "smoothed"


def _phases(block: Element) -> set[str]:
    return {text_of(each, "ePhase") for each in block.findall("PhaseID")}


def _is_boiling(block: Element) -> bool:
    return {"Liquid", "Gas"} <= _phases(block) and not _solid_phase(block)


def _solid_phase(block: Element) -> str | None:
    """That of the properties, or that which a vapour stands over. A liquid beside a crystal is still a liquid."""
    own = [text_of(each, "ePropPhase") for each in block.findall("Property/PropPhaseID")]
    fluid = [phase for phase in own if not _SOLID.search(phase)]
    if fluid and (set(fluid) != {"Gas"} or "Liquid" in _phases(block)):
        return None
    return next((phase for phase in (*own, *sorted(_phases(block))) if _SOLID.search(phase)), None)


def _with_substance(table: Table, components: list[_Compound], solutes: list[_Compound]) -> Table:
    if len(components) == 1 and not components[0].is_blend:
        return replace(table, conditions={"fluid": components[0].formula or components[0].name})
    others = [each for each in components if each not in solutes[:1]]
    if len(components) != 2 or len(others) != 1:
        names = listing(each.name for each in components)
        cause = f"The data are for a mixture of {names}, and the models for one substance or solute."
        notice = Notice.of("mixture", cause, "Use data for a single one if you can.", field="data")
        return replace(table, notices=(notice,))
    table = replace(table, conditions={"salt": salt_with_atoms(solutes[0].formula[:40]) or solutes[0].name})
    solvent = others[0]
    if solvent.formula == "H2O":
        return table
    cure = "Unless they are set, water's permittivity and density are used."
    notice = Notice.of("assumed-condition", f"The solvent is {solvent.name}.", cure, field="settings")
    return replace(table, notices=(notice,))


def _full_name(declared: Element) -> str:
    return text_of(declared, ".//ePropName") or text_of(declared, f".//{declared.tag}Type/*")


def _meaning(declared: Element, block: Element) -> Reading:
    name, _, unit = _full_name(declared).partition(", ")
    # A difference from a reference state has the name of the property itself.
    if text_of(declared, "ePresentation") not in ("", "Direct value, X"):
        return Reading(f"change in {name}", unit or None)
    quantities: tuple[str, ...] = (_QUANTITIES[name],) if name in _QUANTITIES else ()
    if _is_boiling(block):
        boiling_points = any(_full_name(each).startswith("Boiling temperature") for each in block.findall("Property"))
        if name == "Vapor or sublimation pressure":
            quantities = ("vapour_pressure",)
        elif name == "Pressure" and boiling_points:
            quantities = ("vapour_pressure", "pressure")
        elif name == "Boiling temperature at pressure P":
            quantities = ("temperature",)
        elif quantities == ("density",) and (saturated := _saturated_density(declared, block)):
            quantities = (saturated, "density")
    return Reading(name, unit or None, quantities)


def _saturated_density(declared: Element, block: Element) -> str | None:
    """The name that a density has in the phase of this property, if the block is of a boiling fluid."""
    return _SATURATED.get(text_of(declared, "PropPhaseID/ePropPhase")) if _is_boiling(block) else None


def _values(declared: Element, block: Element) -> list[Element]:
    """The element that each point has for a variable or a property."""
    tag = "nVarNumber" if declared.tag == "Variable" else "nPropNumber"
    number, points = text_of(declared, tag), block.findall("NumValues")
    return [
        next((each for each in point.findall(f"{declared.tag}Value") if text_of(each, tag) == number), Element(""))
        for point in points
    ]


def _fields(declared: Element, block: Element, compounds: _Compounds) -> tuple[list[Field], list[Notice]]:
    """The column of a variable, constraint or property, followed by that of its uncertainties if it has any."""
    header, reading = _full_name(declared), _meaning(declared, block)
    composition = (
        declared.find(".//eComponentComposition") is not None or declared.find(".//eSolventComposition") is not None
    )
    if composition and not reading.quantities:
        header += f" of {(_named_by(declared, compounds) or _Compound('?')).name}"
    if declared.tag == "Constraint":
        cells = Cells.of_text([text_of(declared, "nConstraintValue")] * len(block.findall("NumValues")))
        return [Field(header, reading, cells)], []
    values = _values(declared, block)
    cells = Cells.of_text([text_of(value, "nVarValue") or text_of(value, "nPropValue") for value in values])
    field = Field(header, reading, cells, single=composition and not reading.quantities)
    errors = point_errors(declared, values, header)
    if errors is None or (declared.tag == "Variable" and includes_variables(block)):
        return [field], []
    meaning = replace(reading, uncertainty=True, coverage=errors.coverage)
    notices = errors.notices if reading.quantities else []
    return [field, Field(f"{'U' if errors.is_expanded else 'u'}({header})", meaning, errors.cells)], notices


def _added_fields(declared: Element, block: Element, own: list[Field]) -> list[Field]:
    """The columns that follow from one entry's, and have no number of their own."""
    header, reading = own[0].header, own[0].reading
    if declared.tag == "Constraint" and reading.quantities and (error := constraint_error(declared)):
        cells = Cells.of_numbers(np.full(len(block.findall("NumValues")), error))
        return [Field(f"common u({header})", Reading(common_error_of(reading.quantities[0]), reading.unit), cells)]
    saturated = _saturated_density(declared, block)
    if not saturated or reading.quantities != ("molar_volume",) or reading.unit not in _INVERSE_UNITS:
        return []
    volumes, sources = own[0].cells.parsed.numbers, tuple(each.number for each in own)
    densities = 1 / np.where(volumes > 0, volumes, np.nan)
    numbers = [densities, *(each.cells.parsed.numbers * densities**2 for each in own[1:])]
    unit = _INVERSE_UNITS[reading.unit]
    return [
        Field(
            each.header.replace(header, f"1/({header})"),
            replace(each.reading, name=saturated, unit=unit, quantities=(saturated,)),
            Cells.of_numbers(values),
            sources=sources,
        )
        for each, values in zip(own, numbers, strict=True)
    ]
