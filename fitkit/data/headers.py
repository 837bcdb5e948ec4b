"""Understands one header: which quantity it names, in which unit, and whether it is an uncertainty."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fitkit.data import units
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.numbers import FULL_WIDTH, SUPERSCRIPT
from fitkit.data.quantities import BUILT_IN, QUANTITIES, Quantity
from fitkit.errors import InputError

COVERAGE_FACTOR = 2.0
_NEGATED = re.compile(r"[-−–]\s*(?=[^\W\d]|10)")
_POWER = rf"(?:10\^\(?(?P<caret>[-+−]?\d\d?)\)?|10(?P<raised>{SUPERSCRIPT})|1[eE](?P<e>[-+]?\d\d?)|1(?P<zeros>00+))"
# The numbers under `10³ m` are a thousand times m.
_TIMES_FORMS = (
    re.compile(rf"{_POWER}\s*(?:[×·⋅*]|x |\s|(?<=[⁰¹²³⁴⁵⁶⁷⁸⁹]))\s*(?=[^\W\d])"),
    re.compile(rf"(?<=[^\s(\[/])\s*(?:[×·⋅*]|\sx)\s*{_POWER}(?=\s*(?:[(\[/,]|$))"),
)
_STATED_COVERAGE = re.compile(r"[\s,;]*[(\[]\s*k\s*=\s*([1-9](?:\.\d+)?)\s*[)\]]|[\s,;]+k\s*=\s*([1-9](?:\.\d+)?)")
_REFERENCE_ELECTRODE = re.compile(
    r"(?i)\s*\(vs\.? [^()]*\)|\s+vs\.? (?:Ag ?[/|] ?AgCl|[\w.]+)|\s*\((?:SCE|SHE|NHE|RHE|NCE|MSE)\)"
)
_CONFIDENCE = re.compile(r"(?i)^(?P<sigmas>[23]) ?(?=σ|sigma|s\.?d\b)|\s*[(\[]95 ?%(?: ?ci)?[)\]]|^95 ?% (?=err|unc)")
_DECADIC = re.compile(r"(?i)(?:log(?:_?10|₁₀)?|lg)[ _]?")
_MEASURED = re.compile(
    r"(?i)(?<=[^\s(\[/])(?:[ _,]?(?:exp|expt|exptl|obs|meas)\.?| ?\((?:exp|obs)\.?\))(?=$|[ _]*[(\[/]|_)"
)
# These symbols are too common to name a quantity unless the unit agrees.
_WITH_UNIT_ONLY = {
    "c": (("molality", "mol/kg"), ("third_virial", "cm⁶/mol²")),
    "d": (("density", "g/L"),),
    **dict.fromkeys(
        ("n", "nads", "na", "v", "va", "vads", "volumeadsorbed"), (("loading", "mol/g"), ("loading", "mol/m²"))
    ),
}
_RELATIVE = re.compile(r"([uU])(?:_?r|ᵣ|_?rel)\s*(?=[(_])")
_ERROR_WORDS = (
    r"(?:std\.?|standard)[ _]?(?:dev(?:iation)?\.?|err(?:or)?\.?|uncertainty)"
    r"|uncertainty|unc|error|err|std|stdev|s\.?d\.?|s\.?e\.?m?\.?|sigma|σ|±|yer±|\+/-|rsd(?= ?\(%\))"
)
_UNCERTAINTY_FORMS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:u|u_?c|u_?95|s|σ|sigma)\s*\((?P<of>[^()]+)\)(?P<rest>.*)",
        rf"(?:u|{_ERROR_WORDS})(?P<of>)(?P<rest>\s*[(\[/].*|)",
        rf"(?:u|{_ERROR_WORDS})[_ -](?:of |in )?(?P<of>.+)(?P<rest>)",
        rf"(?P<of>.+?)[_ -](?:{_ERROR_WORDS})(?P<rest>[_ (\[/].*|)",
        r"(?:expanded|combined)[ _]uncertainty(?P<of>)(?P<rest>\s*[(\[/].*|)",
        r"(?P<of>[^\W\d]{1,5}?)err(?P<rest>[_ (\[/].*|)",
        r"n(?:std|expand)uncertvalue(?P<of>)(?P<rest>.*)",
    )
)
_EXPANDED = re.compile(r"^U(?:_?c)?\s*\(|(?i:expand|^u_?95)")
_BRACKETED = re.compile(r"(?P<name>[^(\[]+?)[\s_]*[(\[](?P<unit>.*)[)\]]")
_UNITS_BY_DEFINITION = {"molality": "mol/kg", "molarity": "mol/L", "pp0": "", "ppo": "", "relativepressure": ""}
# pint reads these spellings as something else, such as megamolar, which the quantity rules out.
_RESPELT = {
    "temperature": {"f": "°F", "r": "°R"},
    "concentration": {"mm": "mM", "um": "µM", "μm": "µM", "nm": "nM"},
    "capacity": {"f/m2": "F/m2", "mf/m2": "mF/m2", "mf/cm2": "mF/cm2"},
    "charge": {"c/m2": "C/m2", "uc/cm2": "µC/cm2", "μc/cm2": "µC/cm2"},
    "surface_tension": {"mn/m": "mN/m", "n/m": "N/m"},
}
# Unless brackets or a slash mark it, a loading's unit must be like one of these: q_N2 is not in newtons squared.
_LOADINGS = ("", "mol", "g", "cm3", "mol/g", "cm3/g", "mol/m2", "g/m2", "mol/cm3", "g/cm3", "mol/uc", "arbitrary")


@dataclass(frozen=True)
class Reading:
    """What a header says."""

    name: str
    unit: str | None = None
    quantities: tuple[str, ...] = ()
    """The quantities that it may name, with the likeliest first."""
    uncertainty: bool = False
    coverage: float = 1.0
    """The coverage factor, by which an expanded uncertainty is to be divided."""
    factor: float = 1.0
    """The cells are to be multiplied by this, because tables print −B or 10³ m to save signs and zeros."""
    relative: bool = False
    """An uncertainty in % is a share of the value, even of one that is itself in %."""

    @property
    def understood(self) -> bool:
        """Whether it names a quantity, with a unit that suits it or with none."""
        if not self.quantities:
            return False
        return self.unit is None or self.uncertainty or unit_suits(QUANTITIES[self.quantities[0]], self.unit)


def squash(text: str) -> str:
    """A name without case or separators, for comparing."""
    return re.sub(r"[\s_\-./()]", "", unicodedata.normalize("NFKC", text).casefold())


def unit_suits(quantity: Quantity, unit: str) -> bool:
    if quantity.unit is None:
        return units.is_unit(unit)
    return any(units.compatible(unit, allowed) for allowed in (quantity.unit, *quantity.other_units))


@functools.lru_cache(maxsize=4096)
def read_header(header: str) -> Reading:
    if len(header) > LONGEST_HEADER:
        return Reading(header)
    factor, plain = 1.0, header.translate(FULL_WIDTH)
    if match := _NEGATED.match(plain):
        factor, plain = -1.0, plain[match.end() :]
    if (match := _TIMES_FORMS[0].match(plain) or _TIMES_FORMS[1].search(plain)) and _precedes_unit(match):
        digits = match["caret"] or match["raised"] or match["e"] or str(len(match["zeros"]))
        factor /= 10.0 ** int(unicodedata.normalize("NFKC", digits).replace("−", "-")[:3])
        plain = plain[: match.start()] + plain[match.end() :]
    coverage = None
    if match := _STATED_COVERAGE.search(plain):
        coverage, plain = float(match[1] or match[2]), plain[: match.start()] + plain[match.end() :]
    elif match := _CONFIDENCE.search(plain):
        coverage, plain = float(match["sigmas"] or COVERAGE_FACTOR), plain[: match.start()] + plain[match.end() :]
    if match := _DECADIC.match(plain):
        inner = _read_plain_header(plain[match.end() :].strip("()"))
        if "gamma" in inner.quantities:
            factor = math.log(10) * (abs(factor) if inner.uncertainty else factor)
            return replace(inner, name=plain, quantities=("ln_gamma",), factor=factor)
    relative = _RELATIVE.match(plain)
    reading = _read_plain_header(relative[1] + plain[relative.end() :] if relative else plain)
    if not reading.uncertainty:
        return replace(reading, factor=factor)
    if relative and not reading.unit:
        reading, factor = replace(reading, unit="%", relative=True), 100 * factor
    return replace(reading, coverage=coverage or reading.coverage, factor=abs(factor))


def add_quantity(quantity: Quantity) -> None:
    """Let headers name a quantity that a user's model brings."""
    quantity = replace(quantity, aliases=tuple(map(squash, quantity.aliases)))
    if QUANTITIES.get(quantity.name) == quantity:
        return
    if quantity.name in BUILT_IN or not quantity.name.isidentifier():
        cure = "Use the name alone to mean fitkit's own quantity, or choose another word."
        raise InputError(f"A new quantity cannot be named '{quantity.name}'.", cure, code="bad-model")
    if quantity.unit is not None and not units.is_unit(quantity.unit):
        cause = f"The unit '{quantity.unit}' of {quantity.name} is unknown."
        raise InputError(cause, "Use one such as 'mPa s', or None to take any.", code="bad-unit")
    QUANTITIES[quantity.name] = quantity
    read_header.cache_clear()


def _precedes_unit(power: re.Match[str]) -> bool:
    """A power of ten after a slash or within brackets is part of the unit, and does not scale the quantity."""
    return not re.search(r"[/\[]|\((?![^()]*\))", power.string[: power.start()])


def _read_plain_header(header: str) -> Reading:
    for form in _UNCERTAINTY_FORMS:
        if match := form.fullmatch(header):
            subject = _read_value_header((match["of"] or "?") + match["rest"], allow_percent=True)
            if form is _UNCERTAINTY_FORMS[0] and not subject.quantities and units.is_unit(match["of"]):
                continue  # sigma (cm3/mol) gives a unit, not a subject.
            name = subject.name if match["of"] else ""
            coverage = COVERAGE_FACTOR if _EXPANDED.search(header) else 1.0
            return Reading(name, subject.unit, subject.quantities, True, coverage)
    return _read_value_header(header)


def _read_value_header(header: str, *, allow_percent: bool = False) -> Reading:
    header = _MEASURED.sub("", _REFERENCE_ELECTRODE.sub("", header))
    splits = list(_splits(header))
    for name, unit, marked in splits:
        named = [quantity for quantity in QUANTITIES.values() if _names(quantity, name)]
        for role, kind in _WITH_UNIT_ONLY.get(squash(name), ()):
            if unit and units.compatible(unit, kind):
                named.append(QUANTITIES[role])
        if unit and unit.lower() == "amagat" and QUANTITIES["molar_volume"] in named:
            unit = "1/amagat"  # The amagat of volume is the inverse of that of density.
        if unit:
            spelling = unicodedata.normalize("NFKC", unit).lower()
            unit = next(filter(None, (_RESPELT.get(each.name, {}).get(spelling) for each in named)), unit)
        if unit and not marked and not any(units.compatible(unit, usual) for usual in _LOADINGS):
            named = [quantity for quantity in named if quantity.unit is not None]
        if unit is None or (allow_percent and units.is_percent(unit)):
            suited = named
        else:
            suited = [quantity for quantity in named if unit_suits(quantity, unit)]
            # A loading may be in any unit, but one that suits another quantity is that one's.
            suited = [quantity for quantity in suited if quantity.unit is not None] or suited
            # Keep a quantity whose unit is wrong, so that the refusal can name the unit.
            if marked and not suited and (len(name) > 2 or not units.is_unit(unit)):
                suited = named
        if suited:
            unit = unit if unit is not None else _UNITS_BY_DEFINITION.get(squash(name))
            return Reading(name, unit, tuple(quantity.name for quantity in suited))
    for name, unit, marked in reversed(splits):
        if unit is not None and (marked or units.is_unit(unit)):
            return Reading(name, unit)
    return Reading(header)


def _names(quantity: Quantity, name: str) -> bool:
    return squash(name) in (squash(quantity.name), *quantity.aliases)


def _splits(header: str) -> Iterator[tuple[str, str | None, bool]]:
    """Yield each way to cut a header into name and unit, longest name first, and whether the cut is explicit."""
    yield header, None, False
    match = _BRACKETED.fullmatch(header)
    if match and ("/" not in match["name"] or squash(match["name"]) in ("pp0", "ppo")):
        yield match["name"], match["unit"].strip().removeprefix("in "), True
        return
    if match := re.fullmatch(r"([^/,]+?)\s*(?:/|,| in )\s*(.+)", header):
        name, unit = match.groups()
        if any(_names(quantity, name) for quantity in QUANTITIES.values()) or "_" not in name:
            whole = unit[1:-1] if unit.startswith("(") and unit.endswith(")") else unit
            yield name, whole, any(_names(quantity, name) for quantity in QUANTITIES.values())
    for cut in reversed(list(re.finditer(r"[_ -]+(?=[^\d])", header))):
        unit = re.sub(r"(?i)[_ -]per[_ -]", "/", header[cut.end() :])
        yield header[: cut.start()], unit.replace("_", " "), False
