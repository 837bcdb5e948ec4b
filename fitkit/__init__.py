"""From a file of measurements to physical parameters whose uncertainty can be published.

The names in `__all__` are the public interface. They are imported on first use, which keeps
`fitkit --help` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fitkit._version import __version__
from fitkit.errors import InputError

if TYPE_CHECKING:
    from fitkit import gases, hard_bodies, tcphc
    from fitkit.data.dataset import Dataset, load
    from fitkit.models.lmfit_model import get_model
    from fitkit.workflow.batches.running import batch
    from fitkit.workflow.evaluation import evaluate
    from fitkit.workflow.fitting import fit
    from fitkit.workflow.free_areas import FreeArea, free_area
    from fitkit.workflow.result import Result, open_result
    from fitkit.workflow.running import compare, run
    from fitkit.workflow.simulating import simulate
    from fitkit.workflow.simulation_result import Simulation
    from fitkit.workflow.study_result import StudyResult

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
    "batch": "workflow.batches.running",
    "FreeArea": "workflow.free_areas",
    "free_area": "workflow.free_areas",
    "Simulation": "workflow.simulation_result",
    "simulate": "workflow.simulating",
    "Dataset": "data.dataset",
    "load": "data.dataset",
    "get_model": "models.lmfit_model",
    "evaluate": "workflow.evaluation",
    "fit": "workflow.fitting",
    "compare": "workflow.running",
    "run": "workflow.running",
    "StudyResult": "workflow.study_result",
    "Result": "workflow.result",
    "open_result": "workflow.result",
}


def __getattr__(name: str) -> Any:
    if name in ("gases", "hard_bodies", "tcphc"):
        return import_module(f"fitkit.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'fitkit' has no attribute '{name}'")
    return getattr(import_module(f"fitkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
