"""The largest input that is read. Each limit is far above real use, and is stated in the manual."""

from fitkit.errors import InputError

MOST_BYTES = 200_000_000
MOST_ROWS = 2_000_000
MOST_LINES = 5_000_000
"""Rows, comments and titles together. Empty lines do not count."""
MOST_COLUMNS = 2_000
MOST_CELLS = 20_000_000
MOST_TABLES = 1_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_MARKUP_ITEMS = 5_000_000
DEEPEST_NESTING = 50
LONGEST_LINE = 100_000
LONGEST_HEADER = 200
"""A longer header is kept, but not interpreted."""


def require_at_most(count: int, most: int, what: str, name: str) -> None:
    if count > most:
        raise too_large(most, what, name)


def require_table_fits(rows: int, cells: int, name: str) -> None:
    require_at_most(rows, MOST_ROWS, "rows", name)
    require_at_most(cells, MOST_CELLS, "cells", name)


def too_large(most: int, what: str, name: str) -> InputError:
    cause = f"{name} has more than {most:,} {what}, the most that fitkit reads."
    return InputError(cause, "Give the part you need.", code="too-large", field="data")
