"""From a recipe to a Spec. `repeat.py` goes the other way."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import msgspec

from fitkit.data.bundled import catalogue, read_bundled
from fitkit.errors import InputError, suggest
from fitkit.fitting.arguments import ARGUMENTS, TERM_ARGUMENTS, names_a_file, spec_from
from fitkit.fitting.shipped import shipped_recipes
from fitkit.fitting.spec import Spec
from fitkit.results.recipe_file import read_recipe
from fitkit.results.storage import RECIPE
from fitkit.simulation.library import NAMES

# Any other key is the argument of its own name.
_ARGUMENT_OF_KEY = {
    "set": "settings",
    "prior": "priors",
    "error": "errors",
    "column": "columns",
    "unit": "units",
    "range": "ranges",
}


def find_recipe(name: str | os.PathLike[str]) -> Path | None:
    """A file, a saved result's folder, or the name of a shipped recipe."""
    path = Path(name)
    if os.path.isfile(path / RECIPE):
        return path / RECIPE
    return path if os.path.isfile(path) else shipped_recipes().get(str(name))


def recipe_spec(name: str | os.PathLike[str], without: Collection[str] = ()) -> Spec:
    """The files that a recipe names are found from its own folder, never from the working one.

    The keys in `without` are left out.
    """
    if (path := find_recipe(name)) is None:
        cure = f"Check the path, or use a shipped one. {suggest(Path(name).stem, shipped_recipes())}"
        raise InputError(f"There is no recipe '{name}'.", cure, code="missing-file")
    keys = msgspec.to_builtins(read_recipe(path))
    arguments = as_arguments({key: value for key, value in keys.items() if key not in without})
    arguments["also"] = [_rooted(each, path.parent) for each in arguments.get("also", ())]
    return spec_from(**_rooted(arguments, path.parent))


def as_arguments(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A recipe's keys under the names of the arguments. A key that is no recipe's is taken for a setting."""
    named = {_ARGUMENT_OF_KEY.get(key, key): value for key, value in keys.items() if key != "format"}
    arguments = {name: value for name, value in named.items() if name in ARGUMENTS}
    if others := {name: value for name, value in named.items() if name not in ARGUMENTS}:
        arguments["settings"] = {**arguments.get("settings", {}), **others}
    if "also" in arguments:
        arguments["also"] = [_further_set(each) for each in arguments["also"]]
    return arguments


def _further_set(keys: Any) -> dict[str, Any]:
    arguments = as_arguments(keys) if isinstance(keys, Mapping) else {}
    if not {"model", "data"} <= arguments.keys() <= {*TERM_ARGUMENTS, "settings"}:
        cause = "Each further set needs `model` and `data`, and takes only the keys that concern one set."
        raise InputError(cause, "Correct it.", code="bad-recipe", field="also")
    return arguments


def _rooted(arguments: dict[str, Any], folder: Path) -> dict[str, Any]:
    found = dict(arguments)
    if data := arguments.get("data"):
        is_bundled = data in catalogue() and not os.path.isfile(folder / data)
        found["data"] = read_bundled(data) if is_bundled else folder / data
    if covariance := arguments.get("covariance"):
        found["covariance"] = folder / covariance
    found["settings"] = dict(arguments.get("settings", {}))
    for name, value in found["settings"].items():
        if names_a_file(name) and str(value).lower() not in NAMES:
            found["settings"][name] = str(folder.absolute() / str(value))
    return found
