"""Any `lmfit.Model` as a declaration, so that it takes the same path as fitkit's own."""

import copy
import operator
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import lmfit
import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.models.batching import Batcher, as_rows
from fitkit.models.binding import bind_to_data
from fitkit.models.declaration import Declaration, Derived, Parameter
from fitkit.models.lmfit.combining import combinable
from fitkit.models.lmfit.declared import DeclaredModel
from fitkit.models.lmfit.variables import celsius_notices, match_variables, variables_of
from fitkit.models.situation import Fit, Situation
from fitkit.schema.notice import Notice

_LMFIT = "Newville et al., lmfit, doi:10.5281/zenodo.598352"
_ARITHMETIC = (operator.add, operator.sub, operator.mul, operator.truediv)


class AdaptedModel(Declaration):
    """A model given as an lmfit.Model."""

    def __init__(self, model: Any, given: Mapping[str, object], dataset: Dataset, predict: str | None) -> None:
        self.model = model = combinable(model)
        self.name = model.name
        # fitkit's own parts keep their units, priors and warnings.
        self._declared = {
            part.prefix: bind_to_data(part.kind, {**part.given, **given}, dataset, predict or part.predict)
            for part in model.components
            if isinstance(part, DeclaredModel)
        }
        parts = list(self._declared.values())
        inputs, output = (parts[0].inputs, parts[0].output) if parts else match_variables(model, dataset, predict)
        if any((part.inputs, part.output) != (inputs, output) for part in parts):
            cause = f"The parts of {self.name} predict different quantities."
            raise InputError(cause, "Combine like with like.", code="bad-model", field="model")
        super().__init__({name: value for part in parts for name, value in part.settings.items()}, inputs, output)
        self.citations = (*dict.fromkeys(citation for part in parts for citation in part.citations), _LMFIT)
        self.relative_noise = any(part.relative_noise for part in parts)
        self.options = tuple(dict.fromkeys(option for part in parts for option in part.options))
        self._params = model.make_params()
        self._batchers = [Batcher(part.name) for part in model.components]

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as it stands, since it cannot be built again without its data."""
        return object.__new__, (type(self),), vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def held(self) -> Values:
        return {name: par.value for name, par in self._params.items() if not par.vary and not par.expr}

    def parameters(self) -> tuple[Parameter, ...]:
        declared = {
            prefix + parameter.name: replace(parameter, name=prefix + parameter.name, held=False)
            for prefix, part in self._declared.items()
            for parameter in part.parameters()
        }
        found = []
        for name, par in self._params.items():
            if not par.expr:
                typical = par.value if np.isfinite(par.value) else 1.0
                parameter = declared.get(name) or Parameter(name, "", None, typical, positive=False)
                found.append(replace(parameter, span=self._hinted(name, parameter.span, parameter.positive)))
        return tuple(found)

    def _hinted(self, name: str, span: tuple[float, float], positive: bool) -> tuple[float, float]:
        par = self._params[name]
        low = par.min if par.min > (0 if positive else -np.inf) else span[0]
        return low, par.max if np.isfinite(par.max) else span[1]

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        return {
            prefix + name: self._hinted(prefix + name, span, span[0] > 0)
            for prefix, part in self._declared.items()
            for name, span in part.spans(data).items()
        }

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        hints = {name: hint["value"] for name, hint in self.model.param_hints.items() if "value" in hint}
        stated = {self.model.prefix + name: value for name, value in hints.items()}
        guesses = [{parameter.name: parameter.typical for parameter in self.parameters()}]
        try:
            guessed = self.model.guess(data.y, **(data.x if self._declared else self._variables(data.x)))
        except (NotImplementedError, TypeError):
            return guesses
        return [{**guesses[0], **guessed.valuesdict(), **stated}, *guesses]

    def function(self, x: Arrays, p: Arrays) -> Array:
        return self._evaluate(self.model, x, self._with_constraints(p))

    def restraints(self, p: Arrays) -> list[Array]:
        restrained = {
            prefix: part
            for prefix, part in self._declared.items()
            if type(part).restraints is not Declaration.restraints
        }
        values = self._with_constraints(p) if restrained else p
        return [each for prefix, part in restrained.items() for each in part.restraints(_share(values, prefix, part))]

    def derived(self) -> tuple[Derived, ...]:
        def constrained(name: str) -> Derived:
            return Derived(name, self._params[name].expr, "", lambda p: self._with_constraints(p, every=True)[name])

        def prefixed(prefix: str, part: Declaration, inner: Derived) -> Derived:
            def function(p: Arrays) -> Array:
                return inner.function(_share(self._with_constraints(p), prefix, part))

            return replace(inner, name=prefix + inner.name, function=function)

        return (
            *(prefixed(prefix, part, inner) for prefix, part in self._declared.items() for inner in part.derived()),
            *(constrained(name) for name, par in self._params.items() if par.expr),
        )

    def review(self, situation: Situation) -> Iterable[Notice]:
        values = self._with_constraints(as_arrays(situation.values))
        yield from celsius_notices(self.inputs)
        for prefix, part in self._declared.items():
            own = {name: float(value) for name, value in _share(values, prefix, part).items()}
            yield from part.notices(Situation(situation.x, own, situation.fit and _part_of(situation.fit, prefix, own)))

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        found: dict[tuple[str, str], list[Any]] = {}
        for prefix, part in self._declared.items():
            for key, moved in part.varied(step).items():
                for whole, each in zip(found.setdefault(key, [copy.copy(self) for _ in moved]), moved, strict=True):
                    whole._declared = {**whole._declared, prefix: each}
        return found

    def notes(self) -> Iterable[str]:
        return dict.fromkeys(note for part in self._declared.values() for note in part.notes())

    def _with_constraints(self, p: Arrays, *, every: bool = False) -> Arrays:
        """Adds the parameters that lmfit's expressions define: those that the function takes, or all."""
        arguments = {part.prefix + name for part in self.model.components for name in part._func_allargs}
        names = [name for name, par in self._params.items() if par.expr and (every or name in arguments)]
        if not names:
            return p
        params = self._params.copy()
        columns = np.broadcast_arrays(*p.values())
        results = np.empty((len(names), *columns[0].shape))
        for name in p:
            params[name].set(min=-np.inf, max=np.inf)
        for index in np.ndindex(columns[0].shape):
            for name, column in zip(p, columns, strict=True):
                params[name].value = float(column[index])
            for row, name in enumerate(names):
                results[(row, *index)] = params[name].value
        return {**p, **dict(zip(names, results, strict=True))}

    def _variables(self, x: Arrays) -> dict[str, Array]:
        """The inputs under the names that the model's functions give them."""
        names, columns = variables_of(self.model), [x[axis.name] for axis in self.inputs]
        if len(columns) == 1:
            return dict.fromkeys(names, columns[0])
        return dict(x) if self._declared else dict(zip(names, columns, strict=True))

    def _evaluate(self, model: Any, x: Arrays, p: Arrays) -> Array:
        if isinstance(model, lmfit.CompositeModel):
            return _combined(model, self._evaluate(model.left, x, p), self._evaluate(model.right, x, p))
        if isinstance(model, DeclaredModel):
            part = self._declared[model.prefix]
            return part.fitted_function(x, _share(p, model.prefix, part))
        own = {name: p[name] for name in model.param_names if name in p}
        batcher = self._batchers[self.model.components.index(model)]
        return batcher(partial(model.eval, **self._variables(x)), own, len(next(iter(x.values()))))


def _combined(model: Any, left: Array, right: Array) -> Array:
    """Only arithmetic is known to treat each curve of a batch by itself. A mean or a convolution would mix them."""
    if model.op in _ARITHMETIC:
        return np.asarray(model.op(left, right))
    lefts, rights = np.broadcast_arrays(np.atleast_2d(left), np.atleast_2d(right))
    curves = np.array([model.op(one.copy(), other.copy()) for one, other in zip(lefts, rights, strict=True)])
    return as_rows(model.name, curves.reshape(len(lefts), -1), *lefts.shape)


def with_constraints(model: Any, params: Any) -> tuple[Any, Values]:
    """A copy of the model whose hints hold the bounds, ties and fixed values of `params`, and their starts."""
    usual, model = model.make_params(), copy.copy(model)
    model.param_hints = copy.deepcopy(model.param_hints)
    model._param_names = list(model._param_names)
    for name, par in params.items():
        for hint in ("min", "max", "expr"):
            if name not in usual or getattr(par, hint) != getattr(usual[name], hint):
                model.set_param_hint(name, **{hint: getattr(par, hint)})
        if not par.expr and not (par.vary and name in usual and usual[name].vary):
            model.set_param_hint(name, value=par.value, vary=par.vary)
    return model, {name: par.value for name, par in params.items() if par.vary and np.isfinite(par.value)}


def _part_of(fit: Fit, prefix: str, names: Iterable[str]) -> Fit:
    def own(values: Values) -> Values:
        return {name: values[prefix + name] for name in names if prefix + name in values}

    return replace(fit, stderr=own(fit.stderr), shift=lambda change: own(fit.shift(change)))


def _share(p: Arrays, prefix: str, part: Declaration) -> dict[str, Array]:
    return {parameter.name: p[prefix + parameter.name] for parameter in part.parameters()}
