"""The one path from a recipe to a result, and `fit`, which takes it."""

import functools
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import lmfit
import msgspec
import numpy as np
from threadpoolctl import ThreadpoolController

from fitkit.errors import InputError, require_mappings
from fitkit.fitting.build import assemble
from fitkit.fitting.recipe import DEFAULT_MAX_STEPS, Input, Recipe, entries, recipe_from
from fitkit.fitting.repeat import repeat_of
from fitkit.fitting.rivals import named_models, rival_variations
from fitkit.fitting.terms import covariance_text
from fitkit.inference.analysis import Effort, analyse
from fitkit.inference.objective import Objective
from fitkit.models.lmfit.adapter import with_constraints
from fitkit.models.lmfit.declared import DeclaredModel, get_model
from fitkit.models.registry import find_declaration
from fitkit.report.progress import progress_bar
from fitkit.results.result import Result


def fit(
    model: Any,
    data: Any,
    *,
    start: Mapping[str, Any] | None = None,
    priors: Mapping[str, str] | None = None,
    predict: str | None = None,
    errors: Mapping[str, Any] | None = None,
    coverage_factor: float | None = None,
    covariance: Any = None,
    likelihood: str = "normal",
    noise: str = "auto",
    lab_offset: str | None = None,
    lab_scale: str | None = None,
    by: str | None = None,
    separate: Sequence[str] = (),
    tie: Mapping[str, str] | None = None,
    derive: Mapping[str, str] | None = None,
    rivals: Sequence[Any] | None = None,
    budget: bool = True,
    cross_check: bool = False,
    mcmc: bool = True,
    seed: int = 0,
    max_steps: int = DEFAULT_MAX_STEPS,
    progress: bool | None = None,
    **settings: Any,
) -> Result:
    """Fit a model to data by least squares, and sample the posterior.

    `model` is a name or any `lmfit.Model`. `data` is a Dataset, a DataFrame, a path or a bundled
    name; use `fitkit.load` to choose columns and rows. Lists of them make a joint fit. `settings` are
    conditions and options, and a parameter among them is held fixed. `start` is optional, and may be
    `lmfit.Parameters`. `priors` maps names to text such as `"normal(3.4, 0.1)"`. The other arguments are the
    command line's flags. A progress bar shows in a terminal unless `progress` is False.
    """
    require_mappings(start=start, priors=priors, errors=errors, tie=tie, derive=derive)
    for name, count in (("seed", seed), ("max_steps", max_steps)):
        if not isinstance(count, numbers.Integral):
            raise InputError(f"{name}={count!r} is not a whole number. Give one.")
    models, tables = _paired(model, data)
    if isinstance(start, lmfit.Parameters):
        if len(models) > 1:
            raise InputError("A joint fit takes its starts as a dict. Put bounds and ties in each model's hints.")
        models[0], start = with_constraints(get_model(models[0]) if isinstance(models[0], str) else models[0], start)
    if covariance is not None and len(models) > 1:
        raise InputError("One covariance cannot serve several sets. Give each its own in a recipe.")
    common = {"coverage_factor": coverage_factor, "lab_offset": lab_offset, "lab_scale": lab_scale, "by": by}
    sets, inputs = [], []
    for each, table in zip(models, tables, strict=True):
        entry, foreign = _entry_for(each)
        sets.append({**entry, **common, "predict": predict or entry["predict"], "error": entries(errors or {})})
        inputs.append(Input(table, foreign, _matrix_text(covariance)))
    first, own = sets[0], sets[0]["set"]
    first["set"] = {f"set1_{name}" if len(sets) > 1 else name: value for name, value in own.items()} | entries(settings)
    rival_names, own_rivals = named_models([] if rivals is None else rivals)
    recipe = recipe_from(
        **first,
        covariance=os.fspath(covariance) if isinstance(covariance, str | os.PathLike) else None,
        also=sets[1:],
        start=entries(start or {}),
        prior={name: str(prior) for name, prior in (priors or {}).items()},
        likelihood=likelihood,
        noise=noise,
        separate=_listed(separate),
        tie=dict(tie or {}),
        derive=dict(derive or {}),
        rivals=None if rivals is None else rival_names,
        budget=bool(budget),
        cross_check=bool(cross_check),
        mcmc=bool(mcmc),
        seed=int(seed),
        max_steps=int(max_steps),
    )
    return execute(recipe, inputs, progress, own_rivals)


def _listed(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


def _paired(model: Any, data: Any) -> tuple[list[Any], list[Any]]:
    models, tables = (list(each) if isinstance(each, list | tuple) else [each] for each in (model, data))
    count = max(len(models), len(tables))
    if {len(models), len(tables)} - {1, count} or not (models and tables):
        raise InputError(f"There are {len(models)} models for {len(tables)} data sets. Give one, or one for each.")
    return models * (count // len(models)), tables * (count // len(tables))


def _entry_for(model: Any) -> tuple[dict[str, Any], Any]:
    """A model as the keys of a recipe, and the model itself if a recipe cannot state it."""
    if isinstance(model, DeclaredModel) and (own := model.recipe_settings()) is not None:
        return {"model": model.kind.name, "set": entries(own), "predict": model.predict}, None
    if not isinstance(model, str | lmfit.Model):
        raise InputError(f"The model is a {type(model).__name__}. Give a name, or wrap a function in lmfit.Model.")
    return {"model": getattr(model, "name", model), "set": {}, "predict": None}, None if isinstance(
        model, str
    ) else model


def _matrix_text(covariance: Any) -> bytes | None:
    if covariance is None or isinstance(covariance, str | os.PathLike):
        return None
    try:
        return "".join(",".join(map(repr, row)) + "\n" for row in np.asarray(covariance, dtype=float).tolist()).encode()
    except (TypeError, ValueError):
        raise InputError("covariance is not a matrix of numbers. Give a square array, or a file's path.") from None


@functools.cache
def _thread_pools() -> Any:
    return ThreadpoolController()


def execute(
    recipe: Recipe, inputs: Sequence[Input], progress: bool | None, own_rivals: Mapping[str, Any] | None = None
) -> Result:
    if recipe.rivals and not recipe.budget:
        raise InputError("A rival is fitted for the budget. Drop --rival, or --no-budget.")
    sets = (recipe, *recipe.also)
    for entry, given in zip(sets, inputs, strict=True):
        if not given.foreign:
            find_declaration(entry.model)  # A misspelt model is named before any fault in the data.
    inputs = [
        given._replace(covariance=covariance_text(entry, given)) for entry, given in zip(sets, inputs, strict=True)
    ]
    assembly = assemble(recipe, inputs)
    repeat = repeat_of(recipe, assembly.opened, [given.covariance for given in inputs])
    origins = [
        (
            dataset.source,
            dataset.selection.described(),
        )
        for dataset in assembly.datasets
    ]
    effort = Effort(recipe.mcmc, recipe.seed, recipe.max_steps, recipe.budget, recipe.cross_check)
    # The matrices are small. On a busy machine, BLAS's threads make a fit several times slower.
    with (
        progress_bar(progress, "Least squares", "Sampling") as advance,
        _thread_pools().limit(limits=1, user_api="blas"),
    ):
        record = analyse(Objective(assembly.problem), origins, effort, advance)
        if budget := record.summary.budget:
            variations = budget.variations + rival_variations(
                recipe, inputs, assembly, record.summary, own_rivals or {}
            )
            budget = msgspec.structs.replace(budget, variations=variations)
            record = replace(record, summary=msgspec.structs.replace(record.summary, budget=budget))
    return Result(
        record, None if own_rivals or any(given.foreign for given in inputs) else repeat, lambda: assembly.problem
    )
