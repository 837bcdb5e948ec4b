"""Sends a Spec, or a saved folder, to whichever of a fit, a study and a simulation it is."""

import os
from functools import partial
from pathlib import Path

from fitkit.fitting.run import run_fit, saved_problem
from fitkit.fitting.spec import Spec
from fitkit.progress import Progress
from fitkit.results import storage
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
    return Result(
        storage.read_fit(folder), storage.read_repeat(folder), partial(saved_problem, Path(folder).absolute())
    )
