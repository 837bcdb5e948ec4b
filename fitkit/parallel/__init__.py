"""Where independent tasks run: in local processes, or on a Dask cluster.

Each pool's `completed` takes pairs of a tag and a picklable task, and yields each tag with its task's outcome as it
ends. It draws tasks only as it needs them, so that their inputs are never all in memory.
"""

import os
from typing import NamedTuple

from fitkit.errors import ErrorCode
from fitkit.mentions import mention


class Failure(NamedTuple):
    """It takes the place of the outcome of a task that failed."""

    reason: str
    """The cause and the cure, with their mentions not yet worded."""
    code: ErrorCode = "worker-failed"


LOST = Failure(
    "Its worker died each time that it was tried, perhaps for want of memory. "
    f"Try it alone, or with {mention('jobs', value=1)}."
)


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
