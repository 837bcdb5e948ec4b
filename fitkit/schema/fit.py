"""What a fit found, as names and numbers alone."""

import math
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct, structs

from fitkit.arrays import Array
from fitkit.schema.common import Axis, FigureName, Setting, Source
from fitkit.schema.notice import Notice, Verdict, verdict_on

NoiseKind = Literal["stated", "scaled", "inferred"]
Matrix = dict[str, dict[str, float | None]]
KEYES_CAPTION = (
    "Keyes's plot. An isotherm meets the axis at its second virial coefficient, with the third as its slope. A hook at "
    "low density points to adsorption, or to an error in the amount of gas."
)
"""Release 0.1.0 knew this one view, and saved no caption with it."""
RELATIVE = "relative"
"""The unit of a noise that is a share of each value."""


class Quote(Struct, frozen=True):
    """The least-squares value, with an uncertainty that allows for what the model misses."""

    value: float
    """The best value by least squares."""
    uncertainty: float | None
    """A standard uncertainty; None if the data leave the value wholly open."""
    interval95: tuple[float | None, float | None]
    """The 95 % interval. An end is None where the data set no limit."""
    text: str
    """The value ± the uncertainty, rounded to it, with the unit."""

    def holds(self, value: float) -> bool:
        low, high = self.interval95
        return (low is None or low <= value) and (high is None or value <= high)


class Estimate(Struct, frozen=True, omit_defaults=True):
    """What a fit found for one parameter or derived quantity. Its `quote` is the figure to publish."""

    unit: str
    """The unit of all its numbers."""
    value: float | None
    """The best value by least squares."""
    stderr: float | None
    """The standard error by least squares. It is None if the value is fixed, or the data leave it wholly open."""
    median: float | None = None
    """The posterior's median. This and the next four are None if the posterior was not sampled."""
    sd: float | None = None
    """The posterior's standard deviation."""
    interval95: tuple[float, float] | None = None
    """The posterior's central 95 % interval."""
    ess: float | None = None
    """The number of independent samples that the samples are worth."""
    rhat: float | None = None
    """R-hat, which is near 1 if the sampler's ensembles agree."""
    description: str = ""
    """What it is, in words."""
    label: str | None = None
    """What to call it, if its name would mislead."""
    prior: str | None = None
    """Its prior, as text."""
    fixed: bool = False
    """Whether it was held at its value, and not fitted."""
    open: list[str] = []
    """The sides, `lower` or `upper`, on which the data set no limit, so that the prior ends the interval."""
    profile95: tuple[float | None, float | None] | None = None
    """The 95 % interval from the profile likelihood, after a cross-check. An open end is None."""
    bootstrap95: tuple[float, float] | None = None
    """The 95 % interval from the bootstrap, after a cross-check."""
    quote: Quote | None = None
    """The Quote to publish. It is None if the value is fixed, or if the result was saved by release 0.1.0."""
    leading: bool = False
    """It is a derived quantity that the fit is made for, as a BET fit is for the area."""


class Discrepancy(Struct, frozen=True):
    """Whether a set's residuals have a smooth part, which widens the quotes."""

    found: bool
    log_evidence: float
    """The natural logarithm of the Bayes factor for a smooth part, against independent noise alone."""
    dof: int
    laboratory_share: float = 0.0
    """How much of its variance is each laboratory's own."""
    column: str | None = None
    """The header of a column that matters, if its labels were taken for the laboratories."""


class NoiseRecord(Struct, frozen=True):
    kind: NoiseKind
    scale: Estimate
    """A factor on the stated errors or, with none stated, the standard deviation of a point."""
    dof: int
    reduced_chi_square: float | None
    probability: float | None
    student: float | None = None
    """The degrees of freedom of Student's distribution, if the errors have that."""
    uncertain_variables: list[str] = []
    correlated: bool = False
    likelihood: str = ""
    """The distribution of the errors, as a recipe states it. Results of release 0.1.0 leave it empty."""


class SetSummary(Struct, frozen=True):
    """One data set of a fit."""

    name: str
    model: str
    n_points: int
    relative_rms: float | None
    noise: NoiseRecord
    settings: dict[str, Setting]
    source: Source
    columns: dict[str, str]
    selection: list[str]
    unread_columns: list[str] = []
    discrepancy: Discrepancy | None = None


class Shift(Struct, frozen=True):
    shift: float
    chance: float | None
    """The standard deviation that chance alone would give it; for a rival model, that model's standard error.

    It is None for another value of an assumption.
    """


class Variation(Struct, frozen=True):
    """A further least-squares fit, and how far it moved each quantity."""

    kind: Literal["range", "laboratory", "model", "assumption"]
    label: str
    shifts: dict[str, Shift]
    relative_rms: float | None = None


class Budget(Struct, frozen=True):
    shares: dict[str, dict[str, float | None]]
    """For each quantity, the parts of its standard error: `statistical`, and each uncertain condition."""
    variations: list[Variation]
    in_quote_only: list[str] = []
    """The shares that are the model's own errors, such as `free_area`. They add to the quote, and not to `stderr`."""


class Sampling(Struct, frozen=True):
    ensembles: int
    walkers: int
    steps: int
    """Kept for each walker."""
    thin: int
    warm_up: int


class Summary(Struct, frozen=True):
    format: int
    model: str
    n_points: int
    converged: bool
    relative_rms: float | None
    parameters: dict[str, Estimate]
    warnings: list[Notice]
    derived: dict[str, Estimate]
    correlation: Matrix
    noise: NoiseRecord
    settings: dict[str, Setting]
    title: str
    notes: list[str]
    citations: list[str]
    source: Source
    columns: dict[str, str]
    selection: list[str]
    starts: int
    sampling: Sampling | None
    seed: int
    versions: dict[str, str]
    shifts: dict[str, float] = {}
    """How far the model's optional corrections moved each parameter."""
    covariance: Matrix = {}
    budget: Budget | None = None
    sets: list[SetSummary] = []
    """Of a joint fit. The keys of the same names above are then those of the first."""
    verdict: Verdict = "sound"
    unread_columns: list[str] = []
    discrepancy: Discrepancy | None = None
    quote_covariance: Matrix = {}
    """The mean square errors behind the quotes, unless they are just the covariance."""

    def __post_init__(self) -> None:
        structs.force_setattr(self, "verdict", verdict_on(self.warnings))

    @property
    def dof(self) -> float:
        """The fewest degrees of freedom that an inferred noise rests on."""
        return min((each.noise.dof for each in self.each_set() if each.noise.kind != "stated"), default=math.inf)

    @property
    def discrepancy_dof(self) -> int | None:
        """The same for a discrepancy; None if none was found."""
        tested = [each.discrepancy for each in self.each_set() if each.discrepancy]
        return min((each.dof for each in tested if each.found), default=None)

    def each_set(self) -> list[SetSummary]:
        own = (
            self.model,
            self.n_points,
            self.relative_rms,
            self.noise,
            self.settings,
            self.source,
            self.columns,
            self.selection,
            self.unread_columns,
            self.discrepancy,
        )
        return self.sets or [SetSummary("", *own)]


Numbers = list[float | None]


class Curve(Struct, frozen=True):
    """The best fit along one variable, with 95 % bands as (low, high)."""

    x: list[float]
    fit: Numbers
    credible: tuple[Numbers, Numbers] | None
    predictive: tuple[Numbers, Numbers] | None
    group: str | None = None


class Plot(Struct, frozen=True):
    """A model's own diagram. `marks` are points, with their heights in `fit`."""

    caption: str
    x_label: str
    y_label: str
    marks: list[Curve]
    curves: list[Curve]


class Points(Struct, frozen=True):
    """The data as they were fitted."""

    inputs: list[Axis]
    output: Axis
    x: dict[str, list[float]]
    y: list[float]
    stated_errors: list[float] | None
    fit: list[float]
    residuals: list[float]
    """Data minus fit."""
    normalised_residuals: list[float]
    """Over the stated errors or, with none stated, the inferred one."""
    lines: list[int]
    groups: list[str]
    curves: list[Curve]
    views: dict[FigureName, "Points"] = {}
    """The same points in other coordinates."""
    plots: dict[FigureName, Plot] = {}
    others: list["Points"] = []
    """The further sets of a joint fit."""
    caption: str = ""
    """What the report says under a view."""
    discrepancy: list[float] = []
    """The smooth part of each residual, if there is one."""

    def __post_init__(self) -> None:
        if "keyes" in self.views and not self.views["keyes"].caption:
            self.views["keyes"] = structs.replace(self.views["keyes"], caption=KEYES_CAPTION)


@dataclass(frozen=True)
class FitRecord:
    """All that is saved of a fit: result.json, points.json and samples.csv."""

    summary: Summary
    points: Points
    samples: dict[str, Array]
    """For each fitted parameter, shape (ensembles, steps, walkers); empty without MCMC."""
