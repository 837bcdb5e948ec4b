"""How long work reports its progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""It is called with the stage, the work done in it, and the total so far planned. An exception in it ends the work."""


def unreported(stage: str, done: int, total: int) -> None:
    """The progress of work that nobody watches."""
