"""A finished fit's curve, or another observable of its model, at new places and with its bands."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.points import bare_points, nearly_within, on_axes
from fitkit.data.units import Amount
from fitkit.errors import InputError, listing, suggest
from fitkit.inference import own_errors, recorded
from fitkit.inference.problem import Problem
from fitkit.inference.restored import Restored
from fitkit.inference.term import Term
from fitkit.mentions import mention
from fitkit.models import isosteres
from fitkit.models.observables import other_observable, predictor, restatements
from fitkit.models.situation import Situation
from fitkit.rounding import student_reach
from fitkit.schema.common import Axis
from fitkit.schema.fit import FitRecord
from fitkit.schema.notice import Notice

_DRAWS = 4000
_ENDS = [0.025, 0.975]
_SIDES = np.array([[-1.0], [1.0]])


class Prediction(NamedTuple):
    columns: dict[str, Array]
    output: Axis
    with_noise: bool
    """Whether it is of the fitted quantity, the only one whose noise is known."""
    uncertainty: Array
    """The quote's standard uncertainty of the curve itself."""
    warnings: list[Notice]


def predict(
    record: FitRecord, fit: Restored, points: Mapping[str, list[Amount]], set_name: str | None, quantity: str | None
) -> Prediction:
    problem = fit.objective.problem
    index = _chosen_set(problem, set_name, quantity)
    fitted, noise = problem.terms[index], record.summary.each_set()[index].noise
    axes = other_observable(fitted.model, points, quantity)
    term = _predicting(fitted, axes)
    heat = term.model if isinstance(term.model, isosteres.IsostericHeat) else None
    if heat and "temperature" not in points:
        usual = fitted.model.setting("temperature") or isosteres.middle_temperature(fitted.data.x["temperature"])
        points = {**points, "temperature": [Amount(usual, "K")]}
    x = on_axes(term.model.inputs, points)
    with_noise = axes == (*fitted.model.inputs, fitted.model.output)

    def curve(p: Arrays) -> Array:
        return term.true_curve(problem.with_tied(p), x)

    value, error = recorded.value_and_error(record, curve, x[axes[0].name].size)
    errors = fitted.errors_of_new(x, value) if with_noise else np.zeros(value.size)
    if record.samples:
        chosen = np.random.default_rng(0).integers(np.prod(recorded.sample_shape(record)), size=_DRAWS)
        p = recorded.sampled(record, chosen)
        curves = recorded.in_pieces(curve, p, _DRAWS, value.size)
        scales = recorded.noise_draws(fitted, noise, problem.with_tied(p), _DRAWS) if with_noise else 0
        scatter = scales * fitted.likelihood.even_deviates(_DRAWS)
        with np.errstate(invalid="ignore"):
            bands = [np.quantile(rows, _ENDS, axis=0) for rows in (curves, curves + np.outer(scatter, errors))]
    else:
        reach = _SIDES * student_reach(np.inf if noise.kind == "stated" else noise.dof)
        bands = [value + reach * each for each in (error, np.hypot(error, (noise.scale.value or 0) * errors))]
    columns = {**x, "value": value, "stderr": error}
    columns |= dict(zip(("low95", "high95", "new_low95", "new_high95"), np.vstack(bands), strict=True))

    best = recorded.fitted_values(record, problem)
    distances, uncertainty = np.maximum(_SIDES * (bands[1] - value), 0), error
    if dof := fit.allowance.dof:
        slopes = fit.slopes(lambda p: term.true_curve(p, x), value.size, fit.allowance.to_coordinates)[1]
        with np.errstate(all="ignore"):
            square = np.sum(slopes @ fit.allowance.mean_square * slopes, axis=1)
            uncertainty = np.fmax(error, np.sqrt(square))
            if with_noise:
                square = fit.allowance.moments_of_new(index, x, slopes, errors)[0]
            distances = np.maximum(distances, student_reach(dof) * np.sqrt(square))
    warnings = list(bare_points(term.model.inputs, points, fitted.data.written))
    if heat:
        measured, misfits = _isotherm_points(problem, fitted, best), _misfits(record)
        with np.errstate(all="ignore"):
            of_isosteres = np.sqrt(error**2 + heat.square_departure(measured, x, term.for_model(best), misfits=misfits))
        known, reach = np.isfinite(of_isosteres), student_reach(record.summary.dof)
        uncertainty = np.where(known, of_isosteres, uncertainty)
        distances = np.where(known, np.maximum(_SIDES * (bands[1] - value), reach * of_isosteres), distances)
        warnings += heat.notices_on(measured, x, misfits=misfits)
    own = _own_error(fit, index, axes, x)
    low, high = value + _SIDES * np.hypot(distances, student_reach(np.inf) * own)
    columns |= {"quote_low95": low, "quote_high95": high}

    warnings += term.model.notices(Situation(x, term.for_model(best)))
    warnings += _extrapolations(problem, fitted, {"temperature": x["temperature"]} if heat else x)
    warnings += term.model.failure_notices(x, value)
    return Prediction(columns, axes[-1], with_noise, np.hypot(uncertainty, own), warnings)


def _misfits(record: FitRecord) -> bool:
    structured = any(notice.code == "structured-residuals" for notice in record.summary.warnings)
    return structured or record.summary.discrepancy_dof is not None


def _isotherm_points(problem: Problem, term: Term, p: Mapping[str, float]) -> isosteres.IsothermPoints:
    alike = _alike(problem, term)
    return isosteres.IsothermPoints.of((each.model, each.data.x, each.data.y, each.for_model(p)) for each in alike)


def distinct_sets(problem: Problem) -> list[Term]:
    """The first of each group of terms that are one model of one substance, and differ only in what they measure."""
    return [term for term in problem.terms if _alike(problem, term)[0] is term]


def tabulating_sets(problem: Problem) -> list[Term]:
    """Of each such group, the first term that has a table of values."""
    groups = (_alike(problem, term) for term in distinct_sets(problem))
    return [next((each for each in group if each.model.tabulation(each.data.x)), group[0]) for group in groups]


def _alike(problem: Problem, term: Term) -> list[Term]:
    def is_alike(other: Term) -> bool:
        ours, theirs = term.model.settings, other.model.settings
        same_settings = all(ours[name].value == theirs[name].value for name in ours.keys() & theirs.keys())
        return (other.model.name, other.model_names) == (term.model.name, term.model_names) and same_settings

    return [other for other in problem.terms if is_alike(other)]


def _chosen_set(problem: Problem, set_name: str | None, quantity: str | None) -> int:
    names = [term.name for term in problem.terms]
    if set_name in names:
        return names.index(set_name)
    if set_name or (problem.joint and not (quantity and len(distinct_sets(problem)) == 1)):
        cause = f"Say which set to predict, with {mention('set_name')}."
        raise InputError(cause, suggest(set_name or "", names), code="missing-value")
    outputs = [term.model.output.name for term in problem.terms]
    return outputs.index(quantity) if quantity in outputs else 0


def _predicting(term: Term, axes: tuple[Axis, ...]) -> Term:
    """The term with the models that predict on these axes. Its data stay as they are."""
    inputs, output = axes[:-1], axes[-1]
    model = predictor(term.model, axes)
    fitted = {each.name: each.unit for each in term.model.parameters()}
    is_other = axes not in [(*term.model.inputs, term.model.output), *restatements(term.model)]
    # A parameter of the same name is another one if its unit differs, as a Henry constant's does for a coverage.
    lacking = [
        each.name
        for each in model.parameters()
        if is_other and (each.unit is None or fitted.get(each.name) != each.unit)
    ]
    if lacking:
        asked = f"{output.name} against {' and '.join(axis.name for axis in inputs)}"
        cause = f"A prediction of {asked} needs {listing(lacking)}, which this fit does not give for that."
        raise InputError(cause, "Fit such data as well.", code="missing-value", field="predict")
    unused = fitted.keys() - {each.name for each in model.parameters()}
    names = {own: name for own, name in term.names.items() if own not in unused}
    variants = {
        name: each._replace(below=predictor(each.below, axes), above=predictor(each.above, axes))
        for name, each in term.variants.items()
    }
    return replace(term, model=model, names=names, variants=variants)


def _own_error(fit: Restored, index: int, axes: tuple[Axis, ...], x: Arrays) -> Array:
    """What the errors of the model's own ingredients add, both directly and by moving the parameters."""
    variance = np.zeros(x[axes[0].name].size)
    if not fit.moved:
        return variance
    with np.errstate(all="ignore"):
        centre = _predicting(fit.objective.terms[index], axes).true_curve(fit.objective.named(fit.point), x)
        for _, other, point in fit.moved:
            shift = _predicting(other.terms[index], axes).true_curve(other.named(point), x) - centre
            variance += np.nan_to_num(np.ravel(shift) / own_errors.STEP) ** 2
    return np.sqrt(variance)


def _extrapolations(problem: Problem, term: Term, x: Arrays) -> list[Notice]:
    beyond = []
    for name, values in x.items():
        columns = ({each.model.output.name: each.data.y, **each.data.x} for each in _alike(problem, term))
        fitted = [each[name] for each in columns if name in each]
        if not fitted and name in term.model.settings:
            fitted = [np.array([term.model.setting(name)], dtype=float)]
        if fitted and not nearly_within(np.concatenate(fitted), values).all():
            beyond.append(name)
    if not beyond:
        return []
    cause = f"Some values of {listing(beyond)} are outside the data, where the model is untested."
    cure = "Use the quote's interval, which allows for as much misfit as the data show, but for no new effect."
    return [Notice.of("extrapolated", cause, cure, field="at")]
