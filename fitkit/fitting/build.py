"""From a recipe and its inputs to the Setup of a fit: which sets there are, and what they share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from fitkit.data.dataset import Dataset
from fitkit.data.numbers import NUMBER
from fitkit.data.opening import open_dataset
from fitkit.data.quantities import QUANTITIES
from fitkit.data.selection import Selection
from fitkit.errors import InputError, suggest
from fitkit.fitting.recipe import DataSet, Input, Recipe
from fitkit.fitting.terms import Built, Request, build_part, identifier
from fitkit.inference.priors import Prior
from fitkit.inference.problem import Problem
from fitkit.inference.term import Term
from fitkit.models.binding import parameter_value
from fitkit.models.expressions import Expression

_MOST_SETS = 40
_UNCERTAIN = re.compile(r"([^±]+?)\s*(?:±|\+/?-)\s*(" + NUMBER.pattern + r")\s*(.*)")


@dataclass(frozen=True)
class Assembly:
    problem: Problem
    datasets: tuple[Dataset, ...]
    """One for each part."""
    opened: tuple[Dataset, ...]
    """One for each data set of the recipe, before it is split."""


class _Member(NamedTuple):
    name: str
    entry: DataSet
    given: Input
    dataset: Dataset
    predict: str | None


def assemble(recipe: Recipe, inputs: Sequence[Input]) -> Assembly:
    entries = (recipe, *recipe.also)
    opened = tuple(
        open_dataset(given.data, entry.selection, entry.by) for entry, given in zip(entries, inputs, strict=True)
    )
    members = [
        member
        for index, pair in enumerate(zip(entries, inputs, opened, strict=True))
        for member in _split(*pair, index, len(entries))
    ]
    names = [member.name for member in members]
    if len(members) > _MOST_SETS or len(set(names)) < len(names):
        raise InputError(
            f"A joint fit takes at most {_MOST_SETS} sets, each with a name of its own. Choose fewer, or rename them."
        )
    joint = len(members) > 1
    shared, priors, uncertain = _without_uncertainties(recipe.set, recipe.prior)
    built = []
    for member in members:
        own, own_priors, marked = _without_uncertainties({} if member.entry is recipe else member.entry.set, {})
        prefix = f"{member.name}_" if joint else None
        request = Request(
            settings=_for_set(shared, prefix) | own,
            priors=_for_set(priors, prefix) | own_priors,
            started=set(_for_set(recipe.start, prefix)),
            uncertain=set(_for_set(dict.fromkeys(uncertain), prefix)) | marked,
            insisted={*own, *own_priors, *(_only_for(shared | priors, prefix))} if joint else None,
        )
        built.append(build_part(member.name, member.entry, member.given, member.dataset, member.predict, request))
    problem = _joined(recipe, built, {*shared, *priors} if joint else set())
    return Assembly(problem, tuple(member.dataset for member in members), opened)


def _split(entry: DataSet, given: Input, dataset: Dataset, index: int, count: int) -> Iterator[_Member]:
    """One set for each value of the column `by`, and each quantity in `predict`."""
    outputs: list[Any] = (
        [each.strip() for each in entry.predict.split(",")] if entry.predict and not given.foreign else [entry.predict]
    )
    if (entry.covariance or given.covariance) and (entry.by or len(outputs) > 1):
        raise InputError("Split into sets, the data would lose the covariance between them. Fit them as one set.")
    datasets = {"": dataset}
    if entry.by:
        column = dataset.named(entry.by, "--by")
        labels = list(dataset.groups(column))[: _MOST_SETS + 1]
        if not labels:
            raise InputError(f"--by {entry.by}: that column is empty. Name another.")
        datasets = {label: open_dataset(dataset, Selection(where={column.header: (label,)})) for label in labels}
    for label, term in datasets.items():
        for output in outputs:
            words = [entry.name or (f"set{index + 1}" if count > 1 else ""), label, output if len(outputs) > 1 else ""]
            yield _Member(identifier("_".join(filter(None, words)) or "set1"), entry, given, term, output)


def _without_uncertainties(
    settings: Mapping[str, Any], priors: Mapping[str, str]
) -> tuple[dict[str, Any], dict[str, str], set[str]]:
    """`298.15 ± 0.1 K` among the settings becomes a normal prior, and its name is marked."""
    plain, stated = {}, dict(priors)
    for name, value in settings.items():
        if not (match := _UNCERTAIN.fullmatch(str(value).strip())) or not re.match(r"[-+−.\d]", match[1]):
            plain[name] = value
        elif name in stated:
            raise InputError(f"{name} has both an uncertainty and a prior. Keep one.")
        else:
            centre, width, unit = match.groups("")
            own_unit = re.search(r"[^\W\d]", re.sub(r"[eE][-+]?\d", "", centre))
            stated[name] = f"normal({centre} {'' if own_unit or unit == '%' else unit}, {width} {unit})"
    return plain, stated, set(stated) - set(priors)


def _is_for(name: str, prefix: str | None) -> bool:
    """gamma_scale is a calibration, even if a set is named gamma."""
    quantity, _, effect = name.rpartition("_")
    return bool(prefix and name.startswith(prefix)) and not (quantity in QUANTITIES and effect in ("scale", "offset"))


def _only_for(entries: Mapping[str, Any], prefix: str | None) -> dict[str, Any]:
    return {name.removeprefix(prefix or ""): value for name, value in entries.items() if _is_for(name, prefix)}


def _for_set(entries: Mapping[str, Any], prefix: str | None) -> dict[str, Any]:
    """Those for every set, overruled by those that carry this set's name."""
    return {name: value for name, value in entries.items() if not _is_for(name, prefix)} | _only_for(entries, prefix)


def _joined(recipe: Recipe, built: list[Built], keys: set[str]) -> Problem:
    joint = len(built) > 1
    owned = {each.name for piece in built for each in piece.term.parameters()}
    for name in recipe.separate:
        if name not in owned or not joint:
            cure = suggest(name, sorted(owned)) if joint else "Remove it, or add sets with --by or --also."
            raise InputError(f"--separate {name}: no sets share such a parameter. {cure}")
    heeded = {key for piece in built for name in piece.heeded for key in (name, f"{piece.term.name}_{name}")}
    if unknown := keys - heeded:
        raise InputError(f"No set has a parameter or option '{min(unknown)}'. {suggest(min(unknown), sorted(owned))}")
    terms: list[Term] = []
    fixed: dict[str, float] = {}
    priors: dict[str, str] = {}
    start, ties = {}, dict(recipe.tie)
    conditions: dict[str, Prior] = {}
    for piece in built:
        prefix = f"{piece.term.name}_"

        def is_own(name: str, piece: Built = piece, prefix: str = prefix) -> bool:
            alike = all(other.fixed.get(name) == piece.fixed.get(name) for other in built if name in other.term.names)
            return (
                name in (*recipe.separate, *piece.private)
                or prefix + name in recipe.tie
                or (name in piece.fixed and not alike)
            )

        names = {name: prefix + name if joint and is_own(name) else name for name in piece.term.names}
        terms.append(replace(piece.term, names=names))
        fixed |= {names[name]: value for name, value in piece.fixed.items()}
        priors |= {names[name]: text for name, text in piece.priors.items()}
        conditions |= {names[name]: prior for name, prior in piece.conditions.items()}
        ties |= {names[name]: text.format_map(names) for name, text in piece.ties.items()}
        wanted = _for_set(recipe.start, prefix if joint else None)
        for parameter in (each for each in piece.term.parameters() if each.name in wanted):
            place = f"--start {parameter.name}={wanted[parameter.name]}"
            start[names[parameter.name]] = parameter_value(parameter, wanted[parameter.name], place)
    problem = Problem(
        tuple(terms), fixed, start, priors, conditions, student=_student(recipe, terms), noise=recipe.noise
    )
    for name in recipe.start:
        if name not in owned and name not in problem.every_parameter:
            raise InputError(
                f"--start: {problem.name} has no parameter '{name}'. {suggest(name, problem.every_parameter)}"
            )
    if held := set(recipe.tie) & set(recipe.set):
        raise InputError(f"{min(held)} is both set and tied. Keep one.")
    if recipe.noise != "auto" and all(term.data.u is None for term in terms):
        raise InputError(f"--noise {recipe.noise} is about stated errors, and there are none. Add --error, or drop it.")
    return _with_expressions(problem, ties, recipe.derive)


def _with_expressions(problem: Problem, ties: Mapping[str, str], derive: Mapping[str, str]) -> Problem:
    names = list(problem.every_parameter)
    for name in ties:
        if name not in names or name in problem.conditions:
            raise InputError(f"--tie {name}: there is no such parameter to tie. {suggest(name, names)}")
    untied = [name for name in names if name not in ties]
    problem = replace(
        problem,
        fixed={name: value for name, value in problem.fixed.items() if name not in ties},
        ties={name: _checked(text, untied, f"--tie {name}") for name, text in ties.items()},
    )
    known = [*names, *(each.name for each in problem.derived())]
    for name in derive:
        if name in known or not name.isidentifier():
            raise InputError(f"--derive {name}: that name is taken, or is not one word. Choose another.")
    return replace(problem, wanted={name: _checked(text, known, f"--derive {name}") for name, text in derive.items()})


def _checked(text: str, known: Any, place: str) -> Expression:
    (found := Expression(text, place)).check_names(known)
    return found


def _student(recipe: Recipe, terms: Sequence[Term]) -> float | None:
    match = re.fullmatch(r"normal|student(?:-t)?(?:\((\d+\.?\d*)\))?", recipe.likelihood.strip().lower())
    if not match or not 1 <= float(match[1] or 4) <= 1000:
        raise InputError(
            f"--likelihood {recipe.likelihood} is not a choice. Give normal, student, or student(NU) with NU from 1 "
            "to 1000."
        )
    if match[0] != "normal" and any(term.data.covariance is not None for term in terms):
        raise InputError("Student's likelihood needs independent errors. Drop it, or the covariance.")
    return None if match[0] == "normal" else float(match[1] or 4)
