"""Takes the text of a unit apart, into names with their powers. No text is ever evaluated."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Literal, NamedTuple

from fitkit.data import words

Factors = list[tuple[str, int]]

LONGEST_UNIT = 60
_HIGHEST_POWER = 9
# pint would refuse these spellings or, worse, read them as something else: C is its coulomb.
_SPELLINGS = {
    **dict.fromkeys(("", "-", "1", "none", "dimensionless", "unitless", "p/p0", "p/po", "p/p°", "relative"), ""),
    **dict.fromkeys(("p/ps", "p/psat"), ""),
    **dict.fromkeys(("c", "°c", "° c", "oc", "degc", "deg c", "deg. c"), "degC"),
    **dict.fromkeys(("g/100g", "g/100 g", "% w/w", "%w/w"), "percent"),
    **dict.fromkeys(("mol%", "mol %", "mol-%", "mole %", "vol%", "vol %", "vol.%", "vol-%", "vol.-%"), "percent"),
    **dict.fromkeys(("% v/v", "%v/v", "% mol", "% vol", "% p/p0", "% p/po", "%p/p0", "%p/po"), "percent"),
    "ppmv": "ppm",
    **dict.fromkeys(("°f", "° f", "degf", "deg f"), "degF"),
    "mm hg": "mmHg",
    "cm hg": "cmHg",
    **dict.fromkeys(("mmh2o", "mm h2o"), "mm_water"),
    "mtorr": "millitorr",
    "°r": "degR",
    **dict.fromkeys(("molecules/unitcell", "molecules/unit cell"), "molecules/unit_cell"),
    **dict.fromkeys(("k", "°k"), "K"),
    **dict.fromkeys(("a.u.", "au"), "arbitrary"),
    **dict.fromkeys(("wt%", "wt %", "wt.%", "wt. %", "wt-%", "mass%", "mass %", "%"), "percent"),
}
# The case of these words cannot matter, unlike that of mM and mm. mPa, Mbar and Mg/m3, spelt so, are the exceptions.
_CASELESS = {
    word.lower(): word
    for word in (
        *("mol", "mmol", "kg", "g", "cm", "dm", "L", "mL", "Pa", "kPa", "MPa", "hPa", "bar", "atm", "torr"),
        *("mmHg", "psi", "barye", "V", "mV", "uF", "molal", "amagat", "angstrom", "kelvin", "STP", "mbar"),
        *("Hz", "kHz", "umol", "μmol", "μF", "dyn", "cc", "mg"),
        *("pascal", "dyne", "mole", "kmol", "ppm"),
    )
}
_SIGNS = str.maketrans("−–[]{}˚∙•・∕", "--()()°···/")
_NAME = r"[^\W\d_]+(?:_[^\W\d_]+)*"
_TOKEN = re.compile(
    rf"(?P<gap>[\s*·⋅.]+)|(?P<name>{_NAME}|%|\))(?:\^?(?P<power>[-+]?[1-9])|\^\((?P<bracketed>[-+]?[1-9])\))?(?![\d^])"
    r"|(?P<mark>[(/])|1(?=\s*/)"
)
_POWER_OF_TEN = re.compile(
    r"\s*(?:[×x]\s*)?(?:(?:10\^|1[eE])([-+−]?[0-9]{1,2})|10([-−][0-9]{1,2}|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}))[\s·*]+"
)
_UNIT_AND_WORD = re.compile(r"(?P<unit>.*[^\s,_(-])[\s,_(-]+(?P<word>[^\W\d_]+)\.?\)?")
_PRESSURE_AND_LETTERS = re.compile(
    r"(?i)(?P<unit>[khmg]?pa|m?bar|psi|atm|at(?= )|m?torr|[cm]m ?hg|inhg|kgf/cm2)[\s,_(·-]*(?P<word>[^\W\d_]+)\.?\)?"
)
# A paste from a PDF loses the thin space in mmol g⁻¹.
_RUN_TOGETHER = re.compile(r"\b([mμuk]?(?:mol|g|F|C|N))(?=(?:k?g|m?L|[cd]?m)\^?-\d)")
_STANDARD_VOLUME = re.compile(r"\b(?:N|s(?=cc))(cm3|m[lL]|cc)\b")
_VOLUMES = ("L", "mL", "cc")


class Pressure(NamedTuple):
    """A unit, and what its text says that a pressure is measured from."""

    unit: str
    zero: Literal["gauge", "absolute"] | None = None


def split_pressure(text: str) -> Pressure:
    """Split a text such as `psig` or `bar (abs)`. Any other unit comes back whole."""
    if len(text) > LONGEST_UNIT:
        return Pressure(text)
    if match := _PRESSURE_AND_LETTERS.fullmatch(_normal(text)):
        if match["word"].lower() in ("g", "ü", "rel", "relative"):
            return Pressure(match["unit"], "gauge")
        if match["word"].lower() == "a":
            return Pressure(match["unit"], "absolute")
    # A whole word may follow any unit.
    if match := match or _UNIT_AND_WORD.fullmatch(_normal(text)):
        if words.is_listed(match["word"], "gauge"):
            return Pressure(match["unit"], "gauge")
        if words.is_listed(match["word"], "absolute"):
            return Pressure(match["unit"], "absolute")
    return Pressure(text)


def split_power(text: str) -> tuple[float, str]:
    """Split a text such as `10^-6 m3/mol` into a factor and a unit."""
    if match := _POWER_OF_TEN.match(text[:LONGEST_UNIT]):
        exponent = unicodedata.normalize("NFKC", "".join(match.groups(""))).replace("−", "-")
        return 10.0 ** int(exponent), text[match.end() :]
    return 1.0, text


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_SIGNS)).translate(_SIGNS).strip()


def respelt(text: str) -> str:
    """The spelling that pint knows, if it knows the whole unit by another."""
    return _SPELLINGS[text.lower()] if text.lower() in _SPELLINGS else words.unit_named(text) or text


def in_usual_case(text: str) -> str:
    """Turn a unit in capitals, such as MMOL/G, into mmol/g."""
    if not text.isupper():
        return text
    return re.sub(r"([^\W\d_]+)(\d?)", lambda word: _name(word[1], word[2], text) + word[2], text)


def factors_of(text: str) -> Factors | None:
    """Split `cm3/mol` or `mol kg⁻¹` into names and powers. All that follows a slash divides, up to its bracket."""
    if len(text) > LONGEST_UNIT:
        return None
    text = re.sub(r"(?i)(?<=kg)[ (]+(?:h2o|water|solvent)\)?$", "", re.sub(r"/1000 ?g\b", "/kg", _normal(text)))
    text = re.sub(r"(?i)\bper\b", "/", respelt(text)).replace("**", "^")
    text = re.sub(_NAME, lambda name: words.unit_named(name[0]) or name[0], text)
    text = _RUN_TOGETHER.sub(r"\1 ", _STANDARD_VOLUME.sub(r"\1 STP", re.sub(r"\bg[- ]mol(?:e\b|\b)", "mol", text)))
    text = re.sub(r"(?i),? ?(?:@ ?|\bat )?STP\b", " STP", text)
    if not is_balanced(text):
        text = text.replace("(", " ").replace(")", " ")
    tokens = list(_TOKEN.finditer(text))
    if sum(len(token[0]) for token in tokens) != len(text):
        return None
    factors = _product(iter(tokens))
    if factors is None or any(abs(power) > _HIGHEST_POWER for _, power in factors):
        return None
    # STP belongs to the volume wherever it stands, as in cm³/g STP.
    volume = next((power for name, power in factors if name in _VOLUMES or abs(power) == 3), 0)
    return [(name, (1 if volume > 0 else -1) if name == "STP" and volume else power) for name, power in factors]


def is_balanced(text: str) -> bool:
    """Whether each bracket that opens also closes, and in that order."""
    depth = 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if depth < 0:
            return False
    return depth == 0


def _product(tokens: Iterator[re.Match[str]]) -> Factors | None:
    """Read factors up to the closing bracket, or to the end."""
    factors: Factors = []
    sign, awaited = 1, False
    for token in tokens:
        written = token["power"] or token["bracketed"] or ""
        power = int(written or 1)
        if token["mark"] == "/":
            if awaited:
                return None
            sign, awaited = -1, True
        elif token["mark"] == "(":
            if not (inner := _product(tokens)):
                return None
            factors += [(name, sign * own) for name, own in inner]
            awaited = False
        elif token["name"] == ")":
            return None if awaited else [(name, own * power) for name, own in factors]
        elif token["name"]:
            factors.append((_name(token["name"], written, token.string), sign * power))
            awaited = False
    return None if awaited else factors


def _name(name: str, power: str, unit: str) -> str:
    if name in ("M", "MM") and power in ("2", "3"):
        return name.lower()  # Nobody squares or cubes a molarity.
    if name in ("mPa", "Mbar") or (name == "Mg" and re.search(r"\bm\^?-?3", unit)):
        return name
    return _CASELESS.get(name.lower(), name)
