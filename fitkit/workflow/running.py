"""Runs a recipe, whether it is a fit, a study or a simulation."""

import os
from typing import Any

from fitkit.workflow.fitting import execute
from fitkit.workflow.recipe import Recipe, locate
from fitkit.workflow.result import Result
from fitkit.workflow.simulating import run_simulation
from fitkit.workflow.simulation_result import Simulation
from fitkit.workflow.study import run_study
from fitkit.workflow.study_result import StudyResult


def run(
    recipe: str | os.PathLike[str], *, data: Any = None, progress: bool | None = None, **settings: Any
) -> Result | StudyResult | Simulation:
    """Run a TOML recipe: a file, a saved result's folder, or the name of a shipped one.

    `data` takes the place of the recipe's own, and `settings` are added to its `set` table.
    """
    found, own = locate(recipe)
    return carry_out(found.with_inputs(data is not None, settings), own if data is None else data, progress)


def carry_out(recipe: Recipe, data: Any, progress: bool | None) -> Result | StudyResult | Simulation:
    if recipe.simulate:
        return run_simulation(recipe, progress)
    return run_study(recipe, data) if recipe.study else execute(recipe, data, progress)
