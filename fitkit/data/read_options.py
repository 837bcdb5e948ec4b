"""The choices of `--read`, which settle what a file leaves open."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fitkit.data import units
from fitkit.errors import InputError, listing, suggest

SPACES = " "
_CHOICES = {
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": SPACES},
    "decimal": {"point": ".", "comma": ","},
    "circuit": {"series": "series", "parallel": "parallel"},
}
_AMOUNTS = {"frequency": "Hz", "area": "cm²"}
_NAMES = ("encoding", "header", *_CHOICES, *_AMOUNTS)


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    """Its line, or 0 if there is none."""
    frequency: float | None = None
    area: float | None = None
    circuit: str | None = None
    stated: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The same choices as the user wrote them, for a recipe."""

    @classmethod
    def parse(cls, given: Mapping[str, str]) -> "ReadOptions":
        for name in given:
            if name not in _NAMES:
                raise InputError(f"--read {name}: there is no such choice. {suggest(name, _NAMES)}")
        values: dict[str, Any] = {name: _value(name, text.strip()) for name, text in given.items()}
        return cls(**values, stated=dict(given))


def _value(name: str, text: str) -> str | float:
    place = f"--read {name}={text}"
    if name in _CHOICES:
        if text not in _CHOICES[name].values() and text.lower() not in _CHOICES[name]:
            raise InputError(f"{place} is not a choice. Choose from: {listing(_CHOICES[name])}.")
        return _CHOICES[name].get(text.lower(), text)
    if name in _AMOUNTS:
        if "±" in text or "+-" in text:
            raise InputError(f"{place} takes one value. For an area known to 2 %, add --set capacity_scale=1±0.02.")
        if (amount := units.parse_amount(text, _AMOUNTS[name], place)) <= 0:
            raise InputError(f"{place} is impossible: it must be above 0. Correct it.")
        return amount
    if name == "header":
        if text.lower() != "none" and not (text.isascii() and text.isdigit() and len(text) < 10):
            raise InputError(f"{place} is not understood. Give the number of the header's line, or none.")
        return int(text) if text.isdigit() else 0
    try:
        "text".encode(text)
    except (LookupError, ValueError):
        raise InputError(f"{place}: that encoding is unknown. Give one such as utf-8, cp1252 or shift_jis.") from None
    return codecs.lookup(text).name
