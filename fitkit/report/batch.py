"""A batch's table, its index page and its terminal text."""

from collections import Counter

import msgspec
from msgspec import Struct
from rich.console import Console

from fitkit.errors import listing
from fitkit.mentions import Vocabulary
from fitkit.report import terminal, wording
from fitkit.report.export import QUOTE_HEADERS, quote_cells
from fitkit.schema.batch import BatchRecord, FitRow, Status
from fitkit.schema.fit import Estimate
from fitkit.schema.notice import Notice, all_worded, verdict_on
from fitkit.schema.study import Ranked, StudyTable

FITS, TABLE, INDEX = "fits", "summary.csv", "index.html"
OVERVIEW = (INDEX, "forest.png", "forest.pdf")
_MOST_PRINTED, _MOST_COLUMNS = 30, 3
_SUFFIXES = (*(f"_{header}" for header in QUOTE_HEADERS), "", "_stderr", "_median", "_sd", "_low95", "_high95", "_unit")


class _Found(Struct):
    """The keys of a fit's or a study's result.json that a row is made of."""

    warnings: list[Notice]
    n_points: int | None = None
    relative_rms: float | None = None
    parameters: dict[str, Estimate] = {}
    derived: dict[str, Estimate] = {}
    ranking: list[Ranked] = []


def with_result(row: FitRow, result_json: bytes) -> FitRow:
    found = msgspec.json.decode(result_json, type=_Found)
    return msgspec.structs.replace(
        row,
        status=_status(found.warnings),
        verdict=verdict_on(found.warnings),
        n_points=found.n_points,
        relative_rms=found.relative_rms,
        parameters=found.parameters,
        derived=found.derived,
        best_model=found.ranking[0].model if found.ranking else None,
        warnings=found.warnings,
    )


def _status(warnings: list[Notice]) -> Status:
    if any(notice.code == "not-converged" for notice in warnings):
        return "not-converged"
    verdict = verdict_on(notice for notice in warnings if notice.code not in wording.READING_REMARKS)
    return "good" if verdict == "sound" else verdict


def worded_batch(record: BatchRecord, vocabulary: Vocabulary) -> BatchRecord:
    fits = [msgspec.structs.replace(row, warnings=all_worded(row.warnings, vocabulary)) for row in record.fits]
    return msgspec.structs.replace(record, fits=fits, warnings=all_worded(record.warnings, vocabulary))


def _codes(row: FitRow) -> list[str]:
    return list(dict.fromkeys(notice.code for notice in row.warnings))


def _headline(record: BatchRecord) -> str:
    counts = (f"{count} {status}" for status, count in sorted(Counter(row.status for row in record.fits).items()))
    return f"{record.batch}, {len(record.fits)} fit(s): {listing(counts)}"


def _shown_names(record: BatchRecord) -> list[str]:
    return list(dict.fromkeys(name for row in record.fits for name, each in row.overview.items() if not each.fixed))


def _labels(record: BatchRecord) -> list[str]:
    """Each fit is labelled only with what tells it from the others."""
    one_file = len({row.file for row in record.fits}) == 1
    labels = []
    for row in record.fits:
        words = ("" if one_file else row.file, row.table and f"table {row.table}", row.group)
        labels.append(", ".join(filter(None, words)) or row.file)
    return labels


def batch_table(record: BatchRecord) -> StudyTable:
    """What summary.csv holds. An end of an interval that the data leave open is empty."""
    names = dict.fromkeys([name for row in record.fits for name in row.parameters])
    names |= dict.fromkeys([name for row in record.fits for name in row.derived])
    leading = ["file", "table", "group", "status", "n_points", "relative_rms"]
    if any(row.best_model for row in record.fits):
        leading.append("best_model")
    rows = []
    for row in record.fits:
        cells: list[str | float | None] = [getattr(row, key) for key in leading]
        for name in names:
            each = row.parameters.get(name) or row.derived.get(name) or Estimate("", None, None)
            cells += quote_cells(each)
            cells += [each.value, each.stderr, each.median, each.sd, *wording.closed_ends(each), each.unit or None]
        rows.append([*cells, " ".join(_codes(row)) or None, row.error, row.folder])
    headers = [*leading, *(name + suffix for name in names for suffix in _SUFFIXES), "warnings", "error", "folder"]
    return StudyTable("", headers, rows)


def shown(row: FitRow, name: str) -> str:
    """The quote, or the interval if that is open."""
    if (each := row.overview.get(name)) is None:
        return ""
    text = wording.row_of(name, each)
    figure = text.quote_interval if each.open and text.quote_interval else text.quote
    return f"{figure} {each.unit}".rstrip()


def overview_files(record: BatchRecord) -> dict[str, bytes]:
    from fitkit.report import figures, forest, html

    labels, names = _labels(record), _shown_names(record)[: forest.MOST_PANELS]
    figure = forest.forest_figure(record, labels)
    files, pngs = figures.image_files({"forest": figure} if figure else {})
    page = html.render(
        "batch.html", pngs, record=record, title=_headline(record), labels=labels, names=names, shown=shown
    )
    return files | {INDEX: page.encode()}


def print_batch(console: Console, record: BatchRecord) -> None:
    console.print(terminal.plain(_headline(record) + "\n", "bold"))
    labelled = list(zip(_labels(record), record.fits, strict=True))
    done = [(label, row) for label, row in labelled if row.folder][: _MOST_PRINTED + 1]
    columns = {name: [shown(row, name) for _, row in done] for name in _shown_names(record)[:_MOST_COLUMNS]}
    if any(row.best_model for row in record.fits):
        columns["best model"] = [row.best_model or "" for _, row in done]
    rows = [
        [label, *(cells[index] for cells in columns.values()), row.status, ", ".join(_codes(row))]
        for index, (label, row) in enumerate(done[:_MOST_PRINTED])
    ]
    if rows:
        console.print(terminal.table(["", *columns, "status", "warnings"], rows))
    failed: dict[str, list[str]] = {}
    for label, row in labelled:
        if row.error:
            failed.setdefault(row.error, []).append(label)
    for error, labels in list(failed.items())[:_MOST_PRINTED]:
        console.print(terminal.plain(f"\nFailed ({listing(labels, 5)}): {error}", "red"))
    if max(len(done), len(failed)) > _MOST_PRINTED:
        console.print(terminal.plain(f"\nOnly the first {_MOST_PRINTED} are shown."))
    terminal.print_warnings(console, record.warnings)
