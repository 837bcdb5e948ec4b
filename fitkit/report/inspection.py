"""What `fitkit inspect` found, and its text for the terminal."""

from msgspec import Struct
from rich.console import Console

from fitkit.errors import listing
from fitkit.report.terminal import facts, plain, print_warnings, table
from fitkit.schema.notice import Notice

_MOST_COLUMNS = 40


class ColumnSeen(Struct, frozen=True):
    number: int | None
    """None for one that is worked out from others."""
    header: str
    quantity: str | None = None
    unit: str | None = None
    empty: int = 0
    span: tuple[float, float] | None = None
    """The least and the greatest, if it holds only numbers."""


class TableSeen(Struct, frozen=True):
    table: str
    """What to give to --table."""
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


def print_inspection(console: Console, inspection: Inspection) -> None:
    cited = None
    for seen in inspection.tables:
        title = f": {seen.title}" if seen.title else ""
        console.print(plain(f"{inspection.name}, table {seen.table}{title} ({seen.rows} rows)\n", "bold"))
        shown = [each for index, each in enumerate(seen.columns) if index < _MOST_COLUMNS or each.quantity]
        console.print(table(["", "header", "read as", "unit", "values", "empty"], map(_row, shown)))
        console.print()
        details = [
            ("Not shown", f"{len(seen.columns) - len(shown)} more columns; --json has all" * (shown != seen.columns)),
            ("Conditions", ", ".join(f"{name} = {value}" for name, value in seen.conditions.items())),
            ("Source", "; ".join(filter(None, (seen.citation, seen.kind))) * (seen.citation != cited)),
            ("Models", ", ".join(seen.models) or _nothing_to_fit(seen)),
        ]
        console.print(facts(details))
        print_warnings(console, seen.warnings)
        console.print()
        cited = seen.citation


def _row(column: ColumnSeen) -> list[str]:
    span = " to ".join(dict.fromkeys(f"{end:.6g}" for end in column.span)) if column.span else "text"
    return [
        str(column.number or ""),
        column.header,
        column.quantity or "",
        column.unit or "",
        span,
        str(column.empty or ""),
    ]


def _nothing_to_fit(seen: TableSeen) -> str:
    held = listing(dict.fromkeys(column.header for column in seen.columns if column.header), 8)
    return f"none as it stands. It holds {held}. If a column is a quantity that fitkit fits, name it with --column."
