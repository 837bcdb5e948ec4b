"""Posteriors of electrodes: a measured bromide curve if it is at hand, a voltammogram, and a spline for five curves."""

import os
import sys
from pathlib import Path

from harness import FITKIT, Case, compare

ADSORPTION = (FITKIT, "fit", "ionic-adsorption", "--set=e_pzc=-0.82", "--set=q_saturation=9.95")
SOLUTION = ("--set=salt=KBr", "--set=concentration=0.1", "--set=ionic_strength=0.15")
SQUARES = "--set=free_area=hard-squares"

if __name__ == "__main__":
    cases = [
        Case("ionic-adsorption, a voltammogram", (*ADSORPTION, "voltammogram_simulated", SQUARES), 10, 400),
        Case("grahame, Ag(111) in NaF", (FITKIT, "fit", "grahame", "capacity_ag111_naf"), 10, 400),
    ]
    if folder := os.environ.get("FITKIT_VALIDATION_DATA"):
        curve = Path(folder, "double-layer", "ag100_kbr_100mM_capacity.csv").resolve()
        bromide = (*ADSORPTION, str(curve), *SOLUTION)
        cases += [
            Case("bromide on Ag(100), cubic", bromide, 10, 400),
            Case("bromide on Ag(100), hard squares", (*bromide, SQUARES), 10, 400),
        ]
    else:
        print("The measured bromide curve is left out, since FITKIT_VALIDATION_DATA is not set.")
    sys.exit(compare(cases))
