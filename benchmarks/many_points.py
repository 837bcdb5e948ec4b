"""lj-fluid's density from pressure, with its posterior, as the points grow to 100,000. Each size is run once."""

import statistics
import sys
import tempfile
from pathlib import Path

from harness import BASELINE, FITKIT, REPEATS, judge, measure
from pvt_posterior import simulated

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        commands = [(FITKIT, "fit", "lj-fluid", simulated(Path(folder), count)) for count in (10**3, 10**4, 10**5)]
        baseline = statistics.median(measure(BASELINE)[0] for _ in range(REPEATS))
        (small, _), (large, _), (largest, megabytes) = map(measure, commands)
    misses = [
        judge("lj-fluid, 10,000 points ÷ import", large / baseline, most=15),
        judge("lj-fluid, 10,000 points ÷ 1,000", large / small, most=10),
        judge("lj-fluid, 100,000 points ÷ 10,000", largest / large, most=10),
        judge("lj-fluid, MB at 100,000 points", megabytes, most=1000),
    ]
    sys.exit(any(misses))
