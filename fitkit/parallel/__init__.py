"""Where independent tasks run: in local processes, or on a Dask cluster.

Each pool's `completed` takes pairs of a tag and a picklable task, and yields each tag with its task's outcome as it
ends. It draws tasks only as it needs them, so that their inputs are never all in memory.
"""

from typing import NamedTuple


class Failure(NamedTuple):
    """In place of an outcome."""

    reason: str


LOST = Failure(
    "Its worker died each time that it was tried, perhaps for want of memory. Try it alone, or use fewer jobs."
)
