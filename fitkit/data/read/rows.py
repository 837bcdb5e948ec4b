"""Tells a row of measurements from a header, a title or a footer."""

import re
from typing import NamedTuple

from fitkit.data.headers import read_header
from fitkit.data.labels import read_label, split_label
from fitkit.data.numbers import GAPS, looks_numeric
from fitkit.data.read.typed_units import typed_amount

_STARTS_AS_NUMBER = re.compile(r"[-+−–<>~≈(]?\s?[.,]?\d(?!\d* [^\W\d]{3})")
_SUMMARY = re.compile(r"(?i)(?:totals?|sum|mean|average|avg|median|count|min|max|std\.?(?: ?dev\.?)?|stdev):?")
_COUNT = re.compile(r"(?i)\(?\d+ (?:data )?(?:rows|records|points|lines|measurements|observations)\b")
_SPREADSHEET_ERROR = re.compile(r"#(?:NAME\?|[A-Z/0]+!|#+)")
_WIDEST_INTERPRETED = 300


class TextRow(NamedTuple):
    """The cells of one line of a text, or of one row of a worksheet."""

    line: int
    cells: list[str]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


def is_data(cells: list[str]) -> bool:
    """Whether at least two of the cells are numbers."""
    numbers = filter(looks_numeric, cells)
    return len(cells) > 1 and next(numbers, None) is not None and next(numbers, None) is not None


def is_amount(cell: str) -> bool:
    """Whether the cell is a number, with or without a unit."""
    return not cell[:1].isalpha() and (typed_amount(cell) is not None or looks_numeric(cell))


def amount_columns(cells: list[str]) -> list[int]:
    """The places of the row's amounts, if it has two. A row of temperatures or concentrations alone heads series."""
    found = [index for index, cell in enumerate(cells) if is_amount(cell)]
    return found if len(found) > 1 and not all(read_label(cells[index]) for index in found) else []


def is_caption(record: TextRow) -> bool:
    return bool(re.match(r"(?i)tab(?:le|\.)\s*[\dIVXS]", record.text))


def is_remark(cells: list[str]) -> bool:
    """Whether the row holds words in one cell, and nothing else."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and not _is_value(filled[0])


def _is_value(cell: str) -> bool:
    return cell in GAPS or bool(_STARTS_AS_NUMBER.match(cell) or _SPREADSHEET_ERROR.fullmatch(cell))


def recognised(headers: list[str]) -> int:
    """How many of the headers name a quantity. One whose unit is wrong counts as a half."""
    readings = (read_header(split_label(header)[0]) for header in headers[:_WIDEST_INTERPRETED] if header)
    return sum(bool(reading.quantities) + reading.understood for reading in readings) // 2


def is_numbered_header(cells: list[str]) -> bool:
    """Whether the row names a quantity, so that its numbers head the columns of a wide table."""
    return not looks_numeric(cells[0]) and bool(read_header(cells[0]).unit) and read_header(cells[0]).understood


def is_row_like(record: TextRow, typical: list[str]) -> bool:
    """Whether a row belongs with the typical one, however damaged it is, and so must never be passed over."""
    cells = record.cells
    first = next(cell for cell in cells if cell)
    if _SUMMARY.fullmatch(first) or _COUNT.match(record.text):
        return False
    numeric = [index for index, cell in enumerate(typical) if looks_numeric(cell)]
    if has_units := len(numeric) < 2:
        numeric = amount_columns(typical)
    own = [cells[index] if index < len(cells) else "" for index in numeric]
    if has_units and (any(map(is_amount, own)) or all(cell[:1].isdigit() for cell in own)):
        return True
    if (
        own[0]
        and (_is_value(own[0]) or (typed_amount(own[0]) and len(cells) == len(typical)))
        and (numeric[0] == 0 or " " not in first)
    ):
        return True
    if len(cells) != len(typical):
        return all(map(_is_value, cells))
    return any(map(looks_numeric, own)) and (numeric[0] > 0 or not re.search(r"[:=]|\w \w", first))
