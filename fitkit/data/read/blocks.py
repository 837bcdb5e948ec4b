"""Parts the rows of a text or a worksheet into blocks of numbers, each with the words above it."""

import re
from dataclasses import dataclass

from fitkit.data.labels import read_label
from fitkit.data.limits import MOST_TABLES, require_at_most
from fitkit.data.read.rows import (
    TextRow,
    amount_columns,
    is_data,
    is_numbered_header,
    is_remark,
    is_row_like,
    recognised,
)
from fitkit.data.read.typed_units import are_alike
from fitkit.errors import InputError
from fitkit.schema.notice import Notice

_LOOKED_AT, _NEAR, _LONGEST_BROKEN_HEADER = 8, 3, 30
_CONTINUED = re.compile(r"(?i)\bcont(?:inued\b|\.|['’]d\b)")
_DIGITS_ALIKE = bytes.maketrans(b"123456789", b"000000000")


@dataclass
class Block:
    above: list[TextRow]
    body: list[TextRow]
    typical: list[str]
    """The cells of its first sound row."""
    continues: bool = False
    """It stands under a subheading, and has the headers of the block before it."""
    place_word: str | None = None
    """What the numbers of its rows count, if not the grid's lines: a transposed table's are columns."""
    notices: tuple[Notice, ...] = ()
    fault: InputError | None = None


def blocks_in(records: list[TextRow], name: str) -> list[Block]:
    blocks: list[Block] = []
    words: list[TextRow] = []
    for position, record in enumerate(records):
        holds_values = _goes_on(record, blocks, words) or is_data(record.cells) or _has_typed_values(records, position)
        if not holds_values or ((words or not blocks) and is_numbered_header(record.cells)):
            words.append(record)
            continue
        if words or not blocks:
            _assign_words(words, record, blocks)
            require_at_most(len(blocks), MOST_TABLES, "tables", name)
            words = []
        blocks[-1].body.append(record)
    if blocks:
        blocks[-1].body += words
    for block in blocks:
        while len(block.body) > 1 and not is_row_like(block.body[-1], block.typical):
            block.body.pop()
    return blocks


def _goes_on(record: TextRow, blocks: list[Block], words: list[TextRow]) -> bool:
    """A quick test that spares most rows the parsing of their cells: but for its digits, it is the row before."""
    if words or not blocks:
        return False
    return _shape(record.cells) == _shape(blocks[-1].body[-1].cells)


def _shape(cells: list[str]) -> bytes:
    return "\0".join(cells).encode().translate(_DIGITS_ALIKE)


def _has_typed_values(records: list[TextRow], position: int) -> bool:
    """Numbers with units also fill titles, so they count only near a row with their like in the same columns."""
    cells = records[position].cells
    if not (columns := amount_columns(cells)):
        return False
    near = range(max(position - _NEAR, 0), min(position + _NEAR + 1, len(records)))
    beside = (records[other].cells for other in near if other != position)
    return any(
        amount_columns(other) == columns and any(are_alike(cells[column], other[column]) for column in columns)
        for other in beside
    )


def _assign_words(words: list[TextRow], following: TextRow, blocks: list[Block]) -> None:
    """The words between two rows of numbers are damaged rows, a repeated header, or the start of a block."""
    start, end = 0, len(words)
    while blocks and start < end and _is_damaged(words[start], blocks[-1].typical):
        start += 1
    while end > start and _is_damaged(words[end - 1], following.cells):
        end -= 1
    between = words[start:end]
    last = blocks[-1] if blocks else None
    if last:
        last.body += words[:start]
    if last and _repeats_header(between, last):
        last.body += words[end:]
        return
    subheading = all(is_remark(record.cells) or read_label(record.text) for record in between)
    if last and not subheading and not _starts_table(between, last):
        last.body += words[start:]
    else:
        continues = bool(last and subheading and len(last.typical) == len(following.cells) and not _is_scrap(last))
        blocks.append(Block(between, words[end:], following.cells, continues))


def _repeats_header(between: list[TextRow], before: Block) -> bool:
    """Whether the words only say again what stands over the block, as on a new page. A subheading starts a new one."""
    others = [record for record in between if not _CONTINUED.search(record.text)]
    above = [record.cells for record in before.above[-_LONGEST_BROKEN_HEADER:]]
    if not all(record.cells in above and not read_label(record.text) for record in others):
        return False
    # The pieces of a header that is broken over lines look like subheadings, but no whole header is among them.
    is_broken = len(others) > 1 and all(recognised(record.cells) < 2 for record in others)
    return is_broken or len(others) < len(between) or not any(is_remark(record.cells) for record in others)


def _is_damaged(record: TextRow, typical: list[str]) -> bool:
    cells = record.cells
    return (
        is_row_like(record, typical) and not read_label(record.text) and not recognised(cells) and not _is_units(cells)
    )


def _is_units(cells: list[str]) -> bool:
    """Whether this may be a row of units, in which the only numbers are 1 and powers of ten."""
    if cells[0].startswith("#"):
        return False
    return all(
        cell in ("", "1", "-") or cell.startswith(("1/", "10^")) or not cell.lstrip("-+−.")[:1].isdigit()
        for cell in cells
    )


def _is_scrap(block: Block) -> bool:
    """Whether the block is only a title that happens to hold two numbers."""
    return (
        len(block.body) < 3
        and not block.continues
        and not any(recognised(each.cells) for each in block.above[-_LOOKED_AT:])
    )


def _starts_table(words: list[TextRow], before: Block) -> bool:
    after_blank = words[-1].line - before.body[-1].line > len(words)
    return after_blank or _is_scrap(before) or any(recognised(record.cells) > 1 for record in words[-_LOOKED_AT:])
