"""What a model declares. One subclass of Declaration is all that a new model takes."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import IN_THE_DATAS_UNIT, Dataset
from fitkit.data.observations import Observations
from fitkit.data.quantities import Quantity, quantity_named
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import listing
from fitkit.models.diagrams import Diagram, View
from fitkit.models.open_search import search_starts
from fitkit.models.options import FileSetting, Option
from fitkit.models.situation import Situation
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice


@dataclass(frozen=True)
class Parameter:
    """A number that a model leaves to the fit."""

    name: str
    """Its key in the `p` that the model's function gets, and in the result."""
    description: str = ""
    """What it is, in words."""
    unit: str | None = None
    """Its unit. None means the data's own unit, which they do not state."""
    typical: float = 1.0
    """A usual value, which gives its order of magnitude."""
    span: tuple[float, float] = (-np.inf, np.inf)
    """The default prior's range, which also bounds least squares. If it is open, a positive one's follows its start."""
    positive: bool = True
    """Whether zero and below are impossible, whatever the prior."""
    log_prior: bool = False
    """Whether the default prior is flat in its logarithm, and not in the parameter itself."""
    loosest: float = 0.3
    """A positive parameter with a larger relative error than this is `not-identified`."""
    confined: bool = False
    """Values outside the span are impossible."""
    customary: bool = False
    """The typical value is the customary one, which an evaluation takes if none is given."""
    held: bool = False
    """It stays at its typical value, unless it is set to `free` or given a start or a prior."""
    nuisance: bool = False
    """The others can be quoted however loosely the data fix this one."""


@dataclass(frozen=True)
class Derived:
    """A quantity that follows from the parameters, and is reported with its uncertainty."""

    name: str
    """Its key in the result."""
    description: str
    """What it is, in words."""
    unit: str
    """The unit of what the function returns."""
    function: Callable[[Arrays], Array]
    """It works the quantity out from a dict of the parameters, whose values may be arrays."""
    leading: bool = False
    """It is what the fit is made for, so an overview of many fits shows it before the parameters."""


@dataclass(frozen=True)
class Form:
    """Quantities that a model can be fitted against, and the one that it then predicts."""

    inputs: tuple[str, ...]
    """The names of the model's variables."""
    output: str
    """The name of the quantity that it predicts."""
    preferred: bool = False
    """If the data can serve it, it is used before the others."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.inputs, self.output)


@dataclass(frozen=True)
class Example:
    """A small experiment that pins down the typical parameters; the contract test runs it."""

    x: Mapping[str, Iterable[float]]
    noise: float
    settings: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, float] = field(default_factory=dict)
    """In place of typical ones that would show nothing, such as zero."""


class Tabulation(NamedTuple):
    """Quantities that a paper would print after a fit, and the round values of the variables to print them at."""

    at: Arrays
    outputs: tuple[str, ...]


class Assumption(NamedTuple):
    """Another value of a parameter that is held because data can hardly fix it. The budget tries that value."""

    value: float
    change: str
    """How it differs, as in `+10 %`."""


Exporter = Callable[[Sequence[tuple["Declaration", Situation]], str], str]
"""It writes another program's file from the model and the values of each set, and from the verdict in words."""


class Declaration:
    """One model. A subclass states `name`, `forms`, `parameters` and `function`, and may state any other member.

    The subclass's docstring teaches: its first line is the title, and the rest gives the equation, the assumptions and
    the range of validity. An instance has its settings and its form fixed, and is never changed by a fit.
    """

    name: str
    """What `fit`, `compare`, `batch` and recipes call the model."""
    citations: tuple[str, ...] = ()
    """The works that a report should cite for it."""
    forms: ClassVar[tuple[Form, ...]]
    """Each Form says what it predicts from what. The first that the data can serve is used, unless their
    uncertainties or the user's columns favour another."""
    options: tuple[Option, ...] = ()
    """An Option for each condition or choice that the user may set."""
    quantities: ClassVar[tuple[Quantity, ...]] = ()
    """A Quantity for each name in its forms that fitkit does not know yet."""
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
    failure: ClassVar[Notice] = Notice("outside-validity", "cannot be computed")
    """What it means when the function gives NaN: a warning's code, and the words that follow the model's name."""
    precision: ClassVar[float] = 1e-12
    """How far, relatively, the function's value for a batch may be from that for one set."""
    exports: ClassVar[Mapping[str, Exporter]] = {}
    """Other programs' formats for its parameters, by the names that `export` takes."""
    shares_relative_error: bool = False
    """In a joint fit that has this model, all the sets share one inferred relative error."""
    smooth_in_root: ClassVar[tuple[str, ...]] = ()
    """Variables in whose square root its misfit is smooth. For any other, the data's range decides the scale."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        defaults = {
            option.name: option.setting(option.default, "default")
            for option in self.options
            if option.default is not None
        }
        self.settings = {**defaults, **settings}
        self.inputs = inputs
        self.output = output
        self._stated = dict(settings)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds only what builds it again, so that a later release may work out other things from that."""
        return type(self), (self._stated, self.inputs, self.output)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Only a pickle of release 0.1.0 has a state. It is built again from the options that the user gave."""
        given = {name: each for name, each in state["settings"].items() if each.origin == "given"}
        if simulation := getattr(state.get("_chosen") or state.get("chosen"), "_content", None):
            given["free_area"] = FileSetting(given["free_area"].value, "", "given", simulation)
        type(self).__init__(self, given, state["inputs"], state["output"])

    @classmethod
    def explanation(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "")

    @classmethod
    def title(cls) -> str:
        return cls.explanation().partition("\n")[0].rstrip(".")

    @classmethod
    def working_unit(cls, name: str, written: str | None) -> str | None:
        """The unit that the function takes a quantity in, given the one that the data are written in."""
        standard = None if name in IN_THE_DATAS_UNIT else quantity_named(name).unit
        return written if standard is None else standard

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        """Whether a form may be used for these data, whatever columns they have."""
        return True

    @classmethod
    def selection_for(cls, table: Table, selection: Selection, given: Mapping[str, object]) -> Selection:
        """The user's selection, with any columns that only the settings tell apart, such as `m_NaCl` and `m_KCl`."""
        return selection

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        """The data, with any column that the model works out from others. `rows_from` must add it too."""
        return dataset

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """Further settings that the model works out from the data, and from all that the user set."""
        return {}

    def rows_from(self, dataset: Dataset) -> Dataset:
        """The rows to fit, with a warning if any are left out."""
        return dataset

    def among(self, models: Sequence["Declaration"], known: Collection[str]) -> "Declaration":
        """The model once it has seen those of all the fit's sets, and the parameters that have a value or a prior."""
        return self

    def unshared(self) -> set[str]:
        """Parameters that it keeps to itself in a joint fit."""
        return set()

    def setting(self, name: str) -> Any:
        """An option's value, or None if it has none."""
        return self.settings[name].value if name in self.settings else None

    def parameters(self) -> tuple[Parameter, ...]:
        """A Parameter for each number that is fitted. They may depend on the settings and the form."""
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
        """The prediction, from a dict of the variables and a dict of the parameters.

        Each x has shape (points,). Each p is a number or, for many sets of parameters at once, has shape (sets, 1).
        """
        raise NotImplementedError

    def fitted_function(self, x: Arrays, p: Arrays) -> Array:
        """`function`, with NaN for parameters that a fit must keep out of."""
        return self.function(x, p)

    def restraints(self, p: Arrays) -> list[Array]:
        """Functions of the parameters, each with a standard normal prior that least squares heeds too."""
        return []

    def well_conditioned(self, p: Arrays) -> dict[str, tuple[Array, Array]]:
        """For parameters that trade off along a curve: a factor and an offset that make a better combination of each.

        The sampler, and a descent that crawls, move in factor · parameter + offset. Both may depend on any parameter
        but that one and those after it here.
        """
        return {}

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        """Starting values, the best first. Those in `fixed` will be held, which a guess may allow for.

        By default they are searched for on the scales of the data. A model that knows better can be much quicker.
        """
        return search_starts(self.fitted_function, self.parameters(), data, fixed)

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        """Default prior ranges that depend on the data's scale."""
        return {}

    def derived(self) -> tuple[Derived, ...]:
        """Quantities that follow from the parameters, which the result reports with their uncertainties."""
        return ()

    def review(self, situation: Situation) -> Iterable[Notice]:
        """Warnings about the range of validity, or anything else that only this model can know."""
        return ()

    def misfit_advice(self, situation: Situation) -> str:
        """A likely cause of residuals that follow a curve, with its cure, as sentences to add to that warning."""
        return ""

    def idle_options(self) -> set[str]:
        """Options that have no effect with these settings and this form."""
        return set()

    def notices(self, situation: Situation) -> list[Notice]:
        """`review`, and the warnings that every model gives about its settings."""
        with np.errstate(all="ignore"):
            found = list(self.review(situation))
        for name in sorted(self.idle_options() & set(self.settings)):
            if self.settings[name].origin == "given":
                cause = f"{name} has no effect here, with these data and settings."
                found.append(Notice.of("unused-setting", cause, field="settings"))
        for option in self.options:
            if option.unit and (given := self.setting(option.name)) and not option.usual[0] <= given <= option.usual[1]:
                cause = f"{option.name} = {given:g} {option.unit} is unusual."
                found.append(Notice.of("unusual-value", cause, "If you meant another unit, add it.", field="settings"))
        for parameter in self.parameters():
            value, (low, high) = situation.values[parameter.name], parameter.span
            if parameter.name not in situation.fitted and not low <= value <= high:
                amount = f"{value:g} {parameter.unit or ''}".rstrip()
                cause = f"{parameter.name} = {amount} is outside the usual {low:g} to {high:g}."
                found.append(Notice.of("unusual-value", cause, "Check its unit.", field="settings"))
        return found

    def failure_notices(self, x: Arrays, values: Array) -> list[Notice]:
        """A warning that names the places in `x` at which the function gave no value, if there are any."""
        if not (failed := ~np.isfinite(values)).any():
            return []
        first = self.inputs[0].name
        places = listing(f"{each:g}" for each in x[first][failed])
        cause = f"{self.name} {self.failure.message} at {first} = {places}, so no value is given there."
        return [Notice.of(self.failure.code, cause, field="at")]

    def views(self) -> tuple[View, ...]:
        """Further plots of the data and the fit, in other coordinates."""
        return ()

    def diagrams(self, situation: Situation) -> Iterable[Diagram]:
        """Further plots of any kind, for the report."""
        return ()

    def uncorrected(self) -> "Declaration | None":
        """The model without its optional corrections, if it has any on, so that their effect can be reported."""
        return None

    def varied(self, step: float) -> dict[tuple[str, str], list["Declaration"]]:
        """For each ingredient with an error of its own: the model, with each independent part of that error applied.

        A key is the ingredient's option and its value. Each error is applied by `step` of its standard deviations.
        """
        return {}

    def assumptions(self, held: Values) -> dict[str, Assumption]:
        """Other values for some of the parameters that the fit holds."""
        return {}

    def with_setting(self, name: str, setting: Setting) -> "Declaration":
        return type(self)({**self._stated, name: setting}, self.inputs, self.output)

    def predicting(self, inputs: tuple[Axis, ...], output: Axis) -> "Declaration":
        """The model that predicts this quantity after a fit, with the same parameters."""
        if (inputs, output) == (self.inputs, self.output):
            return self
        return type(self)(self._stated, inputs, output)

    def tabulation(self, x: Arrays) -> Tabulation | None:
        """The table of values for a fit to data at `x`."""
        return None

    def notes(self) -> Iterable[str]:
        """What a reader of the report should know about how the model was applied."""
        return ()
