"""What several of the saved formats hold."""

from typing import Annotated

from msgspec import Meta, Struct

FORMAT = 1
"""The version of every saved file: results, studies, simulations, batches and recipes."""

FIGURE_NAME = r"^[A-Za-z][A-Za-z0-9_-]{0,59}\Z"
FigureName = Annotated[str, Meta(pattern=FIGURE_NAME)]
"""It becomes a file's name, so one that is read from a saved result must not lead to another folder."""


class Source(Struct, frozen=True):
    """Where data came from."""

    name: str
    sha256: str
    kind: str | None = None
    """measured, smoothed, digitised, simulated or computed; None if nobody said."""
    citation: str | None = None
    notes: str | None = None


class Axis(Struct, frozen=True):
    """A variable of a model, and the unit that its numbers are in."""

    name: str
    label: str
    unit: str | None
    """None means that the numbers are as written, in a column that states no unit."""


class Setting(Struct, frozen=True):
    """An option's value in one fit, and where that came from."""

    value: str | float
    unit: str
    origin: str


class Heading(Struct):
    """The keys of a result.json or batch.json that say how to read the rest of it."""

    format: int
    study: str | None = None
    simulation: str | None = None
