"""How points scatter about a model. A subclass of Likelihood in this folder that has a `name` can be chosen by it."""

import re

from fitkit.discovery import named_subclasses
from fitkit.errors import InputError
from fitkit.inference.likelihood.base import Likelihood
from fitkit.mentions import mention

_NUMBER = r"\s*\d+\.?\d*\s*"


def parse_likelihood(given: object) -> Likelihood:
    """From a name with any numbers that it takes, such as `student(5)`."""
    if isinstance(given, Likelihood):
        return given
    kinds = named_subclasses(__name__, Likelihood)
    match = re.fullmatch(rf"([a-z-]+)(?:\(({_NUMBER}(?:,{_NUMBER})*)\))?", str(given).strip().lower())
    for kind in kinds.values():
        if match and match[1] in (kind.name, *kind.aliases):
            try:
                return kind(*map(float, match[2].split(","))) if match[2] else kind()
            except (TypeError, ValueError):
                break
    usages = ", or ".join(kind.usage or kind.name for kind in kinds.values())
    raise InputError(f"{mention('likelihood', value=given)} is not a choice.", f"Give {usages}.", code="bad-value")
