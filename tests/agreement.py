"""Whether a result still says what a recorded one said. Messages, versions and additions do not count."""

import math
import re

IGNORED = {"message", "cure", "template", "explanation", "versions"}
# Titles that the release took from a paper's numbering, with today's.
RETITLED = {
    "Eq. 119": "The inner layer",
    "Dudchik and Kuleshov's Tables 1 to 3, computed again": "The effect of walls and impurities on B(T)",
}
TABLE_NUMBER = re.compile(r"^Table \d: (the )?")
NEW_WARNINGS = {"column-matters", "suspect-row"}
# The sampler's own diagnostics, which another processor's rounding can change.
OF_THE_RUN = {"ess", "rhat", "pareto_k", "thin", "warm_up"}
# These come from a finite sample, and may move by a share of the standard deviation beside them.
SAMPLED = {"median": 0.1, "sd": 0.1, "interval95": 0.25, "bootstrap95": 0.25}
# These come from a sample too, and are of order one.
SAMPLED_PLAIN = {"correlation": 0.1, "elpd": 0.3, "elpd_se": 0.3, "elpd_difference": 0.3, "difference_se": 0.3}
RELATIVE = 1e-5
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


def differences(found, recorded, path="", margin=0.0):
    """The paths at which they disagree, each with both values."""
    if isinstance(recorded, dict):
        if not isinstance(found, dict):
            return [f"{path}: {found!r} is no longer a table"]
        found = without_additions(found, recorded)
        faults = [f"{path}/{key} is missing" for key in recorded if key not in found]
        for key in (recorded.keys() & found.keys()) - IGNORED - OF_THE_RUN:
            faults += differences(found[key], recorded[key], f"{path}/{key}", margin_of(key, recorded, margin))
        return faults
    if isinstance(recorded, list):
        if not isinstance(found, list) or len(found) != len(recorded):
            return [f"{path}: {found!r} has another length than {recorded!r}"]
        pairs = enumerate(zip(found, recorded, strict=True))
        return [fault for index, pair in pairs for fault in differences(*pair, f"{path}/{index}", margin)]
    return [] if agree(found, recorded, margin) else [f"{path}: {found!r} was {recorded!r}"]


def without_additions(found, recorded):
    """Citations may be added, columns at the end of a table, and warnings or variations of a new kind."""
    if "citations" in recorded and "citations" in found:
        found = found | {"citations": [each for each in found["citations"] if each in recorded["citations"]]}
    if "headers" in recorded and "rows" in found:
        count = len(recorded["headers"])
        return found | {
            "headers": found["headers"][:count],
            "rows": [list(map(former_cell, row[:count])) for row in found["rows"]],
        }
    if "variations" in found:
        return found | {"variations": [each for each in found["variations"] if each["kind"] != "assumption"]}
    if "warnings" in found:
        new = NEW_WARNINGS - set(map(code_of, recorded.get("warnings", ())))
        return found | {"warnings": [each for each in found["warnings"] if code_of(each) not in new]}
    return found


def former_cell(cell):
    """A cell may list the codes of warnings."""
    return ", ".join(each for each in cell.split(", ") if each not in NEW_WARNINGS) if isinstance(cell, str) else cell


def code_of(warning):
    return warning if isinstance(warning, str) else warning["code"]


def margin_of(key, table, inherited):
    """How far the numbers under a key may move, beyond their rounding."""
    if key in SAMPLED:
        return SAMPLED[key] * (table.get("sd") or table.get("uncertainty") or table["stderr"])
    if key in ("value", "profile95") and isinstance(table.get("stderr"), float):
        return 1e-3 * table["stderr"]
    if key in ("shift", "chance"):
        return 0.02 * (table["chance"] or 0)  # The budget's fits stop at a small share of an error.
    if key == "rows" and "elpd" in table["headers"]:
        return SAMPLED_PLAIN["elpd"]
    return SAMPLED_PLAIN.get(key, inherited)


def agree(found, recorded, margin):
    if isinstance(recorded, float) and isinstance(found, float):
        return math.isclose(found, recorded, rel_tol=RELATIVE, abs_tol=margin)
    if margin and isinstance(recorded, str) and isinstance(found, str):
        numbers = zip(NUMBER.findall(found), NUMBER.findall(recorded), strict=False)
        same_words = NUMBER.sub("0", found) == NUMBER.sub("0", recorded)
        return same_words and all(agree(float(new), float(old), margin) for new, old in numbers)
    return found == recorded or (isinstance(recorded, str) and found == retitled(recorded))


def retitled(title):
    return RETITLED.get(title) or TABLE_NUMBER.sub(lambda number: "The " if number[1] else "", title)
