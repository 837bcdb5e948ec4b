"""Runs tasks on a Dask cluster. They carry all that they need, so no file system is shared."""

import contextlib
import logging
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from fitkit._version import __version__
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.parallel import LOST, Failure

_CONNECTION_WAIT = 10
_QUIET_WAIT = 15


def refuse_both(jobs: int | None, address: str | None) -> None:
    if address is not None and jobs is not None:
        cause = f"{mention('jobs')} is for this machine, and a cluster has its own workers."
        raise InputError(cause, f"Drop it, or {mention('scheduler')}.", code="conflict")


def completed(tasks: Iterable[tuple[Any, Callable[[], Any]]], address: str) -> Generator[tuple[Any, Any], None, None]:
    running: dict[Any, Any] = {}
    waiting, ended, since, told = iter(tasks), threading.Event(), time.monotonic(), False
    with _connected(address) as client:
        import distributed

        while True:
            threads = sum(client.nthreads().values())
            while len(running) < 2 * max(threads, 1) and (pair := next(waiting, None)):
                future = client.submit(partial(_checked, __version__, pair[1]), pure=False)
                future.add_done_callback(lambda _: ended.set())
                running[future] = pair[0]
            if not running:
                return
            if not (threads or told) and time.monotonic() - since > _QUIET_WAIT:
                print(f"Waiting for workers to join {address}.", file=sys.stderr)
                told = True
            ended.wait(1)
            ended.clear()
            for future in [each for each in running if each.done()]:
                try:
                    outcome = future.result(timeout=1 + _CONNECTION_WAIT)
                except distributed.KilledWorker:
                    outcome = LOST
                except TimeoutError:
                    continue  # It was lost with its worker, and is being worked out again.
                yield running.pop(future), outcome


def _checked(version: str, task: Callable[[], Any]) -> Any:
    if version != __version__:
        return Failure(f"A worker has fitkit {__version__}, and this is {version}. Install one version everywhere.")
    return task()


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        cure = "Install fitkit with its cluster extra, as in pip install '.[cluster]'."
        raise InputError(f"{mention('scheduler')} needs Dask.", cure, code="worker-failed") from None
    if not address.strip():
        cure = "Give the address that 'dask scheduler' prints."
        raise InputError(f"{mention('scheduler')} is empty.", cure, code="missing-value")
    # Dask would log a traceback of what is reported below in one sentence.
    levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECTION_WAIT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address}: {error}.",
                "Start one with 'dask scheduler', and give the address that it prints.",
                code="worker-failed",
                field="scheduler",
            ) from None
        try:
            yield client
        except InputError:
            raise
        # Dask passes on whatever went wrong elsewhere, in any class.
        except Exception as error:
            lost = isinstance(error, OSError | CancelledError) or client.status != "running"
            reason = "the connection was lost" if lost else f"{type(error).__name__}: {str(error)[:200].rstrip('.')}"
            raise InputError(
                f"The cluster at {address} failed: {reason}.",
                "Check that its scheduler runs, and that it and the workers have this fitkit; then run this again.",
                code="worker-failed",
                field="scheduler",
            ) from None
        finally:
            with contextlib.suppress(Exception):
                client.close(timeout=2)
    finally:
        for log, level in levels.items():
            log.setLevel(level)
