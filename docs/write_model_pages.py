"""Writes models.md from the models' declarations."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fitkit.cli.catalogue import option_row
from fitkit.models.description import Description, describe_models, what_it_fits
from fitkit.models.registry import find_declaration

PAGE = Path(__file__).with_name("models.md")
Row = tuple[str, ...]

INTRODUCTION = """\
This page gives the equation, the parameters and the options of every model. `fitkit models NAME` prints the same for
one model. Use `--set NAME=VALUE` to choose an option or to hold a parameter, as in this fit:

```sh
fitkit fit billiard langmuir_methane_mica --set free_area=rsa --set interaction=0.5 --no-mcmc
```

Each model's table lists the parameters that it has with the default options. The default [prior](methods.md#priors)
gives the range that a parameter may take."""


class Field(NamedTuple):
    folder: str
    title: str
    guides: str
    options_title: str


FIELDS = (
    Field(
        "electrolytes",
        "Electrolyte solutions",
        "[Activity coefficients](activity.md) and [Ionic diameters](electrolytes.md)",
        "Shared options for electrolytes",
    ),
    Field("fluids", "Gases, liquids and hard bodies", "[the guide to gases](gases.md)", "Shared options for fluids"),
    Field("adsorption", "Adsorption", "[Isotherms](adsorption.md)", "Shared options for isotherms"),
    Field(
        "double_layer",
        "The double layer",
        "[Capacity](capacity.md) and [Adsorbed ions](electrodes.md)",
        "Shared options for electrodes",
    ),
)


def table(headers: Row, rows: Iterable[Row]) -> str:
    lines = [headers, ("---",) * len(headers), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', chr(92) + '|') for cell in line)} |" for line in lines)


def link(text: str, heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def option_rows(model: Description) -> list[Row]:
    rows = map(option_row, model["options"].items())
    return [(f"`{name}`", meaning, default.removesuffix(".0")) for name, meaning, default in rows]


def option_table(rows: Iterable[Row]) -> str:
    return table(("Option", "Meaning", "Default"), rows)


def parameter_rows(model: Description) -> Iterator[Row]:
    """The coefficients of a spline share one row."""
    for name, parameter in model["parameters"].items():
        meaning, unit, prior = parameter.values()
        if name == "c_inner_1":
            yield "`c_inner_1`, `c_inner_2`, …", "coefficients of the spline, in order of charge", unit, prior
        elif not re.fullmatch(r"c_inner_\d+", name):
            yield f"`{name}`", meaning, unit, prior


def shared_options(models: Sequence[Description]) -> list[Row]:
    counts = Counter(row for model in models for row in option_rows(model))
    return [row for row, count in counts.items() if count > 1]


def model_section(model: Description, field: Field, shared: Sequence[Row]) -> Iterator[str]:
    yield f"### {model['name']}"
    yield model["explanation"]
    yield what_it_fits(model, mark="`")
    if parameters := list(parameter_rows(model)):
        yield table(("Parameter", "Meaning", "Unit", "Default prior"), parameters)
    if model["derived"]:
        yield table(("Derived", "Meaning"), ((f"`{name}`", text) for name, text in model["derived"].items()))
    options = option_rows(model)
    if own := [row for row in options if row not in shared]:
        yield option_table(own)
    if names := [row[0] for row in options if row in shared]:
        yield f"{link('Shared options', field.options_title)}: {', '.join(names)}."
    yield f"Cite: {'; '.join(model['citations'])}."


def page() -> str:
    by_folder: dict[str, list[Description]] = {field.folder: [] for field in FIELDS}
    for model in describe_models()["models"]:
        by_folder[find_declaration(model["name"]).__module__.split(".")[2]].append(model)
    index, sections = [], []
    for field in FIELDS:
        models = by_folder[field.folder]
        rows = ((link(f"`{model['name']}`", model["name"]), model["title"]) for model in models)
        index.append(table((link(field.title, field.title), "What it is"), rows))
        shared = shared_options(models)
        sections += [f"## {field.title}", f"For examples, and for the choice of a model, see {field.guides}."]
        for model in models:
            sections += model_section(model, field, shared)
        sections += [f"### {field.options_title}", option_table(shared)]
    return (
        "\n\n".join(["# Models", "<!-- Written by write_model_pages.py. -->", INTRODUCTION, *index, *sections]) + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
