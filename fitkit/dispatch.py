"""Runs a recipe, whether it is a fit, a study or a simulation."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from fitkit.errors import InputError, require_mappings
from fitkit.fitting.recipe import Input, Recipe, entries, locate, recipe_from
from fitkit.fitting.rivals import named_models
from fitkit.fitting.run import execute
from fitkit.results.result import Result
from fitkit.results.simulation import Simulation
from fitkit.results.study import StudyResult
from fitkit.studies.simulating import run_simulation
from fitkit.studies.study import run_study


def run(
    recipe: str | os.PathLike[str], *, data: Any = None, progress: bool | None = None, **settings: Any
) -> Result | StudyResult | Simulation:
    """Run a TOML recipe: a file, a saved result's folder, or the name of a shipped one.

    `data` takes the place of the recipe's own, and `settings` are added to its `set` table.
    """
    return carry_out(*prepared(recipe, data, {"set": entries(settings)}), progress)


def prepared(name: str | os.PathLike[str], data: Any, keys: Mapping[str, Any]) -> tuple[Recipe, Any]:
    """A recipe with further keys, and `data` or else its own."""
    found, own = locate(name)
    return (found.with_keys(keys), own) if data is None else (found.for_other_data().with_keys(keys), data)


def carry_out(recipe: Recipe, data: Any, progress: bool | None) -> Result | StudyResult | Simulation:
    if recipe.model and not recipe.data:
        raise InputError("The recipe names no data. Add its key `data`, or give --data.")
    if recipe.simulate:
        return run_simulation(recipe, progress)
    return run_study(recipe, Input(data), progress) if recipe.study else execute(recipe, recipe.inputs(data), progress)


def compare(
    data: Any,
    models: Sequence[Any],
    *,
    priors: Mapping[str, str] | None = None,
    predict: str | None = None,
    errors: Mapping[str, Any] | None = None,
    likelihood: str = "normal",
    mcmc: bool = True,
    seed: int = 0,
    **settings: Any,
) -> StudyResult:
    """Rank models on the same data by leave-one-out, AICc and BIC.

    Each is an `lmfit.Model`, or a name with any options as in `"billiard:free_area=rsa"`. `settings` and `priors` go
    to the models that know them. `to_dict()["ranking"]` has the best first.
    """
    require_mappings(priors=priors, errors=errors)
    names, foreign = named_models(models)
    recipe = recipe_from(
        study="compare",
        data="given",
        set=entries(settings) | {"models": ",".join(names)},
        prior=dict(priors or {}),
        predict=predict,
        error=entries(errors or {}),
        likelihood=likelihood,
        mcmc=bool(mcmc),
        seed=seed,
    )
    return run_study(recipe, Input(data), None, foreign)
