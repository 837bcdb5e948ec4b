"""Cuts lines of text into cells, by a delimiter that it finds."""

import contextlib
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from fitkit.data.labels import read_label
from fitkit.data.numbers import looks_numeric
from fitkit.data.read.lines import Line
from fitkit.data.read.loose_pieces import rejoined
from fitkit.data.read.markup import without_markup
from fitkit.data.read.rows import TextRow, amount_columns, is_data, is_remark
from fitkit.data.read_options import SPACES

WIDE_SPACES = "  "
_DELIMITERS = ("\t", ";", ",", "|", SPACES, WIDE_SPACES)
_LINES_SNIFFED, _CHARACTERS_SNIFFED = 100, 20_000
# A spreadsheet's error, such as #DIV/0!, is a bad cell and no comment.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NAME\?|[A-Z/0]+!|#*[,;\t]\s*[-+−.]?\d)#*|(?:%|//|!) )")
_RULE = re.compile(r"[-=_+|:*,;\s─-╿]*")
_STROKE = re.compile(r"[-=_*─━═]{3}|:-|-:|^\|?--\|--")
# Cutting at decimal commas leaves the end of one number and the start of the next in one cell.
_HALVES = re.compile(r"\d+\s+[-−]?\d+")
# A cell is a word or a quoted text, with any ± error, power of ten or bracketed unit that follows it.
_BEFORE_ERROR = r"\S*\d\s?(?:±|\+/-)\s?(?=[\d.])"
_BEFORE_TEN = r"\S*[\d)] ?[×·] ?(?=10)|\S*\d x (?=10[-−^⁻])"
_UNIT_AFTER = r"\s+(?:\([^)]{0,60}\)|\[[^\]]{0,60}\])"
_SPACED_CELL = re.compile(rf'"(?P<quoted>[^"]*)"|(?:{_BEFORE_ERROR})?(?:{_BEFORE_TEN})?\S+(?:{_UNIT_AFTER})?')
_WIDELY_SPACED_CELL = re.compile(r'"(?P<quoted>[^"]*)"|\S+(?: \S+)*')
_SLASHED_CELL = re.compile(r"(?P<quoted>\S+(?: / \S+)?(?:\s+\([^)]{0,60}\))?)")


def comment_in(line: str) -> str | None:
    return line[match.end() :].strip() if (match := _COMMENT.match(line)) else None


def spaced_cells(line: str, delimiter: str) -> list[re.Match[str]]:
    return list((_SPACED_CELL if delimiter == SPACES else _WIDELY_SPACED_CELL).finditer(line))


def other_cuts(line: str) -> Iterator[list[str]]:
    """Yield other ways to cut a line, for headers that hold spaces themselves."""
    for cell in (_WIDELY_SPACED_CELL, _SLASHED_CELL):
        yield [match["quoted"] or match[0] for match in cell.finditer(line)]
    # NIST writes "Data: y x".
    yield [match[0] for match in _SPACED_CELL.finditer(re.sub(r"^\s*\w+:", "", line))]


def cut_line(line: str, delimiter: str) -> list[str]:
    if delimiter in (SPACES, WIDE_SPACES):
        return [match[0] if match["quoted"] is None else match["quoted"] for match in spaced_cells(line, delimiter)]
    return [cell.strip().strip('"') for cell in line.split(delimiter)]


def records_in(lines: Iterable[Line], delimiter: str) -> Iterator[TextRow]:
    """Cut the lines into cells. Rules and blank rows are dropped, and so are comments that are not labels."""
    kept = []
    for number, line in lines:
        if (comment := comment_in(line)) is None:
            if delimiter == "|":
                line = line.replace("\\|", "&#124;")  # In Markdown, that is a bar within a cell.
            kept.append((number, "" if _RULE.fullmatch(line) and _STROKE.search(line) else line))
        elif read_label(comment := comment.rstrip(",;")):
            kept.append((number, f'"{comment}"'))
    if delimiter in (SPACES, WIDE_SPACES):
        yield from (TextRow(number, cells) for number, line in kept if any(cells := cut_line(line, delimiter)))
        return
    # The csv module refuses blanks between a closing quote and the delimiter.
    blanks = " " if delimiter == "\t" else " \t"
    padded = re.compile(f'"[{blanks}]+(?={re.escape(delimiter)}|$)')
    text = ((padded.sub('"', line) if '"' in line else line) + "\n" for _, line in kept)
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 0
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            # Two ditto marks would otherwise swallow every row between them.
            if reader.line_num > start + 1 and any(
                is_data(line.split(delimiter)) for cell in row for line in cell.split("\n")[1:]
            ):
                raise csv.Error("a quoted cell runs on over rows of numbers")
            if any(cells):
                yield TextRow(kept[start][0], cells)
            start = reader.line_num
    except csv.Error as error:
        raise csv.Error(f"line {kept[start][0]}: {error}") from None


def find_delimiter(lines: list[Line]) -> str:
    first = next((index for index, (_, line) in enumerate(lines) if re.match(r"\W*\d\S*\W+\d", line[:400])), 0)
    sample = dict(lines[:_LINES_SNIFFED] + lines[max(first - 5, 0) : first + _LINES_SNIFFED] + lines[-20:])
    sample = {number: line[:_CHARACTERS_SNIFFED] for number, line in sample.items()}
    text = "".join(sample.values())
    return max(
        [mark for mark in _DELIMITERS if mark in text or mark == SPACES],
        key=lambda mark: (_score(sorted(sample.items()), mark), bool(mark.strip(" ")) and mark in text),
    )


def _score(lines: list[Line], delimiter: str) -> float:
    records = []
    # The rows before a fault still count; the full read names its line.
    with contextlib.suppress(csv.Error):
        for record in records_in(lines, delimiter):
            records.append(without_markup(record, in_labels=False))
    joined = rejoined(records) if delimiter == SPACES else records
    return max(_evenness(records), _evenness(joined) if joined is not records else 0)


def _evenness(records: list[TextRow]) -> float:
    """Score a way of cutting by the rows of numbers of one width that it gives.

    They count for more if every cell is a number, and if some line of words is as wide.
    """
    widths: Counter[int] = Counter()
    typed_widths: Counter[int] = Counter()
    header_widths = set()
    for _, cells in records:
        if any(_HALVES.fullmatch(cell) and not looks_numeric(cell) for cell in cells) and is_data(cells):
            widths[len(cells)] += 3
        elif is_data(cells):
            whole = sum(looks_numeric(cell) and " " not in cell for cell in cells) / sum(map(bool, cells))
            widths[len(cells)] += 10 + round(4 * whole)
        elif typed := amount_columns(cells):
            typed_widths[len(cells)] += 10 + round(4 * len(typed) / sum(map(bool, cells)))
            if typed[0] > 0:  # It may as well be the header of a wide table.
                header_widths.add(len(cells))
        elif not is_remark(cells):
            header_widths.add(len(cells))
    # Titles hold numbers with units too, so such rows count only if there are more of them than of plain ones.
    if typed_widths.total() > widths.total():
        widths += typed_widths
    return max((count * (3 if width in header_widths else 1) for width, count in widths.items()), default=0)
