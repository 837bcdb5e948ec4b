"""What a study found, as names and numbers, and its rendering. The classes are its saved format."""

import csv
import io
from typing import Any

from msgspec import Struct
from rich.console import Console

from fitkit.data.table import Source
from fitkit.flags import Flag
from fitkit.inference.record import FORMAT
from fitkit.report import terminal

MOST_TABLES = 3


class Table(Struct, frozen=True):
    title: str
    headers: list[str]
    rows: list[list[str | float | None]]

    def texts(self) -> list[list[str]]:
        return [[f"{cell:.6g}" if isinstance(cell, float) else cell or "" for cell in row] for row in self.rows]

    def to_csv(self) -> bytes:
        """With a byte-order mark for spreadsheets, and no text that one would take for a formula."""
        text = io.StringIO()
        rows: list[list[Any]] = [self.headers, *self.rows]
        csv.writer(text).writerows(
            [f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell for cell in row]
            for row in rows
        )
        return text.getvalue().encode("utf-8-sig")


class Series(Struct, frozen=True):
    label: str
    x: list[float | None]
    y: list[float | None]
    joined: bool = True

    def __post_init__(self) -> None:
        if len(self.x) != len(self.y):
            raise ValueError("a series has x and y of different lengths")


class Plot(Struct, frozen=True):
    x_label: str
    y_label: str
    series: list[Series]
    residuals: list[Series] = []


class Ranked(Struct, frozen=True, kw_only=True):
    """One model of a comparison. The keys from `elpd` on are those of leave-one-out, and need MCMC."""

    model: str
    n_parameters: int
    log_likelihood: float | None
    aicc: float | None
    bic: float | None
    relative_rms: float | None
    warnings: list[str]
    elpd: float | None = None
    elpd_se: float | None = None
    elpd_difference: float | None = None
    difference_se: float | None = None
    pareto_k: float | None = None


class Findings(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    study: str = ""
    title: str = ""
    explanation: str = ""
    tables: list[Table]
    plot: Plot | None = None
    ranking: list[Ranked] = []
    warnings: list[Flag] = []
    citations: list[str] = []
    source: Source | None = None
    versions: dict[str, str] = {}


def print_findings(console: Console, findings: Findings) -> None:
    console.print(terminal.plain(findings.title, "bold"))
    console.print(terminal.plain(findings.explanation))
    for table in findings.tables:
        console.print(terminal.plain(f"\n{table.title}", "bold"))
        console.print(terminal.table(table.headers, table.texts()))
    terminal.print_warnings(console, findings.warnings)


def findings_files(findings: Findings) -> dict[str, bytes]:
    from fitkit.report import figures, html

    files = {f"table-{number}.csv": table.to_csv() for number, table in enumerate(findings.tables[:MOST_TABLES], 1)}
    drawn = {}
    if plot := findings.plot:
        series, residuals = (
            [(each.label, each.x, each.y, each.joined) for each in some] for some in (plot.series, plot.residuals)
        )
        drawn["study"] = figures.series_figure(plot.x_label, plot.y_label, series, residuals)
    images, pngs = figures.image_files(drawn)
    return files | images | {"report.html": html.render("study.html", pngs, findings=findings).encode()}
