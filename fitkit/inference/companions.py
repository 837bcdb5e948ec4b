"""Shows a model all the sets that have its parameters, for the warnings and diagrams that need them together."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from fitkit.arrays import Array, Arrays
from fitkit.inference.term import Term
from fitkit.models.capabilities import FittedSets, SeesAllSets
from fitkit.models.diagrams import Diagram, Trace
from fitkit.models.situation import Situation
from fitkit.schema.notice import Notice


def notices_together(terms: Sequence[Term], situations: Sequence[Situation]) -> Iterator[Notice]:
    groups = list(_groups(terms, situations))
    for term, model, sets in groups:
        for notice in model.review_together(sets):
            yield notice if len(sets) == len(terms) else notice.at(term.name)


def diagrams_together(terms: Sequence[Term], situations: Sequence[Situation]) -> dict[str, Diagram]:
    """Their curves take the parameters under the names of the whole Problem."""
    found: dict[str, Diagram] = {}
    for number, (term, model, sets) in enumerate(_groups(terms, situations), 1):
        for diagram in model.diagrams_together(sets):
            traces = tuple(
                replace(each, y=partial(_curve_of, term, each)) if callable(each.y) else each for each in diagram.traces
            )
            caption = diagram.caption if len(sets) == len(terms) else f"{term.name}: {diagram.caption}"
            name = f"{diagram.name}_{number}" if diagram.name in found else diagram.name
            found[name] = replace(diagram, caption=caption, traces=traces)
    return found


def _curve_of(term: Term, trace: Trace, p: Arrays) -> Array:
    return trace.y(term.for_model(p)) if callable(trace.y) else trace.y


def _groups(terms: Sequence[Term], situations: Sequence[Situation]) -> Iterator[tuple[Term, SeesAllSets, FittedSets]]:
    """The first term of each model and substance, with the sets of that substance. Its own set leads."""
    done = set()
    for index, term in enumerate(terms):
        others = [other for other in range(len(terms)) if other != index and _share_all(term, terms[other])]
        key = (term.model.name, frozenset((index, *others)))
        if isinstance(term.model, SeesAllSets) and key not in done:
            done.add(key)
            yield term, term.model, [(terms[each].model, situations[each]) for each in (index, *others)]


def _share_all(term: Term, other: Term) -> bool:
    common = term.model_names.keys() & other.model_names.keys()
    return bool(common) and all(term.names[name] == other.names[name] for name in common)
