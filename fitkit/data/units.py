"""Units as people write them. pint is used here alone, at input and output."""

import functools
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.data.numbers import NUMBER, parse_number
from fitkit.errors import InputError

_DEFINITIONS = (
    "molal = mol / kg",
    "amagat = 101325 Pa / (molar_gas_constant * 273.15 K)",
    "STP = amagat",
    "molecules = molecule",
    "unit_cell = [unit_cell] = uc",
    "arbitrary = [arbitrary]",
    "lbm = pound",
)
# pint would refuse these spellings or, worse, read them as something else: C is its coulomb.
_SPELLINGS = {
    **dict.fromkeys(("", "-", "1", "none", "dimensionless", "p/p0", "p/po", "relative"), ""),
    **dict.fromkeys(("c", "°c", "oc", "degc", "deg c", "celsius"), "degC"),
    **dict.fromkeys(("°f", "degf", "deg f"), "degF"),
    "psia": "psi",
    "mm hg": "mmHg",
    "cm hg": "cmHg",
    "mtorr": "millitorr",
    "°r": "degR",
    **dict.fromkeys(("molecules/unitcell", "molecules/unit cell"), "molecules/unit_cell"),
    "bara": "bar",
    **dict.fromkeys(("k", "°k"), "K"),
    **dict.fromkeys(("a.u.", "au"), "arbitrary"),
    **dict.fromkeys(("wt%", "wt %", "%"), "percent"),
}
# The case of these words cannot matter, unlike that of mM and mm. mPa, Mbar and Mg/m3, spelt so, are the exceptions.
_CASELESS = {
    word.lower(): word
    for word in (
        *("mol", "mmol", "kg", "g", "cm", "dm", "L", "mL", "Pa", "kPa", "MPa", "hPa", "bar", "atm", "torr"),
        *("mmHg", "psi", "barye", "V", "mV", "uF", "molal", "amagat", "angstrom", "kelvin", "STP", "mbar"),
        *("Hz", "kHz", "umol", "μmol", "μF", "dyn", "cc", "mg"),
    )
}
_FACTOR = re.compile(r"([^\W\d_]+(?:_[^\W\d_]+)*|%|1(?=/))(?:(?:\^|\*\*)?([-+]?[1-9]))?")
_POWER_OF_TEN = re.compile(
    r"\s*(?:[×x]\s*)?(?:(?:10\^|1[eE])([-+−]?[0-9]{1,2})|10([-−][0-9]{1,2}|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2}))[\s·*]+"
)
_LONGEST_UNIT = 60


@functools.cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


def _factors(text: str) -> list[tuple[str, int]] | None:
    """Split `cm3/mol` or `mol kg⁻¹` into names and powers; all that follows a slash divides."""
    text = re.sub(r"(?i)\bper\b", "/", text).replace("(", " ").replace(")", " ").replace("**", "^")
    factors = []
    for index, part in enumerate(text.split("/")):
        if index == 0 and part.strip() in ("", "1"):
            continue
        for word in re.split(r"[\s*·⋅.]+", part.strip()):
            if word in ("M2", "M3"):
                word = word.lower()  # Nobody squares or cubes a molarity.
            match = _FACTOR.fullmatch(word)
            if not match:
                return None
            exact = match[1] in ("mPa", "Mbar") or (match[1] == "Mg" and re.search(r"\bm\^?-?3", text))
            name = match[1] if exact else _CASELESS.get(match[1].lower(), match[1])
            power = int(match[2] or 1)
            factors.append((name, -power if index else power))
    return factors


def _without_power(text: str) -> tuple[float, str]:
    """Split a text such as `10^-6 m3/mol` into a factor and a unit."""
    if match := _POWER_OF_TEN.match(text):
        exponent = unicodedata.normalize("NFKC", "".join(match.groups(""))).replace("−", "-")
        return 10.0 ** int(exponent), text[match.end() :]
    return 1.0, text


@functools.lru_cache(maxsize=1024)
def _parse(text: str) -> Any:
    """The pint unit, or None. pint is given single names, so no text is ever evaluated."""
    plain = re.sub("[−–]", "-", unicodedata.normalize("NFKC", _without_power(text)[1])).strip()
    plain = re.sub(r"(?i)(?<=kg)[ (]+(?:h2o|water|solvent)\)?$", "", plain)
    plain = _SPELLINGS.get(plain.lower(), plain)
    factors = _factors(plain) if len(plain) <= _LONGEST_UNIT else None
    if factors is None:
        return None
    import pint

    registry = _registry()
    try:
        product = registry.UnitsContainer()
        for name, power in factors:
            product = product.add(registry.get_name(name), power)
        return registry.Unit(product)
    except (pint.PintError, KeyError):
        return None


def is_unit(text: str) -> bool:
    return _parse(text) is not None


def is_percent(text: str) -> bool:
    return text.strip().lower() in ("%", "percent")


def compatible(unit: str, other: str) -> bool:
    if unit == other:
        return True
    first, second = _parse(unit), _parse(other)
    return first is not None and second is not None and first.dimensionality == second.dimensionality


def convert(values: ArrayLike, unit: str, target: str, *, difference: bool = False) -> Array:
    """Convert between compatible units. A difference, such as an uncertainty, ignores offsets."""
    numbers = np.asarray(values, dtype=float)
    if unit == target:
        return numbers
    if not is_unit(unit):
        raise InputError(f"The unit '{unit}' is unknown.", f"Use one such as '{target}'.", code="bad-unit")
    if not compatible(unit, target):
        wanted = f"'{target}'" if target else "a plain number"
        raise InputError(f"The unit '{unit}' cannot be converted to {wanted}.", "Check the unit.", code="bad-unit")
    quantity = _registry().Quantity
    try:
        converted = quantity(numbers * _without_power(unit)[0], _parse(unit)).to(_parse(target)).magnitude
    except TypeError:  # pint refuses °C within a product.
        cause = f"The unit '{unit}' cannot be converted to '{target}'."
        raise InputError(cause, "Write it with K.", code="bad-unit") from None
    offset = quantity(0.0, _parse(unit)).to(_parse(target)).magnitude if difference else 0.0
    return np.asarray((converted - offset) / _without_power(target)[0], dtype=float)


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


def reciprocal(unit: str | None) -> str | None:
    if not unit:
        return unit
    factor, bare = _without_power(unit)
    if factor != 1:
        return f"10^{-round(np.log10(factor))} {reciprocal(bare)}"
    unit = _SPELLINGS.get(unit.lower(), unit)
    numerator, _, denominator = unit.partition("/")
    factors = _factors(unicodedata.normalize("NFKC", unit).replace("−", "-")) or []
    if unit in ("percent", "arbitrary") or not factors:
        return ""
    if len(factors) == 1 and factors[0][1] > 0:
        return f"1/{unit}"
    if len(factors) == 2 and denominator and numerator.strip() not in ("", "1"):
        return f"{denominator}/{numerator}"
    return " ".join(name if power == -1 else f"{name}^{-power}" for name, power in factors)
