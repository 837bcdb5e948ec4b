"""A result's table as CSV, Markdown or LaTeX. Users' text stays text in each."""

import re

from fitkit.errors import InputError, suggest
from fitkit.report import tables, wording
from fitkit.report.spreadsheet import csv_file
from fitkit.report.text import printable
from fitkit.schema.fit import Estimate, Summary

QUOTE_HEADERS = ("quote", "quote_uncertainty", "quote_low95", "quote_high95")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}"},
    **{
        "±": r"$\pm$",
        "Å": r"\AA{}",
        "µ": r"$\mu$",
        "·": r"$\cdot$",
        "°": r"$^\circ$",
        "<": "$<$",
        ">": "$>$",
        "−": "$-$",
    },
    **{raised: f"$^{digit}$" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "⁻": "$^-$",
}


def quote_cells(estimate: Estimate) -> list[str | float | None]:
    """Those under QUOTE_HEADERS. The value itself is that of least squares, which has a column of its own."""
    quote = estimate.quote
    return [quote.text, quote.uncertainty, *quote.interval95] if quote else [None] * len(QUOTE_HEADERS)


def exported(summary: Summary, form: str) -> str:
    writers = {"csv": _csv, "markdown": _markdown, "latex": _latex}
    if form not in writers:
        cause = f"There is no table format '{form}'."
        raise InputError(cause, suggest(str(form), writers), code="bad-value", field="form")
    return writers[form](summary)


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
    return csv_file(headers, rows).decode("utf-8-sig").replace("\r\n", "\n")


def _cells(summary: Summary) -> list[list[str]]:
    headers, rows = tables.estimate_table(summary)
    return [[" ".join(printable(cell).split()) for cell in row] for row in (["quantity", *headers[1:]], *rows)]


def _remarks(summary: Summary) -> str:
    return " ".join(printable(f"{wording.verdict_sentence(summary)} {wording.quote_sentence(summary)}").split())


def _markdown(summary: Summary) -> str:
    header, *rows = ([re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", cell) for cell in row] for row in _cells(summary))
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return "\n".join([*lines, "", _remarks(summary), ""])


def _latex(summary: Summary) -> str:
    def escaped(cell: str) -> str:
        text = re.sub(r"(?<=[\d)])e(-?\d+)\b", r"$\\times10^{\1}$", "".join(_LATEX.get(each, each) for each in cell))
        return re.sub(r"(?<![\w{^$])-(?=\d)", "$-$", text)

    cells = _cells(summary)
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
    return "\n".join([f"% {_remarks(summary)}", *table, ""])
