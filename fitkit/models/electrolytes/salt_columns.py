"""Columns that are headed by a salt, such as `m_NaCl`. Only the settings can tell what each of them is."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from fitkit.data import units, words
from fitkit.data.columns import matching_fields
from fitkit.data.headers import read_header
from fitkit.data.salts import NamedSalt, parse_salt, salts_in
from fitkit.data.selection import Selection
from fitkit.data.table import Field, Table
from fitkit.errors import InputError

_SETTING_OF = {"molality": "salt", "second_molality": "second_salt", "reference_molality": "reference"}
_UNITS = {"molality": "mol/kg", "concentration": "mol/L"}


class SaltAmount(NamedTuple):
    """What a header says about the amount of one salt."""

    formula: str
    scale: str | None
    """`molality`, `concentration`, or None if it is neither or does not say."""
    unit: str | None

    @property
    def salt(self) -> NamedSalt:
        return parse_salt(self.formula)


def salt_amount(field: Field) -> SaltAmount | None:
    """None unless the header names one salt, and no other quantity than its amount."""
    exact = salts_in(field.header)
    written = exact or salts_in(field.header, any_case=True)
    if len(written) != 1 or field.reading.uncertainty or field.number is None:
        return None
    rest = re.sub(r"[(\[{]\s*[)\]}]", " ", field.header.replace(written[0], " ", 1))
    rest = " ".join(word for word in re.split(r"[\s_,]+", rest) if not words.is_listed(word, "beside_a_salt")).strip()
    found = _scale_and_unit(rest if exact or not field.header.isupper() else rest.lower())
    # Such words as Kf are salts only where the rest of the header says that it is an amount.
    if found is None or not (exact or found[0]):
        return None
    return SaltAmount(written[0] if exact else parse_salt(written[0]).formula, *found)


def _scale_and_unit(rest: str) -> tuple[str | None, str | None] | None:
    """From what a header has beside the salt. None if that is another quantity."""
    reading = read_header(rest)
    if reading.quantities and reading.understood:
        if not (scale := next((name for name in _UNITS if name in reading.quantities), None)):
            return None
        # Beside a salt's formula, a small m is the molality, but a capital one may be the molarity.
        return scale, reading.unit or (None if rest == "M" or scale != "molality" else _UNITS[scale])
    unit = re.sub(r"^/\s*|^in ", "", rest)
    unit = unit[1:-1] if unit.startswith(("(", "[")) else unit
    unit = "mol/kg" if unit.lower() == "molal" else unit
    scale = next((name for name, usual in _UNITS.items() if units.compatible(unit, usual)), None)
    return scale, unit if scale else None


def with_salt_columns(table: Table, selection: Selection, given: Mapping[str, object], roles: set[str]) -> Selection:
    """Gives each of the `roles` that has no column yet to that of its salt. Such a column also gets its unit."""
    amounts = {index: amount for index, each in enumerate(table.fields) if (amount := salt_amount(each))}
    placed = {role: matching_fields(table.fields, header)[:1] for role, header in selection.columns.items()}
    for index, each in enumerate(table.fields):
        is_taken = index in amounts or any(index in found for found in placed.values())
        if each.reading.quantities and not (each.reading.uncertainty or is_taken):
            placed.setdefault(each.reading.quantities[0], [index])

    def unplaced() -> list[int]:
        return [index for index in amounts if not any(index in found for found in placed.values())]

    columns, stated = dict(selection.columns), dict(selection.units)

    def place(role: str, candidates: list[int]) -> None:
        if len(candidates) == 1:
            role = (amounts[candidates[0]].scale or role) if role == "molality" else role
            if role not in placed:
                placed[role], columns[role] = candidates, _name_of(table, candidates[0])

    wanted = [role for role in _SETTING_OF if role in roles]
    for role in wanted:
        if salt := _named(given.get(_SETTING_OF[role])):
            place(role, [index for index in unplaced() if amounts[index].salt == salt])
    if not _named(given.get("salt")) and not placed.keys() & _UNITS.keys():
        place("molality", [index for index in unplaced() if amounts[index].scale])
    for role in (*wanted, "concentration"):
        for index in placed.get(role, []):
            if role not in stated and (unit := _unit_of(table.fields[index], amounts.get(index), role)):
                stated[role] = unit
    return replace(selection, columns=columns, units=stated)


def _named(given: object) -> NamedSalt | None:
    """None unless a setting is a formula. One that is wrong is refused when the model reads it."""
    try:
        salt = parse_salt(str(given))
    except InputError:
        return None
    return salt if salt.cation else None


def _name_of(table: Table, index: int) -> str:
    field = table.fields[index]
    return field.header if matching_fields(table.fields, field.header) == [index] else str(field.number)


def _unit_of(field: Field, amount: SaltAmount | None, role: str) -> str | None:
    """None if the header was read rightly as it stands."""
    if amount:
        return None if amount.unit == field.reading.unit else amount.unit
    is_symbol = role != "concentration" and re.search(r"^m[_ (]|(?i:molality)", field.header)
    return _UNITS["molality"] if is_symbol and field.reading.unit is None else None
