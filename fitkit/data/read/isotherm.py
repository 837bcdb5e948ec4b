"""What the formats for isotherms share."""

from collections.abc import Sequence

from fitkit.data import units
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.table import Field


def quantity_field(header: str, quantity: str, unit: str | None, cells: Sequence[str], *, error: bool = False) -> Field:
    """A loading in a unit that nobody can convert, such as molecules a cage, can still be fitted."""
    if quantity == "loading" and unit and not units.is_unit(unit):
        header, unit = f"{header} ({unit})", None
    return Field(header, Reading(quantity, unit, (quantity,), error), Cells.of_text(cells))
