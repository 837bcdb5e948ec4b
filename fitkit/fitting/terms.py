"""Builds the Problem of one Term: its model, its data, and the uncertain things between them."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.data.error_model import ErrorModel
from fitkit.data.observations import Observations, observe
from fitkit.data.plausibility import unread_temperatures
from fitkit.data.read.thermoml import common_error_of
from fitkit.errors import InputError, suggest
from fitkit.fitting.spec import LaboratoryEffect, Spec, TermSpec
from fitkit.inference.priors import Prior
from fitkit.inference.problem import Problem
from fitkit.inference.stated_priors import UNLIMITED, StatedNormal, StatedPrior
from fitkit.inference.term import Laboratories, Term, UncertainConstant, Variant
from fitkit.inference.transformed_term import TransformedTerm
from fitkit.mentions import mention, setting
from fitkit.models.binding import find_parameter, fixed_values, parameter_value
from fitkit.models.capabilities import Branched, Transformed, judges_its_fit
from fitkit.models.declaration import Declaration, Parameter
from fitkit.models.options import Option, as_it_stands
from fitkit.schema.notice import Notice
from fitkit.spelling import in_ascii

_MOST_LABORATORIES = 30


def one_term_problem(spec: Spec, required: Collection[str], model: Declaration | None = None) -> Problem:
    """The Spec has one set. Its settings and priors that the model does not know are passed over, unless `required`.

    `model` is the Spec's own, if that is bound already.
    """
    choice = spec.first.model
    assert choice
    bind = partial(choice.bind, spec.first.dataset, predict=spec.first.predict)
    uncertain = {
        option.name: spec.priors[option.name].resolved(_as_parameter(option), UNLIMITED)
        for option in choice.options
        if option.name in spec.priors and option.unit is not None
    }
    # A prior on a parameter that comes with an option chooses that option.
    implied = {name: "free" for option in choice.options for name, _ in option.implied if name in spec.priors}
    settings = {**implied, **spec.settings, **{name: prior.moments[0] for name, prior in uncertain.items()}}
    if model is None:
        model = bind(settings)
        if plain := _settings_for_stated_errors(spec, model):
            settings = plain | settings
            model = bind(settings)

    wanted = {*required, *names_known_to(model)}
    priors = {name: prior for name, prior in spec.priors.items() if name in wanted}
    calibrations = _calibrations(model)
    held = {name: value for name, value in spec.settings.items() if name in wanted and name not in calibrations}
    problem = Problem((_plain_term(spec, model),), fixed_values(model, held, released={*spec.start, *priors}))
    for name in calibrations.keys() & spec.settings.keys():
        example = setting(name, f"{calibrations[name].typical:g}±0.01")
        raise InputError(f"{name} needs an uncertainty.", f"Write it as in {example}.", code="missing-value")
    for name, prior in priors.items():
        if name in uncertain:
            if name in spec.settings or name in (axis.name for axis in model.inputs):
                cause = f"{name} is set, or is a variable here, so it takes no prior."
                raise InputError(cause, f"For errors in a variable, use {mention('errors')}.", code="conflict")
            problem = _with_uncertain_condition(problem, name, uncertain[name], settings, bind)
        elif name in calibrations:
            problem = _with_extra(problem, calibrations[name], prior.resolved(calibrations[name], UNLIMITED))
        else:
            problem = _with_prior(problem, find_parameter(model, name, prior.place), prior)
    problem = _with_common_errors(problem, spec, settings, bind)
    if spec.first.lab_scale:
        problem = _with_laboratories(problem, "scale", spec.first.lab_scale)
    if spec.first.lab_offset:
        problem = _with_laboratories(problem, "offset", spec.first.lab_offset)
    start = {
        each.name: parameter_value(each, spec.start[each.name], mention("start", each.name, spec.start[each.name]))
        for each in problem.terms[0].parameters()
        if each.name in spec.start
    }
    return replace(problem, start=start)


def _settings_for_stated_errors(spec: Spec, model: Declaration) -> dict[str, Any]:
    """Errors may be stated for a column, or for rows, that the model would by default not fit. It must then do so."""
    stated = {*spec.first.errors, *(re.sub("_(scale|offset)$", "", name) for name in spec.priors)}
    unfitted = stated - {axis.name for axis in (*model.inputs, model.output)} - {each.name for each in model.options}
    if spec.first.covariance is None and not any(name in spec.first.dataset for name in unfitted):
        return {}
    return {name: value for name, value in as_it_stands(model.options).items() if name not in model.idle_options()}


def names_known_to(model: Declaration) -> set[str]:
    """All that a setting or a prior may name."""
    return {*(each.name for each in model.parameters()), *(each.name for each in model.options), *_calibrations(model)}


def identifier(text: str) -> str:
    """A label as a word that an expression can hold."""
    word = re.sub(r"[^A-Za-z0-9_]+", "_", text).strip("_")[:40] or "set"
    return word if word[0].isalpha() else f"at_{word}"


def identifiers(texts: Sequence[str]) -> list[str]:
    """A word for each label. Those that would share one have their Greek letters spelled out, or else a number."""
    words = [identifier(text) for text in texts]
    words = [
        identifier(in_ascii(text)) if words.count(word) > 1 and _can_be_spelled(text) else word
        for text, word in zip(texts, words, strict=True)
    ]
    return [word if words.count(word) == 1 else f"{word}_{number}" for number, word in enumerate(words, 1)]


def _can_be_spelled(text: str) -> bool:
    return "\\" not in in_ascii(text)


def _plain_term(spec: Spec, model: Declaration) -> Term:
    dataset, data = spec.first.dataset, _observed(spec.first, model)
    names = {each.name: each.name for each in model.parameters()}
    likelihood = spec.likelihood.for_data(data)
    # Errors that the user states, or calls absolute, are those of the data's own coordinates.
    is_left_open = data.u is None and data.relative is not False
    kind = TransformedTerm if isinstance(model, Transformed) and model.is_transformed and is_left_open else Term
    term = kind(spec.first.name or "", model, data, likelihood, dataset.source, dataset.selection.described(), names)
    if term.relative and not data.y.all():
        cause = f"A {model.output.name} of zero has no relative error."
        raise InputError(cause, "Remove that row, or state uncertainties.", code="unsuitable-data", field="errors")
    return replace(term, branch_finder=model.branch_finder(data)) if isinstance(model, Branched) else term


def _observed(term: TermSpec, model: Declaration) -> Observations:
    variables, output = [axis.name for axis in model.inputs], model.output.name
    for name, stated in term.errors.items():
        place = mention("errors", name, "" if isinstance(stated, np.ndarray) else stated)
        if isinstance(stated, str) and name in variables:
            cause = f"{place}: only the noise of {output} can be inferred."
            raise InputError(cause, "Give an amount, or a %.", code="bad-value")
        if name not in (*variables, output):
            cause = f"{place} does not apply to this fit."
            raise InputError(cause, suggest(name, [*variables, output]), code="unknown-name")
    dataset, temperature = term.dataset, model.settings.get("temperature")
    takes_temperature = any(option.name == "temperature" for option in model.options)
    if takes_temperature and (temperature is None or temperature.origin == "default"):
        for notice in unread_temperatures(dataset, assumed=temperature is not None):
            dataset = dataset.with_notice(notice)
    laboratories = tuple(effect.header for effect in (term.lab_scale, term.lab_offset) if effect)
    errors = ErrorModel(term.errors, term.coverage_factor, term.covariance, laboratories, term.split_from)
    data = observe(model.rows_from(dataset), model.inputs, model.output, errors, model.settings)
    if term.coverage_factor and data.u is None:
        cause = f"{mention('coverage_factor')} is about stated errors, and there are none."
        raise InputError(cause, f"Add {mention('errors')}, or drop it.", code="conflict")
    return _unweighted(data, model) if judges_its_fit(model) else data


def _unweighted(data: Observations, model: Declaration) -> Observations:
    """The criteria by which such a model has accepted its rows are about its own weights."""
    if data.u is None and data.relative is None:
        return data
    name = model.output.name
    notice = Notice.of(
        "unused-uncertainty",
        f"The errors stated for {name} were not used, since {model.name} has weights of its own in a range that it "
        "chooses.",
        f"To weight by them, give {mention('ranges')}. For an error of calibration, give "
        f"{setting(f'{name}_scale', '1±0.01')}.",
        field="errors",
    )
    return replace(data, u=None, u_x={}, u_is_share=False, relative=None, notices=(*data.notices, notice))


def _calibrations(model: Declaration) -> dict[str, Parameter]:
    """A factor and an offset on all the data, which any fit takes on if it is given their uncertainty."""
    name, known = model.output.name, {each.name for each in model.parameters()}
    found = (
        Parameter(f"{name}_scale", "a factor on all the data", "", 1),
        Parameter(f"{name}_offset", "added to all the data", model.output.unit, 0, positive=False),
    )
    return {each.name: each for each in found if each.name not in known}


def _as_parameter(option: Option) -> Parameter:
    return Parameter(option.name, f"condition: {option.description}", option.unit, 1, positive=not option.signed)


def _with_extra(problem: Problem, parameter: Parameter, known: Prior | None) -> Problem:
    conditions = problem.conditions if known is None else {**problem.conditions, parameter.name: known}
    return replace(problem, terms=(problem.terms[0].with_extra(parameter),), conditions=conditions)


def _with_prior(problem: Problem, parameter: Parameter, stated: StatedPrior) -> Problem:
    prior = stated.resolved(parameter, parameter.span if parameter.confined else UNLIMITED)
    # A correction of known size, such as an impurity's, is a condition however it was stated.
    if stated.is_condition or (parameter.confined and prior.centre is not None):
        known = prior.within(*parameter.span) if parameter.confined else prior
        return replace(problem, conditions={**problem.conditions, parameter.name: known})
    return replace(problem, priors={**problem.priors, parameter.name: stated})


def _with_uncertain_condition(
    problem: Problem, name: str, prior: Prior, settings: Mapping[str, Any], bind: Callable[..., Declaration]
) -> Problem:
    (term,) = problem.terms
    centre, width = prior.moments
    step = min(np.sqrt(3) * width, 0.9 * (centre - prior.low), 0.9 * (prior.high - centre))
    if step < 0.5 * np.sqrt(3) * width:
        cause = f"The uncertainty of {name} is too near its value, or a limit, to be carried through."
        raise InputError(cause, "Narrow it.", code="bad-value", field="settings")
    # What was worked out from the data stays as it is, or the variants would be different models.
    settled = {
        key: each.value
        for key, each in term.model.settings.items()
        if each.origin in ("the data", "judged from the data")
    }
    below, above = (bind({**settings, **settled, name: centre + side * step}) for side in (-1, 1))
    if below.inputs != term.model.inputs:
        # The model has changed since it saw the other sets, which binding it again cannot repeat.
        below, above = (term.model.with_setting(name, each.settings[name]) for each in (below, above))
    term = replace(term, variants={**term.variants, name: Variant(centre, step, below, above)})
    option = next(each for each in term.model.options if each.name == name)
    return _with_extra(replace(problem, terms=(term,)), _as_parameter(option), prior)


def _with_common_errors(
    problem: Problem, spec: Spec, settings: Mapping[str, Any], bind: Callable[..., Declaration]
) -> Problem:
    """A file may state the uncertainty of a value that many rows have, such as an isotherm's temperature."""
    dataset, model = spec.first.dataset, problem.terms[0].model
    variables = {axis.name: axis.unit for axis in model.inputs}
    options = {each.name: each.unit for each in model.options if each.unit and each.name in model.settings}
    for name, unit in (options | variables).items():
        if (
            common_error_of(name) not in dataset
            or name in spec.first.errors
            or (name in settings and name not in variables)
        ):
            continue
        column = dataset.column(common_error_of(name))
        errors = units.convert(dataset.numbers(column), column.unit or "", unit or "", difference=True)
        stated = dict(zip(dataset.in_unit(name, unit).tolist(), errors.tolist(), strict=True))
        if name in variables:
            problem = _with_uncertain_constants(problem, name, unit, stated)
        else:
            prior = _normal(Parameter(name, unit=unit), model.setting(name), errors.mean())
            problem = _with_uncertain_condition(problem, name, prior, settings, bind)
            problem = _changed(problem, own_conditions=(*problem.terms[0].own_conditions, name))
    return problem


def _with_uncertain_constants(
    problem: Problem, variable: str, unit: str | None, stated: Mapping[float, float]
) -> Problem:
    """`stated` holds each value of the variable, with its standard uncertainty."""
    for number, (value, error) in enumerate(stated.items(), 1):
        if not value > 0:
            continue
        name = variable if len(stated) == 1 else f"{variable}_{number}"
        parameter = Parameter(name, f"condition: the {variable} stated as {value:g}", unit, value)
        problem = _with_extra(problem, parameter, _normal(parameter, value, error))
        constant, (term,) = UncertainConstant(variable, name, value, min(np.sqrt(3) * error, value / 2)), problem.terms
        problem = _changed(problem, constants=(*term.constants, constant), own_conditions=(*term.own_conditions, name))
    return problem


def _normal(parameter: Parameter, centre: float, width: float) -> Prior:
    text, place = f"{centre:g} ± {width:g}", f"The file's {parameter.name}"
    stated = StatedNormal(text=text, place=place, centre=units.Amount(centre), width=units.Amount(width))
    return stated.resolved(parameter, UNLIMITED)


def _changed(problem: Problem, **changes: Any) -> Problem:
    return replace(problem, terms=(replace(problem.terms[0], **changes),))


@dataclass(frozen=True)
class Balance:
    """The tie of the last laboratory's effect, which makes all of them cancel on average."""

    effect: Literal["offset", "scale"]
    others: tuple[str, ...]

    @property
    def text(self) -> str:
        return f"1/({'*'.join(self.others)})" if self.effect == "scale" else f"-({'+'.join(self.others)})"

    def __call__(self, values: Arrays) -> Array:
        stacked = np.array(np.broadcast_arrays(*(values[name] for name in self.others)), dtype=float)
        return np.asarray(1 / stacked.prod(axis=0) if self.effect == "scale" else -stacked.sum(axis=0))

    def renamed(self, names: Mapping[str, str]) -> "Balance":
        return Balance(self.effect, tuple(names[name] for name in self.others))


def _with_laboratories(problem: Problem, effect: Literal["offset", "scale"], stated: LaboratoryEffect) -> Problem:
    """With a width, each effect is normal about none. Without one they are free, but cancel on average."""
    (term,) = problem.terms
    place = mention(f"lab_{effect}", value=stated)
    labels = list(dict.fromkeys(term.data.labels[stated.header].tolist()))
    if not (1 if stated.width else 2) <= len(labels) <= _MOST_LABORATORIES:
        cause = f"{place}: that column has {len(labels)} value(s) in this set, not 2 to {_MOST_LABORATORIES}."
        raise InputError(cause, "Name the laboratories' column.", code="unsuitable-data")
    words = [identifier(label) for label in labels]
    names = [
        f"{effect}_{word}" if words.count(word) == 1 else f"{effect}_{word}_{number}"
        for number, word in enumerate(words, 1)
    ]
    for label, name in zip(labels, names, strict=True):
        parameter, known = _effect_of(label, name, effect, term), None
        if stated.width:
            width = units.Amount(units.parse_amount(stated.width, parameter.unit, place, difference=True))
            normal = StatedNormal(text=str(stated), place=place, centre=units.Amount(parameter.typical), width=width)
            known = normal.resolved(parameter, UNLIMITED)
        problem = _with_extra(problem, parameter, known)
    ties = problem.ties if stated.width else {**problem.ties, names[-1]: Balance(effect, tuple(names[:-1]))}
    laboratories = (*term.laboratories, Laboratories(effect, stated.header, dict(zip(labels, names, strict=True))))
    return replace(problem, terms=(replace(problem.terms[0], laboratories=laboratories),), ties=ties)


def _effect_of(label: str, name: str, effect: str, term: Term) -> Parameter:
    if effect == "scale":
        return Parameter(name, f"scale of {label}", "", 1.0, (0.01, 100.0), log_prior=True)
    size = 10 * float(np.abs(term.data.y).max())
    return Parameter(name, f"offset of {label}", term.model.output.unit, 0.0, (-size, size), positive=False)
