"""What to measure next, as the table that the terminal and the local page show."""

import math
from typing import Any

from fitkit.report.tables import Cells

SUGGESTION_REMARK = "Each row is an alternative, measured as precisely as the points near it."


def suggestion_table(frame: Any, quantity: str) -> Cells:
    """`frame` is what `Result.suggest` returns."""
    units, rows = frame.attrs["units"], []
    for row in frame.to_dict("records"):
        # The sets of a joint fit may differ in their variables.
        place = ", ".join(f"{name} {row[name]:g} {units[name]}".rstrip() for name in units if not math.isnan(row[name]))
        of_set = "set" in row and "set" not in units
        rows.append([f"{row['set']}: {place}" if of_set else place, f"{row['uncertainty_ratio']:.3f}"])
    return ["one more measurement at", f"multiplies the uncertainty of {quantity} by"], rows
