"""Writes voltammogram_simulated.csv: two cycles of fitkit's own model of bromide on a square lattice, with noise."""

from pathlib import Path

import numpy as np

import fitkit

SETTINGS = {"free_area": "hard-squares", "salt": "KBr", "concentration": 0.01, "e_pzc": -0.82, "q_saturation": 9.95}
# These give an electrosorption valency of −0.694, and an interaction at constant potential of −5.06.
TRUTH = {"ln_beta0": 10, "alpha": 90, "interaction": -65, "c_inner": 0.3}
LOWEST, HIGHEST, STEP, SCAN_RATE = -1.3, -0.27, 0.002, 0.05


def table() -> str:
    rising = np.linspace(LOWEST, HIGHEST, round((HIGHEST - LOWEST) / STEP) + 1)
    potential = np.r_[np.tile(np.r_[rising[:-1], rising[:0:-1]], 2), LOWEST]
    rate = SCAN_RATE * np.sign(np.diff(potential, append=LOWEST - STEP))
    capacity = fitkit.evaluate("ionic-adsorption", {"potential": potential}, **SETTINGS, **TRUTH).values
    charging = capacity * rate * (1 + np.random.default_rng(1).normal(0, 0.03, potential.size))
    # The start of hydrogen evolution, which is the same in both sweeps, in A/m².
    faradaic = -0.03 * np.exp((LOWEST - potential) / 0.06)
    columns = zip(np.arange(potential.size) * STEP / SCAN_RATE, potential, 100 * (charging + faradaic), strict=True)
    return "\n".join(["t (s),E / V vs. Ag/AgCl,j (µA/cm2)", *(f"{t:.2f},{e:.3f},{j:.3f}" for t, e, j in columns), ""])


if __name__ == "__main__":
    Path(__file__).with_name("voltammogram_simulated.csv").write_bytes(table().encode())
