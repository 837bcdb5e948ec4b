"""The user's choice of a table, its columns and its rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fitkit.data.dropping import parse_lines
from fitkit.data.read_options import ReadOptions
from fitkit.data.units import Amount, read_amount
from fitkit.errors import InputError, require_mappings
from fitkit.mentions import mention

_TABLES = ("columns", "units", "where", "ranges")
_DECIDING_ROWS = ("frequency", "area", "circuit", "scan_rate", "cycle", "branch")


@dataclass(frozen=True)
class Range:
    """It includes both ends. An end that is None is open."""

    low: Amount | None
    high: Amount | None
    text: str = field(compare=False)

    @classmethod
    def parse(cls, name: str, given: Any) -> "Range":
        """Read a range from `"low:high"` or `(low, high)`."""
        if isinstance(given, tuple | list | np.ndarray):
            given = ":".join("" if end in (None, math.inf, -math.inf) else str(end) for end in given)
        text = str(given)
        place = mention("ranges", name, text)
        if text.count(":") != 1:
            raise InputError(
                f"{place} needs the form LO:HI.",
                f"Either end may be empty, as in {mention('ranges', name, ':0.05')}.",
                code="bad-value",
            )
        low, high = (read_amount(end.strip(), place) if end.strip() else None for end in text.split(":"))
        return cls(low, high, text)

    @property
    def unit(self) -> str | None:
        """In 1:5bar the unit serves both ends."""
        return next((end.unit for end in (self.low, self.high) if end and end.unit), None)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Selection:
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a quantity, the header or the number of the column that holds it."""
    units: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For a header, the values whose rows are kept."""
    ranges: Mapping[str, Range] = field(default_factory=dict)
    read: ReadOptions = field(default_factory=ReadOptions)
    table: str | None = None
    """The table's number, or several that are pooled, such as `1-3` or `1,3`."""
    drop: tuple[int, ...] = ()
    """The lines of the file whose rows are left out."""

    @classmethod
    def parse(
        cls,
        columns: Mapping[str, Any] | None = None,
        units: Mapping[str, Any] | None = None,
        where: Mapping[str, Any] | None = None,
        ranges: Mapping[str, Any] | None = None,
        read: Mapping[str, Any] | None = None,
        table: Any = None,
        drop: Any = None,
    ) -> "Selection":
        require_mappings(columns=columns, units=units, where=where, ranges=ranges, read=read)
        return cls(
            _as_texts(columns),
            _as_texts(units),
            {str(header): _alternatives(values) for header, values in (where or {}).items()},
            {str(name): Range.parse(name, span) for name, span in (ranges or {}).items()},
            ReadOptions.parse(_as_texts(read)),
            None if table is None else ",".join(_alternatives(table)),
            parse_lines(drop),
        )

    def overruled_by(self, later: "Selection") -> "Selection":
        tables: dict[str, Any] = {name: {**getattr(self, name), **getattr(later, name)} for name in _TABLES}
        read = ReadOptions.parse({**self.read.stated, **later.read.stated}) if later.read.stated else self.read
        table = self.table if later.table is None else later.table
        return Selection(**tables, read=read, table=table, drop=tuple(sorted({*self.drop, *later.drop})))

    def narrowed_by(self, later: "Selection") -> "Selection":
        """Add further choices to those that made a Dataset, which cannot be taken back."""
        cure = "Load the data again."
        if None not in (self.table, later.table) and self.table != later.table:
            raise InputError(f"This Dataset is already table {self.table}.", cure, code="conflict", field="table")
        pairs = {name: (getattr(self, name), getattr(later, name)) for name in _TABLES}
        for argument, (own, further) in (pairs | {"read": (self.read.stated, later.read.stated)}).items():
            for name in own:
                new = further.get(name, own[name])
                if new != own[name] and not (argument == "where" and set(new) <= set(own[name])):
                    earlier = mention(argument, name, _shown(own[name]))
                    raise InputError(f"This Dataset already has {earlier}.", cure, code="conflict")
        return self.overruled_by(later)

    def described(self) -> list[str]:
        """What decides which rows are fitted."""
        table = {"table": self.table} if self.table else {}
        read = {name: value for name, value in self.read.stated.items() if name in _DECIDING_ROWS}
        drop = {"drop": ",".join(map(str, self.drop))} if self.drop else {}
        choices: list[Mapping[str, Any]] = [table, read, self.where, self.ranges, drop]
        return [f"{name}={_shown(value)}" for chosen in choices for name, value in chosen.items()]


def _as_texts(given: Mapping[str, Any] | None) -> dict[str, str]:
    return {str(name): str(value) for name, value in (given or {}).items()}


def _alternatives(given: Any) -> tuple[str, ...]:
    if isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    if isinstance(given, list | tuple | np.ndarray):
        return tuple(map(str, given))
    return (str(given),)


def _shown(value: object) -> str:
    return " or ".join(value) if isinstance(value, tuple) else str(value)
