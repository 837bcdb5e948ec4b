"""A study's findings as terminal text, a page and CSV files."""

from rich.console import Console

from fitkit.report import terminal
from fitkit.report.spreadsheet import csv_file
from fitkit.schema.study import MOST_TABLES, Findings, StudyTable


def cell_texts(table: StudyTable) -> list[list[str]]:
    return [[f"{cell:.6g}" if isinstance(cell, float) else cell or "" for cell in row] for row in table.rows]


def print_findings(console: Console, findings: Findings) -> None:
    console.print(terminal.plain(findings.title, "bold"))
    console.print(terminal.plain(findings.explanation))
    for table in findings.tables:
        console.print(terminal.plain(f"\n{table.title}", "bold"))
        console.print(terminal.table(table.headers, cell_texts(table)))
    terminal.print_warnings(console, findings.warnings)


def findings_files(findings: Findings) -> dict[str, bytes]:
    from fitkit.report import figures, html

    files = {
        f"table-{number}.csv": csv_file(table.headers, table.rows)
        for number, table in enumerate(findings.tables[:MOST_TABLES], 1)
    }
    drawn = {}
    if plot := findings.plot:
        series, residuals = (
            [(each.label, each.x, each.y, each.joined) for each in some] for some in (plot.series, plot.residuals)
        )
        drawn["study"] = figures.series_figure(plot.x_label, plot.y_label, series, residuals)
    images, pngs = figures.image_files(drawn)
    return (
        files
        | images
        | {"report.html": html.render("study.html", pngs, findings=findings, cell_texts=cell_texts).encode()}
    )
