"""The one path from a Spec to a fit's Result."""

import functools
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec
from threadpoolctl import ThreadpoolController

from fitkit.errors import InputError
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import with_data_read
from fitkit.fitting.recipe import recipe_spec
from fitkit.fitting.repeat import repeat_of
from fitkit.fitting.rivals import rival_variations
from fitkit.fitting.spec import Spec
from fitkit.inference.analysis import analyse
from fitkit.inference.problem import Problem
from fitkit.mentions import mention
from fitkit.progress import Progress
from fitkit.results.result import Result
from fitkit.results.storage import RECIPE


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


def saved_problem(folder: Path) -> Problem:
    """That of a saved fit, built again from its recipe."""
    if not (folder / RECIPE).is_file():
        cause = f"{folder} has no recipe, as after a fit of your own lmfit model."
        raise InputError(cause, "Use the Result that the fit returned.", code="wrong-result")
    return build_problem(with_data_read(recipe_spec(folder, without=("rivals",))))


def one_blas_thread() -> AbstractContextManager[Any]:
    """The matrices are small. On a busy machine, BLAS's threads make a fit several times slower."""
    return _thread_pools().limit(limits=1, user_api="blas")


@functools.cache
def _thread_pools() -> Any:
    return ThreadpoolController()
