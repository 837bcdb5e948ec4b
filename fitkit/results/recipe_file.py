"""Reads and writes a recipe's TOML file, and holds the copies of the files that it names."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec
import tomli_w

from fitkit.errors import InputError, suggest
from fitkit.schema.common import FORMAT
from fitkit.schema.recipe import Recipe


@dataclass(frozen=True)
class Repeat:
    """All that it takes to run a result again."""

    recipe: Recipe
    inputs: Mapping[str, bytes] = field(default_factory=dict)
    """The user's files that the recipe names, by their places in the result's folder."""


def recipe_toml(recipe: Recipe) -> bytes:
    # What decides the numbers is written out, so that no later default can change them.
    stated: dict[str, Any] = {"format": recipe.format, "seed": recipe.seed}
    if not recipe.simulate:
        stated |= {"mcmc": recipe.mcmc, "max_steps": recipe.max_steps}
    return tomli_w.dumps(stated | msgspec.to_builtins(recipe)).encode()


def read_recipe(path: Path) -> Recipe:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        cause = f"The recipe {path} cannot be read: {error.strerror}."
        raise InputError(cause, "Check the path.", code="missing-file") from None
    except (ValueError, RecursionError) as error:
        cause = f"{path} is not a TOML recipe: {error}."
        raise InputError(cause, "Correct it, and save it as UTF-8.", code="bad-recipe") from None
    if content.get("format", FORMAT) != FORMAT:
        cause = f"{path} has format {content['format']!r}, and this fitkit reads format {FORMAT}."
        raise InputError(cause, "Upgrade fitkit.", code="newer-format")
    recipe = _converted(content, path)
    if sum(map(bool, (recipe.model, recipe.study, recipe.simulate))) != 1:
        cause = f"{path} needs the keys `model` and `data`, or else `study` or `simulate`."
        raise InputError(cause, "Correct it.", code="bad-recipe")
    if not all(each.model and each.data for each in recipe.also):
        raise InputError(f"{path}: each [[also]] needs the keys `model` and `data`.", "Correct it.", code="bad-recipe")
    return recipe


def _converted(content: dict[str, Any], path: Path) -> Recipe:
    for key in content:
        if key not in Recipe.__struct_fields__:
            cure = suggest(key, Recipe.__struct_fields__)
            raise InputError(f"{path}: The key '{key}' is unknown.", cure, code="bad-recipe")
    try:
        return msgspec.convert(content, Recipe)
    except msgspec.ValidationError as error:
        fault = str(error).replace("$.", "").replace("Invalid enum value", "There is no choice")
        # msgspec does not say which entry of a table it means.
        if match := re.search(r"`(\w+)\[\.\.\.\][^`]*`", fault):
            table = match[1]
            name = next((name for name, value in content[table].items() if not _accepts(table, name, value)), "")
            form = ', which takes "LO:HI"' if table == "range" else ""
            fault = fault.replace(match[0], f"`{table}.{name}`{form}")
        raise InputError(f"{path}: {fault}.", "Correct it.", code="bad-recipe") from None


def _accepts(table: str, name: str, value: Any) -> bool:
    try:
        msgspec.convert({table: {name: value}}, Recipe)
    except msgspec.ValidationError:
        return False
    return True
