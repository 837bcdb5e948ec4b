"""The tables of a fit, as cells of text that the terminal, the page and the exports share."""

from fitkit.report.wording import has_quotes, in_order, open_interval, row_of, rows, with_unit
from fitkit.rounding import interval, student_reach
from fitkit.schema.fit import Summary, Variation

Cells = tuple[list[str], list[list[str]]]


def estimate_table(summary: Summary) -> Cells:
    found = [row for _, group in in_order(summary) for row in rows(group)]
    columns = estimate_columns(summary)
    return ["", *columns], [[row.name, *(getattr(row, key) for key in columns.values())] for row in found]


def estimate_columns(summary: Summary) -> dict[str, str]:
    """For each header, the member of a Row that it shows."""
    if not has_quotes(summary):
        sampled = {"posterior": "posterior", "95 % interval": "interval"} if summary.sampling else {}
        return {"least squares": "least_squares", **sampled, "unit": "unit"}
    columns = {"quote": "quote", "95 % interval": "quote_interval", "unit": "unit", "least squares": "least_squares"}
    return columns | ({"posterior": "posterior"} if summary.sampling else {})


def cross_check_table(summary: Summary) -> Cells | None:
    """Four 95 % intervals side by side."""
    found = []
    for name, each in (summary.parameters | summary.derived).items():
        if each.profile95 or each.bootstrap95:
            value, reach = each.value or 0, student_reach(summary.dof) * (each.stderr or 0)
            others = ["" if ends is None else open_interval(*ends) for ends in (each.profile95, each.bootstrap95)]
            found.append(
                [
                    each.label or name,
                    interval(value - reach, value + reach) if reach else "open",
                    *others,
                    row_of(name, each).interval,
                ]
            )
    return (["95 % interval by", "covariance", "profile", "bootstrap", "posterior"], found) if found else None


def budget_table(summary: Summary, names: list[str]) -> Cells | None:
    """The parts of each standard error and, below them, what it leaves out."""
    if not (budget := summary.budget) or not (names := [name for name in names if name in budget.shares]):
        return None
    estimates = summary.parameters | summary.derived

    def size(number: float | None) -> str:
        return "" if number is None else f"{number:.2g}"

    def shifted(variation: Variation, name: str) -> str:
        if not (found := variation.shifts.get(name)):
            return ""
        return f"{found.shift:+.2g}" + (
            "" if variation.kind in ("model", "assumption") else f" (±{size(found.chance)})"
        )

    def share(source: str) -> list[str]:
        return [size(budget.shares[name].get(source)) for name in names]

    found = [[source, *share(source)] for source in budget.shares[names[0]] if source not in budget.in_quote_only]
    if len(found) > 1:
        found.append(["standard error", *(size(estimates[name].stderr) for name in names)])
    found += [[f"own error of {source}", *share(source)] for source in budget.in_quote_only]
    if summary.quote_covariance:
        quotes = [estimates[name].quote for name in names]
        found.append(["uncertainty of the quote", *(size(quote.uncertainty if quote else None) for quote in quotes)])
    for variation in budget.variations:
        rms = "" if variation.relative_rms is None else f", rms {100 * variation.relative_rms:.2g}%"
        found.append([f"shift: {variation.label}{rms}", *(shifted(variation, name) for name in names)])
    return ["Budget", *(with_unit(estimates[name].label or name, estimates[name].unit) for name in names)], found
