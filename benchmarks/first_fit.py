"""The wait for a first result, and for help."""

import contextlib
import subprocess
import sys
import tempfile
import time

import psutil
from harness import FITKIT, Case, compare, judge

ARGON = (FITKIT, "fit", "lj-virial", "argon_second_virial", "--out", "argon")


def megabytes_with_children(command: tuple[str, ...]) -> float:
    """The most that the command and the processes that draw its figures hold together."""
    most = 0
    with tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                most = max(most, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.02)
    return most / 1e6


if __name__ == "__main__":
    missed = compare([Case("argon, with its report", ARGON, 2), Case("fitkit --help", (FITKIT, "--help"), 0.3)])
    sys.exit(judge("argon, MB of all its processes", megabytes_with_children(ARGON), most=400) or missed)
