"""A result's table as CSV, Markdown or LaTeX, its methods paragraph and its BibTeX. Users' text stays text in each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from msgspec import structs

from fitkit.arrays import Array
from fitkit.report import references, tables, wording
from fitkit.report.latex import in_latex
from fitkit.report.methods import methods_paragraph
from fitkit.report.spreadsheet import csv_file
from fitkit.report.text import one_line
from fitkit.rounding import with_error
from fitkit.schema.common import Axis
from fitkit.schema.fit import Estimate, FitRecord, Summary
from fitkit.schema.notice import Notice

TABLE_FORMATS = ("csv", "markdown", "latex")
FORMATS = (*TABLE_FORMATS, "methods", "bibtex")
QUOTE_HEADERS = ("quote", "quote_uncertainty", "quote_low95", "quote_high95")


def quote_cells(estimate: Estimate) -> list[str | float | None]:
    """Those under QUOTE_HEADERS. The value itself is that of least squares, which has a column of its own."""
    quote = estimate.quote
    return [quote.text, quote.uncertainty, *quote.interval95] if quote else [None] * len(QUOTE_HEADERS)


@dataclass(frozen=True)
class ValueBlock:
    """One set's part of a table of values. Each output has its values and their standard uncertainties."""

    name: str
    at: dict[Axis, Array]
    outputs: dict[Axis, tuple[Array, Array]]
    warnings: list[Notice]


def exported(record: FitRecord, form: str) -> str:
    """The parameters and derived quantities, or the text that goes with them. `form` is one of FORMATS."""
    summary = record.summary
    if form == "methods":
        return methods_paragraph(record) + "\n"
    if form == "bibtex":
        return references.bibtex(references.of_fit(summary))
    if form == "csv":
        return _csv(summary)
    headers, rows = tables.estimate_table(summary)
    remarks = one_line(f"{wording.verdict_sentence(summary)} {wording.quote_sentence(summary)}")
    return _typeset([["quantity", *headers[1:]], *rows], remarks, form)


def exported_values(summary: Summary, blocks: Sequence[ValueBlock], form: str) -> str:
    """A CSV file has each uncertainty in a column of its own. The other formats round each value to it."""
    rows: list[dict[str, Any]] = []
    for block in blocks:
        for index in range(next(iter(block.at.values())).size):
            row: dict[str, Any] = {"set": block.name} if block.name else {}
            for axis, values in block.at.items():
                row[_headed(axis, form)] = float(values[index]) if form == "csv" else f"{values[index]:g}"
            for axis, both in block.outputs.items():
                value, error = (float(each[index]) if np.isfinite(each[index]) else None for each in both)
                if form == "csv":
                    row |= {_headed(axis, form): value, f"u_{_headed(axis, form)}": error}
                else:
                    row[_headed(axis, form)] = with_error(value, error)
            rows.append(row)
    headers = list(dict.fromkeys(header for row in rows for header in row))
    cells = [[row.get(header, "") for header in headers] for row in rows]
    notices = [*summary.warnings, *(notice for block in blocks for notice in block.warnings)]
    if form == "csv":
        codes = " ".join(dict.fromkeys(notice.code for notice in notices))
        return _as_text(csv_file([*headers, "warnings"], ([*row, codes] for row in cells)))
    remarks = verdict_in_a_line(structs.replace(summary, warnings=notices))
    return _typeset([headers, *cells], f"{remarks} Each ± is the quote's standard uncertainty.", form)


def verdict_in_a_line(summary: Summary) -> str:
    return one_line(wording.verdict_sentence(summary))


def _headed(axis: Axis, form: str) -> str:
    name = axis.name if form == "csv" else axis.label
    return f"{name} ({axis.unit})" if axis.unit else name


def _as_text(content: bytes) -> str:
    return content.decode("utf-8-sig").replace("\r\n", "\n")


def _typeset(rows: list[list[str]], remarks: str, form: str) -> str:
    cells = [list(map(one_line, row)) for row in rows]
    return _markdown(cells, remarks) if form == "markdown" else _latex(cells, remarks)


def _csv(summary: Summary) -> str:
    headers = ["name", "unit", *QUOTE_HEADERS, "value", "stderr", "median", "sd", "low95", "high95", "open", "warnings"]
    codes = " ".join(dict.fromkeys(notice.code for notice in summary.warnings))
    rows: list[list[str | float | None]] = [
        [
            each.label or name,
            each.unit,
            *quote_cells(each),
            each.value,
            each.stderr,
            each.median,
            each.sd,
            *(each.interval95 or (None, None)),
            " ".join(each.open),
            codes,
        ]
        for name, each in (summary.parameters | summary.derived).items()
    ]
    return _as_text(csv_file(headers, rows))


def _markdown(cells: list[list[str]], remarks: str) -> str:
    header, *rows = ([re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", cell) for cell in row] for row in cells)
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([*lines, "", remarks, ""])


def _latex(cells: list[list[str]], remarks: str) -> str:
    def escaped(cell: str) -> str:
        text = re.sub(r"(?<=[\d)])e(-?\d+)\b", r"$\\times10^{\1}$", "".join(map(in_latex, cell)))
        return re.sub(r"(?<![\w{^$])-(?=\d)", "$-$", text)

    header, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in cells)
    table = [
        rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}",
        r"\hline",
        header,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join([f"% {remarks}", *table, ""])
