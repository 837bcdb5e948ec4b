"""Times commands against `python -c "import lmfit"`, measured in the same run. Needs Linux or macOS."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

FITKIT = str(Path(sys.executable).with_name("fitkit"))
BASELINE = (sys.executable, "-c", "import lmfit")
REPEATS = 5
ROWS_FILE = "FITKIT_BENCHMARK_ROWS"
"""This variable names a file in which `speed.py` collects every figure."""


@dataclass(frozen=True)
class Case:
    label: str
    command: tuple[str, ...]
    most_ratio: float | None = None
    most_megabytes: float | None = None


def measure(command: tuple[str, ...]) -> tuple[float, float]:
    """Seconds and peak megabytes of one run, in a new empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def compare(cases: list[Case]) -> bool:
    """Print medians over interleaved runs, after one that fills the caches. True if a limit is missed."""
    cases = [Case("import lmfit", BASELINE), *cases]
    rounds = [[measure(case.command) for case in cases] for _ in range(REPEATS + 1)][1:]
    baseline = statistics.median(runs[0][0] for runs in rounds)
    missed = False
    for index, case in enumerate(cases):
        seconds = statistics.median(runs[index][0] for runs in rounds)
        ratio, megabytes = seconds / baseline, max(runs[index][1] for runs in rounds)
        over = ratio > (case.most_ratio or ratio) or megabytes > (case.most_megabytes or megabytes)
        limit = f"  limit {case.most_ratio:g}×" if case.most_ratio else ""
        limit += f", {case.most_megabytes:g} MB" if case.most_megabytes else ""
        print(f"{case.label:32} {seconds:6.2f} s {ratio:6.2f}× {megabytes:5.0f} MB{limit}{'  MISSED' * over}")
        missed |= over
        if index:
            _collect(f"{case.label} ÷ import", ratio, 0, case.most_ratio or float("inf"))
        if case.most_megabytes:
            _collect(f"{case.label}, MB", megabytes, 0, case.most_megabytes)
    return missed


def fastest(*functions: Callable[[], object], repeats: int = 3) -> list[float]:
    """The least seconds that each takes in this process, over interleaved rounds."""
    rounds = [[timeit.timeit(function, number=1) for function in functions] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def judge(label: str, value: float, least: float = 0, most: float = float("inf")) -> bool:
    """Print a figure beside its limit. True if it is missed."""
    missed = not least <= float(value) <= most
    print(row_text(label, value, least, most))
    _collect(label, float(value), least, most)
    return missed


def row_text(label: str, value: float, least: float, most: float, width: int = 44) -> str:
    limit = f"at least {least:g}" if least else f"at most {most:g}" if most < float("inf") else ""
    return f"{label:{width}} {value:8.2f}  {limit}{'' if least <= value <= most else '  MISSED'}"


def _collect(label: str, value: float, least: float, most: float) -> None:
    if path := os.environ.get(ROWS_FILE):
        with Path(path).open("a", encoding="utf-8") as rows:
            print(json.dumps([label.strip(), value, least, most]), file=rows)
