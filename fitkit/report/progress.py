"""The progress bar, which is drawn on standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_SECONDS_BETWEEN_LINES = 30


@contextlib.contextmanager
def progress_bar(
    wanted: bool | None, preparing: str, working: str, *, counted: bool = False
) -> Iterator[Callable[[float, float], None]]:
    """Yields a function of the work done and the total. By default the bar shows only in a terminal.

    Work that is `counted` may run for hours with its output in a log, which gets a line now and then.
    """
    if wanted is False or (wanted is None and not (sys.stderr and sys.stderr.isatty())):
        yield _logger(working) if counted and wanted is None else lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TaskProgressColumn())
    more = (progress.MofNCompleteColumn(), progress.TimeRemainingColumn()) if counted else ()
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), *more, console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task(preparing, total=None)
        yield lambda done, total: bar.update(task, description=working, completed=done, total=total)


def _logger(working: str) -> Callable[[float, float], None]:
    last = time.monotonic()

    def advance(done: float, total: float) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            print(f"{working}: {done:.0f} of {total:.0f}", file=sys.stderr, flush=True)
            last = time.monotonic()

    return advance
