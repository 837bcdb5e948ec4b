"""What to measure next, as the table that the terminal and the local page show."""

import math
from typing import Any

from fitkit.report.tables import Cells

SUGGESTION_REMARK = "Each row is an alternative, measured as precisely as the points near it."


def suggestion_records(frame: Any) -> list[dict[str, Any]]:
    """`frame` is what `Result.suggest` returns. Each record has the place of its measurement under `at`."""
    units, found = frame.attrs["units"], []
    for row in frame.to_dict("records"):
        # The sets of a joint fit may differ in their variables.
        at = {name: row[name] for name in units if not math.isnan(row[name])}
        found.append({"at": at, **{key: value for key, value in row.items() if key not in units}})
    return found


def suggestion_table(frame: Any, quantity: str) -> Cells:
    units, rows = frame.attrs["units"], []
    for each in suggestion_records(frame):
        place = ", ".join(f"{name} {value:g} {units[name]}".rstrip() for name, value in each["at"].items())
        rows.append([f"{each['set']}: {place}" if "set" in each else place, f"{each['uncertainty_ratio']:.3f}"])
    return ["one more measurement at", f"multiplies the uncertainty of {quantity} by"], rows
