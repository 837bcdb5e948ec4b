"""The Problem of a saved fit, built again from its recipe."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from fitkit.errors import InputError
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import with_data_read
from fitkit.fitting.recipe import recipe_spec
from fitkit.inference.problem import Problem
from fitkit.models.options import as_it_stands
from fitkit.results.storage import RECIPE


def saved_problem(folder: Path, recorded_settings: Collection[str]) -> Problem:
    """A result that does not record an option was fitted without it, perhaps before there was such an option."""
    if not (folder / RECIPE).is_file():
        cause = f"{folder} has no recipe, as after a fit of your own lmfit model."
        raise InputError(cause, "Use the Result that the fit returned.", code="wrong-result")
    spec = recipe_spec(folder, without=("rivals",))
    plain = as_it_stands(option for model in spec.every_model for option in model.options)
    unrecorded = {name: value for name, value in plain.items() if name not in recorded_settings}
    return build_problem(with_data_read(replace(spec, settings={**unrecorded, **spec.settings})))
