"""Reads the percent formats and the raised text of an xls workbook."""

import io
from typing import Any

import xlrd

from fitkit.data.read.cell_formats.shown import Run, Shown, percent_power, with_raised_parts

_SUPERSCRIPT = 1


def read(content: bytes) -> dict[str, Shown]:
    # xlrd would log to standard output.
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    powers = [percent_power(each.format_str or "") if each else None for each in formats]
    return {sheet.name: _sheet(sheet, powers) for sheet in book.sheets()}


def _sheet(sheet: Any, powers: list[int | None]) -> Shown:
    shown, book = Shown(), sheet.book
    for row in range(sheet.nrows):
        for column in range(sheet.row_len(row)):
            if (power := powers[sheet.cell_xf_index(row, column)]) is not None:
                shown.percentages[row, column] = power
    for place, changes in sheet.rich_text_runlist_map.items():
        whole = sheet.cell_value(*place)
        starts, fonts = zip((0, book.xf_list[sheet.cell_xf_index(*place)].font_index), *changes, strict=True)
        runs = (
            Run(whole[start:end], book.font_list[font].escapement == _SUPERSCRIPT)
            for start, end, font in zip(starts, (*starts[1:], None), fonts, strict=True)
        )
        if text := with_raised_parts(runs):
            shown.texts[place] = text
    return shown
