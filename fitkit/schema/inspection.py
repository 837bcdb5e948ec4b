"""How a file is read, as `fitkit inspect` gives it in JSON."""

from msgspec import Struct

from fitkit.schema.notice import Notice


class ColumnSeen(Struct, frozen=True):
    number: int | None
    """None for one that is worked out from others."""
    header: str
    quantity: str | None = None
    unit: str | None = None
    empty: int = 0
    span: tuple[float, float] | None = None
    """The least and the greatest value, if it holds only numbers."""


class TableSeen(Struct, frozen=True):
    table: str
    """The number that chooses it."""
    title: str
    rows: int
    columns: list[ColumnSeen]
    models: list[str] = []
    conditions: dict[str, str | float] = {}
    kind: str | None = None
    citation: str | None = None
    warnings: list[Notice] = []


class Inspection(Struct, frozen=True):
    name: str
    tables: list[TableSeen]
