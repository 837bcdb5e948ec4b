"""The one path from a Spec to a fit's Result."""

import functools
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import msgspec
from threadpoolctl import ThreadpoolController

from fitkit.errors import InputError
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import with_data_read
from fitkit.fitting.repeat import repeat_of
from fitkit.fitting.rivals import rival_variations
from fitkit.fitting.spec import Spec
from fitkit.inference.analysis import analyse
from fitkit.mentions import mention
from fitkit.progress import Progress
from fitkit.results.result import Result


def run_fit(spec: Spec, progress: Progress) -> Result:
    if spec.first.data is None:
        cure = f"Add the recipe's key `data`, or give {mention('data')}."
        raise InputError("The fit names no data.", cure, code="missing-value")
    if spec.rivals and not spec.budget:
        cure = f"Drop {mention('rivals')}, or {mention('budget', value=False)}."
        raise InputError("A rival is fitted for the budget.", cure, code="conflict")
    spec = with_data_read(spec)
    problem = build_problem(spec)
    with one_blas_thread():
        record = analyse(problem, spec.effort, progress)
        if budget := record.summary.budget:
            variations = budget.variations + rival_variations(spec, problem, record.summary, progress)
            budget = msgspec.structs.replace(budget, variations=variations)
            record = replace(record, summary=msgspec.structs.replace(record.summary, budget=budget))
    return Result(record, repeat_of(spec), problem)


def one_blas_thread() -> AbstractContextManager[Any]:
    """The matrices are small. On a busy machine, BLAS's threads make a fit several times slower."""
    return _thread_pools().limit(limits=1, user_api="blas")


@functools.cache
def _thread_pools() -> Any:
    return ThreadpoolController()
