"""Runs each benchmark of speed in turn, and prints all their figures in one table.

It needs the peers, from `pip install ".[bench]"`, and a machine that is doing nothing else. Names of scripts, such as
`first_fit`, choose only those. The exit status is 1 if a limit is missed or a script fails.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROWS_FILE, row_text

SCRIPTS = (
    "first_fit",
    "isotherm_speed",
    "pvt_posterior",
    "hnc_posterior",
    "capacity_posterior",
    "saturation",
    "sampler_speed",
    "simulation",
    "examples",
)


def run(script: str) -> tuple[list[list], int]:
    """Its figures, and its exit status."""
    print(f"\n{script}.py", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        rows = Path(folder, "rows")
        rows.touch()
        command = [sys.executable, Path(__file__).with_name(f"{script}.py")]
        status = subprocess.run(command, env=os.environ | {ROWS_FILE: str(rows)}, check=False).returncode
        return [json.loads(line) for line in rows.read_text(encoding="utf-8").splitlines()], status


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SCRIPTS):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose among {', '.join(SCRIPTS)}.")
    outcomes = {script: run(script) for script in sys.argv[1:] or SCRIPTS}
    width = max((len(label) for rows, _ in outcomes.values() for label, *_ in rows), default=0)
    print(f"\n{'Script':20} {'Figure':{width}} Measured  Limit")
    for script, (rows, status) in outcomes.items():
        for row in rows:
            print(f"{script:20} {row_text(*row, width)}")
        if status and all(least <= value <= most for _, value, least, most in rows):
            print(f"{script:20} FAILED, as it says above")
        elif not rows:
            print(f"{script:20} skipped, as it says above")
    sys.exit(any(status for _, status in outcomes.values()))
