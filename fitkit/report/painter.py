"""A process that loads matplotlib while a fit runs, and then draws its figures.

It only saves time. If it cannot start, or fails, the figures are drawn in this process as they otherwise are.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING

from fitkit.parallel import core_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fitkit.schema.fit import FitRecord

Images = dict[str, dict[str, bytes]]
"""For each figure, its image of each kind."""

KINDS = ("png", "pdf")
_waiting: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("waiting", default=None)


@contextlib.contextmanager
def painter_waiting() -> Iterator[None]:
    """It draws the first fit that is saved within this."""
    painter = None
    if core_count() > 1 and not _has_matplotlib():
        with contextlib.suppress(OSError):
            painter = _start()
    token = _waiting.set(painter)
    try:
        yield
    finally:
        _waiting.reset(token)
        # If it was not needed, it ends when its input does. Killing it could leave a lock on matplotlib's cache.
        if painter and painter.stdin:
            with contextlib.suppress(OSError):
                painter.stdin.close()


def _has_matplotlib() -> bool:
    return "matplotlib.figure" in sys.modules


def _start() -> "subprocess.Popen[bytes]":
    """It finds modules where this process does. Without -P, it would also look among the user's files."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-m", __name__]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    )


def images_of(record: "FitRecord", kinds: tuple[str, ...], meanwhile: Callable[[], None] = lambda: None) -> Images:
    """The figures of a fit, in their order. `meanwhile` is called only if the other process is drawing them."""
    if (painter := _waiting.get()) and painter.stdin and painter.stdout:
        _waiting.set(None)
        # Whatever goes wrong there, drawing here either works or shows the true cause.
        with contextlib.suppress(Exception), painter.stdout:
            with painter.stdin:
                pickle.dump((record, kinds), painter.stdin)
            meanwhile()
            return dict(pickle.load(painter.stdout))
    return _drawn_here(record, kinds)


def files_and_pngs(images: Images) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """The figures' files by file name, and their PNG images by figure."""
    files = {f"{name}.{kind}": image for name, kinds in images.items() for kind, image in kinds.items()}
    return files, {name: kinds["png"] for name, kinds in images.items()}


def _drawn_here(record: "FitRecord", kinds: tuple[str, ...]) -> Images:
    from fitkit.report.figures import figure_makers

    return {name: _drawn(make, kinds) for name, make in figure_makers(record).items()}


def _drawn(make: Callable[[], "Figure"], kinds: tuple[str, ...]) -> dict[str, bytes]:
    from fitkit.report.figures import images

    return images(make(), kinds)


def _drawn_on_two_cores(record: "FitRecord", kinds: tuple[str, ...]) -> Images:
    """A copy of this process, which has matplotlib loaded already, draws every second figure."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from fitkit.report.figures import figure_makers

    makers = figure_makers(record)
    with ProcessPoolExecutor(1, get_context("fork")) as copy:
        theirs = {name: copy.submit(_drawn, makers[name], kinds) for name in list(makers)[1::2]}
        own = {name: _drawn(make, kinds) for name, make in makers.items() if name not in theirs}
        return {name: own[name] if name in own else theirs[name].result() for name in makers}


def _serve() -> None:
    gc.disable()
    from fitkit.report.figures import warm_up

    warm_up()
    gc.freeze()
    gc.enable()
    if work := sys.stdin.buffer.read():
        # Only on Linux is it safe to fork.
        draw = _drawn_on_two_cores if sys.platform == "linux" else _drawn_here
        pickle.dump(draw(*pickle.loads(work)), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    _serve()
