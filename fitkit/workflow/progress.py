"""The progress bar, which is drawn on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def progress_bar(wanted: bool | None, preparing: str, working: str) -> Iterator[Callable[[float, float], None]]:
    """Yields a function of the work done and the total. By default the bar shows only in a terminal."""
    if wanted is False or (wanted is None and not (sys.stderr and sys.stderr.isatty())):
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TaskProgressColumn())
    with progress.Progress(*columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(preparing, total=None)
        yield lambda done, total: bar.update(task, description=working, completed=done, total=total)
