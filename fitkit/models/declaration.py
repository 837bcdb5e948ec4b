"""What a model declares. A subclass in `catalogue/` is all that a new model of known quantities takes."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from fitkit.arrays import Array
from fitkit.data.observations import Axis, Observations
from fitkit.data.quantities import QUANTITIES
from fitkit.data.sheet import Sheet
from fitkit.errors import listing
from fitkit.flags import Flag
from fitkit.models.options import Option, Setting

Arrays = Mapping[str, Array]
Values = dict[str, float]
ViewName = Literal["keyes"]
DiagramName = Literal["inner_layer", "parsons_zobel", "unit_slope"]


@dataclass(frozen=True)
class Parameter:
    name: str
    description: str
    unit: str | None
    """None: the data's own unit, which they do not state."""
    typical: float
    span: tuple[float, float] = (-np.inf, np.inf)
    """The default prior's range, which also bounds least squares."""
    positive: bool = True
    """Zero and below are impossible, whatever the prior."""
    log_prior: bool = False
    loosest: float = 0.3
    """A positive parameter with a larger relative error than this is `not-identified`."""
    confined: bool = False
    """Values outside the span are impossible."""
    customary: bool = False
    """The typical value is the customary one, which an evaluation takes if none is given."""
    held: bool = False
    """It stays at its typical value, unless it is set to `free` or given a start or a prior."""


@dataclass(frozen=True)
class Derived:
    """A quantity that follows from the parameters, and is reported with its uncertainty."""

    name: str
    description: str
    unit: str
    function: Callable[[Arrays], Array]


@dataclass(frozen=True)
class View:
    """A further plot, in coordinates that the field reads."""

    name: ViewName
    x: Axis
    y: Axis
    coordinates: Callable[[Arrays, Array], tuple[Array, Array]]
    """From the inputs and the output."""


@dataclass(frozen=True)
class Trace:
    """Points or, if `y` is a function of the parameters, a curve with its band. One label has one colour."""

    label: str
    x: Array
    y: Array | Callable[[Arrays], Array]


@dataclass(frozen=True)
class Diagram:
    """A further plot, whose coordinates depend on the fitted parameters."""

    name: DiagramName
    caption: str
    x_label: str
    y_label: str
    traces: tuple[Trace, ...]


@dataclass(frozen=True)
class Form:
    """Quantities that a model can be fitted against, and the one that it then predicts."""

    inputs: tuple[str, ...]
    output: str


@dataclass(frozen=True)
class Example:
    """A small experiment that pins down the typical parameters; the contract test runs it."""

    x: Mapping[str, Iterable[float]]
    noise: float
    settings: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    """In place of typical ones that would show nothing, such as zero."""


@dataclass(frozen=True)
class Fit:
    """What a model may ask about its fit."""

    y: Array
    places: tuple[int, ...]
    """Each point's line in its file."""
    errors: Array
    """The data's standard errors: stated, or else inferred."""
    errors_stated: bool
    stderr: Values
    """Of each fitted parameter."""
    shift: Callable[[Array], Values]
    """How far the fitted parameters would move, to first order, if this were added to the model."""
    errors_with: Callable[[Array], Array]
    """What `errors` would then be."""
    told_apart: bool = False
    """Whether other data sets tell the model's interchangeable parameters apart."""


@dataclass(frozen=True)
class Situation:
    """A fit or, without one, an evaluation, for its model to judge."""

    x: Arrays
    values: Values
    fit: Fit | None = None

    def points(self, chosen: Any) -> str:
        """The start of a sentence that names these points."""
        count = int(np.sum(chosen))
        if self.fit and self.fit.places:
            which = f"row{'s' * (count > 1)} {listing(np.compress(chosen, self.fit.places), 30)}"
        else:
            which = "; ".join(f"{name} {listing(f'{v:g}' for v in values[chosen])}" for name, values in self.x.items())
        return f"{count} point{'s' * (count > 1)} ({which}) {'are' if count > 1 else 'is'}"

    def cannot_tell(self, names: Iterable[str]) -> bool:
        """Whether these interchangeable parameters were all fitted, with nothing to say which is which."""
        return bool(self.fit) and not (self.fit and self.fit.told_apart) and set(names) <= self.fitted

    @property
    def fitted(self) -> set[str]:
        return set(self.fit.stderr) if self.fit else set()


class Declaration:
    """One model. Its docstring teaches: equation, assumptions, range of validity.

    An instance has its settings and its form fixed, and is never changed by a fit.
    """

    name: str
    citations: tuple[str, ...] = ()
    forms: ClassVar[tuple[Form, ...]]
    """The first that the data can serve is used, unless their uncertainties or the user's columns favour another."""
    options: tuple[Option, ...] = ()
    example: ClassVar[Example]
    prefers_uncertain: ClassVar[bool] = False
    """Of the forms that the data can serve, use one whose output has stated uncertainties."""
    relative_noise: bool = False
    """With none stated, the noise is taken as a fixed share of each value."""
    scattered_starts: ClassVar[int] = 4
    """Starts drawn across the priors, beside the guesses."""
    family: ClassVar[str] = ""
    """The models of one family are each other's rivals in the uncertainty budget."""
    quick: ClassVar[bool] = True
    """Whether it may be fitted as a rival without being asked for."""
    failure: ClassVar[Flag] = Flag("outside-validity", "cannot be computed")
    """What it means when the function gives NaN."""
    precision: ClassVar[float] = 1e-12
    """How far, relatively, the function's value for a batch may be from that for one set."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        defaults = {
            option.name: option.setting(option.default, "default")
            for option in self.options
            if option.default is not None
        }
        self.settings = {**defaults, **settings}
        self.inputs = inputs
        self.output = output

    @classmethod
    def explanation(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "")

    @classmethod
    def title(cls) -> str:
        return cls.explanation().partition("\n")[0].rstrip(".")

    @classmethod
    def working_unit(cls, name: str, written: str | None) -> str | None:
        """The unit that the function takes a quantity in, given the one that the data are written in."""
        return QUANTITIES[name].unit

    @classmethod
    def suits(cls, form: Form, sheet: Sheet) -> bool:
        """Whether a form may be used for these data, whatever columns they have."""
        return True

    def settings_from(self, sheet: Sheet, given: Mapping[str, object]) -> dict[str, Setting]:
        """Further settings that the model works out from the data, and from all that the user set."""
        return {}

    def rows_from(self, sheet: Sheet) -> Sheet:
        """The rows to fit, with a flag if any are left out."""
        return sheet

    def setting(self, name: str) -> Any:
        """An option's value, or None if it has none."""
        return self.settings[name].value if name in self.settings else None

    def parameters(self) -> tuple[Parameter, ...]:
        raise NotImplementedError

    def held(self) -> Values:
        """Parameters that are fixed, though the user may give them other values."""
        return {}

    def interchangeable(self) -> dict[str, Parameter]:
        """Two parameters that can be swapped without effect, each with how it reads once they are sorted."""
        return {}

    def swapped_along(self) -> tuple[tuple[str, str], ...]:
        """Further pairs that must change places when the interchangeable ones do."""
        return ()

    def function(self, x: Arrays, p: Arrays) -> Array:
        """The prediction. Each x has shape (points,), and each p is a scalar or has shape (sets, 1)."""
        raise NotImplementedError

    def fitted_function(self, x: Arrays, p: Arrays) -> Array:
        """`function`, with NaN for parameters that a fit must keep out of."""
        return self.function(x, p)

    def restraints(self, p: Arrays) -> list[Array]:
        """Functions of the parameters, each with a standard normal prior that least squares heeds too."""
        return []

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        """Starting values, the best first. Those in `fixed` will be held, which a guess may allow for."""
        raise NotImplementedError

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        """Default prior ranges that depend on the data's scale."""
        return {}

    def derived(self) -> tuple[Derived, ...]:
        return ()

    def review(self, situation: Situation) -> Iterable[Flag]:
        """Warnings about the range of validity, or anything else that only this model can know."""
        return ()

    def idle_options(self) -> set[str]:
        """Options that have no effect with these settings and this form."""
        return set()

    def flags(self, situation: Situation) -> list[Flag]:
        """`review`, and the warnings that every model gives about its settings."""
        with np.errstate(all="ignore"):
            found = list(self.review(situation))
        for name in sorted(self.idle_options() & set(self.settings)):
            if self.settings[name].origin == "given":
                found.append(Flag("unused-setting", f"{name} has no effect here, with these data and settings."))
        for option in self.options:
            if option.unit and (given := self.setting(option.name)) and not option.usual[0] <= given <= option.usual[1]:
                message = f"{option.name} = {given:g} {option.unit} is unusual. If you meant another unit, add it."
                found.append(Flag("unusual-value", message))
        for parameter in self.parameters():
            value, (low, high) = situation.values[parameter.name], parameter.span
            if parameter.name not in situation.fitted and not low <= value <= high:
                amount = f"{value:g} {parameter.unit or ''}".rstrip()
                found.append(
                    Flag(
                        "unusual-value",
                        f"{parameter.name} = {amount} is outside the usual {low:g} to {high:g}. Check its unit.",
                    )
                )
        return found

    def views(self) -> tuple[View, ...]:
        return ()

    def diagrams(self, situation: Situation) -> Iterable[Diagram]:
        return ()

    def uncorrected(self) -> "Declaration | None":
        """The model without its optional corrections, if it has any on, so that their effect can be reported."""
        return None

    def notes(self) -> Iterable[str]:
        """What a reader of the report should know about how the model was applied."""
        return ()
