"""A Spec is all that decides a fit, a study or a simulation, as values.

The command line, a recipe and the Python functions each build one, with `arguments.updated`. Its fields are named as
the arguments of `fitkit.fit` are.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from fitkit.arrays import Array
from fitkit.data.dataset import Dataset
from fitkit.data.error_model import StatedError
from fitkit.data.frames import FRAME_FILE
from fitkit.data.read_options import ReadOptions
from fitkit.data.selection import Selection
from fitkit.data.units import Amount
from fitkit.inference.analysis import Effort
from fitkit.inference.likelihood.base import Likelihood
from fitkit.inference.likelihood.normal import Normal
from fitkit.inference.problem import NoiseTreatment
from fitkit.inference.stated_priors import StatedPrior
from fitkit.models.choice import ModelChoice
from fitkit.models.expressions import Expression
from fitkit.models.options import NamedFile
from fitkit.schema.recipe import DEFAULT_MAX_STEPS

SettingValue = bool | int | float | str | tuple[Any, ...] | NamedFile | StatedPrior
"""Text stays text until the model is known, since only the model can tell `2:1` or `free` from a number with a unit."""


class LaboratoryEffect(NamedTuple):
    header: str
    """That of the column which labels the laboratories."""
    width: Amount | None
    """The standard deviation of each one's effect. With None they are free, and have no effect on average."""

    def __str__(self) -> str:
        return self.header if self.width is None else f"{self.header}={self.width}"


@dataclass(frozen=True, eq=False)
class TermSpec:
    """One model on one data set. `by`, or several quantities in `predict`, make several Terms of it."""

    model: ModelChoice | None = None
    data: Any = None
    """Anything that `fitkit.load` takes. Once `inputs.with_data_read` has read it, it is a Dataset."""
    name: str | None = None
    sha256: str | None = None
    """The checksum that the data must have."""
    selection: Selection = field(default_factory=Selection)
    predict: str | None = None
    by: str | None = None
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    """Those of this set alone. The first set has none: as in a recipe, its own stand among the Spec's."""
    errors: Mapping[str, StatedError] = field(default_factory=dict)
    coverage_factor: float | None = None
    covariance: Array | None = None
    split_from: tuple[int, Dataset] | None = None
    """For a set that `by` made: the number of the set that it came from, and that one's data."""
    lab_offset: LaboratoryEffect | None = None
    lab_scale: LaboratoryEffect | None = None

    @property
    def dataset(self) -> Dataset:
        assert isinstance(self.data, Dataset), "the data have not been read"
        return self.data


@dataclass(frozen=True, eq=False)
class Spec:
    terms: tuple[TermSpec, ...] = (TermSpec(),)
    description: str | None = None
    study: str | None = None
    """The name of an analysis that is not one fit."""
    models: tuple[ModelChoice, ...] = ()
    """Those that the study `compare` ranks."""
    simulate: str | None = None
    """The name of a process to simulate, whose sizes are the settings."""
    settings: Mapping[str, SettingValue] = field(default_factory=dict)
    start: Mapping[str, Amount] = field(default_factory=dict)
    priors: Mapping[str, StatedPrior] = field(default_factory=dict)
    likelihood: Likelihood = field(default_factory=Normal)
    noise: NoiseTreatment = "auto"
    separate: tuple[str, ...] = ()
    tie: Mapping[str, Expression] = field(default_factory=dict)
    derive: Mapping[str, Expression] = field(default_factory=dict)
    rivals: tuple[ModelChoice, ...] | None = None
    """None leaves the choice to the model's family."""
    budget: bool = True
    cross_check: bool = False
    mcmc: bool = True
    seed: int = 0
    max_steps: int = DEFAULT_MAX_STEPS

    @property
    def first(self) -> TermSpec:
        return self.terms[0]

    @property
    def effort(self) -> Effort:
        return Effort(self.mcmc, self.seed, self.max_steps, self.budget, self.cross_check)

    @property
    def every_model(self) -> list[ModelChoice]:
        return [*(term.model for term in self.terms if term.model), *self.models, *(self.rivals or ())]

    def with_first(self, **changes: Any) -> Self:
        return replace(self, terms=(replace(self.first, **changes), *self.terms[1:]))

    def with_other_data(self, data: Any) -> Self:
        """What a saved result noted of its own file, such as the table that was found in it, does not carry over."""
        selection = self.first.selection
        if isinstance(self.first.data, Path) and self.first.data.parts[-2:] == ("input", FRAME_FILE):
            selection = replace(selection, read=ReadOptions())
        if self.first.sha256:
            selection = replace(selection, table=None)
        return self.with_first(data=data, sha256=None, selection=selection)
