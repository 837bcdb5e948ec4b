"""The paragraph that tells a paper's readers how a fit was made. It needs only what is saved, and no model."""

import re
from collections.abc import Iterable, Iterator

from fitkit.data import units
from fitkit.data.dataset import IN_THE_DATAS_UNIT
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import in_words
from fitkit.report import references, wording
from fitkit.report.text import one_line
from fitkit.report.works import works_in
from fitkit.rounding import amount, two_digits
from fitkit.schema.fit import RELATIVE, Estimate, FitRecord, NoiseRecord, Points, SetSummary, Summary
from fitkit.schema.notice import reasons_not_to_quote

_MOST_LINES = 20
_PLAIN_ORIGINS = ("given", "default", "the data set")
_SHIFT_WARNINGS = {"range": "range-dependent", "laboratory": "laboratories-disagree"}


def methods_paragraph(record: FitRecord) -> str:
    summary = record.summary
    data = _joint_data(summary, record.points) if summary.sets else _single_data(summary, record.points)
    later = (_estimation, _sampling, _uncertainties, _results, _shifts, _reservations)
    return one_line(" ".join([*data, *(sentence for part in later for sentence in part(summary))]))


def _joined_phrases(phrases: Iterable[str]) -> str:
    """Each may have commas, or an "and", of its own."""
    *others, last = phrases
    return f"{'; '.join(others)}{';' if len(others) > 1 else ','} and {last}" if others else last


def _in_brackets(*citations: str | None, first: str = "") -> str:
    labels = [work.label for citation in citations if citation for work in works_in(citation)]
    inside = "; ".join(dict.fromkeys(filter(None, (first, *labels))))
    return f" ({inside})" if inside else ""


def _program(summary: Summary) -> str:
    return f"fitkit {summary.versions.get('fitkit', '')}".rstrip()


def _single_data(summary: Summary, points: Points) -> Iterator[str]:
    (fitted,) = summary.each_set()
    # A formula is its own name, and its title says no more.
    title = "" if "=" in summary.model or not summary.title else f"“{summary.title}”"
    model = summary.model + _in_brackets(*summary.citations, first=title)
    yield f"The model {model} was fitted with {_program(summary)} to {_data(fitted, points)}."
    yield from (*_rows(fitted, points), *_settings(fitted, summary), *summary.notes, *_errors(fitted))


def _joint_data(summary: Summary, points: Points) -> Iterator[str]:
    names = list(dict.fromkeys(each.model for each in summary.sets))
    models = in_words(names) + _in_brackets(*summary.citations)
    subject = f"The model {models} was" if len(names) == 1 else f"The models {models} were"
    yield f"{subject} fitted jointly with {_program(summary)} to {summary.n_points} points in {len(summary.sets)} sets."
    yield from summary.notes
    for fitted, own in zip(summary.sets, [points, *points.others], strict=False):
        yield f"In the set {fitted.name}, {fitted.model} was fitted to {_data(fitted, own)}."
        yield from (*_rows(fitted, own), *_settings(fitted, summary), *_errors(fitted))


def _data(fitted: SetSummary, points: Points) -> str:
    source = fitted.source
    origin = _in_brackets(source.citation, first=f"{source.kind} data" if source.kind else "")
    spans = []
    for axis in points.inputs:
        low, high = f"{min(points.x[axis.name]):.4g}", f"{max(points.x[axis.name]):.4g}"
        span = f"= {low}" if low == high else f"from {low} to {high}"
        spans.append(f"{axis.name} {span} {axis.unit or ''}".rstrip())
    count = f"{fitted.n_points} {'point' if fitted.n_points == 1 else 'points'}"
    return f"{count} of {source.name}{origin}, with {in_words(spans)}"


def _rows(fitted: SetSummary, points: Points) -> Iterator[str]:
    kept, dropped = [], []
    for name, _, text in (each.partition("=") for each in fitted.selection):
        if name == "drop" and re.fullmatch(r"[\d,]+", text):
            dropped = text.split(",")
        else:
            kept.append(_condition(name, text, points))
    if kept:
        yield f"These are the rows that were selected by {in_words(kept)}."
    if len(dropped) == 1:
        yield f"Line {dropped[0]} of the file was left out."
    elif len(dropped) > _MOST_LINES:
        yield f"Of the file's lines {dropped[0]} to {dropped[-1]}, {len(dropped)} were left out."
    elif dropped:
        yield f"Lines {in_words(dropped)} of the file were left out."


def _condition(name: str, text: str, points: Points) -> str:
    if name not in QUANTITIES or text.count(":") != 1 or text == ":":
        return f"{name} = {text}"
    low, high = (end.strip() for end in text.split(":"))
    is_bare = all(re.fullmatch(r"[-+]?[\d.]*(e[-+]?\d+)?", end, re.IGNORECASE) for end in (low, high))
    unit = _unit_of_bare_number(name, points) if is_bare else ""
    if low and high:
        return f"{name} from {low} to {high} {unit}".rstrip()
    return (f"{name} ≥ {low} {unit}" if low else f"{name} ≤ {high} {unit}").rstrip()


def _unit_of_bare_number(name: str, points: Points) -> str:
    """It is the standard unit if the data can be converted to that. It is empty where that is not known."""
    standard = QUANTITIES[name].unit
    own = next((axis.unit for axis in (*points.inputs, points.output) if axis.name == name), None)
    if name in IN_THE_DATAS_UNIT or not standard or not own:
        return ""
    return standard if own == standard or units.compatible(own, standard) else ""


def _settings(fitted: SetSummary, summary: Summary) -> Iterator[str]:
    found = []
    for name, each in fitted.settings.items():
        # An uncertain condition is among the parameters, and what the data set by themselves is no choice.
        if name not in summary.parameters and each.origin != "the data":
            value = amount(each.value, each.unit, 6) if isinstance(each.value, float) else f"{each.value} {each.unit}"
            is_plain = each.origin in _PLAIN_ORIGINS or each.origin.startswith("column")
            found.append(f"{name} = {value}".rstrip() + ("" if is_plain else f" ({each.origin})"))
    if found:
        yield f"The model was used with {in_words(found)}."


def _errors(fitted: SetSummary) -> Iterator[str]:
    noise = fitted.noise
    yield f"The errors were taken to be {_distribution(noise)}; {_error_size(noise)}."
    if noise.uncertain_variables:
        yield f"The uncertainties of {in_words(noise.uncertain_variables)} were included."


def _distribution(noise: NoiseRecord) -> str:
    relation = "correlated by the given covariance matrix" if noise.correlated else "independent"
    if noise.student:
        cited = _in_brackets(references.STUDENT)
        return f"{relation} and to follow Student's t with {noise.student:g} degrees of freedom{cited}"
    if noise.likelihood in ("", "normal"):
        return f"{relation} and normally distributed"
    return f"{relation}, with the likelihood {noise.likelihood}"


def _error_size(noise: NoiseRecord) -> str:
    scale, freedom = noise.scale.value or 0, wording.degrees_of_freedom(noise.dof)
    size = f"{100 * scale:.3g} % of each value" if noise.scale.unit == RELATIVE else amount(scale, noise.scale.unit, 3)
    if noise.reduced_chi_square is None:
        return f"none were stated, so their size was inferred from the residuals as {size} ({freedom})"
    chi_square = f"reduced χ² = {noise.reduced_chi_square:.3g}"
    if noise.kind == "inferred":
        added = f"an inferred error of {100 * scale:.3g} %, which all the sets share"
        return f"the stated uncertainties ({chi_square}) were combined in quadrature with {added}"
    if noise.kind == "scaled":
        return (
            f"the stated uncertainties were multiplied by {scale:.3g} to match the residuals ({chi_square}, {freedom})"
        )
    return f"the stated uncertainties were used as they are ({chi_square}, {freedom})"


def _estimation(summary: Summary) -> Iterator[str]:
    priors: dict[str, list[str]] = {}
    held = []
    for name, each in summary.parameters.items():
        if each.fixed:
            held.append(f"{each.label or name} = {amount(each.value or 0, each.unit, 6)}")
        elif each.prior:
            prior = "flat" if each.prior == "uniform(-inf, inf)" else f"{each.prior} {each.unit}".rstrip()
            priors.setdefault(prior, []).append(each.label or name)
    if held:
        yield f"The fit held {in_words(held)} fixed."
    if not priors:
        return
    is_normal = all(each.noise.likelihood in ("", "normal") and not each.noise.student for each in summary.each_set())
    method = "least squares" if is_normal else "maximum likelihood"
    yield f"The parameters were estimated by {method}, within the limits of their priors."
    if summary.sampling and any(each.noise.kind != "stated" for each in summary.each_set()):
        priors.setdefault("log-uniform", []).append("the size of the errors")
    stated = [f"{prior} for {_named(names, summary)}" for prior, names in priors.items()]
    is_single = sum(map(len, priors.values())) == 1
    yield f"The {'prior was' if is_single else 'priors were'} {_joined_phrases(stated)}."


def _named(names: list[str], summary: Summary) -> str:
    """A long series is named by its ends."""
    for run in wording.long_series(summary):
        if set(run) <= set(names):
            names = [f"{run[0]} to {run[-1]}" if name == run[0] else name for name in names if name not in run[1:]]
    return in_words(names)


def _sampling(summary: Summary) -> Iterator[str]:
    if not (sampling := summary.sampling):
        return
    yield (
        f"The posterior was sampled with emcee{_in_brackets(references.SAMPLER)}, using {sampling.ensembles} "
        f"independent ensembles of {sampling.walkers} walkers for {sampling.steps * sampling.thin} steps after "
        f"{sampling.warm_up} steps of warm-up."
    )
    checked = [(each.rhat, each.ess) for each in summary.parameters.values() if each.rhat and each.ess]
    if checked:
        rhats, sizes = zip(*checked, strict=True)
        yield (
            f"The largest R-hat was {max(rhats):.3f}, and the smallest effective sample size was {min(sizes):.0f}"
            f"{_in_brackets(references.DIAGNOSTICS)}."
        )


def _uncertainties(summary: Summary) -> Iterator[str]:
    if not _estimated(summary):
        return
    yield "The values are those at the optimum, and their standard errors come from its covariance matrix."
    if summary.sampling:
        yield "The 95 % intervals come from the posterior."
    times = wording.widening(summary)
    if summary.discrepancy_dof:
        yield (
            "The residuals had a smooth part that the model misses, which was treated as a Gaussian process"
            f"{_in_brackets(references.DISCREPANCY)} and included in the uncertainties and the intervals."
        )
    if summary.budget and summary.budget.in_quote_only:
        yield f"The uncertainty that arises from {in_words(summary.budget.in_quote_only)} was added in quadrature."
    elif times and not summary.discrepancy_dof:
        yield "The uncertainty of the model's own ingredients was added in quadrature."
    if times:
        yield f"As a result, the quoted uncertainties are {times} times the standard errors."


def _estimated(summary: Summary) -> dict[str, Estimate]:
    return {name: each for _, group in wording.in_order(summary) for name, each in group.items() if not each.fixed}


def _results(summary: Summary) -> Iterator[str]:
    in_series = {name for run in wording.long_series(summary) for name in run}
    if results := [_result(name, each) for name, each in _estimated(summary).items() if name not in in_series]:
        yield f"The fit gave {_joined_phrases(results)}."
        yield (
            "Each ± is a standard uncertainty, which cannot include an error that has the model's own shape, such as "
            "a wrong calibration factor."
        )


def _result(name: str, estimate: Estimate) -> str:
    shown = wording.published(name, estimate)
    named = f"{shown.name} ({shown.description})" if shown.description else shown.name
    if not shown.is_determined:
        return f"no definite value of {named}"
    figure = f"{shown.figure} {shown.unit}".rstrip()
    if estimate.open:
        return f"{named} {figure} (a limit from its 95 % interval)"
    return f"{named} = {figure}" + (f" (95 % interval {shown.interval})" if shown.interval else "")


def _shifts(summary: Summary) -> Iterator[str]:
    """The warning asks that a shift which leaves a quote's interval be published beside it."""
    codes = {notice.code for notice in summary.warnings}
    variations = summary.budget.variations if summary.budget else []
    for name, each in summary.parameters.items():
        shifts = [
            (variation.shifts[name].shift, variation.label)
            for variation in variations
            if _SHIFT_WARNINGS.get(variation.kind) in codes
            and name in variation.shifts
            and wording.is_telling(variation.shifts[name], each)
        ]
        if shifts:
            shift, label = max(shifts, key=lambda pair: abs(pair[0]))
            size = f"{two_digits(abs(shift))} {each.unit}".rstrip()
            yield (
                f"A fit to part of the data ({label}) {'raised' if shift > 0 else 'lowered'} {each.label or name} by "
                f"{size}, which takes it outside its interval."
            )


def _reservations(summary: Summary) -> Iterator[str]:
    if reasons := reasons_not_to_quote(summary.warnings):
        yield f"These values must not be quoted as they stand, because {in_words(reasons)}."
