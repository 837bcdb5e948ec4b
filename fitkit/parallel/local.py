"""Runs tasks in loky's processes, which need no `if __name__ == "__main__"` in the user's script.

A worker that dies breaks its whole executor. So each worker has an executor to itself, and a death costs one task.
"""

import contextlib
import os
import queue
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from typing import Any

import loky
import psutil

from fitkit.parallel import LOST

_TRIES = 3
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SECONDS_BETWEEN_LOOKS = 0.2


def completed(tasks: Iterable[tuple[Any, Callable[[], Any]]], count: int) -> Generator[tuple[Any, Any], None, None]:
    workers = [_Worker() for _ in range(count)]
    idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
    for worker in workers:
        idle.put(worker)

    def run(task: Callable[[], Any]) -> Any:
        worker = idle.get()
        try:
            return worker.run(task)
        finally:
            idle.put(worker)

    running: dict[Future[Any], Any] = {}
    waiting, threads = iter(tasks), ThreadPoolExecutor(count)
    try:
        while True:
            while len(running) < 2 * count and (pair := next(waiting, None)):
                running[threads.submit(run, pair[1])] = pair[0]
            if not running:
                return
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for worker in workers:
            worker.stop()
        threads.shutdown(cancel_futures=True)


class _Worker:
    """Its process starts with its first task, and again after a death."""

    def __init__(self) -> None:
        self._executor: Any = None
        self._stopped = False
        self._lock = threading.Lock()

    def run(self, task: Callable[[], Any]) -> Any:
        for _ in range(_TRIES):
            try:
                with self._lock:
                    if self._stopped:
                        break
                    self._executor = self._executor or loky.ProcessPoolExecutor(
                        1, initializer=follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
                    )
                    future = self._executor.submit(task)
                return future.result()
            except BrokenExecutor:
                self._end_process()
        return LOST

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
        self._end_process()

    def _end_process(self) -> None:
        with self._lock:
            executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=True)


def follow_parent(parent_id: int) -> None:
    """Ctrl-C is left to the parent. If that is killed, nobody waits for the task in hand, so the worker ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
