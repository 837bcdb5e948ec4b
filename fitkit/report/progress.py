"""The progress bar, which is drawn on standard error."""

import contextlib
import sys
import time
from collections.abc import Iterator

from fitkit.errors import InputError
from fitkit.progress import Progress, unreported

_SECONDS_BETWEEN_LINES = 30


@contextlib.contextmanager
def shown_progress(wanted: bool | Progress | None, *, counted: bool = False) -> Iterator[Progress]:
    """`wanted` is the user's own callback, or says whether to draw a bar. None draws one only in a terminal.

    Work that is `counted` may run for hours with its output in a log, which then gets a line now and then.
    """
    if callable(wanted):
        yield wanted
    elif wanted not in (None, True, False):
        cure = "Give True, False, or a function of (stage, done, total)."
        raise InputError(f"progress is a {type(wanted).__name__}.", cure, code="wrong-type", field="progress")
    elif wanted or (wanted is None and sys.stderr and sys.stderr.isatty()):
        with _bar(counted=counted) as advance:
            yield advance
    else:
        yield _logger() if counted and wanted is None else unreported


@contextlib.contextmanager
def _bar(*, counted: bool) -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    columns = [
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    ]
    if counted:
        columns += [progress.MofNCompleteColumn(), progress.TimeRemainingColumn()]
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage.capitalize(), completed=done, total=total)


def _logger() -> Progress:
    last = time.monotonic()

    def advance(stage: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            print(f"{stage.capitalize()}: {done} of {total}", file=sys.stderr, flush=True)
            last = time.monotonic()

    return advance
