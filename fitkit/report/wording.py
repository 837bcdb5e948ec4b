"""The sentences and rows that the terminal and the HTML page share."""

from typing import NamedTuple

from scipy import special

from fitkit.inference.record import RELATIVE, Estimate, NoiseRecord, SetSummary, Summary, Variation
from fitkit.report.rounding import interval, with_error
from fitkit.report.text import printable

_UNQUOTABLE = {
    "not-converged": "the fit did not converge",
    "not-identified": "the data do not determine every parameter",
    "multimodal": "more than one solution fits",
    "at-bound": "a parameter is at a limit",
    "outside-validity": "the model does not hold for all of these data",
}
# These tell how the file was read, and cast no doubt on the fit.
_REMARKS = {"rows-left-out", "text-skipped"}


class Verdict(NamedTuple):
    level: str
    text: str


class Row(NamedTuple):
    name: str
    description: str
    least_squares: str
    posterior: str
    interval: str
    unit: str


def verdict(summary: Summary) -> Verdict:
    codes = list(dict.fromkeys(flag.code for flag in summary.warnings if flag.code not in _REMARKS))
    if reasons := [_UNQUOTABLE[code] for code in codes if code in _UNQUOTABLE]:
        return Verdict("stop", f"Do not quote these values as they stand: {'; '.join(reasons)}.")
    if codes:
        return Verdict("caution", f"The fit converged, but read the warnings before you quote it: {', '.join(codes)}.")
    return Verdict("good", "The fit converged, and no check found a fault.")


def headline(summary: Summary) -> str:
    if summary.sets:
        return f"{summary.model} fitted jointly to {summary.n_points} points in {len(summary.sets)} sets"
    selection = f" ({', '.join(summary.selection)})" if summary.selection else ""
    return f"{summary.model} fitted to {summary.n_points} points of {summary.source.name}{selection}"


def rows(estimates: dict[str, Estimate]) -> list[Row]:
    return [_row(name, estimate) for name, estimate in estimates.items()]


def _row(name: str, estimate: Estimate) -> Row:
    least_squares = with_error(estimate.value, estimate.stderr)
    if estimate.stderr is None:
        least_squares += " (fixed)" if estimate.fixed else " (undetermined)"
    posterior = ("", "")
    if estimate.interval95:
        ends = zip(estimate.interval95, ("lower", "upper"), strict=True)
        shown = _ends(*(None if side in estimate.open else end for end, side in ends))
        posterior = "set by the prior" if estimate.open else with_error(estimate.median, estimate.sd), shown
    elif estimate.open and estimate.stderr is not None:
        least_squares += f" (no {' or '.join(estimate.open)} limit)"
    return Row(estimate.label or name, estimate.description, least_squares, *posterior, estimate.unit)


def _ends(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "open" if low is None and high is None else f"above {low:.3g}" if high is None else f"below {high:.3g}"
    return interval(low, high)


Cells = tuple[list[str], list[list[str]]]


def estimate_table(summary: Summary) -> Cells:
    found = rows(summary.parameters) + rows(summary.derived)
    if summary.sampling:
        return ["", "least squares", "posterior", "95 % interval", "unit"], [[row.name, *row[2:]] for row in found]
    return ["", "least squares", "unit"], [[row.name, row.least_squares, row.unit] for row in found]


def cross_check_table(summary: Summary) -> Cells | None:
    """Four 95 % intervals side by side."""
    dof = min((each.noise.dof for each in summary.each_set() if each.noise.kind != "stated"), default=10**9)
    found = []
    for name, each in (summary.parameters | summary.derived).items():
        if each.profile95 or each.bootstrap95:
            value, reach = each.value or 0, float(special.stdtrit(dof, 0.975)) * (each.stderr or 0)
            others = ["" if ends is None else _ends(*ends) for ends in (each.profile95, each.bootstrap95)]
            found.append(
                [
                    each.label or name,
                    interval(value - reach, value + reach) if reach else "open",
                    *others,
                    _row(name, each).interval,
                ]
            )
    return (["95 % interval by", "covariance", "profile", "bootstrap", "posterior"], found) if found else None


def budget_table(summary: Summary, names: list[str]) -> Cells | None:
    """The parts of each standard error and, below them, the shifts that it leaves out."""
    if not (budget := summary.budget) or not (names := [name for name in names if name in budget.shares]):
        return None
    estimates = summary.parameters | summary.derived

    def size(number: float | None) -> str:
        return "" if number is None else f"{number:.2g}"

    def shifted(variation: Variation, name: str) -> str:
        if not (found := variation.shifts.get(name)):
            return ""
        return f"{found.shift:+.2g}" + ("" if variation.kind == "model" else f" (±{size(found.chance)})")

    found = [[source, *(size(budget.shares[name].get(source)) for name in names)] for source in budget.shares[names[0]]]
    if len(found) > 1:
        found.append(["standard error", *(size(estimates[name].stderr) for name in names)])
    for variation in budget.variations:
        rms = "" if variation.relative_rms is None else f", rms {100 * variation.relative_rms:.2g}%"
        found.append([f"shift: {variation.label}{rms}", *(shifted(variation, name) for name in names)])
    return ["Budget", *(with_unit(estimates[name].label or name, estimates[name].unit) for name in names)], found


def noise_sentence(summary: Summary | SetSummary) -> str:
    return _noise_level(summary) + _noise_shape(summary.noise)


def _noise_shape(noise: NoiseRecord) -> str:
    variables = f" Those of {' and '.join(noise.uncertain_variables)} are included." * bool(noise.uncertain_variables)
    student = f" They follow Student's t with {noise.student:g} degrees of freedom." if noise.student else ""
    return variables + " They are correlated, by the matrix given." * noise.correlated + student


def _noise_level(summary: Summary | SetSummary) -> str:
    noise = summary.noise
    rms = "" if summary.relative_rms is None else f" Relative rms residual {100 * summary.relative_rms:.3g}%."
    freedom = f"{noise.dof} degree{'s' * (noise.dof > 1)} of freedom"
    if noise.kind == "inferred":
        scale = f"{noise.scale.value:.3g} {noise.scale.unit}".rstrip()
        if noise.scale.unit == RELATIVE:
            scale = f"{100 * (noise.scale.value or 0):.3g}% of"
        return f"No uncertainties stated; inferred as {scale} a point, from {freedom}.{rms}"
    use = "taken as they are" if noise.kind == "stated" else f"multiplied by {noise.scale.value:.3g}"
    return f"Stated uncertainties {use}; reduced χ² {noise.reduced_chi_square:.3g} on {freedom}.{rms}"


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
    return [
        f"{name} = {f'{value:.6g}' if isinstance(value := setting.value, float) else value} {setting.unit}".rstrip()
        + f" ({setting.origin})"
        for name, setting in summary.settings.items()
    ]


def priors(summary: Summary) -> list[str]:
    found = [
        f"{estimate.label or name} ~ {estimate.prior}"
        for name, estimate in summary.parameters.items()
        if estimate.prior
    ]
    return (
        found
        if all(each.noise.kind == "stated" for each in summary.each_set())
        else [*found, "noise scale ~ log-uniform"]
    )


def with_unit(label: str, unit: str | None) -> str:
    return printable(f"{label} ({unit})" if unit else label)
