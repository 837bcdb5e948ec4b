"""What the formats for isotherms share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitkit.data import limits, units
from fitkit.data.cells import Cells, Rows
from fitkit.data.headers import Reading
from fitkit.data.legs import legs_of
from fitkit.data.read.refusal import unreadable
from fitkit.data.table import Field, Table
from fitkit.errors import InputError

_ORDER = ("pressure", "relative_pressure", "saturation_pressure", "loading")
Branch = tuple[str, Rows]
"""Its name, such as `desorption`, and its rows."""


@dataclass(frozen=True)
class Experiment:
    """What a file says beside its table. Whatever it does not say is empty."""

    adsorptive: str | None = None
    material: str | None = None
    temperature: str | float | None = None
    saturation_pressure: str | None = None

    @property
    def conditions(self) -> dict[str, str | float]:
        stated = {name: getattr(self, name) for name in ("adsorptive", "temperature", "saturation_pressure")}
        return {name: value for name, value in stated.items() if value}

    @property
    def subject(self) -> str:
        return " on ".join(filter(None, (self.adsorptive, self.material)))

    def title(self, branch: str) -> str:
        return f"{branch} of {self.subject}" if self.subject else branch


def quantity_field(
    header: str, quantity: str, unit: str | None, cells: Sequence[str] | Cells, *, error: bool = False
) -> Field:
    """A loading in a unit that nobody can convert, such as molecules a cage, can still be fitted."""
    if quantity == "loading" and unit and not units.is_unit(unit):
        header, unit = f"{header} ({unit})", None
    reading = Reading(quantity, unit, (quantity,), error)
    return Field(header, reading, cells if isinstance(cells, Cells) else Cells.of_text(cells))


def typical_pressure(cells: Cells, unit: str | None) -> str | None:
    """The median of the values that were measured, as a condition."""
    measured = cells.parsed.numbers[cells.parsed.numbers > 0]
    return f"{np.median(measured):.8g} {unit}" if measured.size and unit else None


def stated_temperature(text: str) -> str | None:
    """None unless the text is a temperature with its unit."""
    written = re.sub(r"[\[\]()]", " ", text.replace(",", ".").replace("\ufffd", "°"))
    try:
        amount = units.read_amount(written, "")
    except InputError:
        return None
    unit = amount.unit or ""
    # A program writes 0 K where it was given none.
    is_real = units.compatible(unit, "K") and units.convert(amount.number, unit, "K") > 0
    return f"{amount.number:.10g} {unit}" if is_real else None


def damaged(name: str, maker: str, fault: str) -> InputError:
    return unreadable(f"{name} is an export of {maker}, but {fault}.", "Export it again from the instrument's program.")


def marked_branches(desorbing: Sequence[object]) -> list[Branch]:
    marks = np.array(desorbing, dtype=bool)
    return [("adsorption", np.flatnonzero(~marks)), ("desorption", np.flatnonzero(marks))]


def unmarked_branches(fields: Sequence[Field]) -> list[Branch]:
    """Each branch ends where the pressure turns. A row with no pressure stays with the one before it."""
    pressures = _in_order(fields)[0].cells.parsed.numbers
    rows = np.flatnonzero(np.isfinite(pressures))
    legs = legs_of(pressures[rows])
    # A first dose that overshoots, or a single reading that strays, starts no branch.
    while (short := next((at for at, leg in enumerate(legs[:-1]) if leg.stop - leg.start < 2), None)) is not None:
        first = max(short - 1, 0)
        legs[first : short + 2] = [legs[short + 1]._replace(start=legs[first].start)]
    parts = np.split(np.arange(pressures.size), [rows[leg.start] for leg in legs[1:]])
    rising = [leg.rises for leg in legs] or [True]
    return [("adsorption" if rises else "desorption", part) for rises, part in zip(rising, parts, strict=True)]


def _in_order(fields: Sequence[Field]) -> list[Field]:
    """With the pressure first. If there is no absolute one, the relative one is the pressure."""
    known = {each.reading.name: each for each in fields if each.reading.quantities}
    if "pressure" not in known:
        relative = known.pop("relative_pressure")
        known["pressure"] = replace(relative, reading=Reading("pressure", relative.reading.unit, ("pressure",)))
    return [
        *(known[name] for name in _ORDER if name in known),
        *(each for each in fields if not each.reading.quantities),
    ]


def branch_tables(
    name: str,
    maker: str,
    fields: Sequence[Field],
    places: Sequence[int],
    place_word: str,
    experiment: Experiment,
    branches: Sequence[Branch] | None = None,
) -> list[Table]:
    """A table for each branch. The first one of adsorption is fitted unless another is asked for."""
    held = {name for each in fields for name in each.reading.quantities}
    if "loading" not in held or not held & {"pressure", "relative_pressure"}:
        raise damaged(name, maker, "its table lacks the pressure or the amount adsorbed")
    if not len(places):
        raise damaged(name, maker, "its table has no rows")
    limits.require_table_fits(len(places), len(places) * len(fields), name)
    ordered = [replace(each, number=number) for number, each in enumerate(_in_order(fields), 1)]
    for each in (each for each in ordered if "saturation_pressure" in each.reading.quantities):
        measured = typical_pressure(each.cells, each.reading.unit)
        experiment = replace(experiment, saturation_pressure=measured or experiment.saturation_pressure)
    whole = Table(name, tuple(ordered), places, place_word, conditions=experiment.conditions, maker=maker)
    found = [(branch, rows) for branch, rows in branches or unmarked_branches(fields) if rows.size]
    limits.require_at_most(len(found), limits.MOST_TABLES, "tables", name)
    main = next((index for index, (branch, _) in enumerate(found) if branch == "adsorption"), 0)
    return [
        replace(whole.take(rows), title=experiment.title(branch), branch=branch, aside=index != main)
        for index, (branch, rows) in enumerate(found)
    ]
