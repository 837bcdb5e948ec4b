"""What sets one series of a file apart from the next: a salt, a concentration, a temperature or a mere name."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from fitkit.data import units, words
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading, read_header
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.numbers import Marks, looks_numeric, parse_cell
from fitkit.data.quantities import QUANTITIES
from fitkit.data.salts import is_salt
from fitkit.data.table import Field

SERIES = "series"
VALUES = "values"
"""The header of a wide table's numbers, when the file does not say what they are."""
_MANTISSA = r"(?:\d{1,6}(?:[.,]\d{1,9})?|\.\d{1,9})(?:e-?\d)?"
_TEN = r"10(?:\^[-−]?\d|⁻[¹²³⁴⁵⁶⁷⁸⁹])"
_AMOUNT = re.compile(
    rf"(?:(?:\b|(?<=_))(?:(?:[tc]|temp|temperature|conc|concentration)\s*[=:]|(?:{words.pattern('at')}) |@)\s*)?"
    r"(?<![\d.^±×⁻])(?<!\^-)"
    rf"(?P<open>\((?=[^()]*±[^()]*\)))?(?P<number>(?:(?<![^\s=:(])[-−])?(?:{_MANTISSA}(?: ?[×x·] ?{_TEN})?|{_TEN}))"
    rf"(?: ?± ?{_MANTISSA})?(?(open)\))\s*"
    r"(?P<unit>(?-i:K|[°º] ?C|℃|degC|C|[mµμu]?M|m?mol[ /](?:[Ll]|dm)(?:\^?-?[13]|⁻?[¹³])?))"
    rf"(?![^\W_{words.EAST_ASIAN}]|/)",
    re.IGNORECASE,
)
# T/K = 298, or T (K): 298.
_UNIT_FIRST = re.compile(r"(?i)\b(t|temp|temperature) ?[/(\[] ?(K|°?C)[)\]]? ?[=: ] ?([-−]?[\d.]+)(?![\d.])")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9]*(?:\([A-Za-z0-9]+\)\d)?|\d+")
_SALT = re.compile(r"(?i:(?:salt|electrolyte)\s*[=:]\s*)?(.+)")
# The unit of each of these quantities is that of no other, so it names the quantity.
_KNOWN_BY_UNIT = ("capacity", "charge", "surface_tension")


class Label(NamedTuple):
    role: str
    text: str
    unit: str | None = None
    salt: str | None = None
    """The salt that is named beside a concentration or a temperature, as in 0.1 M NaF."""

    @property
    def conditions(self) -> dict[str, str]:
        return {self.role: f"{self.text} {self.unit or ''}".strip(), **self.other_conditions}

    @property
    def other_conditions(self) -> dict[str, str]:
        return {"salt": self.salt} if self.salt else {}

    def field(self) -> Field:
        """The label as a column of one cell."""
        header = f"{self.role} ({self.unit})" if self.unit else self.role
        return replace(Field.headed(header, Cells.of_text([self.text])), single=self.role != SERIES)


def read_label(text: str) -> Label | None:
    """The label that a text states, or None if the text holds anything else."""
    if not 0 < len(text) <= LONGEST_HEADER:
        return None
    text, label = _UNIT_FIRST.sub(r"\1 = \3 \2", text), None
    if match := _AMOUNT.search(text):
        text, label = f"{text[: match.start()]} {text[match.end() :]}".strip(" ,;"), _amount(match)
    match = _SALT.match(text)
    name = match[1] if match else ""
    if not is_salt(name):
        return None if text else label
    return label._replace(salt=name) if label else Label("salt", name)


def temperature_in(text: str) -> float | None:
    """The first temperature that a title mentions, in K."""
    found = map(_amount, _AMOUNT.finditer(_UNIT_FIRST.sub(r"\1 = \3 \2", text[:LONGEST_HEADER])))
    return next((float(label.text) for label in found if label and label.role == "temperature"), None)


def _amount(match: re.Match[str]) -> Label | None:
    for role in ("temperature", "concentration"):
        unit, standard = re.sub(r"[°º] ?", "°", match["unit"]), str(QUANTITIES[role].unit)
        if units.compatible(unit, standard):
            cell = parse_cell(match["number"].replace(",", "."), Marks())
            number = cell.value if cell else 0.0
            return Label(role, f"{float(units.convert(number, unit, standard)):.12g}", standard)
    return None


def split_label(header: str) -> tuple[str, Label | None]:
    """Split a header such as `γ±(NaCl)` into the quantity's own header and a label.

    A header that is only a label gets `VALUES` as its quantity.
    """
    header = re.sub(r"(?<=[^\d\s])\.\d+$", "", header)  # pandas numbers repeated headers.
    if len(header) > LONGEST_HEADER or (read_header(header).understood and not _is_doubtful(read_header(header))):
        return header, None
    if looks_numeric(header):
        return VALUES, Label(SERIES, header)
    for rest, label in _cuts(header):
        if read_header(rest).quantities and read_header(rest).understood:
            return rest, label
        if label.role != SERIES and (named := _by_unit(rest)):
            return named, label
    return header, None


def _is_doubtful(reading: Reading) -> bool:
    """Whether a header that is understood may still hold a label, as `CO2 uptake` does.

    A loading takes any unit, so `q (F2)` reads as one in farads squared, although it names a gas.
    """
    is_formula = re.fullmatch(r"[A-Z][a-z]?\d", reading.unit or "")
    return reading.lesser or (reading.quantities == ("loading",) and bool(is_formula))


def _by_unit(rest: str) -> str | None:
    """A header for a column that states only a label and, in `rest`, a unit. None means that `rest` is no unit."""
    unit = re.sub(r"^/\s*|^[(\[](.*)[)\]]$", r"\1", rest)
    if not unit:
        return VALUES
    if not units.is_unit(unit):
        return None
    name = next((name for name in _KNOWN_BY_UNIT if units.compatible(unit, str(QUANTITIES[name].unit))), VALUES)
    return f"{name} ({unit})"


def _cuts(header: str) -> Iterator[tuple[str, Label]]:
    """Yield each way to take a label out of a header, as the rest of the header and the label."""

    def without(match: re.Match[str]) -> str:
        rest = re.sub(r"[(\[]\s*[)\]]", " ", f"{header[: match.start()]} {header[match.end() :]}")
        return re.sub(r"[\s_,:]*\s[\s_,:]*", " ", rest).strip(" -").replace("( ", "(").replace(" )", ")")

    for match in _AMOUNT.finditer(header):
        if label := _amount(match):
            rest = without(match)
            salts = [word for word in _WORD.findall(rest) if is_salt(word)]
            if salts:
                yield rest.replace(salts[0], "").strip(), label._replace(salt=salts[0])
            else:
                yield rest, label
    if is_salt(header):
        yield "", Label("salt", header)
    found = list(_WORD.finditer(header))
    for match in (*(word for word in found if is_salt(word[0])), *reversed(found)):
        # What stands in brackets beside a quantity that needs a unit is its unit, however odd.
        if is_salt(match[0]):
            yield without(match), Label("salt", match[0])
        elif not _is_in_unit(match) and not words.is_listed(match[0], "other_meaning"):
            yield without(match), Label(SERIES, match[0])
    if numbered := re.fullmatch(r"([^\W\d]+±?)(\d\d?)(\W.*|)", header):
        yield numbered[1] + numbered[3], Label(SERIES, numbered[2])


def _is_in_unit(word: re.Match[str]) -> bool:
    before = word.string[: word.start()]
    in_brackets = before.count("(") + before.count("[") > before.count(")") + before.count("]")
    is_formula = re.fullmatch(r"[A-Z][A-Za-z]*\d", word[0])
    return "/" in before or (in_brackets and not is_formula)
