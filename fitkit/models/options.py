"""A model's conditions and options, and how their values are read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec import Struct

from fitkit.data import units
from fitkit.data.headers import squash
from fitkit.data.numbers import parse_number
from fitkit.data.sheet import Sheet
from fitkit.errors import InputError, listing

Value = str | float


class Setting(Struct, frozen=True):
    """An option's value in one fit, and where that came from."""

    value: Value
    unit: str
    origin: str


@dataclass(frozen=True)
class Option:
    name: str
    description: str
    default: Value | None = None
    unit: str | None = None
    """Not None for a number."""
    signed: bool = False
    choices: tuple[str, ...] = ()
    check: Callable[[str], Any] | None = None
    """Raises InputError for free text that is not understood."""
    implied: tuple[tuple[str, str], ...] = ()
    """Parameters that exist under one choice only, so that setting them makes that choice."""
    from_column: bool = False
    """A column of this name gives it, and must hold one value in the rows fitted."""
    spread: float = 0.0
    """How far such a column may vary and still count as one value."""
    usual: tuple[float, float] = (-np.inf, np.inf)
    """A value outside these is likely to be in another unit."""
    may_vary: bool = False
    """Some forms take it as a variable, and then it need not hold one value."""

    def parse(self, given: object) -> Value:
        place = f"{self.name}={given}"
        if self.unit is not None:
            number = units.parse_amount(given, self.unit, place)
            if number <= 0 and not self.signed:
                raise InputError(f"{place} is impossible: it must be above 0 {self.unit}".rstrip() + ". Correct it.")
            return number
        text = str(given).strip()
        if self.check:
            self.check(text)
        if not self.choices:
            return text
        as_number = parse_number(text)
        text = f"{as_number:g}" if as_number is not None else text.lower()
        if "on" in self.choices:
            text = {"true": "on", "yes": "on", "false": "off", "no": "off", "none": "off"}.get(text, text)
        if text not in self.choices:
            raise InputError(f"{place} is not a choice. Choose from: {listing(self.choices)}.")
        return text

    def setting(self, given: object, origin: str) -> Setting:
        return Setting(self.parse(given), self.unit or "", origin)


def conditions_in(sheet: Sheet, options: tuple[Option, ...], given: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings that the data supply and the user did not."""
    found = {}
    for option in options:
        if option.name in sheet.table.conditions and option.name not in given:
            found[option.name] = option.setting(sheet.table.conditions[option.name], "the data set")
        if option.from_column and (setting := _from_column(sheet, option, given.get(option.name))):
            found[option.name] = setting
    return found


def _from_column(sheet: Sheet, option: Option, given: Setting | None) -> Setting | None:
    """Mixed values are refused even when the user set one: the rows would still not belong together."""
    role = next(
        (role for column in sheet.columns for role in column.roles if squash(role) == squash(option.name)), None
    )
    if role is None:
        return None
    column = sheet.column(role)
    sheet = sheet.keep(~sheet.gaps(column)) if option.unit is not None else sheet
    cells = list(dict.fromkeys(sheet.cells(column)))
    if not any(cells):
        return None
    value: Value = cells[0]
    mixed = len(cells) > 1
    if option.unit is not None:
        needed = given is None and option.default is not None
        numbers = sheet.values(role, option.unit if needed or column.unit else None)
        value, mixed = float(np.mean(numbers)), bool(np.ptp(numbers) > option.spread)
    if mixed:
        cure = f"--where '{column.header}={next(filter(None, cells))}'"
        if option.unit is not None and column.unit:
            cure = f"--range {role}={numbers[0] - option.spread / 2:.6g}:{numbers[0] + option.spread / 2:.6g}"
        raise InputError(
            f"{sheet.table.name}: column '{column.header}' holds several values ({listing(map(repr, cells))}), and "
            f"one fit takes one {option.name}. Choose it, as in {cure}."
        )
    if given is not None or (option.unit is not None and not column.unit):
        return None
    return option.setting(value, f"column '{column.header}'")
