"""All the parts of a fit, under one set of parameter names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.priors import Prior
from fitkit.inference.term import Term
from fitkit.models.declaration import Arrays, Declaration, Derived, Parameter, Values
from fitkit.models.expressions import Expression


@dataclass(frozen=True)
class Problem:
    terms: tuple[Term, ...]
    fixed: Values = field(default_factory=dict)
    start: Values = field(default_factory=dict)
    priors: Mapping[str, str] = field(default_factory=dict)
    conditions: Mapping[str, Prior] = field(default_factory=dict)
    """Parameters that are known from elsewhere, within an uncertainty that least squares heeds too."""
    ties: Mapping[str, Expression] = field(default_factory=dict)
    wanted: Mapping[str, Expression] = field(default_factory=dict)
    """The user's derived quantities."""
    student: float | None = None
    """The degrees of freedom of the errors' distribution; None for the normal one."""
    noise: str = "auto"
    """Whether stated errors are `stated`, `scaled`, or whichever the residuals call for."""

    @property
    def joint(self) -> bool:
        return len(self.terms) > 1

    @property
    def name(self) -> str:
        return " + ".join(dict.fromkeys(term.model.name for term in self.terms))

    @cached_property
    def every_parameter(self) -> dict[str, Parameter]:
        found: dict[str, Parameter] = {}
        for term in self.terms:
            for own in term.parameters():
                name = term.names[own.name]
                if (known := found.setdefault(name, replace(own, name=name))).unit != own.unit:
                    raise InputError(
                        f"{name} is in {known.unit or 'no unit'} for one set and in {own.unit or 'no unit'} for "
                        f"another, so they cannot share it. Convert one set, or add --separate {name}."
                    )
        return found

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(each for name, each in self.every_parameter.items() if name not in self.ties)

    def completed(self, p: Arrays) -> dict[str, Array]:
        """With the tied parameters."""
        return {**p, **{name: tie(p) for name, tie in self.ties.items()}}

    def spans(self) -> dict[str, tuple[float, float]]:
        found: dict[str, tuple[float, float]] = {}
        for term in self.terms:
            own = {each.name: each.span for each in term.parameters()} | term.model.spans(term.data)
            for name, (low, high) in ((term.names[name], span) for name, span in own.items() if name in term.names):
                known = found.get(name, (low, high))
                found[name] = (min(low, known[0]), max(high, known[1]))
        return found

    def guesses(self) -> list[Values]:
        """Each part leads in turn, as it alone may be able to tell a shared parameter."""
        centres = {name: prior.moments[0] for name, prior in self.conditions.items()}
        each = []
        for term in self.terms:
            with np.errstate(all="ignore"):
                found = term.model.guess(term.data, term.of_model(term.own(self.fixed | centres))) or [{}]
            each.append(
                [{term.names[name]: value for name, value in guess.items() if name in term.names} for guess in found]
            )
        base = {each.name: each.typical for each in self.parameters}
        base |= {name: value for found in reversed(each) for name, value in found[0].items()}
        ranked = [found[rank] for rank in range(max(map(len, each))) for found in each if rank < len(found)]
        return [base | guess | centres for guess in ranked[: max(len(each[0]), 6)]]

    def restraints(self, p: Arrays) -> list[Array]:
        """The models' own. Those on parameters that sets share count once."""
        found: dict[tuple[str, ...], list[Array]] = {}
        for term in self.terms:
            if (key := (term.model.name, *term.of_model(term.names).values())) not in found:
                found[key] = term.model.restraints(term.of_model(term.own(p)))
        return [each for group in found.values() for each in group]

    def symmetry(self) -> tuple[dict[str, Parameter], tuple[tuple[str, str], ...]]:
        """The interchangeable pair and those swapped along with it, if every part has the same."""
        first = self.terms[0].model
        pair, along = first.interchangeable(), first.swapped_along()
        names = [*pair, *(name for two in along for name in two)]
        alike = all(
            set(term.model.interchangeable()) == set(pair) and all(term.names.get(name) == name for name in names)
            for term in self.terms
        )
        return (pair, along) if alike and not self.ties else ({}, ())

    def derived(self) -> tuple[Derived, ...]:
        def of_model(name: str, model: Declaration, p: Arrays) -> Array:
            return next(each for each in model.derived() if each.name == name).function(p)

        def of_part(term: Term, name: str, p: Arrays) -> Array:
            return term.across_conditions(partial(of_model, name), term.own(p))

        found = [
            replace(
                each,
                name=f"{term.name}_{each.name}" if self.joint else each.name,
                function=partial(of_part, term, each.name),
            )
            for term in self.terms
            for each in term.model.derived()
        ]
        found += [
            Derived(name, f"= {tie.text}", self.every_parameter[name].unit or "", tie)
            for name, tie in self.ties.items()
        ]
        known = {each.name: each.function for each in found}

        def wanted(expression: Expression, p: Arrays) -> Array:
            return expression({**p, **{name: known[name](p) for name in set(expression.names) & set(known)}})

        return (
            *found,
            *(Derived(name, f"= {each.text}", "", partial(wanted, each)) for name, each in self.wanted.items()),
        )
