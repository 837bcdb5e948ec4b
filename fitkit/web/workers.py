"""The processes that read and fit for the page, so that a crash or a cancelled fit costs the server nothing."""

import contextlib
import multiprocessing
import os
import queue
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import psutil

from fitkit.errors import InputError
from fitkit.parallel.local import follow_parent
from fitkit.progress import Progress

Task = Callable[[Progress], Any]
"""It returns its answer, or else it yields the answer so far until the last one stands."""

# One reads a table or tries models while the other fits.
_WORKERS = 2
_SECONDS_BETWEEN_LOOKS = 0.05
# A cancelled task ends at its next report of progress. If that takes longer than this, its process is killed.
_SECONDS_OF_GRACE = 1.0


class _Cancelled(BaseException):
    """It is no Exception, so that nothing on its way takes it for a model's failure."""


@dataclass
class Job:
    task: Task
    progress: tuple[str, int, int] = ("starting", 0, 0)
    so_far: Any = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    answer: Future[Any] = field(init=False)
    """What the task returns, or the InputError that says why it returned nothing. None if it was cancelled."""


class Workers:
    def __init__(self) -> None:
        self._all = [_Worker() for _ in range(_WORKERS)]
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._all:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(_WORKERS)

    def submit(self, task: Task) -> Job:
        job = Job(task)
        job.answer = self._threads.submit(self._run, job)
        return job

    def _run(self, job: Job) -> Any:
        worker = self._idle.get()
        try:
            return worker.run(job)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        for worker in self._all:
            worker.close()


class _Worker:
    """Its process is started ahead of need, and again after it has died."""

    def __init__(self) -> None:
        self._ready, self._closed, self._lock = False, False, threading.Lock()
        self._start()

    def run(self, job: Job) -> Any:
        if not self._process.is_alive():
            self._replace()
        try:
            return self._follow(job)
        except (EOFError, OSError):
            self._replace()
            if self._closed:
                return InputError("fitkit was stopped.", "Start 'fitkit app' again.", code="worker-failed")
            cure = "It may have run out of memory. Try again, or use less data."
            return InputError("The process that did the work ended without an answer.", cure, code="worker-failed")

    def _follow(self, job: Job) -> Any:
        while not self._ready and not job.cancelled.is_set():
            self._ready = self._pipe.poll(_SECONDS_BETWEEN_LOOKS) and self._pipe.recv()
        if job.cancelled.is_set():
            return None
        self._pipe.send(job.task)
        deadline = None
        while deadline is None or time.monotonic() < deadline:
            if deadline is None and job.cancelled.is_set():
                self._pipe.send(None)
                deadline = time.monotonic() + _SECONDS_OF_GRACE
            if self._pipe.poll(_SECONDS_BETWEEN_LOOKS):
                kind, content = self._pipe.recv()
                if kind == "answer":
                    return content
                setattr(job, kind, content)
        self._replace()
        return None

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, os.getpid()), daemon=True)
        self._process.start()
        self._ready = False
        far_end.close()

    def _replace(self) -> None:
        with self._lock:
            self._kill()
            self._pipe.close()
            if not self._closed:
                self._start()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._kill()

    def _kill(self) -> None:
        if self._process.is_alive():
            with contextlib.suppress(psutil.NoSuchProcess):
                # A workbook is read in a further process.
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
        self._process.kill()
        self._process.join()


def _work(pipe: Any, parent_id: int) -> None:
    """A worker's life. It is sent tasks, and None to cancel one, and sends back (kind, content)."""
    follow_parent(parent_id)

    from fitkit.web.tasks import warm_up

    def tell(kind: str, content: Any) -> None:
        if pipe.poll():
            raise _Cancelled
        pipe.send((kind, content))

    with contextlib.suppress(EOFError, ConnectionError):
        warm_up()
        pipe.send(True)
        while True:
            if task := pipe.recv():
                pipe.send(("answer", _answer(task, tell)))


def _answer(task: Task, tell: Callable[[str, Any], None]) -> Any:
    try:
        answer = task(lambda *progress: tell("progress", progress))
        if isinstance(steps := answer, Iterator):
            for answer in steps:
                tell("so_far", answer)
        return answer
    except _Cancelled:
        return None
    except InputError as error:
        return error
    except MemoryError:
        return InputError("There is not enough memory for this.", "Use less data.", code="out-of-memory")
    except Exception as error:  # A fault of fitkit's or of a plug-in's must not end the worker.
        traceback.print_exc()
        cause = f"The work failed with {type(error).__name__}: {error}".rstrip(". ") + "."
        cure = "That is a fault in fitkit or in the model. The terminal of 'fitkit app' has the details to report."
        return InputError(cause, cure, code="worker-failed")
