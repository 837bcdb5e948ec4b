"""The further plots that a model can add to its report."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from fitkit.arrays import Array, Arrays
from fitkit.errors import InputError, listing
from fitkit.schema.common import FIGURE_NAME, Axis

# The report's own figures.
_RESERVED_FIGURES = ("fit", "residuals", "corner", "trace")


@dataclass(frozen=True)
class View:
    """A further plot, in coordinates that the field reads."""

    name: str
    caption: str
    x: Axis
    y: Axis
    coordinates: Callable[[Arrays, Array], tuple[Array, Array]]
    """It turns the model's inputs and its output into the plot's x and y."""

    def __post_init__(self) -> None:
        _check_figure_name(self.name)


@dataclass(frozen=True)
class Trace:
    """Points or, if `y` is a function of the parameters, a curve with its band. One label has one colour."""

    label: str
    """What the legend calls it."""
    x: Array
    """Its horizontal coordinates."""
    y: Array | Callable[[Arrays], Array]
    """Its vertical coordinates, or a function that gives them from a dict of the parameters."""


@dataclass(frozen=True)
class Diagram:
    """A further plot, whose coordinates depend on the fitted parameters."""

    name: str
    """The name of its files, and its key in `Result.figures()`. The plot that has its model's name leads the report."""
    caption: str
    """The sentence under it in the report."""
    x_label: str
    """The text along its horizontal axis."""
    y_label: str
    """The text along its vertical axis."""
    traces: tuple[Trace, ...]
    """A Trace for each set of points and each curve."""

    def __post_init__(self) -> None:
        _check_figure_name(self.name)


def _check_figure_name(name: str) -> None:
    if not re.match(FIGURE_NAME, name) or name.lower() in _RESERVED_FIGURES:
        cure = f"Use letters, digits and underscores, and none of {listing(_RESERVED_FIGURES)}."
        raise InputError(f"A plot cannot be named '{name}'.", cure, code="bad-model", field="model")
