"""Prints the prediction for a mixture."""

import math

from fitkit.cli.output import console, print_json
from fitkit.cli.vocabulary import as_flag
from fitkit.report import terminal
from fitkit.report.wording import with_unit
from fitkit.results.mixture import MixturePrediction
from fitkit.rounding import interval, with_error
from fitkit.schema.notice import all_worded


def show_mixture(found: MixturePrediction, *, as_json: bool) -> None:
    warnings = all_worded(dict.fromkeys(found.warnings), as_flag)
    if as_json:
        predictions = {
            name: {part: values.tolist() for part, values in each._asdict().items()}
            for name, each in found.columns.items()
        }
        at = {name: values.tolist() for name, values in found.at.items()}
        print_json({"predictions": at | predictions, "units": found.units, "warnings": warnings})
        return
    rows = []
    for index in range(found.at["pressure"].size):
        place = [f"{values[index]:g}" for values in found.at.values()]
        for name, each in found.columns.items():
            value, error, _, _, low, high = (float(part[index]) for part in each)
            figure = with_error(value, error if error > 0 else None) if math.isfinite(value) else "none"
            rows.append([*place, name, figure, interval(low, high) if low < high < math.inf else "", found.units[name]])
            place = [""] * len(place)
    places = [with_unit(name, found.units[name]) for name in found.at]
    console().print(terminal.table([*places, "", "least squares", "95 % interval to quote", "unit"], rows))
    console().print(terminal.plain("\n" + " ".join(found.notes)))
    terminal.print_warnings(console(), warnings)
