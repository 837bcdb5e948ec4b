"""The size and dimensions of each named unit, from a table of pint's definitions."""

import functools
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import msgspec

# A unit beyond this, or its inverse, in SI units would overflow in a conversion.
_SMALLEST = Decimal("1e-100")


class Unit(NamedTuple):
    """A product of powers of named units. Its numbers are decimal, so that a litre is exactly 1000 cm³."""

    powers: dict[str, int]
    size: Decimal
    dimensions: dict[str, float]
    zero: Decimal | None
    """Where its scale starts, as 273.15 K for °C. None if such a scale is within a product, and so has no start."""


class _Entry(msgspec.Struct):
    name: str
    spellings: list[str]
    size: Decimal
    dimensions: dict[str, float] = {}
    zero: Decimal | None = None


class _Table(msgspec.Struct):
    prefixes: list[_Entry]
    units: list[_Entry]


@functools.cache
def _prefixes_and_units() -> tuple[dict[str, _Entry], ...]:
    table = msgspec.json.decode(Path(__file__).with_suffix(".json").read_bytes(), type=_Table)
    return tuple({text: each for each in some for text in each.spellings} for some in (table.prefixes, table.units))


def _entry_for(name: str) -> _Entry | None:
    """A name may have a prefix, and a plural's s. The first prefix is the empty one."""
    prefixes, units = _prefixes_and_units()
    for ending in ("", "s") if name.endswith("s") else ("",):
        for text, prefix in prefixes.items():
            stem = name.removesuffix(ending)[len(text) :]
            if name.startswith(text) and (unit := units.get(stem)) and not (ending and len(stem) == 1):
                if text and unit.zero is not None:
                    return None
                return msgspec.structs.replace(unit, name=prefix.name + unit.name, size=prefix.size * unit.size)
    return None


def product_of(factors: Iterable[tuple[str, int]]) -> Unit | None:
    """The unit that these names and powers make. None if a name is unknown, or the size is beyond all use."""
    entries, counted = {}, Counter[str]()
    for name, power in factors:
        if name == "dimensionless":
            continue
        if not (entry := _entry_for(name)):
            return None
        entries[entry.name] = entry
        counted[entry.name] += power
    powers = {name: power for name, power in counted.items() if power}
    size, dimensions = Decimal(1), dict[str, float]()
    for name, power in powers.items():
        size *= entries[name].size ** power
        for dimension, own in entries[name].dimensions.items():
            dimensions[dimension] = dimensions.get(dimension, 0) + own * power
    if not _SMALLEST < abs(size) < 1 / _SMALLEST:
        return None
    zero: Decimal | None = Decimal(0)
    for name in (name for name in powers if entries[name].zero is not None):
        zero = entries[name].zero if powers == {name: 1} else None
    return Unit(powers, size, {name: power for name, power in dimensions.items() if power}, zero)
