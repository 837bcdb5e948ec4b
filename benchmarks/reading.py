"""Time and memory to read a clean CSV file into arrays, against pandas.read_csv. Needs Linux."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import judge

# Each runs in a new process, after a small file has loaded the libraries.
TRIAL = """
import json, sys, timeit, fitkit, pandas
from pathlib import Path
def ours(path):
    data = fitkit.load(path)
    return data["temperature"], data["second_virial"], data.uncertainty("second_virial"), data.source
def peak():
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
read = ours if sys.argv[1] == "fitkit" else pandas.read_csv
read(sys.argv[2])
before = peak()
seconds = [timeit.timeit(lambda: read(sys.argv[3]), number=1)]
grown = peak() - before
print(json.dumps([min(seconds + timeit.repeat(lambda: read(sys.argv[3]), number=1, repeat=4)), grown]))
"""


def written(folder, rows):
    rng, path = np.random.default_rng(0), Path(folder, f"{rows}.csv")
    numbers = rng.random((rows, 3)) * (400, 100, 1) + (100, -90, 0.1)
    pd.DataFrame(numbers, columns=["T (K)", "B (cm3/mol)", "u(B)"]).to_csv(path, index=False, float_format="%.8g")
    return path


with tempfile.TemporaryDirectory() as scratch:
    small, medium, large = (written(scratch, rows) for rows in (10, 100_000, 1_000_000))
    tenth, ours, theirs = (
        json.loads(subprocess.check_output([sys.executable, "-c", TRIAL, reader, small, path]))
        for reader, path in (("fitkit", medium), ("fitkit", large), ("pandas", large))
    )
missed = [
    judge(f"{what}, {label}", ours[index] / other[index], most=most)
    for index, what in enumerate(("time", "memory"))
    for label, other, most in (("a million rows ÷ 100,000", tenth, 12), ("a million rows ÷ pandas", theirs, 3))
]
sys.exit(any(missed))
