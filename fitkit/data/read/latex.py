"""Cuts the tabular environments of a LaTeX text into rows and cells."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate

from fitkit.data import limits
from fitkit.data.numbers import looks_numeric
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow, recognised
from fitkit.data.read.tex import Arguments, plain_tex

DELIMITER = "&"
_TABULAR = r"\{(?:tabular[*xy]?|longtable|array|tblr|longtblr|tabu|supertabular|NiceTabular)\}"
_BEGIN = re.compile(rf"\\begin{_TABULAR}")
_ROW_END = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline|\\cr(?![a-z])"
_STRUCTURE = re.compile(rf"(?P<begin>\\begin{_TABULAR})|(?P<end>\\end{_TABULAR})|(?P<row>{_ROW_END})|\\.|[{{}}&]")
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%")
_RULES = re.compile(
    r"\\(?:(?:top|mid|bottom|col|bot)rule|hline|hdashline|tableline|addlinespace|end(?:first)?head|end(?:last)?foot)"
    r"(?![a-z])(?:\[[^\]]{0,20}\])?"
    r"|\\(?:cline|cmidrule|hhline|Xhline|specialrule|noalign)(?:\[[^\]]{0,20}\]|\([a-z]{1,2}\))*"
    r"(?:\{(?:[^{}]|\{[^{}]{0,40}\}){0,80}\}){1,3}"
)
_TALL = re.compile(r"\\multirow(?:\[\w\])?\{(-?\d{1,6})\}")
_WIDE = re.compile(r"\\multicolumn\s*\{(\d{1,3})\}")
_PLAIN_NUMBER = re.compile(r"-?[\d.]*")
_UNCLOSED = "\0"
_LONGEST_PREAMBLE = 2000


def is_latex(lines: list[Line]) -> bool:
    """Whether the text has a tabular, or rows that were copied out of one."""
    marked = [line for _, line in lines if "\\" in line]
    return any(map(_BEGIN.search, marked)) or sum("&" in line and "\\\\" in line for line in marked) > 1


def latex_rows(lines: list[Line], name: str) -> tuple[list[TextRow], dict[int, list[list[str]]]]:
    """The rows, with each caption as a title over its table; and the cells of the rows that are commented out."""
    code, comments = [], {}
    for number, line in lines:
        match = _COMMENT.search(line) if "%" in line else None
        code.append(line[: match.end() - 1] if match else line)
        if match and "&" in (comment := line[match.end() :]):
            comments[number] = [[plain_tex(cell) for cell in comment.split("&")]]
    text, starts = "\n".join(code), list(accumulate((len(line) + 1 for line in code), initial=0))

    def line_at(offset: int) -> int:
        return lines[min(bisect(starts, offset), len(lines)) - 1][0]

    records, tabulars = [], list(_tabulars(text))
    limits.require_at_most(len(tabulars), limits.MOST_TABLES, "tables", name)
    for number, (start, stop, joints) in enumerate(tabulars):
        before = tabulars[number - 1][1] if number else 0
        after = tabulars[number + 1][0] if number + 1 < len(tabulars) else len(text)
        if caption := _caption(text, before, start, stop, after):
            records.append(TextRow(line_at(caption[0]), [caption[1]]))
        rows = ((line_at(offset), cells) for offset, cells in _rows(text, start, stop))
        records += _printed(rows, joints, name)
    return records, comments


def _tabulars(text: str) -> Iterator[tuple[int, int, dict[int, str]]]:
    """Yield where the body of each outermost tabular starts and stops, and the marks that join its columns."""
    first = _BEGIN.search(text)
    # In rows that were copied out of a tabular, one may still stand within a cell.
    if not first or "&" in text[text.rfind("\n", 0, first.start()) + 1 : first.start()]:
        yield 0, len(text), {}
        return
    depth, start, joints = 0, 0, {}
    for match in re.finditer(rf"\\(begin|end){_TABULAR}", text):
        if match[1] == "begin":
            if not depth:
                preamble = Arguments(text[match.end() : match.end() + _LONGEST_PREAMBLE])
                has_width = match[0].endswith(("*}", "x}", "ry}"))
                joints = _joints(preamble.arguments(1 + has_width)[-1])
                start = match.end() + len("".join(preamble.tokens[: preamble.position]))
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, match.start(), joints
    if depth:
        yield start, len(text), joints


def _joints(specification: str) -> dict[int, str]:
    """In `r@{.}l` and `r@{$\\pm$}l`, two columns hold one value. Each such mark, under the column that follows it."""

    def repeated(match: re.Match[str]) -> str:
        return match[2] * int(match[1])

    columns = Arguments(re.sub(r"\*\{(\d\d?)\}\{((?:[^{}]|\{[^{}]*\})*)\}", repeated, specification))
    joints, count = {}, 0
    while token := columns.peek():
        if token == "{":
            columns.argument()
        elif token == "[":
            columns.skip_options()
        elif columns.take() == "@":
            if (mark := plain_tex(columns.argument())) in (".", ",", "±", "×"):
                joints[count] = mark
        elif token.isalpha():
            count += 1
    return joints


def _caption(text: str, before: int, start: int, stop: int, after: int) -> tuple[int, str] | None:
    """The place and the words of the caption that shares a float with the tabular from `start` to `stop`."""
    opening = max(before, text.rfind("\\begin{table", before, start), text.rfind("\\end{table", before, start))
    place = text.rfind("\\caption", opening, start)
    if place < 0:
        place = text.find("\\caption", stop, max(text.find("\\end{table", stop, after), stop))
    if place < 0:
        return None
    words = plain_tex(Arguments(text[place + len("\\caption") : place + _LONGEST_PREAMBLE].lstrip("*")).arguments(1)[0])
    return (place, words) if words else None


def _rows(text: str, start: int, stop: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the place and the unprinted cells of each row. Braces and inner tabulars hide their & and line ends."""
    # Blanks take the place of the rules, so that each row keeps its offset.
    body = _RULES.sub(lambda match: " " * len(match[0]), text[start:stop]) + " \\\\"
    depth, row_start, cell_start, cells = 0, 0, 0, []
    for match in _STRUCTURE.finditer(body):
        if match["begin"] or match[0] == "{":
            depth += 1
        elif match["end"] or match[0] == "}":
            depth = max(depth - 1, 0)
        elif (match["row"] or match[0] == "&") and (not depth or match.end() == len(body)):
            cells.append(body[cell_start : match.start()].strip())
            cell_start = match.end()
            if match["row"]:
                row = body[row_start : match.start()]
                place = start + row_start + len(row) - len(row.lstrip())
                yield place, [_UNCLOSED] * 2 if depth else cells
                row_start, cells = match.end(), []


def _printed(rows: Iterator[tuple[int, list[str]]], joints: dict[int, str], name: str) -> list[TextRow]:
    """A cell that spans columns is put in the first of them. A value that spans rows is repeated in each."""
    records: list[TextRow] = []
    spans: dict[int, tuple[int, str]] = {}
    for line, written in rows:
        if written[0] == _UNCLOSED:
            raise unreadable(f"{name}, line {line}: a brace is opened and never closed.", "Close it.")
        cells: list[str] = []
        for cell in written:
            limits.require_at_most(len(cell), limits.LONGEST_LINE, "characters in one cell", name)
            printed = cell if _PLAIN_NUMBER.fullmatch(cell) else plain_tex(cell)
            if tall := _TALL.search(cell):
                _span_rows(printed, int(tall[1]), len(cells), records, spans)
            elif len(cells) in spans:
                remaining, value = spans.pop(len(cells))
                if not printed and remaining > 1:
                    spans[len(cells)] = (remaining - 1, value)
                printed = printed or value
            wide = _WIDE.match(cell)
            cells += [printed, *[""] * (int(wide[1]) - 1 if wide else 0)]
            limits.require_at_most(len(cells), limits.LONGEST_LINE, "cells in one row", name)
        records.append(TextRow(line, cells))
    return [TextRow(line, _joined(cells, joints)) for line, cells in records if any(cells)]


def _span_rows(value: str, count: int, column: int, above: list[TextRow], spans: dict[int, tuple[int, str]]) -> None:
    """A negative count spans upwards. A header that spans rows is not repeated, as it would be taken for a unit."""
    if not looks_numeric(value) and recognised([value]):
        return
    if count > 1:
        spans[column] = (count - 1, value)
    for record in above[count + 1 :] if count < -1 else ():
        if record.cells[column : column + 1] == [""]:
            record.cells[column] = value


def _joined(cells: list[str], joints: dict[int, str]) -> list[str]:
    joined: list[str] = []
    for column, cell in enumerate(cells):
        if column not in joints or not joined:
            joined.append(cell)
        elif cell and re.match(r"\d", cell):
            joined[-1] += joints[column] + cell
        elif cell and joints[column] != "±":
            joined[-1] += f" {cell}"
    return joined
