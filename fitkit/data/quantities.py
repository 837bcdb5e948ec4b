"""The physical quantities that a column can hold."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitkit.data.vocabulary import lists


@dataclass(frozen=True)
class Quantity:
    """A quantity that a column can hold, such as `Quantity("sound_speed", "speed of sound", "m/s", ("w",))`."""

    name: str
    """What a header, a Form and a function call it."""
    label: str
    """What an axis of a plot calls it."""
    unit: str | None
    """The unit of a bare number and of a model's arguments. If it is None, any unit is taken and kept as it is."""
    aliases: tuple[str, ...] = ()
    """Other headers for it, in lower case without separators. If two quantities share one, the unit decides."""
    sign: Literal["any", "positive", "non-negative"] = "any"
    """Which values are possible: "any", "positive" or "non-negative"."""
    other_units: tuple[str, ...] = ()
    """Units of other dimensions that it is also stated in."""
    usual: float = np.inf
    """The largest plausible magnitude, in `unit`. A larger one is more likely a slip in the unit."""

    def impossible(self, values: ArrayLike) -> NDArray[np.bool_]:
        """Which values, in this quantity's own unit, cannot occur."""
        numbers = np.asarray(values)
        if self.sign == "any":
            return np.zeros(numbers.shape, dtype=bool)
        return numbers <= 0 if self.sign == "positive" else numbers < 0


def _defined(name: str, entry: dict[str, Any]) -> Quantity:
    optional = {key: entry[key] for key in ("sign", "usual") if key in entry}
    return Quantity(
        name, entry["label"], entry.get("unit"), other_units=tuple(entry.get("other_units", ())), **optional
    )


QUANTITIES = {name: _defined(name, entry) for name, entry in lists()["quantities"].items()}
BUILT_IN = frozenset(QUANTITIES)
"""Users' models may add further quantities to QUANTITIES."""
# An experimenter sets these quantities, and measures the others.
CONTROLLED = frozenset(name for name, entry in lists()["quantities"].items() if entry.get("controlled"))
AUXILIARY = {name: QUANTITIES[name] for name, entry in lists()["quantities"].items() if entry.get("auxiliary")}
"""A header names one of these only beside an isotherm. A user's model may bring its own under the same name."""


def is_auxiliary(name: str) -> bool:
    """It is false for a name that a user's model has taken for a quantity of its own."""
    return name in AUXILIARY and QUANTITIES[name] is AUXILIARY[name]


def quantity_named(name: str) -> Quantity:
    """A name that is not known stands for the column of that name, in whatever unit it is written."""
    return QUANTITIES.get(name) or Quantity(name, name, None)
