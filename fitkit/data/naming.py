"""Finds the quantity that a header names, and its unit. Scales and uncertainties have been taken off by then."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from fitkit.data import units, words
from fitkit.data.phrases import Phrase, read_phrase
from fitkit.data.quantities import BUILT_IN, QUANTITIES, Quantity
from fitkit.data.unit_text import factors_of, in_usual_case, is_balanced
from fitkit.data.words import EAST_ASIAN, Meaning, Meanings

_BRACKETED = re.compile(r"(?P<name>[^(\[]+?)[\s_]*[(\[](?P<unit>.*)[)\]]")
_BEFORE_UNIT = re.compile(rf"[\s_,:;/(\[]+|-(?!\d)|(?=[°℃%])|(?<=[{EAST_ASIAN}])(?![{EAST_ASIAN}])")
_SUBSCRIPT = re.compile(r"(?i)(?:0|o|c|e|m|s|t|max|sat|ref|calc)$")
_DIFFERENCE = re.compile(r"(?i)p ?- ?p(?:0|o|s|sat)")
_CONCENTRATIONS = {"concentration", "initial_concentration"}
# pint reads these spellings as something else, such as megamolar, which the quantity rules out.
_RESPELT = {
    "temperature": {"f": "°F", "r": "°R", "度": "°C"},
    "pressure": {"kg/cm2": "kgf/cm2", "ata": "at", "atü": "at gauge"},
    **{name: {"mm": "mM", "um": "µM", "μm": "µM", "nm": "nM"} for name in _CONCENTRATIONS},
    "capacity": {"f/m2": "F/m2", "mf/m2": "mF/m2", "mf/cm2": "mF/cm2"},
    "charge": {"c/m2": "C/m2", "uc/cm2": "µC/cm2", "μc/cm2": "µC/cm2"},
    "surface_tension": {"mn/m": "mN/m", "n/m": "N/m"},
}
# Unless brackets or a slash mark it, a loading's unit must be like one of these: q_N2 is not in newtons squared.
_LOADINGS = ("", "mol", "g", "cm3", "mol/g", "cm3/g", "mol/m2", "g/m2", "mol/cm3", "g/cm3", "mol/uc", "arbitrary")


class Named(NamedTuple):
    name: str
    unit: str | None = None
    quantities: tuple[str, ...] = ()
    lesser: bool = False
    gauge: bool = False


def unit_suits(quantity: Quantity, unit: str) -> bool:
    if quantity.unit is None:
        return units.is_unit(unit)
    # To pint, degrees and pm/m are plain numbers too. Of such ratios only a concentration has one, as mg/kg.
    if units.compatible(unit, "") and not units.is_plain_number(unit) and quantity.name in BUILT_IN - _CONCENTRATIONS:
        return False
    return any(units.compatible(unit, allowed) for allowed in (quantity.unit, *quantity.other_units))


def general_quantity(name: str) -> str | None:
    """The quantity that this one is a special case of, as a vapour pressure is of a pressure."""
    found: str | None = words.lists()["quantities"].get(name, {}).get("kind_of")
    return found


def named_by(header: str, *, allow_percent: bool = False, known: Meanings | None = None) -> Named:
    """`allow_percent` lets % pass as the unit of any quantity, as it may be that of an uncertainty.

    `known` takes the place of the names that hold in any table.
    """
    known = known or words.meanings()
    found = _by_one_name(header, allow_percent, known)
    if not (found and _is_sure(found, allow_percent)):
        found = _by_phrase(header, allow_percent, known) or found or _by_parted(header, allow_percent, known)
    found = found or _unknown(header)
    if units.zero_of(found.unit) == "gauge":
        return found._replace(gauge=True)
    if found.gauge and found.unit and not units.zero_of(found.unit) and units.compatible(found.unit, "Pa"):
        # Tables are stacked if their units agree, so the unit must tell gauge from absolute.
        return found._replace(unit=f"{found.unit} gauge")
    return found


def _is_sure(found: Named, allow_percent: bool) -> bool:
    """A loading takes any unit, so the V of `Uptake, V/cm3 g-1` would pass for volts."""
    if found.unit is None or (allow_percent and units.is_percent(found.unit)):
        return True
    if found.quantities[0] == "loading":
        return is_usual_loading(found.unit)
    return unit_suits(QUANTITIES[found.quantities[0]], found.unit)


def is_usual_loading(unit: str) -> bool:
    return any(units.compatible(unit, usual) for usual in _LOADINGS)


def _by_one_name(header: str, allow_percent: bool, known: Meanings) -> Named | None:
    """Read a header that is one name, with or without a unit."""
    for name, written, marked in _splits(header):
        meanings = [each for each in known.get(words.fold(name), ()) if not each.lesser]
        if not meanings or _DIFFERENCE.fullmatch(name):
            continue
        unit, suited = _suited(meanings, written, marked, allow_percent)
        # Keep a quantity whose unit is wrong, so that the refusal can name the unit.
        if marked and not suited and (len(name) > 2 or not units.is_unit(unit or "")):
            suited = [each.quantity for each in meanings if not each.needs_unit]
        if suited:
            return _named(name, unit, suited, Phrase(meanings, [name]))
    return None


def _by_phrase(header: str, allow_percent: bool, known: Meanings) -> Named | None:
    """Read a header of several words, such as `Pressure, p (kPa)`. Its unit must suit its quantity."""
    cuts = [(header[: cut.start()], header[cut.end() :]) for cut in _BEFORE_UNIT.finditer(header)]
    for name, rest in ((header, ""), *reversed(cuts)):
        if not (phrase := read_phrase(name, known)):
            continue
        for written in _spellings(_unwrapped(rest)) if rest else (None,):
            unit, suited = _suited(phrase.meanings, written, False, allow_percent)
            if suited:
                return _named(name, unit, suited, phrase)
    return None


def _by_parted(header: str, allow_percent: bool, known: Meanings) -> Named | None:
    """Read a header that a program has run together, such as `PressureBar`, or R's `Pressure..kPa.`."""
    parted = re.sub(r"\.+", "_", header.rstrip(".")) if re.fullmatch(r"[\w.]+", header) else header
    # A shorter one is more likely a symbol of its own, as pH and eV are.
    if len(header) > 3:
        parted = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=^[pqy])(?=[A-Z])", "_", parted)
    return _by_phrase(parted, allow_percent, known) if parted != header else None


def _named(name: str, unit: str | None, quantities: list[str], phrase: Phrase) -> Named:
    implied = next((each for each in map(words.implied_unit, phrase.names) if each is not None), None)
    unit = implied if unit is None else unit
    gauge = phrase.gauge or any(words.is_listed(each, "gauge_pressure") for each in phrase.names)
    if implied == "" and unit and units.compatible(unit, "Pa"):
        gauge = True  # A relative pressure in bar is relative to the atmosphere.
    lesser = all(each.lesser for each in phrase.meanings if each.quantity == quantities[0])
    if quantities[0] == "loading" and unit and units.is_unit(unit) and not is_usual_loading(unit):
        lesser = True  # Q (kJ/mol) is more likely a heat.
    return Named(name, unit, tuple(dict.fromkeys(quantities)), lesser, gauge)


def _suited(
    meanings: list[Meaning], unit: str | None, marked: bool, allow_percent: bool
) -> tuple[str | None, list[str]]:
    """The unit as these quantities spell it, and those of them that it suits."""
    named = [QUANTITIES[each.quantity] for each in meanings if _has_needed_unit(each, unit)]
    if unit:
        unit = _respelt(unit, [each.name for each in named])
    if unit is None or (allow_percent and units.is_percent(unit)):
        return unit, [each.name for each in named]
    suited = [each for each in named if unit_suits(each, unit)]
    # A loading may be in any unit, but one that suits another quantity is that one's.
    particular = [each for each in suited if each.unit is not None]
    if particular or (unit and suited and not marked and not is_usual_loading(unit)):
        suited = particular
    return unit, [each.name for each in suited]


def _has_needed_unit(meaning: Meaning, unit: str | None) -> bool:
    if not meaning.needs_unit:
        return True
    # mg/g is a plain number too, but `Adsorption (%)` is the share that left the solution.
    if not unit or factors_of(unit) in ([], [("percent", 1)]):
        return False
    return any(units.compatible(unit, kind) for kind in meaning.needs_unit)


def _respelt(unit: str, quantities: list[str]) -> str:
    spelling = unicodedata.normalize("NFKC", unit).lower()
    if spelling == "amagat" and "molar_volume" in quantities:
        return "1/amagat"  # The amagat of volume is the inverse of that of density.
    own = (_RESPELT.get(name, {}).get(spelling) for name in quantities)
    return next(filter(None, own), in_usual_case(unit))


def _unknown(header: str) -> Named:
    for name, unit, marked in reversed(list(_splits(header))):
        if unit is not None and (marked or units.is_unit(unit)):
            return Named(name, unit)
    return Named(header)


def _splits(header: str) -> Iterator[tuple[str, str | None, bool]]:
    """Yield each way to cut a header into name and unit, longest name first, and whether the cut is explicit."""
    yield header, None, False
    match = _BRACKETED.fullmatch(header)
    if match and ("/" not in match["name"] or words.is_listed(match["name"], "relative_pressure")):
        yield match["name"], _unwrapped(header[match.start("unit") - 1 :]), True
        return
    if match := re.fullmatch(r"([^/,]+?)\s*(/|,| in )\s*(.+)", header):
        name, mark, unit = match[1], match[2], _unwrapped(match[3])
        if mark == "/" and _is_divisor(unit):
            return
        known = any(not (each.lesser or each.needs_unit) for each in words.meanings().get(words.fold(name), ()))
        if known or "_" not in name:
            yield name, unit, known
    for cut in reversed(list(re.finditer(r"[_ -]+(?=[^\d])", header))):
        yield header[: cut.start()], _with_spaces(header[cut.end() :]), False


def _is_divisor(text: str) -> bool:
    """Whether what follows a slash starts with a quantity, as in p/q or C/C0, and so is no unit."""
    first = re.search(r"[^\W_]+", text)
    if not first or not {words.fold(first[0]), words.fold(_SUBSCRIPT.sub("", first[0]))} & words.meanings().keys():
        return False
    # Some symbols of quantities are units too, as in E/V, t/C and c/M.
    return not units.is_unit(text) or text in ("p", "P", "c")


def _unwrapped(text: str) -> str:
    """A unit without the brackets around it, or the one that closes what its name opened."""
    text = text.strip()
    if text.endswith((")", "]")) and not is_balanced(text) and is_balanced(text[:-1]):
        text = text[:-1]
    elif not is_balanced(text) and is_balanced(f"({text}"):
        text = f"({text}"
    if text.startswith(("(", "[")) and text.endswith((")", "]")) and is_balanced(text[1:-1]):
        text = text[1:-1]
    elif (first := re.fullmatch(r"[(\[]([^()\[\]]+)[)\]]( .+)", text)) and is_balanced(first[2]):
        text = first[1] + first[2]  # A remark follows the unit, as in `(bar) abs`.
    return text.strip().removeprefix("in ")


def _with_spaces(unit: str) -> str:
    return re.sub(r"(?i)[_ -]per[_ -]", "/", unit).replace("_", " ")


def _spellings(unit: str) -> Iterator[str]:
    """Yield what the text after a name may stand for, with the likeliest first."""
    yield unit
    spaced = _with_spaces(unit)
    yield spaced
    # A unit may say what it is of, as in mmol CO2/g sorbent.
    yield re.sub(r"[ -]([^\W\d_]\w*)", lambda word: "" if _is_matter(word[1]) else word[0], spaced)
    # Where a name may not hold a slash, an underscore stands for it.
    if "_" in unit and "/" not in spaced:
        for gap in reversed(list(re.finditer(" ", spaced))):
            yield f"{spaced[: gap.start()]}/{spaced[gap.end() :]}"


def _is_matter(word: str) -> bool:
    return words.is_substance(word) or words.is_listed(word, "in_units")
