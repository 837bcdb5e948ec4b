"""What a sheet shows beyond its values, in terms that are the same for every kind of workbook."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Place = tuple[int, int]
"""A row and a column, each counted from 0."""

_RAISED_SIGNS = str.maketrans("0123456789+-−–()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾")
_RAISED_LETTERS = str.maketrans("abcdefgh", "ᵃᵇᶜᵈᵉᶠᵍʰ")
_LITERAL = re.compile(r'"[^"]*"|\\.')


class Run(NamedTuple):
    """A stretch of a cell's text that is all in one font."""

    text: str
    raised: bool


@dataclass
class Shown:
    percentages: dict[Place, int] = field(default_factory=dict)
    """For each number that is shown with %: the power of ten by which the format multiplies it."""
    texts: dict[Place, str] = field(default_factory=dict)
    """Each text that has a raised part, with that part in Unicode's raised characters."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    """The first and the last cell of each merged range that calamine does not know."""


def percent_power(number_format: str) -> int | None:
    """2 for a format such as 0.0%, 0 for one such as 0.0"%" that only adds the sign, and None for any other."""
    if "%" in re.sub(r"\[[^\]]*\]|[_*].", "", _LITERAL.sub("", number_format)):
        return 2
    return 0 if any(each.strip('"\\ ') == "%" for each in _LITERAL.findall(number_format)) else None


def with_raised_parts(runs: Iterable[Run]) -> str | None:
    """The text of these runs, or None if none stands higher than the rest."""
    runs = [run for run in runs if run.text]
    level = "".join(run.text for run in runs if not run.raised)
    if not level.strip() or not any(run.raised for run in runs):
        return None
    is_number = not re.search(r"[^\W\deEx]", level)
    text = ""
    for run in runs:
        text += _raised(run.text, is_number) if run.raised else run.text
    # A raised o or zero often stands for the sign of a degree.
    return re.sub(r"⁰(?=[CF]\b)", "°", text)


def _raised(text: str, in_number: bool) -> str:
    if re.fullmatch(r"[-+−–()\d\s]+", text):
        return text.translate(_RAISED_SIGNS)
    if re.fullmatch(r"\s*\(?[a-h]\)?\s*", text):
        return text.translate(_RAISED_SIGNS | _RAISED_LETTERS)
    if in_number:
        return "†"  # Unicode has no raised form of this mark, and only its being one matters.
    # A fraction is a power, as in m^1/2. Letters are part of a name, as in Bexp.
    return f"^{text}" if re.fullmatch(r"[-−]?\d[/.,]\d+", text) else text
