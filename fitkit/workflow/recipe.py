"""A recipe: everything that decides a fit, as TOML."""

import numbers
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from fitkit.bundle import bundled_folder
from fitkit.data.bundled import catalogue, read_bundled
from fitkit.data.sheet import Origin, Selection
from fitkit.errors import InputError, suggest
from fitkit.simulation.library import NAMES

RECIPE_FORMAT = 1
DEFAULT_MAX_STEPS = 5000
_FEWEST_STEPS = 10
FILE_SETTINGS = ("free_area",)
"""Options that name either a free-area function or a file."""

Entry = str | int | float | bool


class Recipe(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """Each key is the command-line flag of the same name."""

    format: int = RECIPE_FORMAT
    description: str | None = None
    model: str = ""
    study: str | None = None
    """In place of `model`, for an analysis that is not one fit."""
    simulate: str | None = None
    """In place of `model`: the process, whose flags are then in `set`."""
    data: str = ""
    """A bundled name, or a path from the recipe's folder."""
    sha256: str | None = None
    predict: str | None = None
    mcmc: bool = True
    seed: int = 0
    max_steps: int = DEFAULT_MAX_STEPS
    set: dict[str, Entry] = {}
    start: dict[str, Entry] = {}
    prior: dict[str, str] = {}
    column: dict[str, str] = {}
    unit: dict[str, str] = {}
    where: dict[str, Entry] = {}
    range: dict[str, str] = {}

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**63:
            raise InputError(f"The seed cannot be {self.seed}. Give a whole number from 0 to 2⁶³ − 1")
        if self.max_steps < _FEWEST_STEPS:
            raise InputError(
                f"{self.max_steps} steps are too few to judge. Give --max-steps of {_FEWEST_STEPS} or more"
            )

    @property
    def selection(self) -> Selection:
        return Selection(self.column, self.unit, {key: str(value) for key, value in self.where.items()}, self.range)

    def with_sampling(self, no_mcmc: bool, seed: int | None, max_steps: int | None) -> "Recipe":
        """With those of the command line's choices that were made."""
        choices = {"mcmc": False if no_mcmc else None, "seed": seed, "max_steps": max_steps}
        made: dict[str, Any] = {key: value for key, value in choices.items() if value is not None}
        return Recipe(**(msgspec.structs.asdict(self) | made))

    def with_inputs(self, other_data: bool, settings: Mapping[str, Any]) -> "Recipe":
        changes: dict[str, Any] = {"data": "given", "sha256": None} if other_data else {}
        return msgspec.structs.replace(self, set=self.set | entries(settings), **changes)

    def to_toml(self) -> str:
        idle = ("mcmc", "max_steps") if self.simulate else ()
        keys = msgspec.to_builtins(self).items()
        return tomli_w.dumps({key: value for key, value in keys if value not in (None, {}, "") and key not in idle})


def entries(values: Mapping[str, Any]) -> dict[str, Entry]:
    """As TOML can hold them."""
    return {
        name: float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else str(value)
        for name, value in values.items()
    }


def locate(name: str | os.PathLike[str]) -> tuple[Recipe, Origin | Path]:
    """A recipe and its data, which are found relative to the recipe, never to the working folder."""
    path = Path(name)
    shipped = {file.stem: file for file in sorted(bundled_folder("recipes").glob("*.toml"))}
    if os.path.isfile(path / "recipe.toml"):
        path /= "recipe.toml"
    elif not os.path.isfile(path):
        if str(name) not in shipped:
            raise InputError(
                f"There is no recipe '{name}'. Check the path, or use a shipped one. {suggest(path.stem, shipped)}"
            )
        path = shipped[str(name)]
    recipe = read_recipe(path)
    named = {option: str(recipe.set[option]) for option in FILE_SETTINGS if option in recipe.set}
    files = {option: str(path.absolute().parent / name) for option, name in named.items() if name.lower() not in NAMES}
    recipe, beside = recipe.with_inputs(False, files), path.parent / recipe.data
    return recipe, read_bundled(recipe.data) if recipe.data in catalogue() and not beside.is_file() else beside


def read_recipe(path: Path) -> Recipe:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"The recipe {path} cannot be read: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a TOML recipe: {error}. Correct it, and save it as UTF-8.") from None
    if content.get("format", RECIPE_FORMAT) != RECIPE_FORMAT:
        raise InputError(
            f"{path} has format {content['format']!r}, and this fitkit reads format {RECIPE_FORMAT}. Upgrade fitkit."
        )
    for key in content:
        if key not in Recipe.__struct_fields__:
            raise InputError(f"{path}: the key '{key}' is unknown. {suggest(key, Recipe.__struct_fields__)}")
    try:
        recipe = msgspec.convert(content, Recipe)
    except msgspec.ValidationError as error:
        raise InputError(f"{path}: {str(error).replace('$.', '')}. Correct that key.") from None
    if sum(map(bool, (recipe.model, recipe.study, recipe.simulate))) != 1 or (recipe.model and not recipe.data):
        raise InputError(f"{path} needs the keys `model` and `data`, or else `study` or `simulate`. Correct it.")
    return recipe
