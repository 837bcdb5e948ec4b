"""What a column means that only the rest of its table shows."""

from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.headers import Reading, squash
from fitkit.data.quantities import CONTROLLED, QUANTITIES
from fitkit.data.table import Field, Table
from fitkit.schema.notice import Notice

_ALSO_SIGMA = ("charge", "surface_tension")


def in_context(table: Table) -> Table:
    if table.fault or not table.fields or not len(table):
        return table
    fields = [table.fields[0], *map(_sigma, table.fields, table.fields[1:])]
    notices = list(table.notices)
    for index, field in enumerate(fields):
        if (sources := _rows_to_copy(field, table)) is not None:
            fields[index] = replace(field, cells=field.cells.take(sources))
            message = f"'{field.header}' is mostly empty, and each value was taken to hold for the rows under it."
            notices.append(Notice("assumed-condition", message))
    return replace(table, fields=tuple(fields), notices=tuple(notices))


def _sigma(left: Field, field: Field) -> Field:
    """σ is an uncertainty, unless its unit is another quantity's than that on its left."""
    unit = field.reading.unit or ""
    if not field.header.lower().startswith(("σ", "sigma")) or field.reading.name or not unit:
        return field
    for name in _ALSO_SIGMA:
        if units.compatible(unit, str(QUANTITIES[name].unit)) and name not in left.reading.quantities:
            return replace(field, reading=Reading("σ", unit, (name,)))
    return field


def _rows_to_copy(field: Field, table: Table) -> np.ndarray | None:
    """Printed tables give a temperature or a salt only on the first row of its block."""
    own = set(field.reading.quantities)
    condition = (
        own == {"temperature"}
        or squash(field.header) == "salt"
        or ("concentration" in own and "emf" in table.quantities)
    )
    varied = any(
        set(other.reading.quantities) & (CONTROLLED | {"density"}) for other in table.fields if other is not field
    )
    if not condition or not varied or field.reading.uncertainty or field.cells.parsed.gaps.mean() < 0.5:
        return None
    filled = np.flatnonzero(field.cells.texts != "")
    # Each value heads a block. Pairs side by side, of unequal length, are not so.
    if not filled.size or filled[0] or (np.diff(filled, append=len(table)) < 2).any():
        return None
    return np.repeat(filled, np.diff(filled, append=len(table)))
