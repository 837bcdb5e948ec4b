"""Least squares of measured isotherms, with errors and checks, against pyGAPS's, which has neither.

Both are given the same arrays. The isotherms are those in sorption/speed of the folder FITKIT_VALIDATION_DATA.
"""

import json
import logging
import os
import sys
import warnings
from pathlib import Path

import numpy as np
from harness import fastest, judge

import fitkit

MODELS = {"langmuir": "Langmuir", "toth": "Toth", "dual-site-langmuir": "DSLangmuir"}
LABELS = {
    "material": "solid",
    "adsorbate": "nitrogen",
    "temperature": 298,
    "temperature_unit": "K",
    "pressure_mode": "absolute",
    "pressure_unit": "bar",
    "loading_basis": "molar",
    "loading_unit": "mmol",
    "material_basis": "mass",
    "material_unit": "g",
}


def arrays_in(path):
    rows = json.loads(path.read_text(encoding="utf-8"))["isotherm_data"]
    return np.array([(row["pressure"], row["species_data"][0]["adsorption"]) for row in rows]).T


def side_by_side(name, pressure, loading):
    """The seconds that fitkit and pyGAPS take, and then their sums of squares, which are infinite for a failure."""
    import pygaps
    from pygaps.utilities.exceptions import CalculationError

    def ours():
        data = {"pressure (bar)": pressure, "loading (mmol/g)": loading}
        return fitkit.fit(name, data, mcmc=False, budget=False, progress=False)

    def theirs():
        try:
            return pygaps.ModelIsotherm(pressure=pressure, loading=loading, model=MODELS[name], **LABELS)
        except CalculationError:
            return None

    result, isotherm = ours(), theirs()
    our_cost = np.sum((result.predict({"pressure": pressure}).value - loading) ** 2) if result.converged else np.inf
    their_cost = np.sum((isotherm.model.loading(pressure) - loading) ** 2) if isotherm else np.inf
    return *fastest(ours, theirs, repeats=5), our_cost, their_cost


if __name__ == "__main__":
    if not (folder := os.environ.get("FITKIT_VALIDATION_DATA")):
        print("The isotherms are skipped, since FITKIT_VALIDATION_DATA is not set.")
        sys.exit()
    isotherms = [arrays_in(path) for path in sorted(Path(folder, "sorption", "speed").glob("*.json"))]
    if not isotherms:
        sys.exit(f"{folder} has no isotherms in sorption/speed.")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    missed, failures = False, np.zeros(2)
    for name in MODELS:
        ours, theirs, our_costs, their_costs = np.transpose([side_by_side(name, *each) for each in isotherms])
        excess = np.log(our_costs / their_costs)
        print(
            f"{name}: {1e3 * np.median(ours):.1f} ms against {1e3 * np.median(theirs):.1f} ms. The sum of squares is "
            f"over 0.1 % lower for {np.sum(excess < -1e-3)} of {ours.size}, and higher for {np.sum(excess > 1e-3)}."
        )
        missed |= judge(f"{name}, least squares ÷ pyGAPS", np.median(ours) / np.median(theirs), most=3)
        failures += np.isinf([our_costs, their_costs]).sum(axis=1)
    sys.exit(judge(f"isotherms that fail (in pyGAPS {failures[1]:.0f})", failures[0], most=0) or missed)
