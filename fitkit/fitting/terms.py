"""Builds one part of a fit: its model, its data, and the uncertain things between them."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.error_model import ErrorModel, parse_covariance, parse_error
from fitkit.data.observations import Observations, observe
from fitkit.data.plausibility import unread_temperatures
from fitkit.errors import InputError, suggest
from fitkit.fitting.recipe import DataSet, Input
from fitkit.inference.priors import Prior, parse_prior
from fitkit.inference.term import Laboratories, Term, Variant
from fitkit.models.binding import bind_to_data, find_parameter, fixed_values
from fitkit.models.declaration import Declaration, Parameter, Values
from fitkit.models.lmfit.adapter import AdaptedModel
from fitkit.models.registry import find_declaration

_MOST_LABORATORIES = 30
_UNLIMITED = (np.inf, -np.inf)


@dataclass(frozen=True)
class Request:
    """What the user asks of one part, under its own names."""

    settings: Mapping[str, Any]
    priors: Mapping[str, str]
    started: set[str]
    uncertain: set[str]
    """Names that were set with an uncertainty."""
    insisted: set[str] | None
    """In a joint fit, the names meant for this part alone. Others that it does not know are passed over."""


@dataclass
class Built:
    term: Term
    fixed: Values
    heeded: set[str]
    private: set[str]
    """Parameters that no other part shares."""
    priors: dict[str, str] = field(default_factory=dict)
    conditions: dict[str, Prior] = field(default_factory=dict)
    ties: dict[str, str] = field(default_factory=dict)
    """With each name in braces."""

    def add(self, parameter: Parameter, **changes: Any) -> None:
        names = {**self.term.names, parameter.name: parameter.name}
        self.term = replace(self.term, extras=(*self.term.extras, parameter), names=names, **changes)


def identifier(text: str) -> str:
    """A label as a word that an expression can hold."""
    word = re.sub(r"[^A-Za-z0-9_]+", "_", text).strip("_")[:40] or "set"
    return word if word[0].isalpha() else f"at_{word}"


def covariance_text(entry: DataSet, given: Input) -> bytes | None:
    if given.covariance is not None or not entry.covariance:
        return given.covariance
    if not os.path.isfile(entry.covariance) or not os.access(entry.covariance, os.R_OK):
        raise InputError(f"--covariance {entry.covariance}: that file cannot be read. Check the path.")
    return Path(entry.covariance).read_bytes()


def build_part(
    name: str, entry: DataSet, given: Input, dataset: Dataset, predict: str | None, request: Request
) -> Built:
    def bound(settings: Mapping[str, Any]) -> Declaration:
        if given.foreign:
            return AdaptedModel(given.foreign, settings, dataset, predict)
        return bind_to_data(find_declaration(entry.model), settings, dataset, predict)

    options = bound({}).options if given.foreign else find_declaration(entry.model).options
    uncertain = {
        each.name: (parameter, parse_prior(request.priors[each.name], parameter, _UNLIMITED))
        for each in options
        if each.name in request.priors and each.unit is not None
        for parameter in [
            Parameter(each.name, f"condition: {each.description}", each.unit, 1, positive=not each.signed)
        ]
    }
    # A prior on a parameter that comes with an option chooses that option.
    implied = {parameter: "free" for each in options for parameter, _ in each.implied if parameter in request.priors}
    settings = {**implied, **request.settings, **{name: prior.moments[0] for name, (_, prior) in uncertain.items()}}
    model = bound(settings)
    known = {each.name: each for each in model.parameters()}
    calibrations = _calibrations(model)
    heeded = {*known, *calibrations, *(option.name for option in options)}

    def meant(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: value for key, value in entries.items() if request.insisted is None or key in heeded | request.insisted
        }

    priors = meant(request.priors)
    stated = meant({key: value for key, value in request.settings.items() if key not in calibrations})
    built = Built(
        Term(name, model, _observed(entry, given, dataset, model), {key: key for key in known}),
        fixed_values(model, stated, {*request.started, *priors}),
        heeded,
        request.insisted or set(),
    )
    for key, parameter in calibrations.items():
        if key in request.settings:
            raise InputError(f"{key} needs an uncertainty. Write it as in --set {key}={parameter.typical:g}±0.01.")
    for key, text in priors.items():
        if key in uncertain:
            parameter, built.conditions[key] = uncertain[key]
            if key in request.settings or key in (axis.name for axis in model.inputs):
                raise InputError(
                    f"{key} is set, or is a variable here, so it takes no prior. For errors in a variable, use --error."
                )
            built.add(
                parameter,
                variants={**built.term.variants, key: _variant(key, built.conditions[key], settings, model, bound)},
            )
        elif key in calibrations:
            built.conditions[key] = parse_prior(text, calibrations[key], _UNLIMITED)
            built.add(calibrations[key])
        else:
            parameter = find_parameter(model, key, f"--set {key}=VALUE±SD" if key in request.uncertain else "--prior")
            prior = parse_prior(text, parameter, parameter.span if parameter.confined else _UNLIMITED)
            if key in request.uncertain or (parameter.confined and prior.centre is not None):
                built.conditions[key] = prior.within(*parameter.span) if parameter.confined else prior
            else:
                built.priors[key] = text
    for effect, choice in (("scale", entry.lab_scale), ("offset", entry.lab_offset)):
        if choice:
            _add_laboratories(built, effect, choice)
    return built


def _calibrations(model: Declaration) -> dict[str, Parameter]:
    name, known = model.output.name, {each.name for each in model.parameters()}
    found = (
        Parameter(f"{name}_scale", "a factor on all the data", "", 1),
        Parameter(f"{name}_offset", "added to all the data", model.output.unit, 0, positive=False),
    )
    return {each.name: each for each in found if each.name not in known}


def _variant(
    name: str,
    prior: Prior,
    settings: Mapping[str, Any],
    model: Declaration,
    bound: Callable[[Mapping[str, Any]], Declaration],
) -> Variant:
    centre, width = prior.moments
    step = min(np.sqrt(3) * width, 0.9 * (centre - prior.low), 0.9 * (prior.high - centre))
    if step < 0.5 * np.sqrt(3) * width:
        raise InputError(
            f"The uncertainty of {name} is too near its value, or a limit, to be carried through. Narrow it."
        )
    # What was worked out from the data stays as it is, or the variants would be different models.
    settled = {
        key: each.value for key, each in model.settings.items() if each.origin in ("the data", "judged from the data")
    }
    below, above = (bound({**settings, **settled, name: centre + side * step}) for side in (-1, 1))
    return Variant(centre, step, below, above)


def _observed(entry: DataSet, given: Input, dataset: Dataset, model: Declaration) -> Observations:
    errors = {name: str(value).strip() for name, value in entry.error.items()}
    names = [axis.name for axis in (*model.inputs, model.output)]
    for name, text in errors.items():
        if text in ("relative", "absolute") and name in names[:-1]:
            raise InputError(
                f"--error {name}={text}: only the noise of {names[-1]} can be inferred. Give an amount, or a %."
            )
        if name not in names:
            raise InputError(f"--error {name}={text} does not apply to this fit. {suggest(name, names)}")
    headers = tuple(_header_and_width(choice)[0] for choice in (entry.lab_scale, entry.lab_offset) if choice)
    stated = model.settings.get("temperature")
    if "temperature" in (option.name for option in model.options) and (not stated or stated.origin == "default"):
        dataset = replace(dataset, notices=(*dataset.notices, *unread_temperatures(dataset, assumed=bool(stated))))
    data = observe(
        model.rows_from(dataset),
        model.inputs,
        model.output,
        ErrorModel(
            {k: parse_error(k, v) for k, v in errors.items()},
            entry.coverage_factor,
            None if (matrix := covariance_text(entry, given)) is None else parse_covariance(matrix),
            headers,
        ),
    )
    if entry.coverage_factor and data.u is None:
        raise InputError("--coverage-factor is about stated errors, and there are none. Add --error, or drop it.")
    if Term("", model, data, {}).relative and not data.y.all():
        raise InputError(
            f"A {model.output.name} of zero has no relative error. Remove that row, or state uncertainties."
        )
    return data


def _header_and_width(choice: str) -> tuple[str, str]:
    header, _, width = choice.partition("=")
    return header.strip(), width.strip()


def _add_laboratories(built: Built, effect: str, choice: str) -> None:
    """With a width, each is normal about no effect. Without, they are free but for having none on average."""
    (header, width), place, data = _header_and_width(choice), f"--lab-{effect} {choice}", built.term.data
    labels = list(dict.fromkeys(data.labels[header].tolist()))
    if not (1 if width else 2) <= len(labels) <= _MOST_LABORATORIES:
        raise InputError(
            f"{place}: that column has {len(labels)} value(s) in this set, not 2 to {_MOST_LABORATORIES}. Name the "
            "laboratories' column."
        )
    words = [identifier(label) for label in labels]
    names = [f"{effect}_{word}" + f"_{index + 1}" * (words.count(word) > 1) for index, word in enumerate(words)]
    size, is_scale = 10 * float(np.abs(data.y).max()), effect == "scale"
    for label, name in zip(labels, names, strict=True):
        unit, span = ("", (0.01, 100.0)) if is_scale else (built.term.model.output.unit, (-size, size))
        parameter = Parameter(name, f"{effect} of {label}", unit, float(is_scale), span, is_scale, is_scale)
        built.add(parameter)
        built.private = built.private | {name}
        if width:
            deviation = units.parse_amount(width, unit, place, difference=True)
            built.conditions[name] = parse_prior(f"normal({parameter.typical}, {deviation!r})", parameter, _UNLIMITED)
    if not width:
        others = [f"{{{name}}}" for name in names[:-1]]
        built.ties[names[-1]] = f"1/({'*'.join(others)})" if is_scale else f"-({'+'.join(others)})"
    effects = Laboratories(effect, header, dict(zip(labels, names, strict=True)))
    built.term = replace(built.term, laboratories=(*built.term.laboratories, effects))
