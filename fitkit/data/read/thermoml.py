"""Reads ThermoML, the IUPAC standard (Frenkel et al., Pure Appl. Chem. 78, 541 (2006)): a table for each block."""

import io
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import COVERAGE_FACTOR, Reading
from fitkit.data.numbers import parse_number
from fitkit.data.read.refusal import unreadable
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
}
_OF_SOLUTIONS = {"molality", "concentration"}
# Each entry is the element that holds an uncertainty, the tag of its number, and whether it is expanded.
# The first that a file has is used.
_UNCERTAINTIES = (
    ("CombinedUncertainty", "nCombStdUncertValue", False),
    ("CombinedUncertainty", "nCombExpandUncertValue", True),
    *((holder, "nStdUncertValue", False) for holder in ("PropUncertainty", "VarUncertainty")),
    *((holder, "nExpandUncertValue", True) for holder in ("PropUncertainty", "VarUncertainty")),
)


class _Compound(NamedTuple):
    name: str
    formula: str


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    root = _parsed(text, name)
    if root.tag != "DataReport":
        cause = f"{name} is XML or HTML that starts with <{root.tag[:40]}>, not ThermoML's <DataReport>."
        raise unreadable(cause, "Save its table as CSV.")
    compounds = {
        _key(each): _Compound(_text(each, "sCommonName") or _text(each, "sFormulaMolec"), _text(each, "sFormulaMolec"))
        for each in root.findall("Compound")
    }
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


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _key(element: Element) -> str:
    """Which compound an element is about."""
    return next(filter(None, (_text(element, f".//{tag}") for tag in ("nOrgNum", "nCASRNum", "nCompIndex"))), "")


def _citation(element: Element | None) -> str | None:
    if element is None:
        return None
    authors = "; ".join(" ".join((each.text or "").split()) for each in element.findall("sAuthor"))
    journal, volume, pages, year, doi = (
        _text(element, tag) for tag in ("sPubName", "sVol", "sPage", "yrPubYr", "sDOI")
    )
    place = f"{journal} {volume}".strip()
    if pages:
        place += f", {pages}"
    if year:
        place += f" ({year})"
    return ", ".join(filter(None, (authors, place, doi and f"doi:{doi}"))) or None


def _table(block: Element, compounds: dict[str, _Compound], name: str) -> Table:
    points = block.findall("NumValues")
    declared = [*block.findall("Variable"), *block.findall("Constraint"), *block.findall("Property")]
    limits.require_at_most(len(declared), limits.MOST_COLUMNS, "columns", name)
    limits.require_at_most(len(declared) * len(points), limits.MOST_CELLS, "cells", name)
    fields = [field for each in declared for field in _fields(each, points, compounds)]
    components = [
        compounds.get(_key(each), _Compound("an unnamed compound", "")) for each in block.findall("Component")
    ]
    properties = "; ".join(_text(each, ".//ePropName").partition(",")[0] for each in block.findall("Property"))
    table = Table(
        name,
        tuple(replace(each, number=number) for number, each in enumerate(fields, 1)),
        range(1, len(points) + 1),
        "point",
        f"{properties} of {' + '.join(each.name for each in components)}",
        kind="computed" if block.find("Property//Prediction") is not None else "measured",
    )
    solutes = [_key(each) for each in declared if _OF_SOLUTIONS.intersection(_meaning(each).quantities)]
    return _with_substance(table, components, [compounds[key] for key in solutes if key in compounds])


def _with_substance(table: Table, components: list[_Compound], solutes: list[_Compound]) -> Table:
    if len(components) == 1:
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
    return _text(declared, ".//ePropName") or _text(declared, f".//{declared.tag}Type/*")


def _meaning(declared: Element) -> Reading:
    name, _, unit = _full_name(declared).partition(", ")
    # A difference from a reference state has the name of the property itself.
    direct = _text(declared, "ePresentation") in ("", "Direct value, X")
    if name in _QUANTITIES and direct:
        return Reading(name, unit or None, (_QUANTITIES[name],))
    return Reading(name if direct else f"change in {name}", unit or None)


def _fields(declared: Element, points: list[Element], compounds: dict[str, _Compound]) -> list[Field]:
    """The column of a variable, constraint or property, followed by that of its uncertainties if it has any."""
    header, reading = _full_name(declared), _meaning(declared)
    composition = (
        declared.find(".//eComponentComposition") is not None or declared.find(".//eSolventComposition") is not None
    )
    if composition and not reading.quantities:
        identity = declared.find(f"{declared.tag}ID")
        header += f" of {compounds.get(_key(declared if identity is None else identity), _Compound('?', '')).name}"
    if declared.tag == "Constraint":
        return [Field(header, reading, Cells.of_text([_text(declared, "nConstraintValue")] * len(points)))]
    short = "Var" if declared.tag == "Variable" else "Prop"
    number = _text(declared, f"n{short}Number")
    values = [
        next(
            (each for each in point.findall(f"{declared.tag}Value") if _text(each, f"n{short}Number") == number),
            Element(""),
        )
        for point in points
    ]
    cells = Cells.of_text([_text(value, f"n{short}Value") for value in values])
    fields = [Field(header, reading, cells, single=composition and not reading.quantities)]
    for holder, tag, expanded in _UNCERTAINTIES:
        if any(errors := [_text(value, f"{holder}/{tag}") for value in values]):
            meaning = replace(reading, uncertainty=True, coverage=_coverage(declared, holder) if expanded else 1.0)
            return [*fields, Field(f"{'U' if expanded else 'u'}({header})", meaning, Cells.of_text(errors))]
    return fields


def _coverage(declared: Element, holder: str) -> float:
    prefix = "nComb" if holder == "CombinedUncertainty" else "n"
    factor, level = (
        parse_number(_text(declared, f"{holder}/{prefix}{tag}")) or 0 for tag in ("CoverageFactor", "UncertLevOfConfid")
    )
    if factor > 0:
        return factor
    if 1 < level < 99.999 and level != 95:
        return NormalDist().inv_cdf(0.5 + level / 200)
    return COVERAGE_FACTOR
