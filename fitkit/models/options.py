"""A model's conditions and options, and how their values are read."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.headers import squash
from fitkit.data.numbers import parse_number
from fitkit.errors import InputError, listing
from fitkit.mentions import mention, setting
from fitkit.schema.common import Setting

Value = str | float


class NamedFile(NamedTuple):
    """The value of an option that names a file, once that has been read. It can go where the file is not."""

    name: str
    content: bytes

    def __str__(self) -> str:
        return self.name


class FileSetting(Setting, frozen=True):
    content: bytes


@dataclass(frozen=True)
class Option:
    """A condition or a choice that a model takes, such as its temperature. The user sets it by name."""

    name: str
    """The name by which the user sets it, and `Declaration.setting` gives it."""
    description: str
    """What it is, in words."""
    default: Value | None = None
    """Its value if the user sets none."""
    unit: str | None = None
    """The unit of a number, which is "" if it has none. None means that the value is text."""
    signed: bool = False
    """Whether a number may be zero or negative."""
    choices: tuple[str, ...] = ()
    """The words that it may be, if it is one of a few."""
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
    as_it_stands: Value | None = None
    """If by default the model chooses its own rows or quantity: the value with which it fits the table as it stands."""
    read_file: Callable[[str], bytes | None] | None = None
    """If its value may name a file: the function that gives that file's content, or None for any other value."""

    def parse(self, given: object) -> Value:
        if isinstance(given, tuple) and not isinstance(given, NamedFile):
            given = ",".join(map(str, given))
        place = setting(self.name, given)
        if self.unit is not None:
            number = units.parse_amount(given, self.unit, place)
            if number <= 0 and not self.signed:
                limit = f"0 {self.unit}".rstrip()
                raise InputError(f"{place} is impossible: it must be above {limit}.", "Correct it.", code="bad-value")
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
        if "vapour" in self.choices and text in ("vapor", "gas"):
            text = "vapour"
        if text not in self.choices:
            raise InputError(f"{place} is not a choice.", f"Choose from: {listing(self.choices)}.", code="bad-value")
        return text

    def setting(self, given: object, origin: str) -> Setting:
        value = self.parse(given)
        if isinstance(given, NamedFile):
            return FileSetting(value, "", origin, given.content)
        if self.read_file and (content := self.read_file(str(value))):
            return FileSetting(value, "", origin, content)
        return Setting(value, self.unit or "", origin)


def as_it_stands(options: Iterable[Option]) -> dict[str, Value]:
    """The settings with which a model fits the table's own values, at all its rows."""
    return {option.name: option.as_it_stands for option in options if option.as_it_stands is not None}


def conditions_in(dataset: Dataset, options: tuple[Option, ...], given: Mapping[str, Setting]) -> dict[str, Setting]:
    """The settings that the data supply and the user did not."""
    found = {}
    for option in options:
        if option.name in dataset.table.conditions and option.name not in given:
            found[option.name] = option.setting(dataset.table.conditions[option.name], "the data set")
        if option.from_column and (stated := _from_column(dataset, option, given.get(option.name))):
            found[option.name] = stated
    return found


def _from_column(dataset: Dataset, option: Option, given: Setting | None) -> Setting | None:
    """Mixed values are refused even when the user set one: the rows would still not belong together."""
    role = next(
        (role for column in dataset.columns for role in column.roles if squash(role) == squash(option.name)), None
    )
    if role is None:
        return None
    column = dataset.column(role)
    dataset = dataset.keep(~dataset.gaps(column)) if option.unit is not None else dataset
    cells = list(dict.fromkeys(dataset.cells(column)))
    if not any(cells):
        return None
    value: Value = cells[0]
    mixed = len(cells) > 1
    if option.unit is not None:
        needed = given is None and option.default is not None
        numbers = dataset.in_unit(role, option.unit if needed or column.unit else None)
        value, mixed = float(np.mean(numbers)), bool(np.ptp(numbers) > option.spread)
    if mixed:
        choice = mention("where", column.header, next(filter(None, cells)))
        if option.unit is not None and column.unit:
            choice = mention(
                "ranges", role, f"{numbers[0] - option.spread / 2:.6g}:{numbers[0] + option.spread / 2:.6g}"
            )
        raise InputError(
            f"{dataset.table.name}: column '{column.header}' holds several values ({listing(map(repr, cells))}), and "
            f"one fit takes one {option.name}.",
            f"Choose it, as in {choice}.",
            code="several-series",
        )
    if given is not None or (option.unit is not None and not column.unit):
        return None
    return option.setting(value, f"column '{column.header}'")
