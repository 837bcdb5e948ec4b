"""A Problem is Terms that share parameters, with all that is known of those parameters beforehand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, Protocol

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.errors import InputError
from fitkit.inference.linked import linked
from fitkit.inference.priors import Prior
from fitkit.inference.stated_priors import StatedPrior
from fitkit.inference.term import Term
from fitkit.mentions import mention
from fitkit.models.declaration import Declaration, Derived, Parameter
from fitkit.models.expressions import Expression

NoiseTreatment = Literal["auto", "stated", "scaled"]
"""Stated errors are kept, or scaled to the residuals, or with `auto` whichever the residuals call for."""

# How far from its start the default prior of a positive parameter reaches, if its model sets no limit.
_REACH = 1e6
_FEWEST_GUESSES = 6


class Tie(Protocol):
    """A parameter as a function of the others."""

    @property
    def text(self) -> str: ...

    def __call__(self, values: Arrays) -> Array: ...


@dataclass(frozen=True)
class Problem:
    terms: tuple[Term, ...]
    fixed: Values = field(default_factory=dict)
    start: Values = field(default_factory=dict)
    priors: Mapping[str, StatedPrior] = field(default_factory=dict)
    conditions: Mapping[str, Prior] = field(default_factory=dict)
    """The parameters that are known from elsewhere, within an uncertainty that least squares allows for too."""
    ties: Mapping[str, Tie] = field(default_factory=dict)
    derive: Mapping[str, Expression] = field(default_factory=dict)
    """The user's own derived quantities."""
    noise: NoiseTreatment = "auto"

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", linked(self.terms))

    @property
    def joint(self) -> bool:
        return len(self.terms) > 1

    @property
    def may_share_error(self) -> bool:
        """Whether its terms share one relative error, if they misfit or state none."""
        independent = all(term.data.covariance is None for term in self.terms)
        return self.has_saturation and independent and self.noise == "auto"

    @property
    def has_saturation(self) -> bool:
        """Whether it is a joint fit with a model that asks for a shared error, as those of saturation do."""
        return self.joint and any(term.model.shares_relative_error for term in self.terms)

    def sharing(self, error: float | None) -> "Problem":
        return replace(self, terms=tuple(replace(term, shared_error=error) for term in self.terms))

    @property
    def name(self) -> str:
        return " + ".join(dict.fromkeys(term.model.name for term in self.terms))

    @cached_property
    def every_parameter(self) -> dict[str, Parameter]:
        found: dict[str, Parameter] = {}
        for term in self.terms:
            for own in term.parameters():
                name = term.names[own.name]
                known = found.setdefault(name, replace(own, name=name))
                if None in (known.unit, own.unit) and self._on_common_axes:
                    # A formula does not state its parameters' units, which then are those that the other model gives.
                    found[name] = known if known.unit is not None else replace(own, name=name)
                elif known.unit != own.unit:
                    raise InputError(
                        f"{name} is in {known.unit or 'no unit'} for one set and in {own.unit or 'no unit'} for "
                        "another, so they cannot share it.",
                        f"Convert one set, or add {mention('separate', value=name)}.",
                        code="conflict",
                    )
        return found

    @property
    def _on_common_axes(self) -> bool:
        return len({tuple(axis.unit for axis in (*term.model.inputs, term.model.output)) for term in self.terms}) == 1

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """All that are not tied."""
        return tuple(each for name, each in self.every_parameter.items() if name not in self.ties)

    @property
    def extra_names(self) -> set[str]:
        """The parameters that no model knows."""
        return {term.names[extra.name] for term in self.terms for extra in term.extras}

    def with_tied(self, p: Arrays) -> dict[str, Array]:
        return {**p, **{name: tie(p) for name, tie in self.ties.items()}}

    def weighted_at(self, p: Arrays) -> "Problem":
        """With the errors that its terms have if these parameters, tied ones included, are right."""
        return replace(self, terms=tuple(term.weighted_at(p) for term in self.terms))

    def spans(self, guess: Values) -> dict[str, tuple[float, float]]:
        """The range of each parameter's default prior, which is wide enough for every term."""
        found: dict[str, tuple[float, float]] = {}
        for term in self.terms:
            own = {each.name: each.span for each in term.parameters()} | term.model.spans(term.data)
            for own_name, name in term.names.items():
                low, high = own[own_name]
                known = found.get(name, (low, high))
                found[name] = (min(low, known[0]), max(high, known[1]))
        for name in (each.name for each in self.parameters if each.positive and found[each.name][0] <= 0):
            sizes, high = (guess[name], self.start.get(name, guess[name])), found[name][1]
            found[name] = (min(sizes) / _REACH, high if np.isfinite(high) else max(sizes) * _REACH)
        return found

    def guesses(self) -> list[Values]:
        """Each term leads in turn, as it alone may be able to tell a shared parameter."""
        centres = {name: prior.moments[0] for name, prior in self.conditions.items()}
        by_term = []
        for term in self.terms:
            with np.errstate(all="ignore"):
                own = term.model.guess(term.data, term.for_model(self.fixed | centres)) or [{}]
            by_term.append([{term.names[name]: guess[name] for name in guess if name in term.names} for guess in own])
        base = {each.name: each.typical for each in self.parameters}
        for guesses in reversed(by_term):
            base |= guesses[0]
        ranked = [each[rank] for rank in range(max(map(len, by_term))) for each in by_term if rank < len(each)]
        return [base | guess | centres for guess in ranked[: max(len(by_term[0]), _FEWEST_GUESSES)]]

    def restraints(self, p: Arrays) -> list[Array]:
        """The models' own restraints. Those on parameters that terms share count once."""
        found: dict[tuple[str, ...], list[Array]] = {}
        for term in self.terms:
            if (key := (term.model.name, *term.model_names.values())) not in found:
                found[key] = term.model.restraints(term.for_model(p))
        return [each for group in found.values() for each in group]

    def symmetry(self) -> tuple[dict[str, Parameter], tuple[tuple[str, str], ...]]:
        """The interchangeable pair and those swapped along with it, if every term has the same."""
        first = self.terms[0].model
        pair, along = first.interchangeable(), first.swapped_along()
        names = [*pair, *(name for two in along for name in two)]
        alike = all(
            set(term.model.interchangeable()) == set(pair) and all(term.names.get(name) == name for name in names)
            for term in self.terms
        )
        return (pair, along) if alike and not self.ties else ({}, ())

    def derived(self) -> tuple[Derived, ...]:
        """Those of the models, then the tied parameters, then the user's own."""
        of_models: dict[str, Derived] = {}
        for term in self.terms:
            for each in term.model.derived():
                name = each.name if self._is_common(each.name) else f"{term.name}_{each.name}"
                function = partial(term.across_conditions, partial(_derived_by, each.name))
                of_models.setdefault(name, replace(each, name=name, function=function))
        found = list(of_models.values())
        for name, tie in self.ties.items():
            found.append(Derived(name, f"= {tie.text}", self.every_parameter[name].unit or "", tie))
        known = tuple(found)
        for name, expression in self.derive.items():
            found.append(Derived(name, f"= {expression.text}", "", partial(with_derived, expression, known)))
        return tuple(found)

    def _is_common(self, derived: str) -> bool:
        """Whether a derived quantity goes without the name of a set."""
        if not self.has_saturation:
            return not self.joint
        holders = [term for term in self.terms if any(each.name == derived for each in term.model.derived())]
        kinds = {(term.model.name, *(term.names[each.name] for each in term.model.parameters())) for term in holders}
        return len(kinds) == 1 and derived not in self.every_parameter


def _derived_by(name: str, model: Declaration, p: Arrays) -> Array:
    return next(each for each in model.derived() if each.name == name).function(p)


def with_derived(expression: Expression, derived: tuple[Derived, ...], p: Arrays) -> Array:
    """The value of an expression that may name derived quantities as well as parameters."""
    return expression({**p, **{each.name: each.function(p) for each in derived if each.name in expression.names}})
