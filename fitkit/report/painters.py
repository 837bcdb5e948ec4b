"""Processes that load matplotlib while a fit runs, and then share the drawing of its figures.

They only save time. If one cannot start, or fails, the figures are drawn in this process as they otherwise are.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from typing import TYPE_CHECKING

from fitkit.parallel import core_count

if TYPE_CHECKING:
    from fitkit.schema.fit import FitRecord

Images = dict[str, dict[str, bytes]]
"""For each figure, its image of each kind."""

KINDS = ("png", "pdf")
_COUNT = 2
_waiting: ContextVar[tuple["subprocess.Popen[bytes]", ...]] = ContextVar("waiting", default=())


@contextlib.contextmanager
def painters_waiting() -> Iterator[None]:
    """They draw the first fit that is saved within this."""
    started = []
    if core_count() >= _COUNT and not _has_matplotlib():
        with contextlib.suppress(OSError):
            for _ in range(_COUNT):
                started.append(_start())
    token = _waiting.set(tuple(started))
    try:
        yield
    finally:
        _waiting.reset(token)
        # One that was not needed ends when its input does. Killing it could leave a lock on matplotlib's cache.
        for painter in started:
            with contextlib.suppress(OSError):
                assert painter.stdin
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


def images_of(record: "FitRecord", kinds: tuple[str, ...]) -> Images:
    """The figures of a fit, in their order."""
    painters = _waiting.get()
    _waiting.set(())
    numbered = []
    try:
        for share, painter in enumerate(painters):
            assert painter.stdin
            pickle.dump((record, kinds, share, len(painters)), painter.stdin)
            painter.stdin.close()
        for painter in painters:
            assert painter.stdout
            with painter.stdout:
                numbered += pickle.load(painter.stdout)
    except Exception:  # Whatever went wrong there, drawing here either works or shows the true cause.
        numbered = []
    return {name: images for _, name, images in sorted(numbered or _painted(record, kinds))}


def files_and_pngs(images: Images) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """The figures' files by file name, and their PNG images by figure."""
    files = {f"{name}.{kind}": image for name, kinds in images.items() for kind, image in kinds.items()}
    return files, {name: kinds["png"] for name, kinds in images.items()}


def _painted(
    record: "FitRecord", kinds: tuple[str, ...], share: int = 0, shares: int = 1
) -> list[tuple[int, str, dict[str, bytes]]]:
    from fitkit.report.figures import figure_makers, images

    makers = list(enumerate(figure_makers(record).items()))[share::shares]
    return [(number, name, images(make(), kinds)) for number, (name, make) in makers]


def _serve() -> None:
    gc.disable()
    from fitkit.report.figures import warm_up

    warm_up()
    gc.freeze()
    gc.enable()
    if work := sys.stdin.buffer.read():
        pickle.dump(_painted(*pickle.loads(work)), sys.stdout.buffer)
        sys.stdout.flush()


if __name__ == "__main__":
    _serve()
