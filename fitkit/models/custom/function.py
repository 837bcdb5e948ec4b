"""A plain function as a model, and the decorator `fitkit.model`, which declares one."""

import inspect
import itertools
import numbers
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.naming import unit_suits
from fitkit.data.quantities import QUANTITIES, Quantity, is_auxiliary, quantity_named
from fitkit.errors import InputError, listing, suggest
from fitkit.mentions import mention, setting
from fitkit.models.batching import Batcher
from fitkit.models.declaration import Declaration, Form, Parameter
from fitkit.models.options import Option
from fitkit.models.registry import register
from fitkit.schema.common import Axis, Setting

TEMPERATURE = Option("temperature", "temperature of all the points, if no column gives it", unit="K", may_vary=True)
# As in fitkit's own isotherms, whose parameters are in the data's own units.
_ISOTHERM_OUTPUTS = ("loading", "coverage", "surface_tension")
_ISOTHERM_VARIABLES = ("pressure", "concentration")
# Each choice among the optional variables is a form, so their number is bounded.
_MOST_OPTIONAL = 6

Function = TypeVar("Function", bound=Callable[..., Any])


class FunctionModel(Declaration):
    """`declare` makes a subclass of this for each function."""

    compute: ClassVar[Callable[..., Any]]
    arguments: ClassVar[Mapping[str, str]]
    """For each variable's quantity or column, the argument that takes it."""
    declared_parameters: ClassVar[tuple[Parameter, ...]]
    """One that is named for a quantity is a variable instead, in a form that has that quantity."""
    stated_units: ClassVar[Mapping[str, str | None]]
    """The units in which the function takes its variables and gives its result, where it does not leave that open."""
    # The search for starts has ranged widely already.
    scattered_starts = 0

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._batcher = Batcher(self.name)
        self._conditions: dict[str, float] = {}
        variables = {self.arguments[axis.name] for axis in inputs}
        self._parameters = tuple(each for each in self.declared_parameters if each.name not in variables)
        if "temperature" in self.arguments and all(axis.name != "temperature" for axis in inputs):
            if self.setting("temperature") is None:
                cure = f"Add such a column, or give {setting('temperature', 'KELVIN')}."
                raise InputError(f"{self.name} needs the temperature.", cure, code="missing-value")
            unit = self.stated_units.get("temperature") or "K"
            self._conditions["temperature"] = float(units.convert(self.setting("temperature"), "K", unit))

    @classmethod
    def working_unit(cls, name: str, written: str | None) -> str | None:
        if name in cls.stated_units:
            return cls.stated_units[name]
        if name in _ISOTHERM_VARIABLES and cls.forms[0].output in _ISOTHERM_OUTPUTS:
            return written
        return super().working_unit(name, written)

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        """An argument that may be a variable or a parameter is a variable wherever the data have its column."""
        optional = (each.name for each in cls.declared_parameters if each.name in cls.arguments.keys() & QUANTITIES)
        return all(name in form.inputs for name in optional if name in dataset)

    def refuse_stated_quantities(self, dataset: Dataset, given: Mapping[str, object]) -> None:
        """A quantity is not fitted as a parameter if the data may well state it."""
        used = {dataset.column(axis.name).index for axis in (*self.inputs, self.output)}
        unread = [
            column
            for column in dataset.columns
            if column.index not in used and column.unit and not column.uncertainty and dataset.is_label(column)
        ]
        for name in (each.name for each in self._parameters if each.name in QUANTITIES and not each.held):
            if name in given:
                continue
            quantity, free = QUANTITIES[name], setting(name, "free")
            if name in dataset.table.conditions:
                cause = f"{name} would be fitted, but {dataset.table.name} states it."
                cure = f"Give {setting(name, dataset.table.conditions[name])}, or {free}."
                raise InputError(cause, cure, code="missing-value")
            if quantity.unit and (alike := [each for each in unread if unit_suits(quantity, str(each.unit))]):
                raise InputError(
                    f"{dataset.table.name} has no column for {name}, but '{alike[0].header}' has such a unit.",
                    f"If it is that, give {mention('columns', name, alike[0].header)}. If {name} is a parameter, give "
                    f"{free}.",
                    code="missing-column",
                )

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """A column that is named like a parameter was most likely meant as a variable."""
        in_use = [dataset.column(axis.name) for axis in (*self.inputs, self.output)]
        self.refuse_stated_quantities(dataset, given)
        for name in (each.name for each in self._parameters if each.name not in given):
            if name in dataset and (column := dataset.column(name)) not in in_use and dataset.has_numbers(column):
                raise InputError(
                    f"{name} is a parameter of {self.name}, but the data have a column of that name.",
                    "If it is a variable, list it among the model's `variables`. If not, rename one of the two.",
                    code="bad-model",
                    field="model",
                )
        return {}

    def parameters(self) -> tuple[Parameter, ...]:
        return self._parameters

    def function(self, x: Arrays, p: Arrays) -> Array:
        variables = {self.arguments[name]: values for name, values in {**x, **self._conditions}.items()}
        points = np.broadcast(*x.values()).size
        try:
            rows = self._batcher(partial(type(self).compute, **variables), p, points)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} failed, with {type(error).__name__}: {error}.",
                "Its variables are NumPy arrays, and it must return a number for each point.",
                code="model-failed",
                field="model",
            ) from error
        return rows if any(np.ndim(values) for values in p.values()) else rows[0]

    def idle_options(self) -> set[str]:
        return set() if self._conditions else {"temperature"}

    def notes(self) -> Iterator[str]:
        if stated := [f"{axis.name} in {axis.unit}" for axis in (*self.inputs, self.output) if axis.unit]:
            yield f"The model works with {listing(stated)}, which sets the units of its parameters."


def declare(
    name: str,
    compute: Callable[..., Any],
    arguments: Mapping[str, str],
    output: str,
    parameters: Sequence[Parameter],
    stated_units: Mapping[str, str | None],
    base: type[FunctionModel] = FunctionModel,
    choices: Sequence[tuple[str, ...]] = (),
    **members: Any,
) -> type[FunctionModel]:
    """The declaration of a function. `members` are further attributes of the class.

    `choices` are the sets of variables that it can take, if it need not take all of `arguments`.
    """
    forms = []
    for inputs in choices or [tuple(arguments)]:
        forms.append(Form(inputs, output))
        if "temperature" in inputs and len(inputs) > 1:
            forms.append(Form(tuple(each for each in inputs if each != "temperature"), output))
            members["options"] = (TEMPERATURE,)
    members |= {
        "name": name,
        "forms": tuple(forms),
        "compute": staticmethod(compute),
        "arguments": dict(arguments),
        "declared_parameters": tuple(parameters),
        "stated_units": dict(stated_units),
    }
    return type("Declaration", (base,), members)


def free_parameter(name: str, unit: str | None = None, *, positive: bool, default: float | None = None) -> Parameter:
    """A parameter of no known size. One that has a default is held at it."""
    typical = 1.0 if default is None else default
    return Parameter(name, "", unit, typical, positive=positive, log_prior=positive, held=default is not None)


def model(
    name: str,
    *,
    predicts: str | Quantity,
    positive: Collection[str] = (),
    variables: Collection[str | Quantity] = (),
    units: Mapping[str, str] | None = None,
    citations: Collection[str] = (),
) -> Callable[[Function], Function]:
    """Declare a function as a model, which then works by name wherever fitkit's own do. It needs no starting values.

        @fitkit.model("jovanovic", predicts="loading", positive=("q_max", "affinity"))
        def jovanovic(pressure, q_max, affinity):
            return q_max * (1 - np.exp(-affinity * pressure))

    Arguments that are named for a quantity are the variables, and the others are the parameters. If none is named for
    a quantity, the first is the variable. A later argument, such as `mass` or `time`, is a parameter for data that
    have no such column. A parameter with a default is held at it, unless it is set to "free".

    Args:
        name: What `fit`, `compare`, `batch` and recipes call the model.
        predicts: The quantity that the function returns: one of fitkit's, the name of a column, or a
            `fitkit.Quantity` of your own.
        positive: The parameters that cannot be zero or negative. They get a prior that is flat in the logarithm.
        variables: Further arguments that are variables: names of columns, or each a `fitkit.Quantity` of your own.
        units: The units of variables, of the result and of parameters, by name. Without one, a variable or the
            result is in its standard unit, but an isotherm's pressure, concentration and loading are as written.
        citations: The works that the report should cite for the model.
    """
    if not isinstance(name, str):
        cure = 'Write @fitkit.model("my-model", predicts="loading").'
        raise InputError("fitkit.model takes the model's name first.", cure, code="bad-model")

    def decorate(function: Function) -> Function:
        signature = _plain_arguments(name, function)
        named = [_name_of(each) for each in _several(variables)]
        output, stated = _name_of(predicts), dict(units or {})
        choices = _choices_of_variables(signature, named, output)
        inputs = [each for each in signature if any(each in choice for choice in choices)]
        defaults = {each: value for each, value in signature.items() if any(each not in choice for choice in choices)}
        _check_names(name, "variables", named, signature)
        _check_names(name, "positive", _several(positive), defaults)
        _check_names(name, "units", stated, [*signature, output])
        _check_roles(name, choices[0], output, stated)
        parameters = [
            free_parameter(each, stated.get(each), positive=each in _several(positive), default=default)
            for each, default in defaults.items()
        ]
        declaration = declare(
            name,
            function,
            {each: each for each in inputs},
            output,
            parameters,
            {each: unit for each, unit in stated.items() if each in (*inputs, output)},
            choices=choices,
            quantities=tuple(each for each in (predicts, *_several(variables)) if isinstance(each, Quantity)),
            citations=tuple(_several(citations)),
            __doc__=function.__doc__ or f"The model {name}.",
            # With this address, pickle can find the class again wherever it can find the function.
            __module__=function.__module__,
            __qualname__=f"{function.__qualname__}.declaration",
        )
        function.declaration = register(declaration)  # type: ignore[attr-defined]
        return function

    return decorate


def _choices_of_variables(
    signature: Mapping[str, float | None], named: Collection[str], output: str
) -> list[tuple[str, ...]]:
    """The sets of arguments that may be the variables. The first is the one that holds where there are no data."""
    names = list(signature)
    usual = [each for each in names if each in named or (each in QUANTITIES and not is_auxiliary(each))] or names[:1]
    required = [each for each in usual if each in (names[0], "temperature", *named)]
    optional = [each for each in names if each in usual or (is_auxiliary(each) and signature[each] is None)]
    optional = [each for each in optional if each not in (*required, output)][:_MOST_OPTIONAL]
    choices = [tuple(usual)]
    for count in range(len(optional) + 1):
        for left_out in itertools.combinations(optional, count):
            kept = tuple(each for each in names if each in (*usual, *optional) and each not in left_out)
            choices.append(kept or (names[0],))
    return list(dict.fromkeys(choices))


def _several(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | Quantity) else list(given)


def _name_of(quantity: str | Quantity) -> str:
    return quantity.name if isinstance(quantity, Quantity) else str(quantity)


def _plain_arguments(model: str, function: Callable[..., Any]) -> dict[str, float | None]:
    """Each argument with its default. One whose default is no number, such as a switch, is left to the function."""
    found: dict[str, float | None] = {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
            cure = "Give each variable and parameter an argument with a name of its own."
            raise InputError(f"{model} cannot take the argument {argument}.", cure, code="bad-model")
        if argument.default is argument.empty:
            found[name] = None
        elif isinstance(argument.default, numbers.Real) and not isinstance(argument.default, bool):
            found[name] = float(argument.default)
    return found


def _check_names(model: str, argument: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            cause = f"{argument} names '{name}', which {model} cannot use there."
            raise InputError(cause, suggest(name, known), code="bad-model", field=argument)


def _check_roles(model: str, inputs: Collection[str], output: str, stated: Mapping[str, str]) -> None:
    if not inputs:
        raise InputError(f"{model} has no variable.", "Give it an argument such as pressure.", code="bad-model")
    if output in inputs:
        raise InputError(f"{model} takes {output}, which it predicts.", "Rename that argument.", code="bad-model")
    for name in (*inputs, output):
        if name in stated and not units.is_unit(stated[name]):
            cure = f"Use one such as '{quantity_named(name).unit or 'mmol/g'}'."
            raise InputError(f"The unit '{stated[name]}' of {name} is unknown.", cure, code="bad-unit", field="units")
