"""Time and memory to read or refuse long CSV files, as ratios to pandas.read_csv and to shorter files. Needs Linux."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import judge

# Each runs in a new process, after a small file has loaded the libraries.
TRIAL = """
import json, sys, time, timeit, fitkit, pandas
from pathlib import Path
def ours(path):
    data = fitkit.load(path)
    return data["temperature"], data["second_virial"], data.uncertainty("second_virial"), data.source
def peak():
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
def refuse(path):
    try:
        fitkit.load(path)
    except fitkit.InputError as error:
        assert error.code == "too-large"
    else:
        sys.exit("The file was not refused.")
read = {"fitkit": ours, "refusal": refuse, "pandas": lambda path: pandas.read_csv(path, comment="#")}[sys.argv[1]]
ours(sys.argv[2]), pandas.read_csv(sys.argv[2])
before = peak()
seconds = [timeit.timeit(lambda: read(sys.argv[3]), timer=time.process_time, number=1)]
grown = peak() - before
seconds += timeit.repeat(lambda: read(sys.argv[3]), timer=time.process_time, number=1, repeat=2)
print(json.dumps([min(seconds), grown]))
"""


def written(folder, rows, form="clean"):
    """A simulated table. A `commented` one has a comment and a blank line after every hundredth row."""
    rng, path = np.random.default_rng(0), Path(folder, f"{form}-{rows}.csv")
    numbers = rng.random((rows, 3)) * (400, 100, 1) + (100, -90, 0.1)
    unit = " K" if form == "typed" else ""  # A unit in each cell calls for the reader that goes line by line.
    with path.open("w") as file:
        file.write("T (K),B (cm3/mol),u(B)\n")
        for row, (temperature, virial, error) in enumerate(numbers.tolist(), 1):
            file.write(f"{temperature:.8g}{unit},{virial:.8g},{error:.8g}\n")
            if form == "commented" and row % 100 == 0:
                file.write(f"# checked after row {row}\n\n")
    return path


with tempfile.TemporaryDirectory() as scratch:
    small = written(scratch, 10)

    def trial(reader, path):
        return json.loads(subprocess.check_output([sys.executable, "-c", TRIAL, reader, small, path]))

    clean, commented = written(scratch, 1_000_000), written(scratch, 1_000_000, "commented")
    too_long = written(scratch, 2_000_001, "commented")
    ours, ours_commented = trial("fitkit", clean), trial("fitkit", commented)
    slow, slow_tenth = (trial("fitkit", written(scratch, rows, "typed")) for rows in (200_000, 20_000))
    comparisons = [
        ("a million rows ÷ 100,000", ours, trial("fitkit", written(scratch, 100_000)), 12),
        ("a million rows ÷ pandas", ours, trial("pandas", clean), 3),
        ("with comments ÷ pandas", ours_commented, trial("pandas", commented), 6),
        ("line by line, 200,000 ÷ 20,000", slow, slow_tenth, 14),
        ("refusing 2,000,001 rows ÷ pandas", trial("refusal", too_long), trial("pandas", too_long), 2.5),
    ]
missed = [
    judge(f"{what}, {label}", figures[index] / other[index], most=most)
    for label, figures, other, most in comparisons
    for index, what in enumerate(("time", "memory"))
]
sys.exit(any(missed))
