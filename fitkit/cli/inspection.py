"""Prints what `fitkit inspect` found."""

from msgspec import structs
from rich.console import Console

from fitkit.cli.vocabulary import as_flag
from fitkit.errors import listing
from fitkit.report.terminal import facts, plain, print_warnings, table
from fitkit.schema.inspection import ColumnSeen, Inspection, TableSeen
from fitkit.schema.notice import all_worded

_MOST_COLUMNS = 40


def in_flags(inspection: Inspection) -> Inspection:
    tables = [structs.replace(seen, warnings=all_worded(seen.warnings, as_flag)) for seen in inspection.tables]
    return structs.replace(inspection, tables=tables)


def print_inspection(console: Console, inspection: Inspection) -> None:
    cited = None
    for seen in inspection.tables:
        title = f": {seen.title}" if seen.title else ""
        console.print(plain(f"{inspection.name}, table {seen.table}{title} ({seen.rows} rows)\n", "bold"))
        shown = [each for index, each in enumerate(seen.columns) if index < _MOST_COLUMNS or each.quantity]
        console.print(table(["", "header", "read as", "unit", "values", "empty"], map(_row, shown)))
        console.print()
        hidden = len(seen.columns) - len(shown)
        source = "; ".join(filter(None, (seen.citation, seen.kind)))
        details = [
            ("Not shown", f"{hidden} more columns; --json has all" if hidden else ""),
            ("Conditions", ", ".join(f"{name} = {value}" for name, value in seen.conditions.items())),
            ("Source", source if seen.citation != cited else ""),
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
