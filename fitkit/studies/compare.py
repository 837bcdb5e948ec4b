from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import msgspec
import numpy as np

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError, listing
from fitkit.fitting.build import assemble
from fitkit.fitting.recipe import Input, Recipe
from fitkit.fitting.rivals import for_model
from fitkit.fitting.run import execute
from fitkit.inference.estimates import finite
from fitkit.inference.pointwise import leave_one_out
from fitkit.models.options import Option
from fitkit.report import wording
from fitkit.results import prediction as afterwards
from fitkit.results.result import record_of
from fitkit.schema.fit import FitRecord
from fitkit.schema.notice import Notice
from fitkit.schema.study import Findings, Ranked, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study

_DRAWS = 4000
_RELIABLE_K = 0.7
# Differences in log predictive density, or half those in AICc, below this decide nothing.
_NEGLIGIBLE = 2.0


class _Fitted(NamedTuple):
    ranked: Ranked
    record: FitRecord
    pointwise: Array | None


class Compare(Study):
    """Models ranked on the same data, with one likelihood.

    The best comes first: by leave-one-out, or without MCMC by AICc. Lower AICc and BIC are better. elpd is the
    log density with which each point is predicted from the others, and Δelpd its shortfall from the best.
    """

    name = "compare"
    citations = ("Vehtari, Gelman & Gabry, Stat. Comput. 27, 1413 (2017)",)
    options = (Option("models", "their names, each with any options as NAME:OPTION=VALUE"),)
    fits = True

    def check_settings(self, given: Mapping[str, Any]) -> None:
        """The other settings go to the models that know them."""

    def with_data(self, dataset: Dataset) -> Findings:
        specs = list(dict.fromkeys(filter(None, map(str.strip, (self.values["models"] or "").split(",")))))
        if len(specs) < 2 or self.recipe.also or self.recipe.by:
            raise InputError("A comparison takes one data set and at least two different models. Name them.")
        inputs = {spec: [Input(dataset, self.foreign.get(spec), self.covariance)] for spec in specs}
        recipes = self._on_one_likelihood(specs, inputs)
        fits = [self._fitted(spec, recipe, inputs[spec]) for spec, recipe in zip(specs, recipes, strict=True)]
        by_loo = all(each.pointwise is not None for each in fits)
        fits.sort(
            key=lambda each: (
                -(each.ranked.elpd or 0) if by_loo else np.inf if each.ranked.aicc is None else each.ranked.aicc
            )
        )
        ranking = [self._against(each, fits[0]) if by_loo else each.ranked for each in fits]
        details: list[list[str | float | None]] = [
            [each.ranked.model, _parameters(each.record), ", ".join(each.ranked.warnings)] for each in fits
        ]
        return Findings(
            tables=[
                StudyTable(
                    f"Ranking on {fits[0].record.summary.n_points} points",
                    ["model", "parameters", "AICc", "BIC", "elpd", "Δelpd", "rms (%)"],
                    [_row(each) for each in ranking],
                ),
                StudyTable("The fits", ["model", "least squares", "warnings"], details),
            ],
            plot=_overlay(fits),
            ranking=ranking,
            warnings=list(_warnings(fits, ranking, by_loo=by_loo)),
        )

    def _on_one_likelihood(self, specs: list[str], inputs: dict[str, list[Input]]) -> list[Recipe]:
        """All fit the first's quantity with its kind of noise, and stated errors are scaled for all or for none."""
        settings = {name: value for name, value in self.recipe.set.items() if name != "models"}
        base = msgspec.structs.replace(self.recipe, set=settings, budget=False, rivals=None)
        first = assemble(for_model(base, specs[0], inputs[specs[0]]), inputs[specs[0]]).problem.terms[0]
        output = first.model.output.name
        kind = {} if first.data.u is not None else {output: "relative" if first.relative else "absolute"}
        recipes = [
            for_model(msgspec.structs.replace(base, predict=output, error=base.error | kind), spec, inputs[spec])
            for spec in specs
        ]
        for key in ("set", "start", "prior"):
            if unused := set(getattr(base, key)) - {name for recipe in recipes for name in getattr(recipe, key)}:
                raise InputError(f"--{key} {min(unused)}: none of these models has that. See 'fitkit models NAME'.")
        for spec, recipe in zip(specs, recipes, strict=True):
            if not np.array_equal(assemble(recipe, inputs[spec]).problem.terms[0].data.y, first.data.y):
                raise InputError(f"{specs[0]} and {spec} would fit different points. Choose the rows with --range.")
        if first.data.u is None or base.noise != "auto":
            return recipes
        trials = (
            record_of(execute(msgspec.structs.replace(recipe, mcmc=False), inputs[spec], False))
            for spec, recipe in zip(specs, recipes, strict=True)
        )
        noise = "stated" if any(trial.summary.noise.kind == "stated" for trial in trials) else "scaled"
        return [msgspec.structs.replace(recipe, noise=noise) for recipe in recipes]

    def _fitted(self, spec: str, recipe: Recipe, inputs: list[Input]) -> _Fitted:
        record, problem = record_of(execute(recipe, inputs, self.progress)), assemble(recipe, inputs).problem
        summary, loo = record.summary, None
        count = len(summary.covariance) - len(problem.conditions) + (summary.noise.kind != "stated")
        deviance, spare = -2 * afterwards.at_best(record, problem), summary.n_points - count - 1
        if record.samples and np.isfinite(densities := afterwards.pointwise(record, problem, _DRAWS)).all():
            loo = leave_one_out(densities)
        ranked = Ranked(
            model=spec,
            n_parameters=count,
            log_likelihood=finite(-deviance / 2),
            aicc=finite(deviance + 2 * count * summary.n_points / spare) if spare > 0 else None,
            bic=finite(deviance + count * np.log(summary.n_points)),
            relative_rms=summary.relative_rms,
            warnings=list(dict.fromkeys(notice.code for notice in summary.warnings)),
            elpd=loo and float(loo.pointwise.sum()),
            elpd_se=loo and _error_of_sum(loo.pointwise),
            pareto_k=loo and finite(loo.pareto_k.max()),
        )
        return _Fitted(ranked, record, loo.pointwise if loo else None)

    def _against(self, each: _Fitted, best: _Fitted) -> Ranked:
        differences = np.subtract(each.pointwise, best.pointwise)  # type: ignore[arg-type]
        return msgspec.structs.replace(
            each.ranked, elpd_difference=float(differences.sum()), difference_se=_error_of_sum(differences)
        )


def _error_of_sum(terms: Array) -> float:
    return float(np.sqrt(terms.size * terms.var()))


def _row(each: Ranked) -> list[str | float | None]:
    criteria = [None if number is None else f"{number:.1f}" for number in (each.aicc, each.bic)]
    pairs = ((each.elpd, each.elpd_se), (each.elpd_difference, each.difference_se))
    loo = [None if value is None else wording.with_error(value, error) for value, error in pairs]
    return [each.model, str(each.n_parameters), *criteria, *loo, f"{100 * (each.relative_rms or 0):.3g}"]


def _parameters(record: FitRecord) -> str:
    return ", ".join(
        f"{row.name} {row.least_squares} {row.unit}".rstrip() for row in wording.rows(record.summary.parameters)
    )


def _overlay(fits: list[_Fitted]) -> StudyPlot:
    points = fits[0].record.points
    axis = points.inputs[0]
    series, residuals = [Series("data", list(points.x[axis.name]), list(points.y), False)], []
    for each in (each for each in fits if each.record.points.inputs[0] == axis):
        own = each.record.points
        # A gap parts the curves of one model.
        x, y = ([value for curve in own.curves for value in (*getattr(curve, key), None)] for key in ("x", "fit"))
        series.append(Series(each.ranked.model, x or list(own.x[axis.name]), y or list(own.fit), bool(x)))
        residuals.append(Series(each.ranked.model, list(own.x[axis.name]), list(own.residuals), False))
    return StudyPlot(
        wording.with_unit(axis.label, axis.unit),
        wording.with_unit(points.output.label, points.output.unit),
        series,
        residuals,
    )


def _warnings(fits: list[_Fitted], ranking: list[Ranked], *, by_loo: bool) -> Iterator[Notice]:
    best, *others = ranking
    if by_loo:
        close = [
            each.model
            for each in others
            if -(each.elpd_difference or 0) < max(2 * (each.difference_se or 0), _NEGLIGIBLE)
        ]
    else:
        close = [each.model for each in others if each.aicc is None or each.aicc - (best.aicc or 0) < 2 * _NEGLIGIBLE]
    if close:
        yield Notice(
            "cannot-choose",
            f"These data cannot choose between {best.model} and {listing(close)}. Prefer the simpler, quote the spread "
            "of their results, or measure where their curves part.",
        )
    contenders = [each for each in ranking if by_loo and -(each.elpd_difference or 0) <= 4 * (each.difference_se or 0)]
    if shaky := [
        each.model for each in contenders if (each.pareto_k or np.inf) > _RELIABLE_K or "not-converged" in each.warnings
    ]:
        yield Notice(
            "rough-ranking",
            f"For {listing(shaky)}, single points sway the fit or the sampler did not converge, so elpd is rough. "
            "See whether AICc and BIC agree.",
        )
    if {"misfit", "structured-residuals"} & set(best.warnings) or fits[0].record.summary.noise.kind == "scaled":
        yield Notice(
            "misfit",
            f"Even {best.model} does not describe these data to their scatter. The ranking says only which is nearest.",
        )
    yield from (
        notice
        for notice in fits[0].record.summary.warnings
        if all(notice in each.record.summary.warnings for each in fits)
    )
