"""Settles the columns that stand beside an isotherm, such as p₀, a mole fraction, or a batch's mass and volume.

Their symbols mean other things elsewhere, as m and V do, so a header alone never names them.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fitkit.data import units, words
from fitkit.data.guesses import guessed_reading, mentions
from fitkit.data.headers import Reading, read_auxiliary_header, read_header
from fitkit.data.labels import split_label
from fitkit.data.table import Field
from fitkit.schema.notice import Notice

_ADSORBED = {"loading", "coverage"}
_OF_ISOTHERMS = {*_ADSORBED, "pressure", "concentration", "temperature", "time"}
# A header that reads as the second elsewhere may be the first here.
_OVERRULED = {
    "initial_concentration": "concentration",
    "mass": "molality",
    "volume": "molar_volume",
    "saturation_pressure": "vapour_pressure",
}


def with_isotherm_columns(fields: list[Field]) -> list[Field]:
    named = {name for each in fields for name in _unlabelled(each).quantities[:1]}
    adsorbs = bool(named & _ADSORBED)
    if adsorbs or "concentration" in named:
        fields = _with_final_concentration([_as_auxiliary(each, {"initial_concentration"}) for each in fields])
    wanted = set()
    is_batch = any("initial_concentration" in each.reading.quantities for each in fields)
    if is_batch or (adsorbs and "concentration" in named):
        wanted |= {"mass", "volume", "dose"}
    if adsorbs:
        wanted |= {"mole_fraction", "isosteric_heat"}
    # The user may yet name the loading's column.
    if "pressure" in named and (adsorbs or named <= _OF_ISOTHERMS):
        wanted |= {"mole_fraction", "saturation_pressure"}
        fields = _with_one_pressure(fields)
    if adsorbs and any(_is_varied_pressure(each) for each in fields):
        fields = [_as_share_of_gas(each) for each in fields]
    fields = [each if _is_plain_y(each, adsorbs) else _as_auxiliary(each, wanted) for each in fields]
    return _with_own_fraction(fields)


def _unlabelled(field: Field) -> Reading:
    """In a wide table, a header names its quantity only once its label is taken off."""
    if field.reading.quantities or field.reading != read_header(field.header):
        return field.reading
    return read_header(split_label(field.header)[0])


def _as_auxiliary(field: Field, wanted: set[str]) -> Field:
    own = field.reading
    if not wanted or own.uncertainty or own != read_header(field.header):
        return field
    for header in (field.header, *([f"{field.banner} {field.header}"] if field.banner else [])):
        reading = read_auxiliary_header(header)
        name = reading.quantities[0] if reading.understood else ""
        if name in wanted and (not own.understood or _OVERRULED.get(name) in own.quantities):
            return replace(field, reading=reading)
    return field


def _is_varied_pressure(field: Field) -> bool:
    numbers = field.cells.parsed.numbers if field.reading.quantities == ("pressure",) else np.empty(0)
    return bool(numbers.size and np.fmax.reduce(numbers) > 2 * np.fmin.reduce(numbers))


def _as_share_of_gas(field: Field) -> Field:
    """Where the pressure is what varies, `CO2 concentration (%)` is a mole fraction."""
    reading, pieces = field.reading, re.findall(r"[^\W_]+", field.reading.name)
    is_share = reading.unit is None or (units.is_plain_number(reading.unit) and not re.search("w|mass|g", reading.unit))
    is_named = (
        len(pieces) == 2 and _formulas(reading.name) and any(words.is_listed(each, "gas_share") for each in pieces)
    )
    if not is_share or not is_named or reading.uncertainty:
        return field
    return replace(field, reading=replace(reading, quantities=("mole_fraction",), lesser=False))


def _is_plain_y(field: Field, adsorbs: bool) -> bool:
    """A bare y is any ordinate, unless it stands beside a loading and holds fractions."""
    if words.fold(field.header) not in ("y", "y1"):
        return False
    numbers = field.cells.parsed.numbers
    return not adsorbs or bool(np.isnan(numbers).all() or ((numbers < 0) | (numbers > 1)).any())


def _with_final_concentration(fields: list[Field]) -> list[Field]:
    """Beside a concentration at equilibrium, a bare one is that at the start, if it is anything."""
    final = {
        index: reading
        for index, each in enumerate(fields)
        if (reading := _concentration(each)) and _says_final(reading.name)
    }
    bare = [
        index
        for index, each in enumerate(fields)
        if index not in final and each.reading.quantities[:1] == ("concentration",) and not each.reading.uncertainty
    ]
    if not final or not bare:
        return fields
    fields = list(fields)
    lacks_initial = not any("initial_concentration" in each.reading.quantities for each in fields)
    for index in bare:
        is_initial = lacks_initial and len(bare) == 1 and all(_exceeds(fields[index], fields[at]) for at in final)
        reading = replace(fields[index].reading, quantities=("initial_concentration",) if is_initial else ())
        fields[index] = replace(fields[index], reading=reading)
    for index, reading in final.items():
        if reading.guessed:
            fields[index] = replace(fields[index], reading=reading)
    return fields


def _concentration(field: Field) -> Reading | None:
    reading = _unlabelled(field)
    if "concentration" in reading.quantities and not reading.uncertainty:
        return reading
    return guessed_reading(field, "concentration")


def _says_final(name: str) -> bool:
    final = words.listed("at_equilibrium")
    return words.fold(name) in final or mentions(name, final)


def _exceeds(initial: Field, final: Field) -> bool:
    first, second = initial.reading.unit or "", _unlabelled(final).unit or ""
    if not units.compatible(first, second):
        return False
    before = units.convert(initial.cells.parsed.numbers * initial.reading.factor, first, second)
    after = final.cells.parsed.numbers * final.reading.factor
    return bool((before > after).any() and not (before < after).any())


def _with_one_pressure(fields: list[Field]) -> list[Field]:
    """Where a table has both, the absolute pressure is the pressure, and the relative one stays beside it."""
    pressures = [each for each in fields if each.reading.quantities == ("pressure",) and not each.reading.uncertainty]
    relative = [each for each in pressures if is_relative(each.reading.unit)]
    absolute = [each for each in pressures if units.compatible(each.reading.unit or "", "Pa")]
    # A header that is less plain has always given way.
    if len(relative) != 1 or len(absolute) != 1 or (absolute[0].reading.lesser and not relative[0].reading.lesser):
        return fields
    if absolute[0].reading.gauge or np.isnan(absolute[0].cells.parsed.numbers).all():
        return fields
    beside = replace(relative[0], reading=replace(relative[0].reading, quantities=("relative_pressure",)))
    return [beside if each is relative[0] else each for each in fields]


def is_relative(unit: str | None) -> bool:
    """Whether a pressure in this unit is a share of p₀. One that states no unit may be anything."""
    return unit is not None and units.compatible(unit, "")


def _with_own_fraction(fields: list[Field]) -> list[Field]:
    """If the loading's header names a gas, the mole fraction is that gas's."""
    adsorbed = {gas for each in fields if "loading" in each.reading.quantities for gas in _formulas(each.header)}
    if len(adsorbed) != 1:
        return fields

    def settled(field: Field) -> Field:
        reading, gases = field.reading, _formulas(field.header)
        if reading.quantities == ("mole_fraction",) and gases and gases != adsorbed:
            return replace(field, reading=Reading(reading.name, reading.unit))
        # The gas's formula may head its share alone, as in `CO2 (vol%)`.
        is_share = re.search(r"(?i)ppm|(?:mol|vol)\W*%", reading.unit or "")
        if is_share and not (reading.quantities or reading.uncertainty) and {reading.name} == adsorbed:
            return replace(field, reading=replace(reading, quantities=("mole_fraction",)))
        return field

    return [settled(each) for each in fields]


def _formulas(header: str) -> set[str]:
    """The substances that a header names by formula, also straight after a symbol, as in pCO2."""
    pieces = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header))
    return {re.sub("^[pqy]", "", each) for each in pieces} & set(words.lists()["formulas"])


def is_partial_pressure(header: str, unit: str | None) -> bool:
    """Whether a pressure is that of the adsorbed gas alone, so that no mole fraction applies to it."""
    names_one_gas = len(_formulas(header)) == 1 and "total" not in header.lower()
    return is_relative(unit) or mentions(header, words.listed("partial")) or names_one_gas


def foreign_fractions(fields: Sequence[Field]) -> Iterator[Notice]:
    """Warn if the only mole fraction beside an isotherm is that of another gas."""
    held = {name for each in fields for name in each.reading.quantities}
    if "mole_fraction" in held or not {"pressure", "loading"} <= held:
        return
    for each in fields:
        if read_auxiliary_header(each.header).quantities == ("mole_fraction",) and _formulas(each.header):
            cause = f"'{each.header}' is the share of another gas than the one adsorbed, and was not used."
            cure = "Unless the pressure is a partial one, add a column with the adsorbed gas's mole fraction."
            yield Notice.of("mixture", cause, cure, field="data")
