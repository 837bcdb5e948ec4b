"""From a file of measurements to physical parameters whose uncertainty can be published.

The names in `__all__` are the public interface. They are imported on first use, which keeps
`fitkit --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fitkit._version import __version__
from fitkit.errors import InputError
from fitkit.released_pickles import install as _allow_released_pickles

if TYPE_CHECKING:
    from fitkit import gases, hard_bodies, tcphc
    from fitkit.api import load
    from fitkit.batches.running import batch
    from fitkit.data.dataset import Dataset
    from fitkit.dispatch import compare, run
    from fitkit.fitting.evaluation import evaluate
    from fitkit.fitting.run import fit
    from fitkit.models.lmfit.declared import get_model
    from fitkit.results.free_area import FreeArea, free_area
    from fitkit.results.result import Result, open_result
    from fitkit.results.simulation import Simulation
    from fitkit.results.study import StudyResult
    from fitkit.studies.simulating import simulate

_allow_released_pickles()

__all__ = [
    "Dataset",
    "FreeArea",
    "InputError",
    "Result",
    "Simulation",
    "StudyResult",
    "__version__",
    "batch",
    "compare",
    "evaluate",
    "fit",
    "free_area",
    "gases",
    "get_model",
    "hard_bodies",
    "load",
    "open_result",
    "run",
    "simulate",
    "tcphc",
]

_HOMES = {
    "batch": "batches.running",
    "FreeArea": "results.free_area",
    "free_area": "results.free_area",
    "Simulation": "results.simulation",
    "simulate": "studies.simulating",
    "Dataset": "data.dataset",
    "load": "api",
    "get_model": "models.lmfit.declared",
    "evaluate": "fitting.evaluation",
    "fit": "fitting.run",
    "compare": "dispatch",
    "run": "dispatch",
    "StudyResult": "results.study",
    "Result": "results.result",
    "open_result": "results.result",
}


def __getattr__(name: str) -> Any:
    if name in ("gases", "hard_bodies", "tcphc"):
        return import_module(f"fitkit.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'fitkit' has no attribute '{name}'")
    return getattr(import_module(f"fitkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
