"""Sends a Spec, or a saved folder, to whichever of a fit, a study and a simulation it is."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from fitkit.errors import InputError
from fitkit.fitting.run import run_fit
from fitkit.fitting.saved import saved_problem
from fitkit.fitting.spec import Spec
from fitkit.progress import Progress
from fitkit.results import storage
from fitkit.results.mixture import MixturePrediction, predict_mixture
from fitkit.results.result import Result
from fitkit.results.simulation import Simulation, open_simulation
from fitkit.results.study import StudyResult
from fitkit.studies.simulating import run_simulation
from fitkit.studies.study import run_study


def carry_out(spec: Spec, progress: Progress) -> Result | StudyResult | Simulation:
    if spec.simulate:
        return run_simulation(spec, progress)
    if spec.study:
        return run_study(spec, progress)
    return run_fit(spec, progress)


def open_saved(path: str | os.PathLike[str]) -> Result | StudyResult | Simulation:
    folder = storage.result_folder(path)
    heading = storage.heading(folder)
    if heading.simulation:
        return open_simulation(folder)
    if heading.study:
        return StudyResult(storage.read_study(folder), storage.read_repeat(folder))
    record = storage.read_fit(folder)
    settings = {name for each in record.summary.each_set() for name in each.settings}
    return Result(record, storage.read_repeat(folder), partial(saved_problem, Path(folder).absolute(), settings))


def saved_fit(path: str | os.PathLike[str]) -> Result:
    if not isinstance(result := open_saved(path), Result):
        cause = f"{path} holds a study or a simulation, whose tables are its CSV files."
        raise InputError(cause, "Give a fit's folder.", code="wrong-result")
    return result


def mixture_of(fits: Any, fractions: Any, at: Mapping[str, Any]) -> MixturePrediction:
    """`fits` is a list of Results and of saved folders."""
    labelled = {}
    for number, each in enumerate(fits if isinstance(fits, list | tuple) else [fits], 1):
        if not isinstance(each, Result | str | os.PathLike):
            cause = f"Fit {number} is a {type(each).__name__}."
            raise InputError(cause, "Give a Result, or a saved folder.", code="wrong-type", field="fits")
        label = f"fit {number}" if isinstance(each, Result) or str(each) in labelled else str(each)
        labelled[label] = each if isinstance(each, Result) else saved_fit(each)
    return predict_mixture(labelled, fractions, at)
