"""Descriptions of the models, made from their declarations, for `fitkit models` and the manual."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fitkit.errors import InputError, in_words
from fitkit.models.binding import bind
from fitkit.models.declaration import Parameter
from fitkit.models.registry import declarations, find_declaration, load_plug_ins
from fitkit.schema.notice import Notice

Description = dict[str, Any]


def describe_model(name: str) -> Description:
    kind = find_declaration(name)
    model = bind(kind, {}, kind.forms[0], {})
    return {
        "name": name,
        "title": kind.title(),
        "explanation": kind.explanation(),
        "predicts": list(dict.fromkeys(form.output for form in kind.forms)),
        "against": list(dict.fromkeys(" and ".join(form.inputs) for form in kind.forms)),
        "parameters": {
            parameter.name: {
                "description": parameter.description,
                "unit": "the data's" if parameter.unit is None else parameter.unit,
                "prior": _default_prior(parameter),
            }
            for parameter in model.parameters()
        },
        "options": {
            option.name: {
                "description": option.description,
                "unit": option.unit or "",
                "default": option.default,
                "choices": list(option.choices),
            }
            for option in kind.options
        },
        "derived": {derived.name: derived.description for derived in model.derived()},
        "citations": list(kind.citations),
    }


def describe_models() -> Description:
    """A plug-in's model that cannot be described is named in a warning, and costs no other its place."""
    models, warnings = [], list(load_plug_ins())
    for name in declarations():
        try:
            models.append(describe_model(name))
        except InputError as error:
            warnings.append(Notice.of("plug-in-failed", *error.at(f"The model {name}").cause_and_cure))
    return {"models": models, "warnings": warnings}


def what_it_fits(model: Description, mark: str = "") -> str:
    """Sentences that name a model's quantities and variables, each between two marks."""

    def either(names: Iterable[str]) -> str:
        return in_words((f"{mark}{name}{mark}" for name in names), "or")

    forms = [each.split(" and ") for each in model["against"]]
    main = [names[0] for names in forms if len(names) == 1]
    if not main:
        return f"It fits {either(model['predicts'])} against {either(model['against'])}."
    text = f"It fits {either(model['predicts'])} against {either(main)}."
    if further := dict.fromkeys(name for names in forms for name in names if name not in main):
        text += f" The rows may also differ in {either(further)}."
    return text


def _default_prior(parameter: Parameter) -> str:
    kind = "log-uniform" if parameter.log_prior else "uniform"
    if np.isfinite(parameter.span).all():
        return f"{kind}({parameter.span[0]:g}, {parameter.span[1]:g})"
    return f"{kind}, scaled to the data"
