"""Converged HNC posteriors from a cold start: one diameter, and two for several salts and ranges."""

import sys

from harness import FITKIT, Case, compare

TWO_DIAMETERS = [
    ("activity_hamer_wu", "NaCl", 0.6),
    ("activity_hamer_wu", "LiCl", 2),
    ("activity_goldberg", "MgCl2", 1),
    ("activity_goldberg", "Na2SO4", 1),
]


def command(data: str, salt: str, molality: float, diameters: int) -> tuple[str, ...]:
    chosen = ("--where", f"salt={salt}", "--range", f"molality=:{molality}")
    return FITKIT, "fit", "tcphc-hnc", data, *chosen, "--set", f"diameters={diameters}"


if __name__ == "__main__":
    cases = [Case("one diameter, NaCl to 0.6", command(*TWO_DIAMETERS[0], 1), 6)]
    cases += [
        Case(f"two diameters, {salt} to {molality}", command(data, salt, molality, 2), 6, 400)
        for data, salt, molality in TWO_DIAMETERS
    ]
    sys.exit(compare(cases))
