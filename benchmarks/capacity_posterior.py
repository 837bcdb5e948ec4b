"""Five capacity curves with a spline for the inner layer, and their posterior."""

import sys

from harness import FITKIT, Case, compare

if __name__ == "__main__":
    sys.exit(compare([Case("grahame, Ag(111) in NaF", (FITKIT, "fit", "grahame", "capacity_ag111_naf"), 40)]))
