"""The edge of the core: each argument, given as a value or as text, is parsed here and put into a Spec."""

import numbers
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from fitkit.arrays import Array
from fitkit.data.error_model import parse_covariance, parse_error
from fitkit.data.selection import Selection
from fitkit.data.units import Amount, read_amount
from fitkit.errors import InputError, listing, require_mappings
from fitkit.fitting.spec import LaboratoryEffect, SettingValue, Spec, TermSpec
from fitkit.inference.likelihood import parse_likelihood
from fitkit.inference.problem import NoiseTreatment
from fitkit.inference.stated_priors import StatedPrior, parse_prior, parse_uncertain
from fitkit.mentions import mention, setting
from fitkit.models.choice import ModelChoice, choose_model, choose_models
from fitkit.models.expressions import Expression
from fitkit.models.options import NamedFile
from fitkit.simulation.library import own_simulation

_FEWEST_STEPS = 10
_SELECTION = ("columns", "units", "where", "ranges", "read", "table", "drop")


def spec_from(**arguments: Any) -> Spec:
    return updated(Spec(), arguments)


def updated(spec: Spec, arguments: Mapping[str, Any]) -> Spec:
    """A table, such as `priors`, is added to the Spec's own. Any other argument replaces it, unless it is None.

    Arguments that concern one data set go to the first. `also` is a list of such arguments for further sets.
    """
    given = {name: value for name, value in arguments.items() if value is not None}
    of_first = {name: given.pop(name) for name in list(given) if name in TERM_ARGUMENTS}
    also = given.pop("also", None)
    others = spec.terms[1:] if also is None else tuple(_updated_term(TermSpec(), each) for each in also)
    spec = replace(spec, terms=(_updated_term(spec.first, of_first), *others))
    spec = replace(spec, **_parsed(spec, given, _SPEC_PARSERS))
    if spec.study == "compare" and "models" in spec.settings:
        # A recipe lists them in one of its settings.
        settings = dict(spec.settings)
        listed = settings.pop("models")
        names = listed if isinstance(listed, tuple) else [each for each in str(listed).split(",") if each.strip()]
        spec = replace(spec, settings=settings, models=_several_models("models", names))
    return spec


def _updated_term(term: TermSpec, arguments: Mapping[str, Any]) -> TermSpec:
    given = {name: value for name, value in arguments.items() if value is not None}
    selection = Selection.parse(**{name: given.pop(name) for name in _SELECTION if name in given})
    return replace(term, selection=term.selection.overruled_by(selection), **_parsed(term, given, _TERM_PARSERS))


def _parsed(
    current: Spec | TermSpec, given: Mapping[str, Any], parsers: Mapping[str, Callable[[Any], Any]]
) -> dict[str, Any]:
    values = {}
    for argument, value in given.items():
        if argument in _ENTRY_PARSERS:
            require_mappings(**{argument: value})
            entries = {str(name): _ENTRY_PARSERS[argument](str(name), entry) for name, entry in value.items()}
            values[argument] = {**getattr(current, argument), **entries}
        else:
            values[argument] = parsers[argument](value)
    return values


def names_a_file(setting_name: str) -> bool:
    """In a joint fit, a set's name may stand before the option's."""
    return setting_name.endswith("free_area") and setting_name.isidentifier()


def parse_setting(name: str, given: Any) -> SettingValue:
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    if isinstance(given, bool | int | NamedFile | StatedPrior):
        return given
    if isinstance(given, numbers.Real):
        return float(given)
    if isinstance(given, list | tuple):
        return tuple(given)
    if hasattr(given, "logpdf"):
        if getattr(getattr(given, "dist", None), "name", None) != "norm":
            cause = f"{setting(name, '')} is a distribution, but not a normal one."
            raise InputError(cause, f"Give it in {mention('priors')}.", code="wrong-type")
        given = f"{float(given.mean())!r} ± {float(given.std())!r}"
    text = str(given)
    if names_a_file(name) and (content := own_simulation(text)):
        return NamedFile(text, content)
    return parse_uncertain(name, text) or text


def _start(name: str, given: Any) -> Amount:
    return read_amount(given, mention("start", name, given))


def _expression(argument: str, name: str, given: Any) -> Expression:
    return Expression(str(given), mention(argument, name))


def whole_number(argument: str, given: Any) -> int:
    if not isinstance(given, numbers.Integral):
        raise InputError(f"{mention(argument, value=given)} is not a whole number.", "Give one.", code="wrong-type")
    return int(given)


def _seed(given: Any) -> int:
    if not 0 <= (seed := whole_number("seed", given)) < 2**63:
        cure = "Give a whole number from 0 to 2⁶³ − 1."
        raise InputError(f"The seed cannot be {seed}.", cure, code="bad-value", field="seed")
    return seed


def _max_steps(given: Any) -> int:
    if (steps := whole_number("max_steps", given)) < _FEWEST_STEPS:
        cure = f"Give {mention('max_steps', value=_FEWEST_STEPS)} or more."
        raise InputError(f"{steps} steps are too few to judge.", cure, code="bad-value")
    return steps


def _switch(argument: str, given: Any) -> bool:
    """Any text would count as true, even "no"."""
    if isinstance(given, str):
        raise InputError(f"{argument} is the text '{given}'.", "Give True or False.", code="wrong-type", field=argument)
    return bool(given)


def _noise(given: Any) -> Any:
    if given not in get_args(NoiseTreatment):
        cure = f"Choose from: {listing(get_args(NoiseTreatment))}."
        raise InputError(f"{mention('noise', value=given)} is not a choice.", cure, code="bad-value")
    return given


def _names(argument: str, given: Any) -> tuple[str, ...]:
    names = (given,) if isinstance(given, str) else given
    if not isinstance(names, list | tuple | set | frozenset) or not all(isinstance(name, str) for name in names):
        cause = f"{argument} is a {type(given).__name__}."
        raise InputError(cause, "Give a name, or a list of names.", code="wrong-type", field=argument)
    return tuple(sorted(names) if isinstance(names, set | frozenset) else names)


def _text(argument: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"{argument} is a {type(given).__name__}.", "Give text.", code="wrong-type", field=argument)
    return given


def _several_models(argument: str, given: Any) -> tuple[ModelChoice, ...]:
    return tuple(
        replace(each, settings={name: parse_setting(name, value) for name, value in each.settings.items()})
        for each in choose_models(given, argument)
    )


def _coverage_factor(given: Any) -> float:
    if not isinstance(given, numbers.Real) or not 0 < float(given) <= 100:
        cause = f"{mention('coverage_factor', value=given)} is impossible."
        raise InputError(cause, "Give a number above 0 and up to 100, such as 2.", code="bad-value")
    return float(given)


def _covariance(given: Any) -> Array:
    if not isinstance(given, str | os.PathLike):
        return parse_covariance(given)
    if not os.path.isfile(given) or not os.access(given, os.R_OK):
        cause = f"{mention('covariance', value=given)}: that file cannot be read."
        raise InputError(cause, "Check the path.", code="missing-file")
    return parse_covariance(Path(given).read_bytes())


def _laboratories(argument: str, given: Any) -> LaboratoryEffect | None:
    header, _, width = (part.strip() for part in _text(argument, given).partition("="))
    if not given:
        return None
    return LaboratoryEffect(header, read_amount(width, mention(argument, value=given)) if width else None)


_ENTRY_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    "settings": parse_setting,
    "errors": parse_error,
    "start": _start,
    "priors": parse_prior,
    "tie": partial(_expression, "tie"),
    "derive": partial(_expression, "derive"),
}
_TERM_PARSERS: dict[str, Callable[[Any], Any]] = {
    "model": choose_model,
    "data": lambda data: data,
    **{name: partial(_text, name) for name in ("name", "sha256", "by")},
    "predict": lambda given: ",".join(_names("predict", given)),
    "coverage_factor": _coverage_factor,
    "covariance": _covariance,
    **{name: partial(_laboratories, name) for name in ("lab_offset", "lab_scale")},
}
_SPEC_PARSERS: dict[str, Callable[[Any], Any]] = {
    **{name: partial(_text, name) for name in ("description", "study", "simulate")},
    **{name: partial(_several_models, name) for name in ("models", "rivals")},
    **{name: partial(_switch, name) for name in ("budget", "cross_check", "mcmc")},
    "likelihood": parse_likelihood,
    "noise": _noise,
    "separate": partial(_names, "separate"),
    "seed": _seed,
    "max_steps": _max_steps,
}
TERM_ARGUMENTS = frozenset((*_TERM_PARSERS, *_SELECTION, "errors"))
ARGUMENTS = frozenset((*TERM_ARGUMENTS, *_SPEC_PARSERS, *_ENTRY_PARSERS, "also"))
