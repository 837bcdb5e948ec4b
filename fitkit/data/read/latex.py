"""Cuts the tabular environments of a LaTeX text into rows and cells."""

import re
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate

from fitkit.data import limits
from fitkit.data.read.lines import Line
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.rows import TextRow
from fitkit.data.read.spans import SpanningCell, laid_out
from fitkit.data.read.tex import Arguments, plain_tex

DELIMITER = "&"
_TABULAR = r"\{(?:tabular[*xy]?|longtable|array|tblr|longtblr|tabu|supertabular|NiceTabular)\}"
_BEGIN = re.compile(rf"\\begin{_TABULAR}")
_ROW_END = r"\\\\\*?(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\tabularnewline|\\cr(?![a-z])"
_STRUCTURE = re.compile(rf"(?P<begin>\\begin{_TABULAR})|(?P<end>\\end{_TABULAR})|(?P<row>{_ROW_END})|\\.|[{{}}&]")
_LINE_END = re.compile(r"\\\\ ?(?:$|[ \t\[%\\])|\\tabularnewline")
_MARKDOWN_RULE = re.compile(r"\|? ?:?-+:? ?\| ?:?-")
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
_LONGEST_PREAMBLE, _LONGEST_CELL = 2000, 5000


def is_latex(lines: list[Line]) -> bool:
    """Whether the text has a tabular, or rows that were copied out of one."""
    marked = [line for _, line in lines if "\\" in line]
    rows = sum("&" in line and bool(_LINE_END.search(line)) for line in marked)
    if rows < 2 and not any(map(_BEGIN.search, marked)):
        return False
    # A Markdown text may hold an array in one of its formulas.
    return not any(_MARKDOWN_RULE.match(line) for _, line in lines)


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
        rows = []
        for offset, cells in _rows(text, start, stop):
            if cells is None:
                raise unreadable(f"{name}, line {line_at(offset)}: a brace is opened and never closed.", "Close it.")
            rows.append((line_at(offset), [_cell(cell, name) for cell in cells]))
        records += [TextRow(line, _joined(cells, joints)) for line, cells in laid_out(rows, name, placeholders=True)]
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


def _rows(text: str, start: int, stop: int) -> Iterator[tuple[int, list[str] | None]]:
    """Yield the place and the unprinted cells of each row, or None for the cells if a brace stays open in it."""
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
                yield place, None if depth else cells
                row_start, cells = match.end(), []


def _cell(written: str, name: str) -> SpanningCell:
    if _PLAIN_NUMBER.fullmatch(written):
        return SpanningCell(written)
    limits.require_at_most(len(written), _LONGEST_CELL, "characters in one cell", name)
    wide, tall = _WIDE.match(written), _TALL.search(written)
    return SpanningCell(plain_tex(written), int(wide[1]) if wide else 1, int(tall[1]) if tall else 1)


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
