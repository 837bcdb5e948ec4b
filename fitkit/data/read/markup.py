"""Strips Markdown's emphasis, HTML's tags and LaTeX's mathematics from the cells of a delimited text."""

import html
import re

from fitkit.data.read.rows import TextRow, is_amount, is_data, recognised
from fitkit.data.read.scripts import lowered, raised
from fitkit.data.read.tex import plain_tex

_LONGEST = 400
_HINT = re.compile(r"[*$`<&\\~]|(?<![^\W_])_|\^[^\s^]+\^|[_^]\{|\[\^|\]\(")
_MATHEMATICS = re.compile(r"\$\$?([^$]+)\$\$?|\\\((.+?)\\\)")
_BARE_TEX = re.compile(r"[_^]\{|\\(?:(?:pm|times|gamma|rho|phi|mu|circ)\b|(?:text[a-z]*|math[a-z]+|si|SI|num)\{)")
_LINE_BREAK = re.compile(r"(?i)<br ?/?>")
# A struck-out value keeps its tags, so that it is refused and not fitted.
_TAG = re.compile(r"(?i)</?(?:b|i|u|em|strong|span|code|var|small|font|div|p|center|nobr|mark|a)(?: [^<>]*)?>")
_SUPERSCRIPT = re.compile(r"(?i)<sup>([^<>]*)</sup>|\^([-+−]?\w{1,3})\^")
_SUBSCRIPT = re.compile(r"(?i)<sub>([^<>]*)</sub>|(?<=[^\s~])~([^\s~]{1,8})~(?!~)")
_EMPHASIS = re.compile(r"(?<![^\W_])(?<![*\\])(\*{1,3}|_{1,3}|`)(?=[^\s*])(.*?[^\s\\])\1(?![\d*])")
_LINK = re.compile(r"\[([^\[\]]*)\]\((?:https?:|#)[^()]*\)|\[\^\w+\]")
_ESCAPE = re.compile(r"\\([*_|\[\]()#~<>^.-])")
_ENTITY = re.compile(r"&#?\w+;")


def has_markup(text: str) -> bool:
    return bool(_HINT.search(text))


def without_markup(record: TextRow, *, in_labels: bool) -> TextRow:
    """Unless `in_labels`, the words in a row of numbers stay as they are written, since they need not be markup."""
    cells = [plain_cell(cell) for cell in record.cells]
    if not in_labels and is_data(cells):
        pairs = list(zip(cells, record.cells, strict=True))
        cells = [plain if plain == cell or is_amount(plain) else cell for plain, cell in pairs]
        # The first cell may be the header of a transposed table.
        if cells[0] != pairs[0][0] and len(pairs[0][0]) > 1 and recognised([pairs[0][0]]):
            cells[0] = pairs[0][0]
    return TextRow(record.line, cells)


def plain_cell(cell: str) -> str:
    if len(cell) > _LONGEST or not has_markup(cell):
        return cell
    if _BARE_TEX.search(cell) and not _MATHEMATICS.search(cell):
        cell = plain_tex(cell)
    cell = _LINK.sub(lambda match: match[1] or "", _TAG.sub("", _LINE_BREAK.sub(" ", cell)))
    cell = _ENTITY.sub(lambda match: html.unescape(match[0]), cell)
    # What stands before a formula is printed with it, because the formula may be its superscript.
    while match := _MATHEMATICS.search(cell):
        cell = plain_tex(match[1] or match[2], before=cell[: match.start()]).replace("$", "") + cell[match.end() :]
    for _ in range(2):  # Italics may stand within bold.
        cell = _EMPHASIS.sub(r"\2", cell)
    for pattern, spell in ((_SUPERSCRIPT, raised), (_SUBSCRIPT, lowered)):
        spelt, *parts = pattern.split(cell)
        for tagged, marked, following in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            spelt = spell(spelt, tagged or marked or "") + following
        cell = spelt
    return " ".join(_ESCAPE.sub(r"\1", cell).split())
