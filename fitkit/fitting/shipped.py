"""Lists and copies the recipes that ship with fitkit."""

import os
from pathlib import Path
from typing import Any

from fitkit.bundle import bundled_folder
from fitkit.errors import InputError, suggest
from fitkit.mentions import mention
from fitkit.results.folders import check_writable, explained
from fitkit.results.recipe_file import read_recipe


def shipped_recipes() -> dict[str, Path]:
    return {file.stem: file for file in sorted(bundled_folder("recipes").glob("*.toml"))}


def describe_recipe(name: str) -> dict[str, Any]:
    shipped = shipped_recipes()
    if name not in shipped:
        raise InputError(f"There is no shipped recipe '{name}'.", suggest(name, shipped), code="unknown-name")
    recipe = read_recipe(shipped[name])
    return {"name": name, "description": recipe.description, "text": shipped[name].read_text(encoding="utf-8")}


def describe_recipes() -> dict[str, Any]:
    return {"recipes": [describe_recipe(name) for name in shipped_recipes()]}


def copy_recipe(name: str, target: Path, *, overwrite: bool) -> Path:
    """Shipped recipes name only bundled data, so a copy runs anywhere."""
    path = target if target.suffix == ".toml" else target / f"{name}.toml"
    check_writable(path.parent)
    if os.path.lexists(path) and not overwrite:
        cure = f"Choose another name, or add {mention('overwrite', value=True)} to replace it."
        raise InputError(f"{path} is already there.", cure, code="already-exists")
    with explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(shipped_recipes()[name].read_bytes())
    return path
