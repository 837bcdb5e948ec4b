"""From a Spec to the recipe that repeats it, with copies of the files that it names."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fitkit.data.dataset import Dataset
from fitkit.data.frames import FRAME_FILE, lines_in_copy
from fitkit.data.selection import Selection
from fitkit.data.units import Amount
from fitkit.fitting.spec import SettingValue, Spec, TermSpec
from fitkit.models.options import NamedFile
from fitkit.results.recipe_file import Repeat
from fitkit.schema.recipe import Recipe, RecipeSet

# A DataFrame's headers may be numbers and its rows words, so its copy is not left to be guessed at.
_READING_OF_A_FRAME = {"header": "1", "delimiter": "comma"}


def repeat_of(spec: Spec) -> Repeat | None:
    """The recipe needs nothing outside the result's folder. None if no recipe can state a model or a prior."""
    if not all(model.in_recipe for model in spec.every_model) or not all(
        each.in_recipe for each in spec.priors.values()
    ):
        return None
    files: dict[str, bytes] = {}
    return Repeat(recipe_of(spec, files), files)


def recipe_of(spec: Spec, files: dict[str, bytes]) -> Recipe:
    """The copies that it names are added to `files`."""
    settings = dict(spec.settings)
    if spec.models:
        settings["models"] = tuple(model.label for model in spec.models)
    return Recipe(
        **_keys_of_set(spec.first, settings, "input/", files),
        description=spec.description,
        study=spec.study,
        simulate=spec.simulate,
        mcmc=spec.mcmc,
        seed=spec.seed,
        max_steps=spec.max_steps,
        likelihood=str(spec.likelihood),
        noise=spec.noise,
        budget=spec.budget,
        rivals=None if spec.rivals is None else [model.label for model in spec.rivals],
        cross_check=spec.cross_check,
        separate=list(spec.separate),
        start={name: _entry(value) for name, value in spec.start.items()},
        prior={name: prior.text for name, prior in spec.priors.items()},
        tie={name: expression.text for name, expression in spec.tie.items()},
        derive={name: expression.text for name, expression in spec.derive.items()},
        also=[
            RecipeSet(**_keys_of_set(term, term.settings, f"input/{number}-", files))
            for number, term in enumerate(spec.terms[1:], 2)
        ],
    )


def place_of_copy(file_name: str) -> str:
    """Where a result keeps the data of its first set."""
    return f"input/{file_name}"


def _keys_of_set(
    term: TermSpec, settings: Mapping[str, SettingValue], prefix: str, files: dict[str, bytes]
) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "name": term.name,
        "model": term.model.label if term.model else "",
        "predict": term.predict,
        "by": term.by,
        "coverage_factor": term.coverage_factor,
        "lab_offset": term.lab_offset and str(term.lab_offset),
        "lab_scale": term.lab_scale and str(term.lab_scale),
        "set": {name: _entry(value) for name, value in settings.items()},
        "error": {name: _entry(value) for name, value in term.errors.items()},
    }
    for name, value in settings.items():
        if isinstance(value, NamedFile):
            keys["set"][name] = f"{prefix}{name}.json"
            files[keys["set"][name]] = value.content
    if term.covariance is not None:
        keys["covariance"] = f"{prefix}covariance-matrix.txt"
        files[keys["covariance"]] = "".join(
            ",".join(map(repr, row)) + "\n" for row in term.covariance.tolist()
        ).encode()
    if not isinstance(term.data, Dataset):
        return keys | _keys_of_selection(term.selection)
    document = term.data.document
    keys |= _keys_of_selection(term.data.selection) | {"data": document.name, "sha256": document.sha256}
    if not document.bundled:
        keys["data"] = prefix + (document.file_name or document.name)
        files[keys["data"]] = document.content
    if document.file_name == FRAME_FILE:
        keys["read"] |= _READING_OF_A_FRAME
        keys["drop"] = keys["drop"] and lines_in_copy(document, keys["drop"])
    return keys


def _keys_of_selection(selection: Selection) -> dict[str, Any]:
    return {
        "table": selection.table,
        "drop": list(selection.drop) or None,
        "read": dict(selection.read.stated),
        "column": dict(selection.columns),
        "unit": dict(selection.units),
        "where": {
            header: values[0] if len(values) == 1 else list(values) for header, values in selection.where.items()
        },
        "range": {name: limits.text for name, limits in selection.ranges.items()},
    }


def _entry(value: object) -> Any:
    """A value as TOML can hold it."""
    if isinstance(value, bool | int | float):
        return value
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Amount):
        return str(value) if value.unit else value.number
    if isinstance(value, tuple) and not isinstance(value, NamedFile):
        return ",".join(map(str, value))
    return str(value)
