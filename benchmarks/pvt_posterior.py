"""A converged lj-fluid posterior: for measured nitrogen if it is at hand, and as the points grow."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import FITKIT, Case, compare, judge, measure

import fitkit


def simulated(folder: Path, count: int) -> str:
    rng = np.random.default_rng(0)
    state = {"temperature": rng.uniform(350, 475, count), "pressure": rng.uniform(1, 100, count)}
    density = fitkit.evaluate("lj-fluid", state, epsilon_k=93.4, sigma=3.63).values * rng.normal(1, 4e-4, count)
    path = folder / f"simulated-{count}.csv"
    np.savetxt(path, np.c_[*state.values(), density], delimiter=",", header="T (K),p (MPa),rho (mol/L)", comments="")
    return str(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        small, large, huge = (
            (FITKIT, "fit", "lj-fluid", simulated(Path(name), count)) for count in (1_000, 10_000, 100_000)
        )
        measured = Path(os.environ.get("FITKIT_VALIDATION_DATA", name), "gases", "nitrogen_pvt.csv").resolve()
        data = str(measured) if measured.exists() else simulated(Path(name), 77)
        cases = [
            Case(f"lj-fluid, {Path(data).name}", (FITKIT, "fit", "lj-fluid", data), 6, 400),
            Case("lj-fluid, 10,000 points", large, 15, 400),
        ]
        misses = [
            compare(cases),
            judge("time of 10,000 points ÷ 1,000", measure(large)[0] / measure(small)[0], most=10),
            judge("MB for 100,000 points", measure(huge)[1], most=1000),
        ]
    sys.exit(any(misses))
