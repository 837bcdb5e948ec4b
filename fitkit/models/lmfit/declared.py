"""Declarations as `lmfit.Model` subclasses."""

import copy
from collections.abc import Mapping
from typing import Any

import lmfit
import numpy as np

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.errors import InputError, suggest
from fitkit.models.binding import bind, fixed_values, form_against, forms_predicting, given_settings
from fitkit.models.declaration import Declaration
from fitkit.models.lmfit.combining import Combinable
from fitkit.models.registry import find_declaration

# lmfit's mapping of a bounded parameter loses digits as its value nears the bound.
_SMALLEST_BOUNDED = 1e-4


def get_model(name: str, **options: Any) -> "DeclaredModel":
    """The `lmfit.Model` of this name.

    Args:
        name: One of fitkit's models, or one of your own that is registered.
        **options: The model's conditions and options, such as `salt="NaCl"`. A parameter among them is held at that
            value. `prefix` is lmfit's, and `predict` chooses another quantity than the model's first.
    """
    return DeclaredModel(name, **options)


class _Function:
    """A declaration's function with the flat signature that lmfit reads."""

    def __init__(self, declaration: Declaration, variables: list[str]) -> None:
        self.declaration = declaration
        self.variables = variables
        self.__name__ = declaration.name
        self.argnames = [*variables, *(parameter.name for parameter in declaration.parameters())]
        self.kwargs: list[tuple[str, Any]] = []

    def named_inputs(self, arguments: Mapping[str, Any]) -> dict[str, Array]:
        pairs = zip(self.declaration.inputs, self.variables, strict=True)
        return {axis.name: np.asarray(arguments[variable], dtype=float) for axis, variable in pairs}

    def __call__(self, **arguments: Any) -> Array:
        if missing := [name for name in self.argnames if name not in arguments]:
            cause = f"{self.__name__} needs a value for {' and '.join(missing)}."
            raise InputError(cause, "Pass it by name.", code="missing-value")
        p = {name: np.asarray(arguments[name], dtype=float) for name in self.argnames[len(self.variables) :]}
        with np.errstate(all="ignore"):
            return self.declaration.function(self.named_inputs(arguments), p)


class DeclaredModel(Combinable):
    """One of fitkit's models. Its variable is passed under the quantity's name, or as `x`."""

    def __init__(
        self,
        name: str,
        /,
        *,
        prefix: str = "",
        predict: str | None = None,
        nan_policy: str = "raise",
        **given: Any,
    ) -> None:
        self.kind = find_declaration(name)
        self.predict = predict
        self.given = {key: setting.value for key, setting in given_settings(self.kind, given).items()}
        function = self._function(list(self._usual_inputs()))
        super().__init__(function, independent_vars=function.variables, prefix=prefix, nan_policy=nan_policy)
        self.__doc__ = self.kind.explanation()
        for key, value in fixed_values(function.declaration, given, ()).items():
            self.param_hints[key] = {"value": value, "vary": False}

    def _usual_inputs(self) -> tuple[str, ...]:
        """Those of the first form that does not vary a condition which was given."""
        forms = forms_predicting(self.kind, self.predict)
        return next((form for form in forms if not set(form.inputs) & set(self.given)), forms[0]).inputs

    def _function(self, variables: list[str]) -> _Function:
        inputs = self._usual_inputs() if variables == ["x"] else variables
        form = form_against(self.kind, inputs, self.predict)
        return _Function(
            bind(self.kind, given_settings(self.kind, self.given), form, {}),
            variables if variables == ["x"] else list(form.inputs),
        )

    def _hint_defaults(self) -> None:
        # Defaults go here, so that the hints' values are the user's alone.
        for parameter in self.func.declaration.parameters():
            self.def_vals[parameter.name] = parameter.typical
            if parameter.positive:
                self.param_hints.setdefault(parameter.name, {"min": 0.0})

    def recipe_settings(self) -> dict[str, Any] | None:
        """Its options and fixed parameters; None if it has a prefix or hints that a recipe cannot state."""
        usual = {each.name: {"min": 0.0} for each in self.func.declaration.parameters() if each.positive}
        hints = {name: hint for name, hint in self.param_hints.items() if hint != usual.get(name)}
        held = {name: hint["value"] for name, hint in hints.items() if hint.get("vary") is False and "value" in hint}
        freed = {each.name: "free" for each in self.func.declaration.parameters() if each.held}
        return None if self.prefix or len(held) < len(hints) else {**self.given, **freed, **held}

    def suited_to(self, keywords: Mapping[str, Any]) -> "DeclaredModel":
        known = dict.fromkeys(name for form in self.kind.forms for name in form.inputs)
        variables = [name for name in known if name in keywords]
        conditions = {
            each.name for each in self.kind.options if each.may_vary and np.ndim(keywords.get(each.name, 0)) == 0
        }
        variables = [name for name in variables if name not in conditions] or variables
        if not variables or (
            self.fitted_alone
            and "x" in keywords
            and set(variables) == set(self.independent_vars)
            and len(variables) == 1
        ):
            variables = ["x"] if "x" in keywords and len(self.independent_vars) == 1 else self.independent_vars
        names = {option.name for option in self.kind.options} - set(variables)
        options = {name: value for name, value in keywords.items() if name in names}
        if set(variables) == set(self.independent_vars) and not options:
            return self
        model = copy.copy(self)
        model.given = {**self.given, **options}
        model.func = model._function(variables)
        model.independent_vars, model._param_root_names = model.func.variables, None
        model.param_hints = copy.deepcopy(self.param_hints)
        model._parse_params()
        return model

    def _strip_prefix(self, name: str) -> str:
        """With the prefix q_, the name q_max has none."""
        stripped = str(super()._strip_prefix(name))
        return name if name in self.func.argnames and stripped not in self.func.argnames else stripped

    def _parse_params(self) -> None:
        super()._parse_params()
        self._hint_defaults()

    def make_params(self, verbose: bool = False, **kwargs: Any) -> Any:
        for name in kwargs:
            if self._strip_prefix(name) not in (*self.func.argnames, *self.param_hints):
                cause = f"{self.kind.name} has no parameter '{name}'."
                raise InputError(cause, suggest(name, self.param_names), code="unknown-name")
        params = super().make_params(verbose, **kwargs)
        for name, parameter in params.items():
            # lmfit snaps a value below about 1e-15 to its bound of zero.
            given = kwargs.get(name, kwargs.get(self._strip_prefix(name)))
            if parameter.min == 0 and isinstance(given, float) and 0 < given < _SMALLEST_BOUNDED:
                parameter.set(min=-np.inf, value=given)
        return params

    def eval(self, params: Any = None, **kwargs: Any) -> Any:
        model = self.suited_to(kwargs)
        held = {name: hint["value"] for name, hint in self.param_hints.items() if "value" in hint and not params}
        return lmfit.Model.eval(model, params, **{**held, **kwargs})

    def guess(self, data: Any, x: Any = None, weights: Any = None, **kwargs: Any) -> Any:
        """Parameters estimated from the data. Keywords that name parameters override the estimate."""
        keywords = kwargs if x is None else {**kwargs, "x": x}
        model = self.suited_to(keywords)
        if missing := [name for name in model.independent_vars if name not in keywords]:
            cause = f"{self.kind.name} needs {' and '.join(missing)} to guess from."
            raise InputError(cause, "Pass it by name.", code="missing-value")
        y, inputs = np.asarray(data, dtype=float), model.func.named_inputs(keywords)
        weight = np.broadcast_to(1.0 if weights is None else np.asarray(weights, dtype=float), y.shape)
        usable = np.isfinite(y + sum(inputs.values())) & (weight > 0)
        inputs = {name: np.broadcast_to(values, y.shape)[usable] for name, values in inputs.items()}
        hints = self.param_hints.items()
        held = {name: hint["value"] for name, hint in hints if "value" in hint and hint.get("vary") is False}
        with np.errstate(all="ignore"):
            guesses = model.func.declaration.guess(Observations(inputs, y[usable], 1 / weight[usable]), held)
        values = {
            name: float(value)
            for name, value in (guesses[0] if guesses else {}).items()
            if not {"value", "expr"} & set(self.param_hints.get(name, ()))
        }
        overrides = {name: value for name, value in kwargs.items() if self._strip_prefix(name) in model.def_vals}
        return model.make_params(**{**values, **overrides})
