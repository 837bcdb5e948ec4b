"""The sentences and rows that the terminal and the HTML page share."""

import math
import re
from typing import Any, NamedTuple

from fitkit.errors import listing
from fitkit.report.text import printable
from fitkit.rounding import interval, two_digits, with_error
from fitkit.schema.fit import RELATIVE, Estimate, Points, SetSummary, Shift, Summary
from fitkit.schema.notice import UNQUOTABLE, Notice, reasons_not_to_quote

READING_REMARKS = {"rows-left-out", "text-skipped", "tables-passed-over", "assumed-encoding"}
"""These warnings tell how the file was read, and cast no doubt on the fit of what was read."""
_OF_MISFIT = {"misfit", "structured-residuals"}
_OF_SHIFTS = {"range-dependent", "laboratories-disagree"}
_NOTICEABLE = 1.05
# Up to this share of the discrepancy may be each laboratory's own without a word about laboratories.
_MOSTLY_SHARED = 0.25
_MOST_MAIN, _LONGEST_SERIES = 6, 4
_STANDARD_ERRORS = 1.96
# A shift of up to this many of its own standard deviations is put down to chance.
_BY_CHANCE = 2.0


class Row(NamedTuple):
    name: str
    description: str
    least_squares: str
    posterior: str
    interval: str
    unit: str
    quote: str
    """Without its unit. For a value that has no quote, it is that of least squares."""
    quote_interval: str


class Published(NamedTuple):
    """A quantity as a paper would give it."""

    name: str
    description: str
    figure: str
    """The quote or, if the data set a limit on one side only, that limit."""
    unit: str
    interval: str
    is_determined: bool = True


def verdict_sentence(summary: Any) -> str:
    """For the summary of a fit, a study or a simulation."""
    codes = list(dict.fromkeys(notice.code for notice in summary.warnings))
    if reasons := reasons_not_to_quote(summary.warnings):
        return f"Do not quote these values as they stand: {'; '.join(reasons)}."
    doubts = [code for code in codes if code not in READING_REMARKS]
    if doubts and isinstance(summary, Summary) and _quotes_allow_for(set(doubts), summary):
        return f"The model does not follow the data exactly ({', '.join(doubts)}), and the quotes allow for that."
    if doubts:
        return f"The fit converged, but read the warnings before you quote it: {', '.join(doubts)}."
    if codes:
        return f"The fit converged, and no check found a fault. See how the file was read: {', '.join(codes)}."
    return "The fit converged, and no check found a fault."


def _quotes_allow_for(codes: set[str], summary: Summary) -> bool:
    variations = (
        [each for each in summary.budget.variations if each.kind in ("range", "laboratory")] if summary.budget else []
    )
    shifts_are_held = all(
        each.quote.holds(each.quote.value + variation.shifts[name].shift)
        for variation in variations
        for name, each in summary.parameters.items()
        if each.quote and name in variation.shifts
    )
    return bool(summary.discrepancy_dof) and codes <= (_OF_MISFIT | _OF_SHIFTS if shifts_are_held else _OF_MISFIT)


def gravest_first(warnings: list[Notice]) -> list[Notice]:
    return sorted(warnings, key=lambda notice: (notice.code not in UNQUOTABLE, notice.code in READING_REMARKS))


def leading_plot(summary: Summary, points: Points) -> str:
    """A plot that has its model's name, as the BET plot does, is the one that the field reads first."""
    return summary.model if summary.model in points.plots or summary.model in points.views else "fit"


def headline(summary: Summary) -> str:
    if summary.sets:
        return f"{summary.model} fitted jointly to {summary.n_points} points in {len(summary.sets)} sets"
    selection = f" ({', '.join(summary.selection)})" if summary.selection else ""
    return f"{summary.model} fitted to {summary.n_points} points of {summary.source.name}{selection}"


def in_order(summary: Summary) -> list[tuple[str, dict[str, Estimate]]]:
    """What the fit was made for, the parameters, and what else follows from them. Each has a word for its kind."""
    leading = {name: each for name, each in summary.derived.items() if each.leading}
    others = {name: each for name, each in summary.derived.items() if not each.leading}
    return [("derived: ", leading), ("", summary.parameters), ("derived: ", others)]


def long_series(summary: Summary) -> list[list[str]]:
    """The names of each long run of numbered parameters, such as a spline's coefficients."""
    runs: dict[str, list[str]] = {}
    for name in summary.parameters:
        runs.setdefault(re.sub(r"_\d+$", "", name), []).append(name)
    # If the run is all that was fitted, it is the result.
    return [run for run in runs.values() if _LONGEST_SERIES < len(run) < len(summary.parameters)]


def main_and_other(summary: Summary) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """The few figures that a reader wants first, and the rest."""
    ordered = {name: each for _, group in in_order(summary) for name, each in group.items()}
    fitted = {name for name, each in summary.parameters.items() if not each.fixed}.difference(*long_series(summary))
    if summary.budget and summary.budget.shares:
        # A laboratory's offset or an uncertain condition is a source of error, and so has no budget of its own.
        fitted = {name for name in fitted if name in summary.budget.shares or ordered[name].stderr is None}
    main = [name for name, each in ordered.items() if each.leading or name in fitted][:_MOST_MAIN]
    return {name: ordered[name] for name in main}, {name: each for name, each in ordered.items() if name not in main}


def published(name: str, estimate: Estimate) -> Published:
    row = row_of(name, estimate)
    if estimate.fixed:
        return Published(row.name, row.description, with_error(estimate.value, None), row.unit, "")
    if len(estimate.open) == 1 and row.quote_interval not in ("", "open"):
        return Published(row.name, row.description, row.quote_interval, row.unit, "")
    if estimate.open or estimate.stderr is None or estimate.value is None:
        return Published(row.name, row.description, "not determined", "", "", is_determined=False)
    return Published(row.name, row.description, row.quote, row.unit, row.quote_interval)


def centre_and_ends(estimate: Estimate) -> tuple[float, float, float]:
    """The quote's value and 95 % interval, unless release 0.1.0 saved the fit. An open end is infinite."""
    low: float | None
    high: float | None
    if estimate.quote:
        centre, (low, high) = estimate.quote.value, estimate.quote.interval95
    elif estimate.median is not None:
        centre, (low, high) = estimate.median, closed_ends(estimate)
    else:
        centre = estimate.value or 0.0
        low, high = (
            None
            if estimate.stderr is None or side in estimate.open
            else centre + sign * _STANDARD_ERRORS * estimate.stderr
            for side, sign in (("lower", -1), ("upper", 1))
        )
    return centre, -math.inf if low is None else low, math.inf if high is None else high


def is_telling(found: Shift, estimate: Estimate) -> bool:
    """Whether a shift takes the value outside its interval, by more than chance explains."""
    _, low, high = centre_and_ends(estimate)
    is_inside = low <= (estimate.value or 0) + found.shift <= high
    return not is_inside and abs(found.shift) > _BY_CHANCE * (found.chance or 0)


def rows(estimates: dict[str, Estimate]) -> list[Row]:
    return [row_of(name, estimate) for name, estimate in estimates.items()]


def row_of(name: str, estimate: Estimate) -> Row:
    least_squares = with_error(estimate.value, estimate.stderr)
    if estimate.stderr is None:
        least_squares += " (fixed)" if estimate.fixed else " (undetermined)"
    posterior = ends = ""
    if estimate.interval95:
        posterior = "set by the prior" if estimate.open else with_error(estimate.median, estimate.sd)
        ends = open_interval(*closed_ends(estimate))
    elif estimate.open and estimate.stderr is not None:
        least_squares += f" (no {' or '.join(estimate.open)} limit)"
    quoted, quoted_ends = least_squares, ends
    if (quote := estimate.quote) and quote.uncertainty is not None and not estimate.open:
        quoted = with_error(quote.value, quote.uncertainty)
    if quote:
        quoted_ends = open_interval(*quote.interval95)
    label = estimate.label or name
    return Row(label, estimate.description, least_squares, posterior, ends, estimate.unit, quoted, quoted_ends)


def has_quotes(summary: Summary) -> bool:
    """A result that release 0.1.0 saved has none."""
    return any(each.quote for each in summary.parameters.values())


def quote_sentence(summary: Summary) -> str:
    """Whether and why the quotes were widened, and what they cannot include."""
    if not has_quotes(summary):
        return ""
    limit = "include an error that has the model's own shape, such as a wrong calibration factor."
    found = {each.name: each.discrepancy for each in summary.each_set() if each.discrepancy and each.discrepancy.found}
    if not (times := widening(summary)):
        return f"The quoted uncertainties are the standard errors. They cannot {limit}"
    residuals = f"the residuals of {listing(found, 4)}" if summary.sets else "the residuals"
    if not found:
        reason = (
            "they rest on an ingredient with an error of its own, such as a reference, a simulation or a chosen range"
        )
    elif max(each.laboratory_share for each in found.values()) > _MOSTLY_SHARED:
        reason = f"{residuals} follow a smooth curve for each laboratory or group"
    else:
        reason = f"{residuals} follow a smooth curve that the model misses"
    return f"The quotes were widened to {times} times the standard errors, because {reason}. They cannot {limit}"


def widening(summary: Summary) -> str:
    """How many times the standard errors the quotes' uncertainties are. It is empty if they are hardly larger."""
    estimates = (summary.parameters | summary.derived).values()
    factors = [
        each.quote.uncertainty / each.stderr
        for each in estimates
        if each.quote and each.quote.uncertainty and each.stderr
    ]
    if max(factors, default=1) < _NOTICEABLE:
        return ""
    low, high = two_digits(min(factors)), two_digits(max(factors))
    return high if low == high else f"between {low} and {high}"


def closed_ends(estimate: Estimate) -> list[float | None]:
    """The ends of the posterior's interval, with None for an open one."""
    ends = zip(estimate.interval95 or (None, None), ("lower", "upper"), strict=True)
    return [None if side in estimate.open else end for end, side in ends]


def open_interval(low: float | None, high: float | None) -> str:
    if low is None:
        return "open" if high is None else f"below {high:.3g}"
    return f"above {low:.3g}" if high is None else interval(low, high)


def noise_sentence(summary: Summary | SetSummary) -> str:
    noise, sentences = summary.noise, [_noise_level(summary)]
    if noise.uncertain_variables:
        sentences.append(f"Those of {' and '.join(noise.uncertain_variables)} are included.")
    if noise.correlated:
        sentences.append("They are correlated, by the matrix given.")
    if noise.student:
        sentences.append(f"They follow Student's t with {noise.student:g} degrees of freedom.")
    elif noise.likelihood not in ("", "normal"):
        sentences.append(f"Their likelihood is {noise.likelihood}.")
    return " ".join(sentences)


def _noise_level(summary: Summary | SetSummary) -> str:
    noise = summary.noise
    rms = "" if summary.relative_rms is None else f" Relative rms residual {100 * summary.relative_rms:.3g}%."
    freedom = degrees_of_freedom(noise.dof)
    if noise.kind == "inferred" and noise.reduced_chi_square is not None:
        added = f"{100 * (noise.scale.value or 0):.3g}% of a point added in quadrature, which all the sets share"
        return f"Stated uncertainties (reduced χ² {noise.reduced_chi_square:.3g}), with {added}, from {freedom}.{rms}"
    if noise.kind == "inferred":
        scale = f"{noise.scale.value:.3g} {noise.scale.unit}".rstrip()
        if noise.scale.unit == RELATIVE:
            scale = f"{100 * (noise.scale.value or 0):.3g}% of"
        return f"No uncertainties stated; inferred as {scale} a point, from {freedom}.{rms}"
    use = "taken as they are" if noise.kind == "stated" else f"multiplied by {noise.scale.value:.3g}"
    return f"Stated uncertainties {use}; reduced χ² {noise.reduced_chi_square:.3g} on {freedom}.{rms}"


def degrees_of_freedom(count: int) -> str:
    return f"{count} {'degrees' if count > 1 else 'degree'} of freedom"


def sampling_sentence(summary: Summary) -> str:
    if not (sampling := summary.sampling):
        return "The posterior was not sampled; errors come from the least-squares covariance."
    estimates = summary.parameters.values()
    rhat = max((estimate.rhat for estimate in estimates if estimate.rhat), default=float("nan"))
    ess = min((estimate.ess for estimate in estimates if estimate.ess), default=0)
    return (
        f"{sampling.ensembles} ensembles of {sampling.walkers} walkers, {sampling.steps * sampling.thin} steps after "
        f"{sampling.warm_up} of warm-up; R-hat at most {rhat:.4f}, at least {ess:.0f} effective samples; "
        f"seed {summary.seed}."
    )


def settings(summary: Summary | SetSummary) -> list[str]:
    found = []
    for name, setting in summary.settings.items():
        value = f"{setting.value:.6g}" if isinstance(setting.value, float) else setting.value
        found.append(f"{name} = {value} {setting.unit}".rstrip() + f" ({setting.origin})")
    return found


def priors(summary: Summary) -> list[str]:
    found = [f"{each.label or name} ~ {each.prior}" for name, each in summary.parameters.items() if each.prior]
    if any(each.noise.kind != "stated" for each in summary.each_set()):
        found.append("noise scale ~ log-uniform")
    return found


def with_unit(label: str, unit: str | None) -> str:
    return printable(f"{label} ({unit})" if unit else label)
