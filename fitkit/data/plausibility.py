"""Points out values that are more likely a slip in the unit, and columns that a fit may be wrong to ignore."""

from collections.abc import Collection, Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.headers import squash
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import listing
from fitkit.schema.notice import Notice

# Only helium, hydrogen and neon are gases below this, in K.
_COLDEST = 60.0
_LIGHT_FLUIDS = {"he", "helium", "h2", "d2", "hydrogen", "ne", "neon"}
_SUBJECTS = {"gas", "adsorbate", "adsorptive", "substance", "compound", "surfactant", "solvent", "electrolyte"}
_SUBJECTS |= {"branch", "sample", "material", "adsorbent", "electrode"}


def pooled_subjects(dataset: Dataset, used: Collection[Column]) -> Iterator[Notice]:
    for column in dataset.columns:
        found = (
            dict.fromkeys(dataset.cells(column)) if squash(column.header) in _SUBJECTS and column not in used else {}
        )
        if 1 < len(found) <= len(dataset) / 2:
            yield Notice(
                "several-series",
                f"'{column.header}' holds {listing(found, 6)}, and all were pooled. To fit one, give --where "
                f"'{column.header}={next(iter(found))}'; to fit each, use 'fitkit batch --by'.",
            )


def unread_temperatures(dataset: Dataset, *, assumed: bool) -> Iterator[Notice]:
    """For a fit that was given none. `assumed` tells whether it took 25 °C instead."""
    for column in () if "temperature" in dataset else dataset.columns:
        numbers = dataset.table.fields[column.index].cells.parsed.numbers[dataset.rows]
        if (
            not column.uncertainty
            and units.compatible(column.unit or "", "K")
            and (assumed or np.unique(numbers).size > 1)
        ):
            cure = f"If it is the temperature, give --column 'temperature={column.header}'."
            yield Notice("assumed-condition", f"The column '{column.header}' was not used. {cure}")
    if assumed and dataset.table.unread_temperature:
        cure = "If that is the data's, give --set temperature=T."
        yield Notice(
            "assumed-condition",
            f"25 °C was assumed, but {dataset.table.unread_temperature} mentions another temperature. {cure}",
        )


def implausible_values(dataset: Dataset, name: str) -> Iterator[Notice]:
    column, quantity = dataset.column(name), QUANTITIES.get(name)
    written = dataset.numbers(column, scaled=False)
    written = written[np.isfinite(written)]
    if not written.size:
        return
    scale = abs(dataset.table.fields[column.index].reading.factor)
    if (scale != 1 and not column.uncertainty) or (column.unit or "").startswith(("×", "x")):
        value = f"{written[0] * column.factor:g} {column.unit or ''}".rstrip()
        yield Notice(
            "scaled-column", f"Under '{column.header}', {written[0]:g} was read as {value}. Check that this is meant."
        )
    if not quantity or quantity.unit is None or not units.compatible(column.unit or "", quantity.unit):
        return
    values = units.convert(written * column.factor, column.unit or "", quantity.unit)
    cure = f"If the unit is wrong, give --unit {name}=UNIT."
    if np.abs(values).max() > quantity.usual:
        largest = f"{values[np.abs(values).argmax()]:g} {quantity.unit}".rstrip()
        yield Notice("implausible-value", f"'{column.header}' reaches {largest}, which is hardly a real {name}. {cure}")
    elif name == "second_virial" and np.abs(values).max() < 0.5:
        yield Notice("implausible-value", f"'{column.header}' stays under 0.5 cm³/mol, less than any molecule. {cure}")
    elif name == "temperature":
        yield from _of_temperature(dataset, column.header, written, values)


def _of_temperature(dataset: Dataset, header: str, written: Array, kelvin: Array) -> Iterator[Notice]:
    light = str(dataset.table.conditions.get("fluid", "")).lower() in _LIGHT_FLUIDS
    if np.array_equal(written, kelvin) and kelvin.min() < _COLDEST and not light:
        yield Notice(
            "implausible-value",
            f"'{header}' goes down to {kelvin.min():g} K. If these are Celsius, give --unit temperature=degC.",
        )
    if np.allclose(kelvin - written, 273.15) and written.min() > 200 and np.mean(np.isclose(written % 1, 0.15)) > 0.5:
        yield Notice(
            "implausible-value",
            f"'{header}' holds values such as {written[0]:g}, which look like kelvin. If they are, give --unit "
            "temperature=K.",
        )
