"""Units as people write them, and conversions between them. They are used at input and output alone."""

import functools
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.data.numbers import NUMBER, parse_number
from fitkit.data.unit_table import Unit, product_of
from fitkit.data.unit_text import factors_of, respelt, split_power, split_pressure
from fitkit.errors import InputError

ATMOSPHERE = 101.325
"""A gauge pressure is taken to be measured from this many kPa."""
_PLAIN_NUMBERS: tuple[dict[str, int], ...] = ({}, {"percent": 1}, {"permille": 1}, {"ppm": 1})


@functools.lru_cache(maxsize=1024)
def _parse(text: str) -> Unit | None:
    factors = factors_of(split_pressure(split_power(text)[1]).unit)
    return None if factors is None else product_of(factors)


def plain(unit: str | None) -> str | None:
    """The unit without a word for absolute or gauge, such as psi for psig."""
    if not unit:
        return unit
    bare = split_power(unit)[1]
    return unit.removesuffix(bare) + split_pressure(bare).unit


def zero_of(unit: str | None) -> str | None:
    """What a unit says that a pressure is measured from: "gauge", "absolute" or nothing."""
    return split_pressure(split_power(unit or "")[1]).zero


def atmosphere_in(unit: str) -> float:
    return float(convert(ATMOSPHERE, "kPa", unit, difference=True))


def is_unit(text: str) -> bool:
    return _parse(text) is not None


def is_plain_number(text: str) -> bool:
    """Whether a unit is none at all, as mol/mol is, or only a share such as %."""
    unit = _parse(text)
    return unit is not None and unit.powers in _PLAIN_NUMBERS


def is_percent(text: str) -> bool:
    return text.strip().lower() in ("%", "percent")


def has_percent(text: str) -> bool:
    """Whether a unit is in hundredths of any kind, as wt% is."""
    return "%" in text or is_percent(text)


def compatible(unit: str, other: str) -> bool:
    if unit == other:
        return True
    first, second = _parse(unit), _parse(other)
    return first is not None and second is not None and first.dimensions == second.dimensions


def convert(values: ArrayLike, unit: str, target: str, *, difference: bool = False) -> Array:
    """Convert between compatible units. A difference, such as an uncertainty, ignores offsets."""
    numbers = np.asarray(values, dtype=float)
    if unit == target:
        return numbers
    source, goal = _parse(unit), _parse(target)
    if source is None:
        raise InputError(f"The unit '{unit}' is unknown.", f"Use one such as '{target}'.", code="bad-unit")
    if goal is None or source.dimensions != goal.dimensions:
        wanted = f"'{target}'" if target else "a plain number"
        raise InputError(f"The unit '{unit}' cannot be converted to {wanted}.", "Check the unit.", code="bad-unit")
    if not difference and zero_of(unit) == "gauge":
        numbers = numbers + atmosphere_in(unit)
    with np.errstate(all="ignore"):
        converted = _on_other_scale(numbers * split_power(unit)[0], source, goal, difference=difference)
        if converted is None:
            cause = f"The unit '{unit}' cannot be converted to '{target}'."
            raise InputError(cause, "Write it with K.", code="bad-unit")
        converted = converted / split_power(target)[0]
    if (np.isfinite(numbers) & ~np.isfinite(converted)).any():
        cause = f"A number in '{unit}' is too large to be converted to '{target}'."
        raise InputError(cause, "Check it, and its unit.", code="bad-value")
    if not difference and zero_of(target) == "gauge":
        converted = converted - atmosphere_in(target)
    return np.asarray(converted, dtype=float)


def _on_other_scale(numbers: Array, source: Unit, goal: Unit, *, difference: bool) -> Array | None:
    """None if either has °C or the like within a product, or if a step on such a scale is taken for a reading."""
    if source == goal:
        return numbers
    if source.zero is None or goal.zero is None:
        return None
    if source.zero != goal.zero and any(name.startswith("delta_") for name in (*source.powers, *goal.powers)):
        return None
    converted = numbers * float(source.size / goal.size)
    return converted if difference else converted + float((source.zero - goal.zero) / goal.size)


class Amount(NamedTuple):
    """A number as the user gave it. The unit of a bare number is None."""

    number: float
    unit: str | None = None

    def __str__(self) -> str:
        return f"{self.number!r} {self.unit or ''}".rstrip()


def read_amount(given: object, place: str) -> Amount:
    """Read a number, or a text such as `25 °C`. `place` says where it stands, for a refusal."""
    if isinstance(given, Amount):
        return given
    text = str(given).replace("−", "-").strip()
    match = NUMBER.match(text)
    number = parse_number(match[0]) if match else None
    unit = text[match.end() :].strip() if match else ""
    if number is None or re.match(r"[,.]?\d(?!/)", unit):
        cure = "Write one such as 1.5, with a unit if you like."
        raise InputError(f"{place}: '{given}' is not a number.", cure, code="bad-value")
    return Amount(number, unit or None)


def parse_amount(given: object, unit: str | None, place: str, *, difference: bool = False) -> float:
    """A number in `unit`, from a bare number or one that carries a unit of its own."""
    amount = read_amount(given, place)
    if amount.unit is None:
        return amount.number
    if unit is None:
        cause = f"{place}: there is no unit to convert '{amount.unit}' to."
        raise InputError(cause, "Give a bare number.", code="bad-unit")
    try:
        return float(convert(amount.number, amount.unit, unit, difference=difference))
    except InputError as error:
        raise error.at(place) from None


@functools.lru_cache(maxsize=1024)
def reciprocal(unit: str | None) -> str | None:
    if not unit:
        return unit
    factor, bare = split_power(unit)
    if factor != 1:
        return f"10^{-round(np.log10(factor))} {reciprocal(bare)}"
    unit = respelt(split_pressure(unit).unit)
    numerator, _, denominator = unit.partition("/")
    factors = factors_of(unit) or []
    if unit in ("percent", "arbitrary") or not factors:
        return ""
    if len(factors) == 1 and factors[0][1] > 0 and not denominator:
        return f"1/{unit}"
    if len(factors) == 2 and denominator and numerator.strip() not in ("", "1") and not re.search(r"[(\[]", unit):
        return f"{denominator}/{numerator}"
    return " ".join(name if power == -1 else f"{name}^{-power}" for name, power in factors)
