"""Repairs what cutting at spaces gets wrong: headers that hold spaces, and rows with empty cells."""

import itertools
import re
from collections import Counter
from collections.abc import Mapping

from fitkit.data.labels import read_label
from fitkit.data.read.records import WIDE_SPACES, other_cuts, spaced_cells
from fitkit.data.read.rows import TextRow, is_data, recognised

Anchor = tuple[str, int]
_ROWS_MEASURED = 500


def realigned(records: list[TextRow], lines: Mapping[int, str], delimiter: str) -> list[TextRow]:
    rows = [record for record in records[:_ROWS_MEASURED] if is_data(record.cells)]
    widths = Counter(len(record.cells) for record in rows)
    if not widths:
        return records
    # Most rows of a wide table may have gaps, but not the first under its header.
    pairs = (pair for pair in itertools.pairwise(records[:_ROWS_MEASURED]) if not is_data(pair[0].cells))
    headed = {len(row.cells) for over, row in pairs if len(over.cells) == len(row.cells) and recognised(over.cells)}
    usual = widths.most_common(1)[0][0]
    width = max((each for each in headed if each > usual and widths[each] > 1), default=usual)
    full = [lines[record.line] for record in rows if len(record.cells) == width]
    cuts = [cut for line in full if len(cut := spaced_cells(line, delimiter)) == width]
    columns = zip(*(map(_anchors, cut) for cut in cuts), strict=True)
    anchors = [set.intersection(*column) for column in columns] if len(cuts) > 1 else []

    def repaired(record: TextRow) -> TextRow:
        line = lines[record.line]
        if len(record.cells) == width or read_label(record.text):
            return record
        if re.match(r"\s*[-+−.]?\d\S*(?:\s|$)", line) or is_data(record.cells):
            return TextRow(record.line, _placed(line, delimiter, anchors, min(map(len, full))) or record.cells)
        cuts = [cut for cut in other_cuts(line) if len(cut) == width]
        return TextRow(record.line, max(cuts, key=recognised, default=record.cells))

    return [repaired(record) for record in records]


def column_spans(rows: list[str], width: int) -> list[tuple[int, int]]:
    """Where each column starts and ends in these lines. The list is empty unless wide gaps part them all the way."""
    cut = [cells for row in rows if len(cells := spaced_cells(row, WIDE_SPACES)) == width]
    spans = [(min(cell.start() for cell in each), max(cell.end() for cell in each)) for each in zip(*cut, strict=True)]
    return spans if all(left[1] < right[0] for left, right in itertools.pairwise(spans)) else []


def _anchors(cell: re.Match[str]) -> set[Anchor]:
    """The places by which a cell may be aligned: its start, its end, and where its decimal mark is or would be."""
    whole = re.match(r"[-+−]?\d*", cell[0])
    return {("left", cell.start()), ("right", cell.end()), ("mark", cell.start() + (whole.end() if whole else 0))}


def _placed(line: str, delimiter: str, columns: list[set[Anchor]], shortest: int) -> list[str] | None:
    """Put each cell of a line with gaps into the column that it lines up with.

    The result is None if a cell lines up with no one column, or the line is too short, as a cell may then be lost.
    """
    cells = [""] * len(columns)
    for cell in spaced_cells(line, delimiter):
        found = [index for index, anchors in enumerate(columns) if anchors & _anchors(cell)]
        if len(found) != 1 or any(cells[found[0] :]):
            return None
        cells[found[0]] = cell[0]
    return cells if cells and (cells[-1] or len(line) >= shortest) else None
