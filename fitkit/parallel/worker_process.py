"""Run as a script: calls each task that its parent pickles to standard input, and pickles the outcome back."""

import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any


def _receive(tasks: queue.SimpleQueue[Callable[[], Any]]) -> None:
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # The parent is gone, and nobody waits for the task in hand.


def _serve() -> None:
    outcomes = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    tasks: queue.SimpleQueue[Callable[[], Any]] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(tasks,), daemon=True).start()
    while True:
        outcome = tasks.get()()
        try:
            pickle.dump(outcome, outcomes)
            outcomes.flush()
        except BrokenPipeError:
            os._exit(0)


if __name__ == "__main__":
    _serve()
