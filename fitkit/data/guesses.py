"""Guesses an isotherm's columns from headers with unknown words, such as `Ibuprofen uptake (mg/g)`.

This is done only where the isotherm would otherwise lack the column, and a warning says so. It also tells whether the
pressures beside a liquid's densities are its vapour pressures.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fitkit.data import units, words
from fitkit.data.headers import Reading, read_header
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.naming import is_usual_loading
from fitkit.data.table import Field, Table
from fitkit.data.words import EAST_ASIAN

_VARIABLES = ("pressure", "concentration")
_PHASE_DENSITIES = ("saturated_liquid_density", "saturated_vapour_density")
# A name may hold no arithmetic, and a unit must be marked as one.
_NAME_AND_UNIT = re.compile(r"(?P<name>[\w ,.'’\-]+?)(?P<unit> ?[(\[/（].+| in .+)")


def with_guessed_columns(table: Table) -> Table:
    guessed = table = _with_phases_settled(_with_saturation_pressure(table))
    if "loading" not in table.quantities:
        guessed = _with_guess(table, ("loading",))
    if "loading" in guessed.quantities and not set(_VARIABLES) & set(guessed.quantities):
        guessed = _with_guess(guessed, _VARIABLES)
    return guessed if set(_VARIABLES) & set(guessed.quantities) else table


def _with_saturation_pressure(table: Table) -> Table:
    if {"pressure", "vapour_pressure", "loading"} & set(table.quantities):
        return table
    names = words.listed("without_pressure", "vapour_pressure")
    fields = (
        replace(each, reading=replace(each.reading, quantities=("vapour_pressure",)))
        if words.fold(each.reading.name) in names
        else each
        for each in table.fields
    )
    return replace(table, fields=tuple(fields))


def _with_phases_settled(table: Table) -> Table:
    """Beside the pressure, `liquid density` is a saturated one only if that pressure is a vapour-pressure curve."""
    holders = {each.reading.quantities: each for each in table.fields if not each.reading.uncertainty}
    phases = [name for name in _PHASE_DENSITIES if (name,) in holders]
    if not phases or not {("pressure",), ("temperature",)} <= holders.keys() or "vapour_pressure" in table.quantities:
        return table
    changes: dict[tuple[str, ...], tuple[str, ...]] = {}
    if _is_boiling_curve(holders["temperature",], holders["pressure",]):
        changes["pressure",] = ("vapour_pressure", "pressure")
    elif len(phases) == 1 and "density" not in table.quantities:
        changes[phases[0],] = ("density", phases[0])
    fields = (
        replace(each, reading=replace(each.reading, quantities=changes[each.reading.quantities]))
        if each.reading.quantities in changes
        else each
        for each in table.fields
    )
    return replace(table, fields=tuple(fields))


def _is_boiling_curve(temperature: Field, pressure: Field) -> bool:
    """ln p is then nearly straight in 1/T, and far steeper than along any path of a gas."""
    if not units.compatible(temperature.reading.unit or "", "K"):
        return False
    kelvin = units.convert(temperature.cells.parsed.numbers, temperature.reading.unit or "", "K")
    usable = (kelvin > 0) & (pressure.cells.parsed.numbers > 0)
    if np.unique(kelvin[usable]).size < 3:
        return False
    x, y = kelvin[usable].max() / kelvin[usable], np.log(pressure.cells.parsed.numbers[usable])
    slope, intercept = np.polyfit(x, y, 1)
    return bool(slope < -3 and np.std(y - slope * x - intercept) < 0.05 * np.std(y))


def _with_guess(table: Table, quantities: tuple[str, ...]) -> Table:
    found = [
        (index, reading)
        for index, field in enumerate(table.fields)
        for quantity in quantities
        if (reading := guessed_reading(field, quantity))
    ]
    if len(found) != 1:
        return table
    ((index, reading),), fields = found, list(table.fields)
    fields[index] = replace(fields[index], reading=reading)
    return replace(table, fields=tuple(fields))


def guessed_reading(field: Field, quantity: str) -> Reading | None:
    if field.reading.quantities or field.reading.uncertainty or len(field.header) > LONGEST_HEADER:
        return None
    match = _NAME_AND_UNIT.fullmatch(field.header)
    if not match or field.reading.factor != 1:
        return None
    name = match["name"]
    if not any(_is_long(each) and each in words.fold(name) for each in words.names_of(quantity)):
        return None
    if mentions(name, words.listed("other_meaning")):
        return None
    reading = read_header(quantity + match["unit"])
    if not (reading.unit and reading.understood) or (quantity == "loading" and not is_usual_loading(reading.unit)):
        return None
    gauge = reading.gauge or mentions(name, words.listed("gauge") | words.listed("gauge_pressure"))
    return replace(reading, name=field.reading.name, quantities=(quantity,), lesser=True, gauge=gauge, guessed=True)


def mentions(text: str, folded_words: Iterable[str]) -> bool:
    """A language may join its words, so a long one counts at either end of another, and an East Asian one anywhere."""
    pieces = [words.fold(piece) for piece in re.findall(r"[^\W_]+", text)]
    for word, piece in itertools.product(folded_words, pieces):
        joined = piece.startswith(word) or piece.endswith(word) or (word in piece and not word.isascii())
        if piece == word or (joined and _is_long(word)):
            return True
    return False


def _is_long(word: str) -> bool:
    return len(word) > 4 or bool(re.fullmatch(f"[{EAST_ASIAN}]{{2,}}", word))
