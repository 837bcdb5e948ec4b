"""A batch of simulated isotherms with MCMC: two cores against one, and memory against the number of fits.

Further arguments, such as --no-reports, go to every batch.
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from harness import FITKIT, judge

PRESSURES = np.geomspace(0.05, 50, 15)


def run(count, jobs):
    """Seconds, and the peak megabytes of the command with its workers."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").mkdir()
        for seed in range(count):
            rng = np.random.default_rng(seed)
            loading = rng.uniform(2, 8) * PRESSURES / (rng.uniform(1, 5) + PRESSURES) + rng.normal(0, 0.03, 15)
            table = np.column_stack([PRESSURES, loading])
            np.savetxt(Path(folder, "in", f"{seed}.csv"), table, "%.6g", ",", header="p (bar),q (mmol/g)", comments="")
        command = [FITKIT, "batch", "langmuir", "in", "--jobs", str(jobs), *sys.argv[1:]]
        start, peak = time.perf_counter(), 0
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with contextlib.suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    peak = max(peak, sum(each.memory_info().rss for each in (parent, *parent.children())))
                time.sleep(0.25)
        if process.returncode:
            sys.exit(f"The batch ended with status {process.returncode}")
        return time.perf_counter() - start, peak / 1e6


missed = judge("200 fits, one core ÷ two", run(200, 1)[0] / run(200, 2)[0], least=1.6)
few, many = run(100, 2)[1], run(1000, 2)[1]
missed |= judge(f"memory, 1,000 fits ÷ 100 ({many:.0f} and {few:.0f} MB)", many / few, most=1.15)
sys.exit(missed)
