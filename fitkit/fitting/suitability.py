"""Which models suit a table best, judged by a quick fit of each."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fitkit.errors import InputError
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import with_data_read
from fitkit.fitting.run import one_blas_thread
from fitkit.fitting.spec import Spec
from fitkit.inference.analysis import analyse
from fitkit.inference.recorded import bic
from fitkit.models.capabilities import judges_its_fit
from fitkit.models.registry import find_declaration
from fitkit.progress import Progress, unreported
from fitkit.schema.fit import Summary

# A longer table is thinned to this many rows, which tell the models apart well enough.
_MOST_ROWS = 400


class Standing(IntEnum):
    SUITED = 0
    DOUBTFUL = 1
    """Its theory may not hold for these data."""
    UNQUOTABLE = 2
    REFUSED = 3


@dataclass(frozen=True)
class Trial:
    """One model's least squares, or the reason why it refused the data."""

    model: str
    summary: Summary | None = None
    refusal: InputError | None = None
    bic: float = np.inf
    values: bytes = b""
    """The values that were fitted. Two BICs can be compared only if these are the same."""
    accepts_its_fit: bool = False
    """The model has criteria of its own for the data that it suits, as BET has, and they are met."""

    @property
    def standing(self) -> Standing:
        if self.summary is None:
            return Standing.REFUSED
        if self.summary.verdict == "do-not-quote":
            return Standing.UNQUOTABLE
        if any(notice.code == "theory-error" for notice in self.summary.warnings):
            return Standing.DOUBTFUL
        return Standing.SUITED


def trials_of(specs: Mapping[str, Spec], progress: Progress) -> Iterator[Trial]:
    """Each Spec has the model of its name on the same data. The slow models are tried last."""
    for done, name in enumerate(sorted(specs, key=lambda name: not find_declaration(name).quick)):
        progress(f"trying {name}", done, len(specs))
        yield _trial(name, specs[name])


def best_suited_first(trials: Sequence[Trial]) -> list[Trial]:
    """By their standing, and then by BIC. A model that fits other values than most do comes after those."""
    sharing = Counter(each.values for each in trials)

    def merit(trial: Trial) -> tuple[Standing, bool, int, float]:
        # Of two that fit alike, as lj-virial and lj-fluid do B(T), the one that is made for this quantity is first.
        breadth = len({form.output for form in find_declaration(trial.model).forms})
        return trial.standing, not trial.accepts_its_fit, -sharing[trial.values], trial.bic + np.log(breadth)

    return sorted(trials, key=merit)


def _trial(name: str, spec: Spec) -> Trial:
    try:
        problem = build_problem(_thinned(with_data_read(spec)))
        with one_blas_thread():
            record = analyse(problem, replace(spec.effort, mcmc=False, budget=False, cross_check=False), unreported)
    except InputError as error:
        return Trial(name, refusal=error)
    criterion = bic(record, problem)
    return Trial(
        name,
        record.summary,
        bic=criterion if np.isfinite(criterion) else np.inf,
        values=b"".join(term.data.y.tobytes() for term in problem.terms),
        accepts_its_fit=judges_its_fit(problem.terms[0].model),
    )


def _thinned(spec: Spec) -> Spec:
    """A set that `by` will part is left whole, since each part is narrowed from the table again."""
    terms = []
    for term in spec.terms:
        rows = len(term.dataset)
        if rows > _MOST_ROWS and not term.by:
            chosen = np.random.default_rng(0).permutation(rows) < _MOST_ROWS
            term = replace(term, data=term.dataset.keep(chosen))
        terms.append(term)
    return replace(spec, terms=tuple(terms))
