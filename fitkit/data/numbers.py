"""Numbers as they are written in cells."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

_DIGITS = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
NUMBER = re.compile(_DIGITS + _EXPONENT)
SUPERSCRIPT = "[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}"
GAPS = frozenset(
    ("", "-", "--", "---", "–", "—", "−", ".", "...", "…", "?", "NA", "N/A", "n/a", "n.a.", "#N/A", "n.d.")
) | {"NaN", "nan", "NAN", "NULL", "null", "None", "<NA>", "undefined", "UNDEFINED"}

FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
"""East Asian forms of the ASCII characters, for `str.translate`."""

_LONGEST, _SHORT = 400, 40
_PLAIN = re.compile(_DIGITS + r"(?:[eE][-+]?[0-9]{1,2})?")
_PLAIN_SIGNS = str.maketrans("−–‐‑\xa0\u202f\u2009", "----   ") | FULL_WIDTH
_TIMES_TEN = re.compile(rf" ?[×xX·⋅*] ?10(?:(?:\^|\*\*)\(?([-+]?[0-9]+)\)?|({SUPERSCRIPT}|-[0-9]+))")
# Spaces, or Swiss apostrophes, may stand between groups of three digits.
_SPACED = re.compile(
    r"(?<![0-9.,])(?:[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])|[0-9]+(?=[.,]))(?:[.,](?:[0-9]{3} )*[0-9]+)?"
)
_MARKED = re.compile(r"[0-9.,]+")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")
_CONCISE = re.compile(rf"({_DIGITS})({_EXPONENT}) ?\(([0-9]+(?:\.[0-9]+)?|\.[0-9]+)\)({_EXPONENT})")
_PLUS_MINUS = re.compile(rf"(\()?({NUMBER.pattern}) *(?:±|\+/?-) *({NUMBER.pattern})(?(1)\)({_EXPONENT})|( ?%)?)")
_MARK = r"(?:⁽?[ᵃᵇᶜᵈᵉᶠᵍʰ†‡§⁰¹²³⁴⁵⁶⁷⁸⁹]{1,3}⁾?)"
_FOOTNOTE = re.compile(rf"(?<=[0-9)%]) ?{_MARK}(?:,{_MARK}){{0,3}}(?=$| ?[±(])|^{_MARK} ?")
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_DATE = re.compile(
    rf"(?i)\d{{1,4}}([-./])\d\d?\1\d{{2,4}}(?: [\d:.]+)?|(?:\d+ days?, )?\d\d?:\d\d:[\d.]+"
    rf"|\d\d?[-. ]+{_MONTH}|{_MONTH}[-. ]+\d{{1,4}}"
)


class Marks(NamedTuple):
    """How to read 1,234 and 1.234, the only numbers that do not show what their mark means."""

    decimal: str = "."
    grouped: bool = False
    """The other mark is known to part thousands."""


class CellValue(NamedTuple):
    """The number in a cell, and the uncertainty that is written with it."""

    value: float
    error: float | None = None
    percentage: bool = False
    """The cell says 2 %, and `value` is 0.02."""
    footnote: bool = False
    """A raised mark was left out, or it may have been meant as one, as the power in 10² may."""


def parse_number(text: str) -> float | None:
    """The finite number in a plain text, or None. This is stricter than `float`, which takes `nan` and `1_0`."""
    text = text.strip()
    if not text.isascii():
        text = text.translate(_PLAIN_SIGNS)
    if not NUMBER.fullmatch(text):
        return None
    number = float(text.lower().replace("d", "e"))
    return number if math.isfinite(number) else None


def parse_cell(text: str, marks: Marks) -> CellValue | None:
    """A number in any of the usual spellings, with the uncertainty of `1.234(5)` or `1.23 ± 0.05`."""
    if len(text) > _LONGEST:
        return None
    if marks.decimal == "." and (number := parse_number(text)) is not None:
        return CellValue(number)
    if re.fullmatch("10[¹²³⁴⁵⁶⁷⁸⁹]", text):
        return CellValue(10.0 ** unicodedata.digit(text[-1]), footnote=True)
    text = re.sub(rf"^(?=10(?:\^|{SUPERSCRIPT}))", "1×", text.strip())
    text, footnotes = _FOOTNOTE.subn("", _TIMES_TEN.sub(_as_exponent, text.translate(_PLAIN_SIGNS)))
    text = _SPACED.sub(lambda match: re.sub(r"[ '’]", "", match[0]), re.sub(r"^([-+]) ", r"\1", text))
    cell = _value_in(_MARKED.sub(lambda match: _with_point(match[0], marks), text))
    return cell._replace(footnote=True) if cell and footnotes else cell


def _value_in(text: str) -> CellValue | None:
    """Read a cell that has been respelt in ASCII, with decimal points."""
    if (number := parse_number(text)) is not None:
        return CellValue(number)
    if (number := parse_number(text.removesuffix("%"))) is not None:
        return CellValue(float(Decimal(repr(number)).scaleb(-2)), percentage=True)
    if (match := _CONCISE.fullmatch(text)) and not (match[2] and match[4]):
        digits, error, exponent = match[1], match[3], match[2] or match[4]
        last_places = 1 if "." in error else 10.0 ** -len(digits.partition(".")[2])
        return _with_error(parse_number(digits + exponent), parse_number(error + exponent), last_places)
    if match := _PLUS_MINUS.fullmatch(text):
        value, error = (parse_number(part + (match[4] or "")) for part in match.group(2, 3))
        factor = abs(value or 0) / 100 if match[5] else 1  # The fifth group is a percent sign.
        return _with_error(value, error, factor)
    return None


def _with_error(value: float | None, error: float | None, factor: float) -> CellValue | None:
    if value is None or error is None or not math.isfinite(error * factor):
        return None
    return CellValue(value, float(f"{error * factor:.15g}"))


def _as_exponent(match: re.Match[str]) -> str:
    return "e" + unicodedata.normalize("NFKC", match[1] or match[2]).replace("−", "-")


def _with_point(digits: str, marks: Marks) -> str:
    """Respell digits with a decimal point. Those that stay ambiguous become a question mark, which is no number."""
    if _EITHER.fullmatch(digits) and marks.decimal not in digits:
        return digits[:-4] + digits[-3:] if marks.grouped else "?"
    if not _EITHER.fullmatch(digits) and (match := _GROUPED.fullmatch(digits)):
        digits = digits.replace(match[1], "")
    return digits.replace(",", ".")


def looks_numeric(text: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if len(text) < _SHORT and _PLAIN.fullmatch(text):
        return True
    return bool(re.search(r"\d", text[:4])) and parse_cell(text, Marks(grouped=True)) is not None


def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text[:_SHORT]))


def is_ambiguous(text: str) -> bool:
    return looks_numeric(text) and any(map(_EITHER.fullmatch, _MARKED.findall(text)))


def marks_shown(cells: Iterable[str]) -> Marks | None:
    """The marks that the cells show, or None if they show none or disagree."""
    found: set[Marks] = set()
    for cell in cells:
        for digits in _MARKED.findall(cell[:_LONGEST]):
            mark = "," if "," in digits else "."
            if mark not in digits or _EITHER.fullmatch(digits):
                continue
            match = _GROUPED.fullmatch(digits)
            shown = Marks("," if match[1] == "." else ".", True) if match else Marks(mark)
            if shown not in found and looks_numeric(cell):
                found.add(shown)
    return max(found) if len({marks.decimal for marks in found}) == 1 else None


def may_be_grouped(cells: Sequence[str]) -> bool:
    """Whether the points may part thousands, as in 500, 1.000, 2.000."""
    pointed = [cell for cell in cells if "." in cell]
    hundreds = any(re.fullmatch("[1-9][0-9]{2}", cell) for cell in cells)
    return hundreds and bool(pointed) and all(re.fullmatch(r"[1-9][0-9]?\.[0-9]{3}", cell) for cell in pointed)


def unambiguous(number: float) -> str:
    """Text that reads as this number under either decimal mark."""
    text = repr(number).removesuffix(".0")
    if _EITHER.fullmatch(text.lstrip("-")):
        return text + "0"
    return text
