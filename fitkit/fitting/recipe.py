"""A recipe: everything that decides a fit, as TOML."""

import numbers
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

import msgspec
import tomli_w

from fitkit.bundle import bundled_folder
from fitkit.data.bundled import catalogue, read_bundled
from fitkit.data.document import Document
from fitkit.data.frames import FRAME_FILE
from fitkit.data.selection import Selection
from fitkit.errors import InputError, suggest
from fitkit.simulation.library import NAMES

RECIPE_FORMAT = 1
DEFAULT_MAX_STEPS = 5000
_FEWEST_STEPS = 10
_FILE_SETTINGS = ("free_area",)

Entry = str | int | float | bool
Set = TypeVar("Set", bound="DataSet")


class Input(NamedTuple):
    """What a data set of a recipe stands for."""

    data: Any
    foreign: Any = None
    """A model that a recipe cannot state."""
    covariance: bytes | None = None


class DataSet(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True, omit_defaults=True):
    """Each key is the command-line flag of the same name."""

    name: str | None = None
    """Of the set, in a joint fit."""
    model: str = ""
    data: str = ""
    """A bundled name, or a path from the recipe's folder."""
    sha256: str | None = None
    table: int | str | None = None
    predict: str | None = None
    by: str | None = None
    coverage_factor: Annotated[float, msgspec.Meta(gt=0, le=100)] | None = None
    covariance: str | None = None
    lab_offset: str | None = None
    lab_scale: str | None = None
    set: dict[str, Entry] = {}
    error: dict[str, Entry] = {}
    read: dict[str, Entry] = {}
    column: dict[str, str | int] = {}
    unit: dict[str, str] = {}
    where: dict[str, Entry] = {}
    range: dict[str, str] = {}

    @property
    def selection(self) -> Selection:
        return Selection.parse(self.column, self.unit, self.where, self.range, self.read, self.table)


class Recipe(DataSet, frozen=True, kw_only=True):
    """The first data set, and all that concerns the whole fit. Its `set` reaches every data set."""

    format: int = RECIPE_FORMAT
    description: str | None = None
    study: str | None = None
    """In place of `model`, for an analysis that is not one fit."""
    simulate: str | None = None
    """In place of `model`: the process, whose flags are then in `set`."""
    mcmc: bool = True
    seed: int = 0
    max_steps: int = DEFAULT_MAX_STEPS
    likelihood: str = "normal"
    noise: Literal["auto", "stated", "scaled"] = "auto"
    budget: bool = True
    rivals: list[str] | None = None
    cross_check: bool = False
    separate: list[str] = []
    start: dict[str, Entry] = {}
    prior: dict[str, str] = {}
    tie: dict[str, str] = {}
    derive: dict[str, str] = {}
    also: list[DataSet] = []

    def __post_init__(self) -> None:
        if not 0 <= self.seed < 2**63:
            raise InputError(f"The seed cannot be {self.seed}. Give a whole number from 0 to 2⁶³ − 1")
        if self.max_steps < _FEWEST_STEPS:
            raise InputError(
                f"{self.max_steps} steps are too few to judge. Give --max-steps of {_FEWEST_STEPS} or more"
            )

    def inputs(self, data: Any) -> list[Input]:
        """`data` stands for the first set's."""
        return [Input(data), *(Input(each.data) for each in self.also)]

    def with_keys(self, keys: Mapping[str, Any]) -> "Recipe":
        """Tables are added to its own, and other keys replace them."""
        own = msgspec.to_builtins(self)
        merged = {
            key: {**own.get(key, {}), **value}
            if isinstance(value, Mapping) and isinstance(own.get(key, {}), dict)
            else value
            for key, value in keys.items()
        }
        return recipe_from(**own | merged)

    def for_other_data(self) -> "Recipe":
        """What a saved result noted of its own file, such as the table that was found in it, does not carry over."""
        read = {} if self.data == f"input/{FRAME_FILE}" else self.read
        return msgspec.structs.replace(
            self, data="given", sha256=None, read=read, table=None if self.sha256 else self.table
        )

    def to_toml(self) -> str:
        # What decides the numbers is written out, so that no later default can change them.
        stated = {"format": self.format, "seed": self.seed} | (
            {} if self.simulate else {"mcmc": self.mcmc, "max_steps": self.max_steps}
        )
        return tomli_w.dumps(stated | msgspec.to_builtins(self))


def recipe_from(**keys: Any) -> Recipe:
    for key in keys:
        if key not in Recipe.__struct_fields__:
            raise InputError(f"The key '{key}' is unknown. {suggest(key, Recipe.__struct_fields__)}")
    try:
        return msgspec.convert(keys, Recipe)
    except msgspec.ValidationError as error:
        fault = str(error).replace("$.", "").replace("Invalid enum value", "There is no choice")
        # msgspec does not say which entry of a table it means.
        if match := re.search(r"`(\w+)\[\.\.\.\]`", fault):
            name = next((name for name, value in keys[match[1]].items() if not _accepts(match[1], name, value)), "")
            form = ', which takes "LO:HI"' * (match[1] == "range")
            fault = fault.replace(match[0], f"`{match[1]}.{name}`{form}")
        raise InputError(f"{fault}. Correct it.") from None


def _accepts(table: str, name: str, value: Any) -> bool:
    try:
        msgspec.convert({table: {name: value}}, Recipe)
    except msgspec.ValidationError:
        return False
    return True


def entries(values: Mapping[str, Any]) -> dict[str, Entry]:
    """As TOML can hold them."""
    return {
        name: float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else str(value)
        for name, value in values.items()
    }


def shipped_recipes() -> dict[str, Path]:
    return {file.stem: file for file in sorted(bundled_folder("recipes").glob("*.toml"))}


def locate(name: str | os.PathLike[str]) -> tuple[Recipe, Document | Path]:
    """A recipe and its data, which are found relative to the recipe, never to the working folder."""
    path, shipped = Path(name), shipped_recipes()
    if os.path.isfile(path / "recipe.toml"):
        path /= "recipe.toml"
    elif not os.path.isfile(path):
        if str(name) not in shipped:
            raise InputError(
                f"There is no recipe '{name}'. Check the path, or use a shipped one. {suggest(path.stem, shipped)}"
            )
        path = shipped[str(name)]
    recipe = read_recipe(path)
    folder = path.absolute().parent
    beside = path.parent / recipe.data
    data = read_bundled(recipe.data) if recipe.data in catalogue() and not beside.is_file() else beside
    also = [msgspec.structs.replace(_rooted(each, folder), data=_data_path(each.data, folder)) for each in recipe.also]
    return msgspec.structs.replace(_rooted(recipe, folder), also=also), data


def _data_path(name: str, folder: Path) -> str:
    return name if name in catalogue() and not (folder / name).is_file() else str(folder / name)


def file_settings(entry: DataSet) -> dict[str, str]:
    """The settings that name a file. In a joint fit, a set's name may stand before one."""
    named = {key: str(value) for key, value in entry.set.items() if key.endswith(_FILE_SETTINGS) and key.isidentifier()}
    return {key: name for key, name in named.items() if name.lower() not in NAMES}


def _rooted(entry: Set, folder: Path) -> Set:
    files = {key: str(folder / name) for key, name in file_settings(entry).items()}
    return msgspec.structs.replace(
        entry, set=entry.set | files, covariance=entry.covariance and str(folder / entry.covariance)
    )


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
    try:
        recipe = recipe_from(**content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if sum(map(bool, (recipe.model, recipe.study, recipe.simulate))) != 1:
        raise InputError(f"{path} needs the keys `model` and `data`, or else `study` or `simulate`. Correct it.")
    if not all(each.model and each.data for each in recipe.also):
        raise InputError(f"{path}: each [[also]] needs the keys `model` and `data`. Correct it.")
    return recipe
