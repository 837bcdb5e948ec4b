"""The one path from a recipe to a result, and `fit`, which takes it."""

import numbers
from collections.abc import Mapping
from typing import Any

import lmfit
from threadpoolctl import threadpool_limits

from fitkit.data.dataset import open_sheet
from fitkit.data.observations import observe
from fitkit.errors import InputError, require_mappings
from fitkit.inference.analysis import analyse
from fitkit.inference.problem import Problem
from fitkit.models.adapter import AdaptedModel, with_constraints
from fitkit.models.binding import bind_to_data, fixed_values, parameter_values
from fitkit.models.lmfit_model import DeclaredModel, get_model
from fitkit.models.registry import find_declaration
from fitkit.workflow.progress import progress_bar
from fitkit.workflow.recipe import DEFAULT_MAX_STEPS, Recipe, entries
from fitkit.workflow.result import Result
from fitkit.workflow.storage import repeat_of


def fit(
    model: Any,
    data: Any,
    *,
    start: Mapping[str, Any] | None = None,
    priors: Mapping[str, str] | None = None,
    predict: str | None = None,
    mcmc: bool = True,
    seed: int = 0,
    max_steps: int = DEFAULT_MAX_STEPS,
    progress: bool | None = None,
    **settings: Any,
) -> Result:
    """Fit a model to data by least squares, and sample the posterior.

    `model` is a name or any `lmfit.Model`. `data` is a Dataset, a DataFrame, a path or a bundled
    name; use `fitkit.load` to choose columns and rows. `settings` are conditions and options, and a
    parameter among them is held fixed. `start` is optional, and may be `lmfit.Parameters`.
    `priors` maps names to text such as `"normal(3.4, 0.1)"`.
    `predict` names the quantity to fit where there is a choice. A progress bar shows in a terminal
    unless `progress` is False.
    """
    require_mappings(start=start, priors=priors)
    if isinstance(start, lmfit.Parameters):
        model, start = with_constraints(get_model(model) if isinstance(model, str) else model, start)
    foreign = None
    if isinstance(model, DeclaredModel) and (own := model.recipe_settings()) is not None:
        model, settings, predict = model.kind.name, {**own, **settings}, predict or model.predict
    elif isinstance(model, lmfit.Model):
        foreign, model = model, model.name
    elif not isinstance(model, str):
        raise InputError(f"The model is a {type(model).__name__}. Give a name, or wrap a function in lmfit.Model.")
    for name, count in (("seed", seed), ("max_steps", max_steps)):
        if not isinstance(count, numbers.Integral):
            raise InputError(f"{name}={count!r} is not a whole number. Give one.")
    recipe = Recipe(
        model=model,
        data="",
        predict=predict,
        mcmc=bool(mcmc),
        seed=int(seed),
        max_steps=int(max_steps),
        set=entries(settings),
        start=entries(start or {}),
        prior={name: str(prior) for name, prior in (priors or {}).items()},
    )
    return execute(recipe, data, progress, foreign)


def execute(recipe: Recipe, data: Any, progress: bool | None, foreign: Any = None) -> Result:
    kind = None if foreign else find_declaration(recipe.model)
    sheet = open_sheet(data, recipe.selection)
    source, repeat = sheet.origin.source, repeat_of(recipe, sheet)
    if kind:
        model = bind_to_data(kind, recipe.set, sheet, recipe.predict)
    else:
        model = AdaptedModel(foreign, recipe.set, sheet, recipe.predict)
    fixed = fixed_values(model, recipe.set, {*recipe.start, *recipe.prior}, "--set")
    start = parameter_values(model, recipe.start, "--start")
    problem = Problem(model, observe(model.rows_from(sheet), model.inputs, model.output), fixed, start, recipe.prior)
    chosen = [
        f"{name}={value}" for part in (sheet.selection.where, sheet.selection.ranges) for name, value in part.items()
    ]
    # The matrices are small. On a busy machine, BLAS's threads make a fit several times slower.
    with progress_bar(progress, "Least squares", "Sampling") as advance, threadpool_limits(1, "blas"):
        record = analyse(
            problem,
            source,
            chosen,
            mcmc=recipe.mcmc,
            seed=recipe.seed,
            max_steps=recipe.max_steps,
            progress=advance,
        )
    return Result(record, repeat.attaching(model.attachments()) if kind else None)
