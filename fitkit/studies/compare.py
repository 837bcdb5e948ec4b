"""The study that ranks models."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import msgspec
import numpy as np

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError, listing, suggest
from fitkit.fitting.build import names_known
from fitkit.fitting.rivals import problem_with_model
from fitkit.fitting.run import one_blas_thread
from fitkit.inference.analysis import analyse
from fitkit.inference.estimates import finite
from fitkit.inference.pointwise import leave_one_out
from fitkit.inference.problem import NoiseTreatment, Problem
from fitkit.inference.recorded import best_log_likelihood, bic, parameter_count, pointwise_log_likelihoods
from fitkit.inference.restored import Restored
from fitkit.mentions import mention
from fitkit.models.capabilities import judges_its_fit
from fitkit.models.options import Value, as_it_stands
from fitkit.report import wording
from fitkit.rounding import with_error
from fitkit.schema.fit import FitRecord, Points
from fitkit.schema.notice import Notice
from fitkit.schema.study import Findings, Ranked, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study

_DRAWS = 4000
_RELIABLE_K = 0.7
# Differences in log predictive density, or half those in AICc, below this decide nothing.
_NEGLIGIBLE = 2.0
# In AICc. It is larger because the discrepancy's own distribution is a guess.
_NEGLIGIBLE_WITH_DISCREPANCY = 8.0


class _Fitted(NamedTuple):
    ranked: Ranked
    record: FitRecord
    pointwise: Array | None
    problem: Problem


class Compare(Study):
    """Models ranked on the same data, with one likelihood.

    The best comes first: by leave-one-out, or without MCMC by AICc. Lower AICc and BIC are better. elpd is the
    log density with which each point is predicted from the others, and Δelpd its shortfall from the best.
    """

    name = "compare"
    citations = ("Vehtari, Gelman & Gabry, Stat. Comput. 27, 1413 (2017)",)
    fits_models = True

    def with_data(self, dataset: Dataset) -> Findings:
        if len(self.spec.models) < 2 or any(each.model for each in self.spec.terms[1:]) or self.spec.first.by:
            cause = "A comparison takes one data set and at least two different models."
            raise InputError(cause, "Name them.", code="missing-value", field="models")
        with one_blas_thread():
            problems = self._on_one_noise(self._problems())
            fits = [self._fitted(label, problem) for label, problem in problems.items()]
        by_loo = all(each.pointwise is not None for each in fits)
        fits.sort(key=_shortfall if by_loo else _aicc)
        if structured := bool(fits[0].record.summary.discrepancy_dof):
            with one_blas_thread():
                fits = sorted(map(_allowing_for_discrepancy, fits), key=_aicc_with_discrepancy)
        ranking = [_against(each, fits[0], structured=structured) if by_loo else each.ranked for each in fits]
        headers = ["model", "parameters", "AICc", "BIC", "elpd", "Δelpd", "rms (%)"]
        rows = [_row(each) for each in ranking]
        if structured:
            headers.append("AICc with discrepancy")
            rows = [[*row, _criterion(each.aicc_with_discrepancy)] for row, each in zip(rows, ranking, strict=True)]
        details: list[list[str | float | None]] = [
            [
                each.ranked.model,
                _parameters(each.record, "least_squares"),
                ", ".join(each.ranked.warnings),
                _parameters(each.record, "quote"),
            ]
            for each in fits
        ]
        return Findings(
            tables=[
                StudyTable(f"Ranking on {fits[0].record.summary.n_points} points", headers, rows),
                StudyTable("The fits", ["model", "least squares", "warnings", "quotes"], details),
            ],
            plot=_overlay(fits),
            ranking=ranking,
            warnings=list(_warnings(fits, ranking, by_loo=by_loo, structured=structured)),
        )

    def _problems(self) -> dict[str, Problem]:
        """All fit the first model's quantity, at the same points and with its kind of noise."""
        first, *others = self.spec.models
        spec = replace(self.spec, settings={**self._common_ground(), **self.spec.settings})
        leader = problem_with_model(spec, first, throughout=True)
        if not leader.joint:
            (term,) = leader.terms
            output, errors = term.model.output.name, dict(spec.first.errors)
            if term.data.u is None and not judges_its_fit(term.model):
                errors[output] = "relative" if term.relative else "absolute"
            spec = spec.with_first(predict=output, errors=errors)
        elif not leader.has_saturation:
            cause = "A comparison takes several sets only if they hold a fluid's saturation."
            raise InputError(cause, f"Choose one, with {mention('table')} or {mention('predict')}.", code="conflict")
        problems = {first.label: leader} | {
            each.label: problem_with_model(spec, each, throughout=True) for each in others
        }
        self._check_names(set().union(*map(names_known, problems.values())))
        for label, problem in problems.items():
            if not np.array_equal(_values(problem), _values(leader)):
                cause = f"{first.label} and {label} would fit different points."
                raise InputError(cause, f"Choose the rows with {mention('ranges')}.", code="conflict")
        return problems

    def _common_ground(self) -> dict[str, Value]:
        """A model may choose its own rows or quantity only if all the others choose as it does."""
        each = [as_it_stands(model.options) for model in self.spec.models]
        return {name: value for own in each for name, value in own.items() if not all(name in other for other in each)}

    def _check_names(self, known: set[str]) -> None:
        for argument in ("settings", "start", "priors"):
            for name in sorted(getattr(self.spec, argument).keys() - known):
                cause = f"{mention(argument, name)}: none of these models has that."
                raise InputError(cause, suggest(name, sorted(known)), code="unknown-name")

    def _on_one_noise(self, problems: dict[str, Problem]) -> dict[str, Problem]:
        """Stated errors are scaled for all the models, or else for none."""
        leader = next(iter(problems.values()))
        if self.spec.noise != "auto" or leader.joint or leader.terms[0].data.u is None:
            return problems
        effort = replace(self.spec.effort, mcmc=False, budget=False, cross_check=False)
        kinds = (analyse(problem, effort, self.progress).summary.noise.kind for problem in problems.values())
        noise: NoiseTreatment = "stated" if "stated" in kinds else "scaled"
        return {label: replace(problem, noise=noise) for label, problem in problems.items()}

    def _fitted(self, label: str, problem: Problem) -> _Fitted:
        record = analyse(problem, replace(self.spec.effort, budget=False), self.progress)
        summary, loo = record.summary, None
        count = parameter_count(record, problem)
        deviance, spare = -2 * best_log_likelihood(record, problem), summary.n_points - count - 1
        if record.samples and np.isfinite(densities := pointwise_log_likelihoods(record, problem, _DRAWS)).all():
            loo = leave_one_out(densities)
        ranked = Ranked(
            model=label,
            n_parameters=count,
            log_likelihood=finite(-deviance / 2),
            aicc=finite(deviance + 2 * count * summary.n_points / spare) if spare > 0 else None,
            bic=finite(bic(record, problem)),
            relative_rms=summary.relative_rms,
            warnings=list(dict.fromkeys(notice.code for notice in summary.warnings)),
            elpd=loo and float(loo.pointwise.sum()),
            elpd_se=loo and _error_of_sum(loo.pointwise),
            pareto_k=loo and finite(loo.pareto_k.max()),
        )
        return _Fitted(ranked, record, loo.pointwise if loo else None, problem)


def _values(problem: Problem) -> Array:
    return np.concatenate([term.data.y for term in problem.terms])


def _allowing_for_discrepancy(fit: _Fitted) -> _Fitted:
    """A model that merely bends towards a smooth error gains much in plain likelihood, and little in this one."""
    summary, aicc = fit.record.summary, fit.ranked.aicc
    if aicc is None:
        return fit
    for tested in Restored(summary, fit.problem).allowance.tested.values():
        aicc -= 2 * tested.own.log_gain
        if summary.noise.kind == "stated" or fit.problem.joint:
            # With a discrepancy the scale is inferred, so all the models start from its best value.
            ratio = np.mean(tested.linear.residuals**2)
            aicc -= tested.linear.residuals.size * (ratio - 1 - np.log(ratio))
    return fit._replace(ranked=msgspec.structs.replace(fit.ranked, aicc_with_discrepancy=finite(aicc)))


def _against(each: _Fitted, best: _Fitted, *, structured: bool) -> Ranked:
    differences = np.subtract(each.pointwise, best.pointwise)  # type: ignore[arg-type]
    error = _error_of_sum(differences)
    if structured:
        error *= np.sqrt(_points_per_independent_one(best.record.points))
    return msgspec.structs.replace(each.ranked, elpd_difference=float(differences.sum()), difference_se=float(error))


def _points_per_independent_one(points: Points) -> float:
    """From the correlation of neighbouring residuals, which is taken to decay exponentially."""
    residuals = np.array(points.normalised_residuals)[np.lexsort(list(points.x.values()))]
    correlation = np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals), 0, 1 - 2 / residuals.size)
    return float((1 + correlation) / (1 - correlation))


def _aicc_with_discrepancy(fit: _Fitted) -> float:
    return np.inf if fit.ranked.aicc_with_discrepancy is None else fit.ranked.aicc_with_discrepancy


def _shortfall(fit: _Fitted) -> float:
    return -(fit.ranked.elpd or 0)


def _aicc(fit: _Fitted) -> float:
    return np.inf if fit.ranked.aicc is None else fit.ranked.aicc


def _error_of_sum(terms: Array) -> float:
    return float(np.sqrt(terms.size * terms.var()))


def _criterion(number: float | None) -> str | None:
    return None if number is None else f"{number:.1f}"


def _row(each: Ranked) -> list[str | float | None]:
    criteria = [_criterion(each.aicc), _criterion(each.bic)]
    pairs = ((each.elpd, each.elpd_se), (each.elpd_difference, each.difference_se))
    loo = [None if value is None else with_error(value, error) for value, error in pairs]
    return [each.model, str(each.n_parameters), *criteria, *loo, f"{100 * (each.relative_rms or 0):.3g}"]


def _parameters(record: FitRecord, column: str) -> str:
    return ", ".join(
        f"{row.name} {getattr(row, column)} {row.unit}".rstrip() for row in wording.rows(record.summary.parameters)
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


def _warnings(fits: list[_Fitted], ranking: list[Ranked], *, by_loo: bool, structured: bool) -> Iterator[Notice]:
    best, *others = ranking
    if structured:
        least = _aicc_with_discrepancy(fits[0])
        close = [
            each.ranked.model
            for each in fits[1:]
            if each.ranked.aicc is None or not _aicc_with_discrepancy(each) - least > _NEGLIGIBLE_WITH_DISCREPANCY
        ]
    elif by_loo:
        close = [
            each.model
            for each in others
            if -(each.elpd_difference or 0) < max(2 * (each.difference_se or 0), _NEGLIGIBLE)
        ]
    else:
        close = [each.model for each in others if each.aicc is None or each.aicc - (best.aicc or 0) < 2 * _NEGLIGIBLE]
    if close:
        yield Notice.of(
            "cannot-choose",
            f"These data cannot choose between {best.model} and {listing(close)}.",
            "Prefer the simpler, quote the spread of their results, or measure where their curves part.",
        )
    contenders = [each for each in ranking if by_loo and -(each.elpd_difference or 0) <= 4 * (each.difference_se or 0)]
    if shaky := [
        each.model for each in contenders if (each.pareto_k or np.inf) > _RELIABLE_K or "not-converged" in each.warnings
    ]:
        yield Notice.of(
            "rough-ranking",
            f"For {listing(shaky)}, single points sway the fit or the sampler did not converge, so elpd is rough.",
            "See whether AICc and BIC agree.",
        )
    misfits = {"misfit", "structured-residuals"} & set(best.warnings) or fits[0].record.summary.noise.kind == "scaled"
    if misfits:
        cause = f"Even {best.model} does not describe these data to their scatter."
        if structured:
            cause += (
                " The order is that of AICc with a discrepancy, since the other criteria take the misfit for noise."
            )
        yield Notice.of("misfit", f"{cause} The ranking says only which is nearest.")
    yield from (
        notice
        for notice in fits[0].record.summary.warnings
        if all(notice in each.record.summary.warnings for each in fits)
    )
