"""Prints what the commands produce, and sets their exit status."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec
import typer
from rich.console import Console

from fitkit.cli import flags
from fitkit.cli.status import NOT_CONVERGED, REFUSED
from fitkit.cli.vocabulary import as_flag
from fitkit.fitting.evaluation import Evaluation
from fitkit.progress import Progress
from fitkit.report import terminal, wording
from fitkit.report.batch import INDEX, TABLE, print_batch, worded_batch
from fitkit.report.progress import shown_progress
from fitkit.report.suggestions import SUGGESTION_REMARK, suggestion_records, suggestion_table
from fitkit.results.outcome import Outcome, print_result, reword
from fitkit.results.result import Result
from fitkit.results.storage import check_destination
from fitkit.schema.batch import BatchRecord
from fitkit.schema.fit import Estimate
from fitkit.schema.notice import all_worded

_WIDTH_IN_A_FILE = 120


def console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE)


def print_json(content: Any) -> None:
    """As ASCII, so that it survives any pipe's encoding."""
    print(json.dumps(msgspec.json.decode(msgspec.json.encode(content)), indent=2))


def deliver(work: Callable[[Progress], Outcome], destination: flags.Destination) -> None:
    if folder := flags.folder(destination.out):
        check_destination(folder, overwrite=destination.overwrite)  # Before the work, so that none is wasted.
    with shown_progress(None) as progress:
        result = work(progress)
    reword(result, as_flag)
    if folder:
        result.save(folder, overwrite=destination.overwrite)
    show_result(result, folder, as_json=destination.as_json)


def show_result(result: Outcome, folder: Path | None, *, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(console(), result, as_flag)
        if folder:
            console().print(terminal.plain(f"\nReport: {folder / 'report.html'}"), soft_wrap=True)
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def show_batch(record: BatchRecord, folder: Path, kept: int, *, as_json: bool) -> None:
    if as_json:
        print_json(record)
    else:
        print_batch(console(), worded_batch(record, as_flag))
        if kept:
            console().print(terminal.plain(f"\n{kept} fit(s) were there already, and were not repeated."))
        console().print(terminal.plain(f"\nSummary: {folder / TABLE}\nIndex: {folder / INDEX}"), soft_wrap=True)
    statuses = {row.status for row in record.fits}
    if "failed" in statuses:
        raise typer.Exit(REFUSED)
    if "not-converged" in statuses:
        raise typer.Exit(NOT_CONVERGED)


def show_evaluation(evaluation: Evaluation, *, as_json: bool) -> None:
    warnings = all_worded(evaluation.warnings, as_flag)
    if as_json:
        output = evaluation.output
        values = evaluation.values.tolist()
        print_json(
            {
                "values": values,
                "quantity": output.name,
                "unit": output.unit or "",
                "warnings": warnings,
                "derived": evaluation.derived,
            }
        )
    else:
        columns = {**evaluation.at, evaluation.output: evaluation.values}
        headers = [f"{axis.name} ({axis.unit})" if axis.unit else axis.name for axis in columns]
        rows = zip(*([f"{value:.8g}" for value in column] for column in columns.values()), strict=True)
        console().print(terminal.table(headers, rows))
        terminal.print_warnings(console(), warnings)
    if any(notice.code == "not-converged" for notice in warnings):
        raise typer.Exit(NOT_CONVERGED)


def show_prediction(result: Result, frame: Any, derived: dict[str, Estimate], *, as_json: bool) -> None:
    """The fit's own warnings come too, as they bear on all that follows from it."""
    of_the_points = [] if frame is None else frame.attrs["warnings"]
    warnings = all_worded(dict.fromkeys([*of_the_points, *result.warnings]), as_flag)
    if as_json:
        found: dict[str, Any] = {"predictions": None, "derived": derived, "warnings": warnings}
        if frame is not None:
            found |= {"predictions": frame.to_dict("list"), **{key: frame.attrs[key] for key in ("quantity", "unit")}}
        print_json(found)
        return
    if frame is not None:
        *variables, _ = list(frame)[: list(frame).index("stderr")]
        first = [*variables, "value", "quote_low95", "quote_high95"]
        shown = frame[[*first, *(name for name in frame if name not in first)]]
        if not frame.attrs["with_noise"]:
            shown = shown.drop(columns=["new_low95", "new_high95"])
        console().print(terminal.table(list(shown), ([f"{value:.6g}" for value in row] for row in shown.to_numpy())))
        what = frame.attrs["quantity"] + (f", in {frame.attrs['unit']}" if frame.attrs["unit"] else "")
        held = "a new measurement" if frame.attrs["with_noise"] else "the true value"
        remark = f"The value is {what}. The quote's interval holds {held}. The others take the model as true."
        console().print(terminal.plain(f"\n{remark}"))
    if derived:
        rows = (
            [row.name, row.quote, row.quote_interval, row.least_squares, row.posterior] for row in wording.rows(derived)
        )
        console().print(terminal.table(["", "quote", "95 % interval", "least squares", "posterior"], rows))
    terminal.print_warnings(console(), warnings)


def show_suggestions(frame: Any, quantity: str, *, as_json: bool) -> None:
    warnings = all_worded(frame.attrs["warnings"], as_flag)
    if as_json:
        found = suggestion_records(frame)
        print_json({"for": quantity, "suggestions": found, "units": frame.attrs["units"], "warnings": warnings})
        return
    console().print(terminal.table(*suggestion_table(frame, quantity)))
    console().print(terminal.plain(f"\n{SUGGESTION_REMARK}"))
    terminal.print_warnings(console(), warnings)
