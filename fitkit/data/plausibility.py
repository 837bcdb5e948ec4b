"""Points out values that are possible, but more likely a slip in the unit."""

from collections.abc import Iterator

import numpy as np

from fitkit.data import units
from fitkit.data.quantities import QUANTITIES
from fitkit.data.sheet import Sheet
from fitkit.flags import Flag

# Only helium, hydrogen and neon are gases below this, in K.
_COLDEST = 60.0
_LIGHT_FLUIDS = {"he", "helium", "h2", "d2", "hydrogen", "ne", "neon"}


def doubts(sheet: Sheet, name: str) -> Iterator[Flag]:
    column, quantity = sheet.column(name), QUANTITIES.get(name)
    written = sheet.numbers(column, scaled=False)
    written = written[np.isfinite(written)]
    if not written.size:
        return
    scale = abs(sheet.table.fields[column.index].reading.factor)
    if (scale != 1 and not column.uncertainty) or (column.unit or "").startswith(("×", "x")):
        value = f"{written[0] * column.factor:g} {column.unit or ''}".rstrip()
        yield Flag(
            "scaled-column", f"Under '{column.header}', {written[0]:g} was read as {value}. Check the power of ten."
        )
    if not quantity or quantity.unit is None or not units.compatible(column.unit or "", quantity.unit):
        return
    values = units.convert(written * column.factor, column.unit or "", quantity.unit)
    cure = f"If the unit is wrong, give --unit {name}=UNIT."
    if np.abs(values).max() > quantity.usual:
        largest = f"{values[np.abs(values).argmax()]:g} {quantity.unit}".rstrip()
        yield Flag("implausible-value", f"'{column.header}' reaches {largest}, which is hardly a real {name}. {cure}")
    elif name == "second_virial" and np.abs(values).max() < 0.5:
        yield Flag("implausible-value", f"'{column.header}' stays under 0.5 cm³/mol, less than any molecule. {cure}")
    elif name == "temperature":
        yield from _of_temperature(sheet, column.header, written, values)


def _of_temperature(sheet: Sheet, header: str, written: np.ndarray, kelvin: np.ndarray) -> Iterator[Flag]:
    light = str(sheet.table.conditions.get("fluid", "")).lower() in _LIGHT_FLUIDS
    if np.array_equal(written, kelvin) and kelvin.min() < _COLDEST and not light:
        yield Flag(
            "implausible-value",
            f"'{header}' goes down to {kelvin.min():g} K. If these are Celsius, give --unit temperature=degC.",
        )
    if np.allclose(kelvin - written, 273.15) and written.min() > 200 and np.mean(np.isclose(written % 1, 0.15)) > 0.5:
        yield Flag(
            "implausible-value",
            f"'{header}' holds values such as {written[0]:g}, which look like kelvin. If they are, give --unit "
            "temperature=K.",
        )
