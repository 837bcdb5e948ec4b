"""A fit, a comparison and the list of models, in the form that the page shows."""

import math
from collections.abc import Collection

from fitkit.fitting.suitability import Trial
from fitkit.mentions import Vocabulary
from fitkit.report import wording
from fitkit.report.study import cell_texts
from fitkit.rounding import two_digits
from fitkit.schema.fit import FitRecord, Summary
from fitkit.schema.notice import reasons_not_to_quote
from fitkit.schema.study import Findings
from fitkit.web.plots import plot_of_study, plots_of_fit
from fitkit.web.vocabulary import View, message_of


def view_of_fit(record: FitRecord, flags: Vocabulary, models: Collection[str], headers: Collection[str]) -> View:
    """`models` are those that a warning's cure may offer to fit, and `headers` those of the table."""
    summary = record.summary
    main, other = wording.main_and_other(summary)
    return {
        "headline": wording.headline(summary),
        "verdict": summary.verdict,
        "verdict_sentence": wording.verdict_sentence(summary),
        "quotes": [wording.published(name, each)._asdict() for name, each in main.items()],
        "estimates": [row._asdict() for row in wording.rows(main | other)],
        "quote_sentence": wording.quote_sentence(summary),
        "warnings": [message_of(each, flags, models) for each in wording.gravest_first(summary.warnings)],
        "remarks": [
            *(": ".join(filter(None, (each.name, wording.noise_sentence(each)))) for each in summary.each_set()),
            *summary.notes,
            wording.sampling_sentence(summary),
        ],
        "settings": wording.settings(summary),
        "parameters": _units(summary),
        "plots": plots_of_fit(record, headers),
    }


def view_of_comparison(findings: Findings, flags: Vocabulary) -> View:
    return {
        "headline": findings.title,
        "verdict": findings.verdict,
        "verdict_sentence": f"{findings.ranking[0].model} comes first.",
        "explanation": findings.explanation,
        "ranking": [each.model for each in findings.ranking],
        "tables": [
            {"title": each.title, "headers": each.headers, "rows": cell_texts(each)} for each in findings.tables
        ],
        "warnings": [message_of(each, flags) for each in findings.warnings],
        "plots": [plot_of_study(findings.plot)] if findings.plot else [],
    }


def view_of_trial(trial: Trial, first: Trial, flags: Vocabulary) -> View:
    """Why the model stands where it does in the list that `first` heads."""
    if not (summary := trial.summary):
        assert trial.refusal
        return {"name": trial.model, "standing": "refused", "refusal": message_of(trial.refusal, flags)}
    count = len(summary.covariance)
    finding = f"{count} parameter{'' if count == 1 else 's'}, {summary.n_points} points"
    if summary.relative_rms is not None:
        finding += f", rms {two_digits(100 * summary.relative_rms)}\N{NO-BREAK SPACE}%"
    if trial is not first and trial.values == first.values and math.isfinite(excess := trial.bic - first.bic):
        finding += f", BIC {excess:+.0f}"
    reasons = reasons_not_to_quote(summary.warnings)
    return {
        "name": trial.model,
        "standing": trial.standing.name.lower(),
        "finding": finding,
        "reason": next(iter(reasons), "its theory may not hold here" if trial.standing else ""),
        "parameters": _units(summary),
        # If even the first cannot be quoted, its cures are likely to serve the others too.
        "warnings": [message_of(each, flags) for each in summary.warnings] if trial is first and reasons else [],
    }


def _units(summary: Summary) -> dict[str, str]:
    return {name: each.unit for name, each in summary.parameters.items()}
