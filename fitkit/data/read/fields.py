"""Makes a table's columns of a block of rows and its headers."""

from collections.abc import Sequence
from dataclasses import replace

from fitkit.data import limits
from fitkit.data.cells import Cells
from fitkit.data.headers import Reading
from fitkit.data.numbers import Marks, marks_shown, may_be_grouped
from fitkit.data.read.blocks import Block
from fitkit.data.read.grid import Grid
from fitkit.data.read.heading import HeaderRows
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.typed_units import typed_in, units_folded_in, with_typed_units
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Field, Table
from fitkit.mentions import mention

_SAMPLED_FOR_MARKS = 2000


def table_of(block: Block, heading: HeaderRows, grid: Grid, options: ReadOptions) -> Table:
    headers, body = list(heading.headers), block.body
    filled = max(_filled_width(record.cells) for record in body)
    while len(headers) > filled and not headers[-1]:
        headers.pop()
    if not heading.lines:
        headers = headers[:filled]
    width, places = len(headers), [record.line for record in body]
    limits.require_table_fits(len(body), width * len(body), grid.name)
    ragged = next((record for record in body if len(record.cells) < width or any(record.cells[width:])), None)
    fault = block.fault
    if ragged:
        fault = unreadable(
            f"{grid.name}, {grid.place_word} {ragged.line}: {len(ragged.cells)} cells under {width} headers, so its "
            "columns cannot be placed.",
            "Give it one cell a column, or start it with # if it is a comment. If the cells were cut wrongly, give "
            f"{mention('read', 'delimiter', 'NAME')}.",
        )
        columns = [[""] * len(body) for _ in range(width)]
    else:
        columns = [[record.cells[index] for record in body] for index in range(width)]
    kept = list(range(width))
    if heading.lines:
        kept = units_folded_in(headers, columns, _errors_folded_in(headers, columns))
    typed = [typed_in(columns[index]) if headers[index] else {} for index in kept]
    bare = [
        [amounts[cell].number if cell in amounts else cell for cell in columns[index]] if amounts else columns[index]
        for index, amounts in zip(kept, typed, strict=True)
    ]
    fields = [
        Field.headed(headers[index], cells, index + 1, heading.banners[index])
        for index, cells in zip(kept, text_cells(bare, options), strict=True)
    ]
    if not heading.lines:
        fields = [replace(each, reading=Reading(f"column {each.number}")) for each in fields]
    place_word = block.place_word or grid.place_word
    table = Table(grid.name, tuple(fields), places, place_word, grid.title, notices=block.notices, fault=fault)
    for position, (index, amounts) in enumerate(zip(kept, typed, strict=True)):
        if amounts:
            table = with_typed_units(table, position, columns[index], amounts)
    return table


def _errors_folded_in(headers: list[str], columns: list[list[str]]) -> list[int]:
    """Printed tables give ± and the error unheaded columns. Add them to their values, and give the positions left."""
    kept: list[int] = []
    after_sign = False
    for position, (header, cells) in enumerate(zip(headers, columns, strict=True)):
        signed = not header and any(cells) and all(cell.startswith("±") for cell in cells if cell)
        sign_alone = signed and set(cells) <= {"±", ""}
        folds = headers[position + 1 : position + 2] == [""] if sign_alone else signed or after_sign
        after_sign = bool(kept) and folds and sign_alone
        if kept and folds:
            values = columns[kept[-1]]
            values[:] = [f"{value} {cell}".strip() for value, cell in zip(values, cells, strict=True)]
        else:
            kept.append(position)
    return kept


def _filled_width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def text_cells(columns: Sequence[Sequence[str]], options: ReadOptions) -> list[Cells]:
    """Each column is read by the marks that it shows, or else by those that the others show."""
    if options.decimal:
        return [Cells.of_text(cells, Marks(options.decimal, grouped=True)) for cells in columns]
    own = [marks_shown(cells[:: len(cells) // _SAMPLED_FOR_MARKS + 1]) for cells in columns]
    shown = {marks for marks in own if marks}
    common = max(shown) if len({marks.decimal for marks in shown}) == 1 else None
    if not shown and any(may_be_grouped(cells[:_SAMPLED_FOR_MARKS]) for cells in columns):
        common = Marks(",")
    return [Cells.of_text(cells, common or marks) for cells, marks in zip(columns, own, strict=True)]
