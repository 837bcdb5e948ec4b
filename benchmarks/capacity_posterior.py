"""Five capacity curves with a spline for the inner layer, and a voltammogram with adsorption, each with a posterior."""

import sys

from harness import FITKIT, Case, compare

BROMIDE = [f"--set={each}" for each in ("free_area=hard-squares", "e_pzc=-0.82", "q_saturation=9.95")]
CASES = [
    Case("grahame, Ag(111) in NaF", (FITKIT, "fit", "grahame", "capacity_ag111_naf"), 40),
    Case(
        "ionic-adsorption, a voltammogram", (FITKIT, "fit", "ionic-adsorption", "voltammogram_simulated", *BROMIDE), 10
    ),
]

if __name__ == "__main__":
    sys.exit(compare(CASES))
