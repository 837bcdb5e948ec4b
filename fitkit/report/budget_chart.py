"""The budget as bars, which the page draws with styles alone: that is far quicker than a figure."""

import math
from typing import NamedTuple

from fitkit.report import wording
from fitkit.rounding import two_digits
from fitkit.schema.fit import Budget, Estimate, Summary, Variation

# One wild shift must not flatten the other bars, so the scale ends at this many half-widths of the interval.
_FARTHEST = 4.0
_MARGIN = 1.05
# This share of the scale is too little to see.
_NOTHING = 0.001
_PREFIXES = {"range": "only ", "model": "the model "}


class Extent(NamedTuple):
    """Where a mark starts and how wide it is, in percent of the chart."""

    left: float
    width: float


class Bar(NamedTuple):
    label: str
    number: str
    style: str
    """`part`, `total`, `shift`, or `telling` for a shift that matters."""
    extent: Extent
    chance: Extent | None = None
    cut: str = ""
    """The side, `left` or `right`, on which it runs off the chart."""


class BudgetChart(NamedTuple):
    shown: wording.Published
    interval: Extent
    parts: list[Bar]
    shifts: list[Bar]


def budget_charts(summary: Summary) -> list[BudgetChart]:
    """One for each main figure that has a budget."""
    if not (budget := summary.budget):
        return []
    main = wording.main_and_other(summary)[0]
    return [_chart(name, each, summary, budget) for name, each in main.items() if name in budget.shares and each.stderr]


def _chart(name: str, estimate: Estimate, summary: Summary, budget: Budget) -> BudgetChart:
    total = (estimate.quote and estimate.quote.uncertainty) or estimate.stderr or 0.0
    below, above = (end - (estimate.value or 0) for end in wording.centre_and_ends(estimate)[1:])
    variations = [each for each in budget.variations if name in each.shifts]
    reach = max([2 * total, *(abs(end) for end in (below, above) if math.isfinite(end))])
    farthest = max([reach, *(abs(each.shifts[name].shift) for each in variations)])
    scale = _MARGIN * min(farthest, _FARTHEST * reach)

    sizes = {_part_label(source, budget): size for source, size in budget.shares[name].items() if size is not None}
    if summary.discrepancy_dof:
        others = [estimate.stderr, *(budget.shares[name].get(source) for source in budget.in_quote_only)]
        rest = 1 - sum(((each or 0) / total) ** 2 for each in others)
        sizes["what the model misses"] = total * math.sqrt(max(round(rest, 9), 0))
    parts = [_part(label, size, "part", scale) for label, size in sizes.items()]
    parts.append(_part("quoted uncertainty" if estimate.quote else "standard error", total, "total", scale))
    shifts = [_shift(each, name, estimate, scale) for each in variations]
    return BudgetChart(wording.published(name, estimate), _extent(below, above, scale), parts, shifts)


def _part_label(source: str, budget: Budget) -> str:
    if source == "statistical":
        return "scatter of the data"
    return f"own error of {source}" if source in budget.in_quote_only else source


def _part(label: str, size: float, style: str, scale: float) -> Bar:
    return Bar(label, f"± {_two_digits(size)}", style, _extent(-size, size, scale))


def _shift(variation: Variation, name: str, estimate: Estimate, scale: float) -> Bar:
    found = variation.shifts[name]
    shift, chance, cut = found.shift, None, ""
    if abs(shift) > scale:
        cut = "right" if shift > 0 else "left"
    elif found.chance and variation.kind != "model":
        chance = _extent(shift - found.chance, shift + found.chance, scale)
    label = variation.label if ": " in variation.label else _PREFIXES.get(variation.kind, "") + variation.label
    number = ("−" if shift < 0 else "+") + _two_digits(abs(shift)) if abs(shift) > _NOTHING * scale else "≈ 0"
    style = "telling" if wording.is_telling(found, estimate) else "shift"
    return Bar(label, number, style, _extent(min(shift, 0), max(shift, 0), scale), chance, cut)


def _two_digits(size: float) -> str:
    """It keeps a final zero, as a quote does."""
    return f"{size:#.2g}" if 0 < size < 9.95 else two_digits(size)


def _extent(low: float, high: float, scale: float) -> Extent:
    left, right = (50 + 50 * min(max(end / scale, -1), 1) for end in (low, high))
    return Extent(round(left, 2), round(right - left, 2))
