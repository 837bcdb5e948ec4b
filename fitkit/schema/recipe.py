"""A recipe as its TOML file holds it: all that decides a fit, a study or a simulation, in numbers and text."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from fitkit.schema.common import FORMAT

DEFAULT_MAX_STEPS = 5000

Entry = str | int | float | bool


class RecipeSet(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True, omit_defaults=True):
    """One model on one data set."""

    name: str | None = None
    """What a joint fit calls the set."""
    model: str = ""
    data: str = ""
    """A bundled name, or a path from the recipe's folder."""
    sha256: str | None = None
    table: int | str | None = None
    drop: list[int] | int | str | None = None
    """The lines of the file whose rows are left out."""
    predict: str | None = None
    by: str | None = None
    coverage_factor: Annotated[float, Meta(gt=0, le=100)] | None = None
    covariance: str | None = None
    lab_offset: str | None = None
    lab_scale: str | None = None
    set: dict[str, Entry] = {}
    error: dict[str, Entry | list[float]] = {}
    read: dict[str, Entry] = {}
    column: dict[str, str | int] = {}
    unit: dict[str, str] = {}
    where: dict[str, Entry | list[Entry]] = {}
    range: dict[str, str] = {}


class Recipe(RecipeSet, frozen=True, kw_only=True):
    """The first set, and all that concerns the whole fit. Its table `set` reaches every set."""

    format: int = FORMAT
    description: str | None = None
    study: str | None = None
    """It stands in place of `model`, for an analysis that is not one fit."""
    simulate: str | None = None
    """It stands in place of `model` and names a process, whose sizes are then in `set`."""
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
    also: list[RecipeSet] = []
