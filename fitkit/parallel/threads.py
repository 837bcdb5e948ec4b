"""Runs independent jobs on threads, as many at once as the cores and the memory allow."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import psutil

from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.parallel import core_count

Outcome = TypeVar("Outcome")
Tick = Callable[[float], None]
"""A job calls this often with the share of it that is done. It raises if the job is to stop."""
Runner = Callable[[Sequence[Callable[[Tick], Any]], Sequence[float]], list[Any]]
"""A runner takes jobs and their relative costs, and returns their outcomes in order."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class _Stopped(Exception):
    pass


def available_memory() -> float:
    limits = [float(psutil.virtual_memory().available)]
    for name in _CONTAINER_LIMITS:
        if os.path.isfile(name) and (text := Path(name).read_text(encoding="ascii").strip()).isdigit():
            limits.append(float(text))
    return min(*limits, _under_own_cap())


def _under_own_cap() -> float:
    """What the process may still take, as after `ulimit -v`. Only some systems have such caps."""
    process, room = psutil.Process(), float("inf")
    for name, taken in (("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")):
        if hasattr(psutil, name) and (cap := process.rlimit(getattr(psutil, name))[0]) != psutil.RLIM_INFINITY:
            room = min(room, max(cap - getattr(process.memory_info(), taken), 0))
    return room


def worker_count(wanted: int | None, bytes_per_run: float) -> int:
    if wanted is not None and wanted < 1:
        cause = f"{mention('jobs', value=wanted)} leaves nothing to do the work."
        raise InputError(cause, "Give 1 or more.", code="bad-value")
    if bytes_per_run > (memory := available_memory()):
        raise InputError(
            f"One run would need about {bytes_per_run / 1e9:.3g} GB of memory, and {memory / 1e9:.3g} GB is free.",
            f"Lower {mention('particles')} and raise {mention('runs')} instead.",
            code="out-of-memory",
        )
    return min(wanted or core_count(), int(memory // bytes_per_run))


def run_all(
    jobs: Sequence[Callable[[Tick], Outcome]], sizes: Sequence[float], workers: int, progress: Tick
) -> list[Outcome]:
    """Run the jobs, and return their outcomes in the same order. `sizes` are their relative costs."""
    stopping, lock = threading.Event(), threading.Lock()
    shares, done, total = [0.0] * len(jobs), 0.0, sum(sizes)

    def run(index: int) -> Outcome:
        def tick(share: float) -> None:
            nonlocal done
            if stopping.is_set():
                raise _Stopped
            with lock:
                done += sizes[index] * (share - shares[index])
                shares[index] = share
                progress(done / total)

        outcome = jobs[index](tick)
        tick(1.0)
        return outcome

    with ThreadPoolExecutor(workers) as pool:
        try:
            return list(pool.map(run, range(len(jobs))))
        finally:
            stopping.set()
