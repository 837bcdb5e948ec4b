"""Prints the models, the bundled data sets and the shipped recipes."""

from typing import Any

from rich.console import Console

from fitkit.data import bundled
from fitkit.errors import InputError, suggest
from fitkit.report.terminal import facts, plain, print_warnings, table

Description = dict[str, Any]


def describe_dataset(name: str) -> Description:
    if name not in bundled.catalogue():
        cause = f"There is no bundled data set '{name}'."
        raise InputError(cause, suggest(name, bundled.catalogue()), code="unknown-name")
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
    print_warnings(console, description["warnings"])
    console.print("\nMore on one: fitkit models NAME", highlight=False)


def print_model(console: Console, model: Description) -> None:
    from fitkit.models.description import what_it_fits

    console.print(plain(f"{model['name']}: {model['explanation']}\n"))
    console.print(plain(f"{what_it_fits(model)}\n"))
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
