"""Descriptions of the models and the bundled data sets, made from their declarations."""

from typing import Any

import numpy as np
from rich.console import Console

from fitkit.data import bundled
from fitkit.errors import InputError, suggest
from fitkit.models.binding import bind
from fitkit.models.declaration import Parameter
from fitkit.models.registry import declarations, find_declaration
from fitkit.report.terminal import facts, plain, table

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
    return {"models": [describe_model(name) for name in declarations()]}


def describe_dataset(name: str) -> Description:
    if name not in bundled.catalogue():
        raise InputError(f"There is no bundled data set '{name}'. {suggest(name, bundled.catalogue())}")
    entry, document = bundled.catalogue()[name], bundled.read_bundled(name)
    return {
        "name": name,
        "title": entry.title,
        "kind": entry.kind,
        "citation": entry.citation,
        "notes": document.notes,
        "conditions": entry.conditions,
        "rows": len(document.ready[0]),
        "headers": list(document.ready[0].headers),
        "example": entry.example,
    }


def describe_datasets() -> Description:
    return {"datasets": [describe_dataset(name) for name in bundled.catalogue()]}


def print_models(console: Console, description: Description) -> None:
    console.print(table(["model", ""], ((model["name"], model["title"]) for model in description["models"])))
    console.print("\nMore on one: fitkit models NAME", highlight=False)


def print_model(console: Console, model: Description) -> None:
    console.print(plain(f"{model['name']}: {model['explanation']}\n"))
    console.print(plain(f"Fits {' or '.join(model['predicts'])} against {' or '.join(model['against'])}.\n"))
    rows = ((name, *parameter.values()) for name, parameter in model["parameters"].items())
    console.print(table(["parameter", "", "unit", "default prior"], rows))
    if model["options"]:
        console.print()
        console.print(table(["--set", "", "default"], map(option_row, model["options"].items())))
    console.print()
    derived = "\n".join(f"{name}: {meaning}" for name, meaning in model["derived"].items())
    console.print(facts([("Derived", derived), ("Cite", "\n".join(model["citations"]))]))


def option_row(item: tuple[str, Description]) -> tuple[str, str, str]:
    name, option = item
    detail = ", ".join(option["choices"]) or option["unit"]
    default = "" if option["default"] is None else str(option["default"])
    return name, option["description"] + (f" ({detail})" if detail else ""), default


def print_datasets(console: Console, description: Description) -> None:
    rows = ((entry["name"], entry["kind"], entry["title"]) for entry in description["datasets"])
    listing = table(["data set", "kind", ""], rows)
    listing.columns[0].no_wrap = True
    console.print(listing)
    console.print("\nMore on one: fitkit datasets NAME", highlight=False)


def print_recipes(console: Console, description: Description) -> None:
    listing = table(["recipe", ""], ((entry["name"], entry["description"] or "") for entry in description["recipes"]))
    listing.columns[0].no_wrap = True
    console.print(listing)
    console.print("\nRun one: fitkit run NAME. Copy one: fitkit recipes NAME --out mine.toml", highlight=False)


def print_dataset(console: Console, entry: Description) -> None:
    console.print(plain(f"{entry['name']}: {entry['title']}\n", "bold"))
    details = [
        ("Kind", entry["kind"]),
        ("Source", entry["citation"]),
        ("Notes", entry["notes"]),
        ("Conditions", ", ".join(f"{name} = {value}" for name, value in entry["conditions"].items())),
        ("Table", f"{entry['rows']} rows of {', '.join(entry['headers'])}"),
        ("Try", entry["example"] or ""),
    ]
    console.print(facts(details))


def _default_prior(parameter: Parameter) -> str:
    kind = "log-uniform" if parameter.log_prior else "uniform"
    if np.isfinite(parameter.span).all():
        return f"{kind}({parameter.span[0]:g}, {parameter.span[1]:g})"
    return f"{kind}, scaled to the data"
