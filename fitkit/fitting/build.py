"""From a Spec whose data have been read to its Problem: which Terms there are, and which parameters they share."""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitkit.data.opening import open_dataset
from fitkit.data.quantities import QUANTITIES
from fitkit.data.selection import Selection
from fitkit.errors import InputError, suggest
from fitkit.fitting.spec import SettingValue, Spec, TermSpec
from fitkit.fitting.terms import Balance, identifiers, names_known_to, one_term_problem
from fitkit.inference.problem import Problem
from fitkit.inference.stated_priors import StatedPrior
from fitkit.mentions import mention

_MOST_SETS = 40


def build_problem(spec: Spec, *, lenient: bool = False) -> Problem:
    """If `lenient`, as for a rival model, names that no model knows are passed over and not refused."""
    terms = [each for number, term in enumerate(spec.terms, 1) for each in _split(term, number, len(spec.terms))]
    if len(terms) > _MOST_SETS or len({term.name for term in terms}) < len(terms):
        cause = f"A joint fit takes at most {_MOST_SETS} sets, each with a name of its own."
        raise InputError(cause, "Choose fewer, or rename them.", code="conflict", field="by")
    settings, priors = _apart(spec.settings, spec.priors)
    joint, specs, private = len(terms) > 1, [], []
    for term in terms:
        prefix = f"{term.name}_" if joint else ""
        own_settings, own_priors = _apart(term.settings, {})
        own_settings = _named_for(prefix, settings) | own_settings
        own_priors = _named_for(prefix, priors) | own_priors
        alone = replace(
            spec,
            terms=(term,),
            settings=_not_named_for(prefix, settings) | own_settings,
            priors=_not_named_for(prefix, priors) | own_priors,
            start=_not_named_for(prefix, spec.start) | _named_for(prefix, spec.start),
        )
        private.append({*own_settings, *own_priors})
        specs.append(alone)
    problems = _term_problems(specs, [() if lenient else each for each in private])
    problem = _joined(problems, private, spec) if joint else problems[0]
    if not lenient:
        _check_names(spec, problem)
    if spec.noise != "auto" and all(term.data.u is None for term in problem.terms):
        cause = f"{mention('noise', value=spec.noise)} is about stated errors, and there are none."
        raise InputError(cause, f"Add {mention('errors')}, or drop it.", code="conflict")
    return _with_expressions(replace(problem, noise=spec.noise), spec)


def _term_problems(specs: Sequence[Spec], required: Sequence[Collection[str]]) -> list[Problem]:
    """A model that changes once it has seen the other sets is built again, since it may then hold other parameters."""
    problems = list(map(one_term_problem, specs, required))
    models = [each.terms[0].model for each in problems]
    known = {
        name for each, spec in zip(problems, specs, strict=True) for name in (*each.fixed, *spec.priors, *spec.tie)
    }
    if len(specs) > 1:
        # What a set has to itself goes under its name in the whole fit.
        own = zip(specs, required, strict=True)
        known |= {f"{spec.first.name}_{name}" for spec, private in own for name in (*spec.separate, *private)}
    for index, model in enumerate(models):
        if (adjusted := model.among(models, known)) is not model:
            problems[index] = one_term_problem(specs[index], required[index], adjusted)
    return problems


def names_known(problem: Problem) -> set[str]:
    """All that a setting, a start or a prior may name."""
    names = set()
    for term in problem.terms:
        own = {*names_known_to(term.model), *term.names}
        names |= own | {f"{term.name}_{name}" for name in own if problem.joint}
    return names


def _split(term: TermSpec, number: int, count: int) -> Iterator[TermSpec]:
    """A set for each value of the column `by`, and for each quantity in `predict`."""
    assert term.model
    outputs = term.model.outputs_in(term.predict)
    if term.covariance is not None and len(outputs) > 1:
        cause = "One covariance cannot serve several quantities."
        raise InputError(
            cause, "Fit one of them, or give each its own in a recipe.", code="conflict", field="covariance"
        )
    datasets = {"": term.dataset}
    if term.by:
        place = mention("by", value=term.by)
        column = term.dataset.named(term.by, place)
        labels = list(term.dataset.groups(column))[: _MOST_SETS + 1]
        if not labels:
            raise InputError(f"{place}: that column is empty.", "Name another.", code="no-rows")
        datasets = {label: open_dataset(term.dataset, Selection(where={column.header: (label,)})) for label in labels}
        term = replace(term, split_from=(number, term.dataset))
    stem = term.name or (f"set{number}" if count > 1 else "")
    pairs = list(itertools.product(datasets, outputs))
    texts = ["_".join(filter(None, [stem, label, output if len(outputs) > 1 else ""])) for label, output in pairs]
    for name, (label, output) in zip(identifiers([text or "set1" for text in texts]), pairs, strict=True):
        errors = {name: each for name, each in term.errors.items() if name == output or name not in outputs}
        yield replace(term, name=name, data=datasets[label], predict=output, by=None, errors=errors)


def _apart(
    settings: Mapping[str, SettingValue], priors: Mapping[str, StatedPrior]
) -> tuple[dict[str, SettingValue], dict[str, StatedPrior]]:
    """The exact settings, and the priors with the uncertain settings among them."""
    uncertain = {name: value for name, value in settings.items() if isinstance(value, StatedPrior)}
    for name in uncertain.keys() & priors.keys():
        raise InputError(f"{name} has both an uncertainty and a prior.", "Keep one.", code="conflict", field="priors")
    return {name: value for name, value in settings.items() if name not in uncertain}, {**priors, **uncertain}


def _is_named_for(prefix: str, name: str) -> bool:
    """In a fit of one set the prefix is empty. gamma_scale is a calibration, even if a set is named gamma."""
    quantity, _, effect = name.rpartition("_")
    is_calibration = quantity in QUANTITIES and effect in ("scale", "offset")
    return not prefix or (name.startswith(prefix) and not is_calibration)


def _named_for(prefix: str, entries: Mapping[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(prefix): value for name, value in entries.items() if _is_named_for(prefix, name)}


def _not_named_for(prefix: str, entries: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entries.items() if not _is_named_for(prefix, name)}


def _joined(problems: Sequence[Problem], private: Sequence[set[str]], spec: Spec) -> Problem:
    """Parameters of one name are shared. One that a term has to itself gets the term's name before its own."""
    joined = Problem(())
    for problem, named_for_it in zip(problems, private, strict=True):
        (term,) = problem.terms
        unshared = {
            *spec.separate,
            *named_for_it,
            *term.own_conditions,
            *term.model.unshared(),
            *(name for each in term.laboratories for name in each.parameters.values()),
        }
        unshared |= {name for name in term.names if f"{term.name}_{name}" in spec.tie}
        unshared |= {name for name in problem.fixed if not _held_alike(name, problems)}
        names = {name: f"{term.name}_{name}" if name in unshared else name for name in term.names}
        ties = {names[name]: tie.renamed(names) for name, tie in problem.ties.items() if isinstance(tie, Balance)}
        joined = Problem(
            (*joined.terms, replace(term, names=names)),
            fixed=joined.fixed | _renamed(problem.fixed, names),
            start=joined.start | _renamed(problem.start, names),
            priors={**joined.priors, **_renamed(problem.priors, names)},
            conditions={**joined.conditions, **_renamed(problem.conditions, names)},
            ties={**joined.ties, **ties},
        )
    return joined


def _held_alike(name: str, problems: Sequence[Problem]) -> bool:
    return len({problem.fixed.get(name) for problem in problems if name in problem.terms[0].names}) == 1


def _renamed(entries: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {names[name]: entry for name, entry in entries.items()}


def _check_names(spec: Spec, problem: Problem) -> None:
    """Each term has passed over the names that it does not know, since they might be another's."""
    own_names = sorted({name for term in problem.terms for name in term.names})
    for name in spec.separate:
        if name not in own_names or not problem.joint:
            cure = suggest(name, own_names) if problem.joint else f"Remove it, or add sets, as with {mention('by')}."
            cause = f"{mention('separate', value=name)}: no sets share such a parameter."
            raise InputError(cause, cure, code="unknown-name")
    for argument, names in (("settings", spec.settings), ("priors", spec.priors)):
        for name in sorted(names.keys() - names_known(problem)):
            cause = f"No set has a parameter or option '{name}'."
            raise InputError(cause, suggest(name, own_names), code="unknown-name", field=argument)
    for name in spec.start:
        if name not in own_names and name not in problem.every_parameter:
            cause = f"{mention('start', name)}: {problem.name} has no parameter '{name}'."
            raise InputError(cause, suggest(name, problem.every_parameter), code="unknown-name")


def _with_expressions(problem: Problem, spec: Spec) -> Problem:
    names, ties = list(problem.every_parameter), {**spec.tie, **problem.ties}
    for name, expression in spec.tie.items():
        if name in spec.settings:
            raise InputError(f"{name} is both set and tied.", "Keep one.", code="conflict", field="tie")
        if name not in names or name in problem.conditions:
            cause = f"{mention('tie', name)}: there is no such parameter to tie."
            raise InputError(cause, suggest(name, names), code="unknown-name")
        expression.check_names([each for each in names if each not in ties])
    problem = replace(
        problem, fixed={name: value for name, value in problem.fixed.items() if name not in ties}, ties=ties
    )
    if not spec.derive:
        return problem
    known = [*names, *(each.name for each in problem.derived())]
    for name, expression in spec.derive.items():
        if name in known or not name.isidentifier():
            cause = f"{mention('derive', name)}: that name is taken, or is not one word."
            raise InputError(cause, "Choose another.", code="bad-value")
        expression.check_names(known)
    return replace(problem, derive=spec.derive)
