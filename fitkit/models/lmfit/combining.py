"""Sums and products of lmfit models that, unlike lmfit's own, can be guessed and pickled."""

import copy
import operator
from collections.abc import Callable, Mapping
from typing import Any

import lmfit
import numpy as np

from fitkit.errors import InputError

_SMALLEST_FOR_LMFIT = 1e-12


class Combinable(lmfit.Model):
    """A model whose arithmetic gives a CombinedModel, and whose `fit` needs no start."""

    fitted_alone = False
    """Set on the copy that a ModelResult holds, for which a later `x` can only mean its own variable."""

    def suited_to(self, keywords: Mapping[str, Any]) -> Any:
        """This model, or a copy for the variables and options among `keywords`."""
        raise NotImplementedError

    def fit(self, data: Any, params: Any = None, weights: Any = None, *args: Any, **kwargs: Any) -> Any:
        model = copy.copy(self.suited_to(kwargs))
        model.fitted_alone = True
        options = {name for part in model.components for name in getattr(part, "given", ())}
        kwargs = {name: value for name, value in kwargs.items() if name not in options}
        if params is None:
            variables = {name: kwargs[name] for name in model.independent_vars if name in kwargs}
            params = model.guess(data, weights=weights, **variables)
        sizes = [abs(par.value) or 1.0 for par in params.values() if par.vary and not par.expr]
        if min(sizes, default=1.0) < _SMALLEST_FOR_LMFIT:
            if args or {"method", "fit_kws"} & set(kwargs):
                raise InputError(
                    f"lmfit would round a parameter of {min(sizes):.1g} to zero.",
                    "Leave the method to this model, change the data's units, or use fitkit.fit.",
                    code="conflict",
                )
            scaled = {"x_scale": sizes, "diff_step": 1e-7, "ftol": 1e-12, "xtol": None, "gtol": None}
            result = lmfit.Model.fit(model, data, params, weights, method="least_squares", fit_kws=scaled, **kwargs)
            # conf_interval fits again by leastsq, which would be handed these keywords.
            result.kws = {}
            return result
        return lmfit.Model.fit(model, data, params, weights, *args, **kwargs)

    def __add__(self, other: Any) -> "CombinedModel":
        return CombinedModel(self, other, operator.add)

    def __radd__(self, other: Any) -> "CombinedModel":
        return CombinedModel(other, self, operator.add)

    def __sub__(self, other: Any) -> "CombinedModel":
        return CombinedModel(self, other, operator.sub)

    def __mul__(self, other: Any) -> "CombinedModel":
        return CombinedModel(self, other, operator.mul)

    def __truediv__(self, other: Any) -> "CombinedModel":
        return CombinedModel(self, other, operator.truediv)


def combinable(model: Any) -> Any:
    """One of lmfit's own composites as a CombinedModel; any other model as it is."""
    if not isinstance(model, lmfit.CompositeModel) or isinstance(model, CombinedModel):
        return model
    combined = CombinedModel(model.left, model.right, model.op)
    combined.param_hints.update(model.param_hints)
    return combined


def _unused(**_: Any) -> None:
    """Stands in for lmfit's placeholder function, which is local and so cannot be pickled."""


class CombinedModel(Combinable, lmfit.CompositeModel):
    """A sum, difference, product or quotient of two models."""

    def __init__(self, left: Any, right: Any, op: Callable[[Any, Any], Any]) -> None:
        super().__init__(combinable(left), combinable(right), op)
        self.func = _unused
        self.independent_vars = list(dict.fromkeys(left.independent_vars + right.independent_vars))
        # lmfit matches these by substring, which gives a part its sibling's defaults.
        self.def_vals: dict[str, float] = {}

    def suited_to(self, keywords: Mapping[str, Any]) -> "CombinedModel":
        sides = [self.left, self.right]
        left, right = (side.suited_to(keywords) if isinstance(side, Combinable) else side for side in sides)
        if left is self.left and right is self.right:
            return self
        model = CombinedModel(left, right, self.op)
        model.param_hints.update(self.param_hints)
        return model

    def make_params(self, verbose: bool = False, **kwargs: Any) -> Any:
        typical = {
            part.prefix + name: value
            for part in self.components
            for name, value in part.def_vals.items()
            if name not in kwargs and not {"value", "expr"} & set(self.param_hints.get(part.prefix + name, ()))
        }
        return super().make_params(verbose, **{**typical, **kwargs})

    def guess(self, data: Any, x: Any = None, weights: Any = None, **kwargs: Any) -> Any:
        """Each term of a sum is guessed from a share of the data; otherwise the left side takes it all."""
        keywords = kwargs if x is None else {**kwargs, "x": x}
        passed = [name for name in self.suited_to(keywords).independent_vars if name in keywords]
        if not passed:
            cause = f"{self.name} needs {self.independent_vars[0]} to guess from."
            raise InputError(cause, "Pass it by name.", code="missing-value")
        variable, y = np.asarray(keywords[passed[0]], dtype=float), np.asarray(data, dtype=float)
        # Unequal shares, or two like terms would start out identical and stay so.
        share = 0.7 - 0.4 * np.argsort(np.argsort(variable)) / y.size if self.op is operator.add else 1.0
        rest = {operator.add: y * (1 - share), operator.sub: 0.01 * y}.get(self.op, np.ones_like(y))
        params = self.make_params()
        for side, target in ((self.left, y * share), (self.right, rest)):
            try:
                if isinstance(side, Combinable):
                    guessed = side.guess(target, weights=weights, **keywords)
                else:
                    guessed = side.guess(target, x=variable)
            except NotImplementedError:
                continue
            for name, parameter in guessed.items():
                if params[name].vary and np.isfinite(parameter.value):
                    hinted = self.param_hints.get(name, {}).get("min", 0)
                    params[name].set(min=hinted or parameter.min, value=parameter.value)
        return params
