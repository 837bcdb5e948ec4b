"""What a batch found, as names and numbers, and its table. The classes are its saved format."""

from collections import Counter
from typing import Literal

import msgspec
from msgspec import Struct
from rich.console import Console

from fitkit.errors import listing
from fitkit.report import terminal, wording
from fitkit.schema.fit import Estimate
from fitkit.schema.notice import Notice
from fitkit.schema.study import Ranked, StudyTable

BATCH_FORMAT = 1
FITS, TABLE, INDEX = "fits", "summary.csv", "index.html"
OVERVIEW = (INDEX, "forest.png", "forest.pdf")
Status = Literal["good", "caution", "do-not-quote", "not-converged", "failed", "pending"]
_STATUSES: dict[str, Status] = {"good": "good", "caution": "caution", "stop": "do-not-quote"}
_MOST_PRINTED, _MOST_COLUMNS = 30, 3


class _Found(Struct):
    """The keys of a fit's or a study's result.json that a row is made of."""

    warnings: list[Notice]
    n_points: int | None = None
    relative_rms: float | None = None
    parameters: dict[str, Estimate] = {}
    derived: dict[str, Estimate] = {}
    ranking: list[Ranked] = []


class FitRow(Struct, frozen=True):
    file: str
    table: str | None
    group: str | None
    status: Status
    n_points: int | None = None
    relative_rms: float | None = None
    parameters: dict[str, Estimate] = {}
    derived: dict[str, Estimate] = {}
    best_model: str | None = None
    warnings: list[Notice] = []
    error: str | None = None
    folder: str | None = None
    """Of its saved result, from the batch's."""
    has_report: bool = False

    @classmethod
    def of(
        cls, file: str, table: str | None, group: str | None, result: bytes, folder: str, *, has_report: bool
    ) -> "FitRow":
        found = msgspec.json.decode(result, type=_Found)
        unconverged = any(notice.code == "not-converged" for notice in found.warnings)
        return cls(
            file,
            table,
            group,
            "not-converged" if unconverged else _STATUSES[wording.verdict_on(found.warnings).level],
            found.n_points,
            found.relative_rms,
            found.parameters,
            found.derived,
            found.ranking[0].model if found.ranking else None,
            found.warnings,
            folder=folder,
            has_report=has_report,
        )

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(notice.code for notice in self.warnings))


class BatchRecord(Struct, frozen=True, kw_only=True):
    format: int = BATCH_FORMAT
    batch: str
    """The model or the study."""
    by: str | None
    fits: list[FitRow]
    warnings: list[Notice]
    versions: dict[str, str]

    @property
    def counts(self) -> Counter[str]:
        return Counter(row.status for row in self.fits)

    @property
    def headline(self) -> str:
        counts = (f"{count} {status}" for status, count in sorted(self.counts.items()))
        return f"{self.batch}, {len(self.fits)} fit(s): {listing(counts)}"

    @property
    def fitted(self) -> list[str]:
        """The parameters that some fit left free."""
        return list(dict.fromkeys(name for row in self.fits for name, each in row.parameters.items() if not each.fixed))

    def labels(self) -> list[str]:
        """For each fit, only what tells it from the others."""
        one_file = len({row.file for row in self.fits}) == 1
        parts = (("" if one_file else row.file, row.table and f"table {row.table}", row.group) for row in self.fits)
        return [", ".join(filter(None, words)) or row.file for words, row in zip(parts, self.fits, strict=True)]


def batch_table(record: BatchRecord) -> StudyTable:
    """What summary.csv holds. An end of an interval that the data leave open is empty."""
    names = dict.fromkeys([name for row in record.fits for name in row.parameters])
    names |= dict.fromkeys([name for row in record.fits for name in row.derived])
    ranked = any(row.best_model for row in record.fits)
    headers = ["file", "table", "group", "status", "n_points", "relative_rms", *["best_model"] * ranked]
    headers += [
        name + suffix for name in names for suffix in ("", "_stderr", "_median", "_sd", "_low95", "_high95", "_unit")
    ]
    rows = []
    for row in record.fits:
        cells: list[str | float | None] = [row.file, row.table, row.group, row.status, row.n_points, row.relative_rms]
        cells += [row.best_model] * ranked
        for name in names:
            each = row.parameters.get(name) or row.derived.get(name) or Estimate("", None, None)
            cells += [each.value, each.stderr, each.median, each.sd, *wording.closed_ends(each), each.unit or None]
        rows.append([*cells, " ".join(row.codes) or None, row.error, row.folder])
    return StudyTable("", [*headers, "warnings", "error", "folder"], rows)


def shown(row: FitRow, name: str) -> str:
    """The posterior's value and error, or else those of least squares."""
    if name not in row.parameters:
        return ""
    each, text = row.parameters[name], wording.row_of(name, row.parameters[name])
    return (
        f"{text.interval if each.open and text.interval else text.posterior or text.least_squares} {each.unit}".rstrip()
    )


def overview_files(record: BatchRecord) -> dict[str, bytes]:
    from fitkit.report import figures, forest, html

    figure = forest.forest_figure(record)
    files, pngs = figures.image_files({"forest": figure} if figure else {})
    page = html.render("batch.html", pngs, record=record, shown=shown, names=record.fitted[: forest.MOST_PANELS])
    return files | {INDEX: page.encode()}


def print_batch(console: Console, record: BatchRecord) -> None:
    console.print(terminal.plain(record.headline + "\n", "bold"))
    labelled = list(zip(record.labels(), record.fits, strict=True))
    names, ranked = record.fitted[:_MOST_COLUMNS], any(row.best_model for row in record.fits)
    done = [
        [
            label,
            *(shown(row, name) for name in names),
            *[row.best_model or ""] * ranked,
            row.status,
            ", ".join(row.codes),
        ]
        for label, row in labelled
        if row.folder
    ]
    if done:
        console.print(
            terminal.table(["", *names, *["best model"] * ranked, "status", "warnings"], done[:_MOST_PRINTED])
        )
    failed: dict[str, list[str]] = {}
    for label, row in labelled:
        if row.error:
            failed.setdefault(row.error, []).append(label)
    for error, labels in list(failed.items())[:_MOST_PRINTED]:
        console.print(terminal.plain(f"\nFailed ({listing(labels, 5)}): {error}", "red"))
    if max(len(done), len(failed)) > _MOST_PRINTED:
        console.print(terminal.plain(f"\nOnly the first {_MOST_PRINTED} are shown."))
    terminal.print_warnings(console, record.warnings)
