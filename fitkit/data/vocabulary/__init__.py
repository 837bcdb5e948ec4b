"""The quantities that fitkit knows and the words that headers are made of, from the TOML files in this folder."""

import functools
import tomllib
from importlib import resources
from typing import Any

# If two quantities share a name and the unit does not decide, the earlier is the likelier.
_FIELDS = ("fluids", "electrolytes", "adsorption", "double_layer")


@functools.cache
def lists() -> dict[str, Any]:
    found = {"with_unit": [], **_read("general")}
    for field in map(_read, _FIELDS):
        found["quantities"] |= field.pop("quantities")
        found["with_unit"] += field.pop("with_unit", [])
        found |= field
    return found


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files(__name__).joinpath(f"{name}.toml").read_text(encoding="utf-8"))
