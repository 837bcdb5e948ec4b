"""The choices of the argument `read`, which settle what a file leaves open."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fitkit.data import units
from fitkit.errors import InputError, listing, suggest
from fitkit.mentions import mention, setting

SPACES = " "
_CHOICES = {
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": SPACES},
    "decimal": {"point": ".", "comma": ","},
    "quantities": {"columns": "columns", "rows": "rows"},
    "circuit": {"series": "series", "parallel": "parallel", "cpe": "cpe"},
    "branch": {"adsorption": "adsorption", "desorption": "desorption", "both": "both"},
    "layout": {"plain": "plain"},
}
_AMOUNTS = {"frequency": "Hz", "area": "cm²", "scan_rate": "V/s"}
_NAMES = ("encoding", "header", *_CHOICES, *_AMOUNTS, "cycle")


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    """The number of the header's line, or 0 if the table has no header."""
    frequency: float | None = None
    area: float | None = None
    circuit: str | None = None
    scan_rate: float | None = None
    cycle: int | None = None
    """The number of a voltammogram's cycle, counted from 1."""
    branch: str | None = None
    """Which branch of an isotherm to keep, or `both`."""
    layout: str | None = None
    """With `plain`, a sorption analyser's export is read as any other table would be."""
    quantities: str | None = None
    """Whether each quantity fills one of the `columns` or one of the `rows`."""
    stated: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The same choices as the user wrote them, for a recipe."""

    @classmethod
    def parse(cls, given: Mapping[str, str]) -> "ReadOptions":
        for name in given:
            if name not in _NAMES:
                cause = f"{mention('read', name)}: there is no such choice."
                raise InputError(cause, suggest(name, _NAMES), code="unknown-name")
        values: dict[str, Any] = {name: _value(name, text.strip()) for name, text in given.items()}
        if values.get("circuit") == "cpe" and "frequency" in values:
            raise InputError(
                f"{mention('read', 'circuit', 'cpe')} fits whole spectra, so it takes no frequency.",
                f"Leave that out. To fit a part of each spectrum, give {mention('ranges', 'frequency', 'LO:HI')}.",
                code="conflict",
            )
        return cls(**values, stated=dict(given))


def _value(name: str, text: str) -> str | float:
    place = mention("read", name, text)
    if name in _CHOICES:
        if text not in _CHOICES[name].values() and text.lower() not in _CHOICES[name]:
            raise InputError(f"{place} is not a choice.", f"Choose from: {listing(_CHOICES[name])}.", code="bad-value")
        return _CHOICES[name].get(text.lower(), text)
    if name in _AMOUNTS:
        if "±" in text or "+-" in text:
            cure = f"For an area or a scan rate known to 2 %, add {setting('capacity_scale', '1±0.02')}."
            raise InputError(f"{place} takes one value.", cure, code="bad-value")
        if (amount := units.parse_amount(text, _AMOUNTS[name], place)) <= 0:
            raise InputError(f"{place} is impossible: it must be above 0.", "Correct it.", code="bad-value")
        return amount
    if name == "cycle":
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
            raise InputError(f"{place} is not understood.", "Give the cycle's number, from 1.", code="bad-value")
        return int(text)
    if name == "header":
        if text.lower() != "none" and not (text.isascii() and text.isdigit() and len(text) < 10):
            cure = "Give the number of the header's line, or none."
            raise InputError(f"{place} is not understood.", cure, code="bad-value")
        return int(text) if text.isdigit() else 0
    try:
        "text".encode(text)
    except (LookupError, ValueError):
        cure = "Give one such as utf-8, cp1252 or shift_jis."
        raise InputError(f"{place}: that encoding is unknown.", cure, code="bad-value") from None
    return codecs.lookup(text).name
