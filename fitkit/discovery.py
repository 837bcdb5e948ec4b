"""Finds the models, studies and likelihoods in a folder, so that adding one takes a file and no list."""

import importlib
import pkgutil
from typing import TypeVar

Base = TypeVar("Base")


def named_subclasses(package: str, base: type[Base]) -> dict[str, type[Base]]:
    """The subclasses in a package's modules that state a `name` of their own."""
    found = {}
    for module in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        for member in vars(importlib.import_module(module.name)).values():
            if isinstance(member, type) and issubclass(member, base) and "name" in vars(member):
                found[vars(member)["name"]] = member
    return dict(sorted(found.items()))
