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
from fitkit.fitting.evaluation import Evaluation
from fitkit.report import terminal, wording
from fitkit.report.batch import INDEX, TABLE, BatchRecord, print_batch
from fitkit.results.outcome import Outcome, print_result
from fitkit.results.result import Result
from fitkit.results.storage import check_destination
from fitkit.schema.fit import Estimate

_WIDTH_IN_A_FILE = 120


def console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE)


def print_json(content: Any) -> None:
    """As ASCII, so that it survives any pipe's encoding."""
    print(json.dumps(msgspec.json.decode(msgspec.json.encode(content)), indent=2))


def deliver(work: Callable[[], Outcome], destination: flags.Destination) -> None:
    if folder := flags.folder(destination.out):
        check_destination(folder, overwrite=destination.overwrite)  # Before the work, so that none is wasted.
    result = work()
    if folder:
        result.save(folder, overwrite=destination.overwrite)
    show_result(result, folder, as_json=destination.as_json)


def show_result(result: Outcome, folder: Path | None, *, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print_result(console(), result)
        if folder:
            console().print(terminal.plain(f"\nReport: {folder / 'report.html'}"), soft_wrap=True)
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def show_batch(record: BatchRecord, folder: Path, kept: int, *, as_json: bool) -> None:
    if as_json:
        print_json(record)
    else:
        print_batch(console(), record)
        earlier = f"\n{kept} fit(s) were there already, and were not repeated." * bool(kept)
        console().print(
            terminal.plain(f"{earlier}\nSummary: {folder / TABLE}\nIndex: {folder / INDEX}"), soft_wrap=True
        )
    if record.counts["failed"] or record.counts["not-converged"]:
        raise typer.Exit(REFUSED if record.counts["failed"] else NOT_CONVERGED)


def show_evaluation(evaluation: Evaluation, *, as_json: bool) -> None:
    if as_json:
        output = evaluation.output
        values = evaluation.values.tolist()
        print_json(
            {
                "values": values,
                "quantity": output.name,
                "unit": output.unit or "",
                "warnings": evaluation.warnings,
                "derived": evaluation.derived,
            }
        )
    else:
        columns = {**evaluation.at, evaluation.output: evaluation.values}
        headers = [f"{axis.name} ({axis.unit})" if axis.unit else axis.name for axis in columns]
        rows = zip(*([f"{value:.8g}" for value in column] for column in columns.values()), strict=True)
        console().print(terminal.table(headers, rows))
        terminal.print_warnings(console(), evaluation.warnings)
    if any(flag.code == "not-converged" for flag in evaluation.warnings):
        raise typer.Exit(NOT_CONVERGED)


def show_prediction(result: Result, frame: Any, derived: dict[str, Estimate], *, as_json: bool) -> None:
    """The fit's own warnings come too, as they bear on all that follows from it."""
    warnings = list(dict.fromkeys([*([] if frame is None else frame.attrs["warnings"]), *result.warnings]))
    if as_json:
        print_json(
            {"predictions": None if frame is None else frame.to_dict("list"), "derived": derived, "warnings": warnings}
        )
        return
    if frame is not None:
        console().print(terminal.table(list(frame), ([f"{value:.6g}" for value in row] for row in frame.to_numpy())))
    if derived:
        rows = ([row.name, *row[2:5]] for row in wording.rows(derived))
        console().print(terminal.table(["", "least squares", "posterior", "95 % interval"], rows))
    terminal.print_warnings(console(), warnings)
