"""Understands one header: which quantity it names, in which unit, and whether it is an uncertainty."""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass, replace

from fitkit.data import units, words
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.naming import named_by, unit_suits
from fitkit.data.numbers import FULL_WIDTH
from fitkit.data.quantities import AUXILIARY, BUILT_IN, QUANTITIES, Quantity
from fitkit.errors import InputError

COVERAGE_FACTOR = 2.0
_PLAIN_SIGNS = (
    FULL_WIDTH | str.maketrans("【】〔〕、\u3000\xa0‐‑", "[][],  --") | dict.fromkeys(map(ord, "\u200b\ufeff"))
)
# After a bare symbol, a star or a raised digit would make it another quantity, as in T* and m².
_FOOTNOTE = re.compile(r"(?<=[)\]]) ?[*¹]{1,3}$| ?[ᵃᵇᶜᵈ†‡]{1,3}⁾?(?=$| ?[(\[/])")
_POWER_OR_FOOTNOTE = re.compile(r"(?<=[)\]]) ?[²³⁴⁵⁶⁷⁸⁹]$|(?<=[A-Za-z]{4})[*¹²³⁴⁵⁶⁷⁸⁹](?= ?[(\[/])")
_NEGATED = re.compile(r"[-−–]\s*(?=[^\W\d]|10)")
_RAISED = "[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}(?![⁰¹²³⁴⁵⁶⁷⁸⁹])"
_POWER = rf"(?:10\^\(?(?P<caret>[-+−]?\d\d?)\)?|10(?P<raised>{_RAISED})|1[eE](?P<e>[-+]?\d\d?)|1(?P<zeros>0{{2,99}}))"
# The numbers under `10³ m` are a thousand times m.
_TIMES_FORMS = (
    re.compile(rf"{_POWER}\s*(?:[×·⋅*]|x |\s|(?<=[⁰¹²³⁴⁵⁶⁷⁸⁹]))\s*(?=[^\W\d])"),
    re.compile(rf"(?<=[^\s(\[/])\s*(?:[×·⋅*]|\sx)\s*{_POWER}(?=\s*(?:[(\[/,]|$))"),
)
_STATED_COVERAGE = re.compile(r"[\s,;]*[(\[]\s*k\s*=\s*([1-9](?:\.\d+)?)\s*[)\]]|[\s,;]+k\s*=\s*([1-9](?:\.\d+)?)")
_CONFIDENCE = re.compile(r"(?i)^(?P<sigmas>[23]) ?(?=σ|sigma|s\.?d\b)|\s*[(\[]95 ?%(?: ?ci)?[)\]]|^95 ?% (?=err|unc)")
_DECADIC = re.compile(r"(?i)(?:log(?:_?10|₁₀)?|lg)[ _]?")
_MEASURED = re.compile(
    r"(?i)(?<=[^\s(\[/])(?:[ _,]?(?:exp|expt|exptl|obs|meas)\.?| ?\((?:exp|obs)\.?\))(?=$|[ _]*[(\[/]|_)"
)
# The NIST WebBook heads its saturation tables so.
_OF_ONE_PHASE = re.compile(r"Density \((?P<phase>[lv]), (?P<unit>.+)\)")
_REPLICATES = re.compile(r"\s*\([nN] ?= ?\d+\)")
_RELATIVE = re.compile(r"([uU])(?:_?r|ᵣ|_?rel)\s*(?=[(_])")
_EXPANDED = re.compile(r"^U(?:_?c)?\s*\(|(?i:expand|^u_?95)")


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
    lesser: bool = False
    """It gives way to a column that names the same quantity more plainly, as `Excess uptake` does to `q`."""
    gauge: bool = False
    """It is a pressure above that of the atmosphere."""
    guessed: bool = False
    """Some of its words are unknown, and the rest of its table decided."""

    @property
    def understood(self) -> bool:
        """Whether it names a quantity, with a unit that suits it or with none."""
        if not self.quantities:
            return False
        return self.unit is None or self.uncertainty or unit_suits(QUANTITIES[self.quantities[0]], self.unit)


def squash(text: str) -> str:
    """A name without case or separators, for comparing."""
    return re.sub(r"[\s_\-./()]", "", unicodedata.normalize("NFKC", text).casefold())


@functools.lru_cache(maxsize=4096)
def read_header(header: str) -> Reading:
    if len(header) > LONGEST_HEADER:
        return Reading(header)
    plain = _plain(header)
    reading = _read_scaled_header(plain)
    if not reading.understood and _POWER_OR_FOOTNOTE.search(plain):
        # It is no power if the unit suits the quantity without it.
        unmarked = _read_scaled_header(_POWER_OR_FOOTNOTE.sub("", plain))
        if unmarked.understood and unmarked.unit:
            return replace(unmarked, lesser=True)
    return reading


@functools.lru_cache(maxsize=4096)
def read_auxiliary_header(header: str) -> Reading:
    """What a header says if it names one of the quantities that stand beside an isotherm."""
    if len(header) > LONGEST_HEADER:
        return Reading(header)
    found = named_by(_plain(header), known=words.auxiliary_meanings())
    return Reading(found.name, found.unit, found.quantities, lesser=found.lesser, gauge=found.gauge)


def _plain(header: str) -> str:
    return _FOOTNOTE.sub("", " ".join(_ungarbled(header).translate(_PLAIN_SIGNS).split()))


def _ungarbled(header: str) -> str:
    """A spreadsheet that opens UTF-8 as cp1252 turns °C into Â°C, and saves it so."""
    try:
        return header.encode("cp1252").decode()
    except UnicodeError:
        return header


def _read_scaled_header(plain: str) -> Reading:
    factor = 1.0
    if match := _NEGATED.match(plain):
        factor, plain = -1.0, plain[match.end() :]
    if (match := _TIMES_FORMS[0].match(plain) or _TIMES_FORMS[1].search(plain)) and _precedes_unit(match):
        digits = match["caret"] or match["raised"] or match["e"] or str(len(match["zeros"]))
        factor /= 10.0 ** int(unicodedata.normalize("NFKC", digits).replace("−", "-"))
        plain = plain[: match.start()] + plain[match.end() :]
    coverage, plain = None, _error_in_words().sub("", _REPLICATES.sub("", plain))
    if match := _STATED_COVERAGE.search(plain):
        coverage, plain = float(match[1] or match[2]), plain[: match.start()] + plain[match.end() :]
    elif match := _CONFIDENCE.search(plain):
        coverage, plain = float(match["sigmas"] or COVERAGE_FACTOR), plain[: match.start()] + plain[match.end() :]
    if match := _DECADIC.match(plain):
        inner = _read_plain_header(plain[match.end() :].strip("()"))
        if "gamma" in inner.quantities:
            factor = math.log(10) * (abs(factor) if inner.uncertainty else factor)
            return replace(inner, name=plain, quantities=("ln_gamma",), factor=factor)
    plain = _relative_percent().sub("u_r (%)", plain)
    relative = _RELATIVE.match(plain)
    reading = _read_plain_header(relative[1] + plain[relative.end() :] if relative else plain)
    if not reading.uncertainty:
        return replace(reading, factor=factor)
    if relative and not reading.unit:
        reading, factor = replace(reading, unit="%"), 100 * factor
    reading = replace(reading, relative=bool(relative))
    return replace(reading, coverage=coverage or reading.coverage, factor=abs(factor))


def add_quantity(quantity: Quantity) -> None:
    """Let headers name a quantity that a user's model brings."""
    quantity = replace(quantity, aliases=tuple(map(squash, quantity.aliases)))
    if QUANTITIES.get(quantity.name) == quantity:
        return
    if quantity.name in BUILT_IN - AUXILIARY.keys() or not quantity.name.isidentifier():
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


@functools.cache
def _error_in_words() -> re.Pattern[str]:
    """The words before a symbol that says the same, as in `Standard uncertainty, u(B)`."""
    return re.compile(rf"^(?i:{words.pattern('uncertainty')}),? (?=(?:u|u_?[cr]|s|σ)(?:$| ?[(\[/]))")


@functools.cache
def _relative_percent() -> re.Pattern[str]:
    """Without the sign, `Relative error` could be a fraction or a percentage."""
    return re.compile(rf"(?i)^(?:{words.pattern('relative')}) ?(?:{words.pattern('uncertainty')})[ (\[/,]*%[)\]]?$")


@functools.cache
def _reference_electrode() -> re.Pattern[str]:
    versus, known = (f"(?:{words.pattern(kind)})" for kind in ("versus", "reference_electrodes"))
    return re.compile(
        rf"(?i)\s*\({versus} [^()]*\)|,?\s+{versus} (?:{known}(?!\w)|[\w.]+)|\s*\({known}\)|(?<=V) ?[/_] ?{known}\b"
    )


@functools.cache
def _uncertainty_forms() -> list[re.Pattern[str]]:
    error = rf"(?:{words.pattern('uncertainty')}|rsd(?= ?\(%\)))"
    forms = (
        r"(?:u|u_?c|u_?95|s|σ|sigma)\s*\((?P<of>[^()]+)\)(?P<rest>.*)",
        rf"(?:u|{error})(?P<of>)(?P<rest>\s*[(\[/].*|)",
        r"(?:expanded|combined)[ _]uncertainty(?:,? u(?:_?c)?)?(?P<of>)(?P<rest>\s*[(\[/].*|)",
        rf"(?:u|{error})[_ -](?:of |in |sur |de |der |des )?(?:la )?(?P<of>.+)(?P<rest>)",
        rf"(?P<of>.+?)(?:[_ -]|(?=[{words.EAST_ASIAN}])){error}(?P<rest>[_ (\[/].*|)",
        r"(?P<of>[^\W\d]{1,5}?)err(?P<rest>[_ (\[/].*|)",
        r"n(?:std|expand)uncertvalue(?P<of>)(?P<rest>.*)",
    )
    return [re.compile(form, re.IGNORECASE) for form in forms]


def _read_plain_header(header: str) -> Reading:
    for index, form in enumerate(_uncertainty_forms()):
        if match := form.fullmatch(header):
            subject = _read_value_header((match["of"] or "?") + match["rest"], allow_percent=True)
            if index == 0 and not subject.quantities and units.is_unit(match["of"]):
                continue  # sigma (cm3/mol) gives a unit, not a subject.
            name = subject.name if match["of"] else ""
            coverage = COVERAGE_FACTOR if _EXPANDED.search(header) else 1.0
            return Reading(name, subject.unit, subject.quantities, True, coverage)
    return _read_value_header(header)


def _read_value_header(header: str, *, allow_percent: bool = False) -> Reading:
    if words.is_listed(header, "salt"):
        return Reading("salt")
    if match := _OF_ONE_PHASE.fullmatch(header):
        header = f"saturated {'liquid' if match['phase'] == 'l' else 'vapour'} density ({match['unit']})"
    found = named_by(_MEASURED.sub("", _reference_electrode().sub("", header)), allow_percent=allow_percent)
    return Reading(found.name, found.unit, found.quantities, lesser=found.lesser, gauge=found.gauge)
