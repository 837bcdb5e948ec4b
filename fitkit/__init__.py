"""From a file of measurements to physical parameters whose uncertainty can be published.

The names in `__all__` are the public interface. They are imported on first use, which keeps
the command's help quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fitkit._version import __version__
from fitkit.errors import InputError
from fitkit.released_pickles import install as _allow_released_pickles

if TYPE_CHECKING:
    from fitkit import gases, hard_bodies, tcphc
    from fitkit.api import batch, compare, evaluate, fit, iast, load, open_result, run, simulate
    from fitkit.data.dataset import Dataset
    from fitkit.data.quantities import Quantity
    from fitkit.models.custom.function import model
    from fitkit.models.declaration import Declaration, Derived, Form, Parameter
    from fitkit.models.diagrams import Diagram, Trace
    from fitkit.models.lmfit.declared import get_model
    from fitkit.models.options import Option
    from fitkit.models.registry import register
    from fitkit.results.free_area import FreeArea, free_area
    from fitkit.results.result import Result
    from fitkit.results.simulation import Simulation
    from fitkit.results.study import StudyResult
    from fitkit.schema.notice import Notice

_allow_released_pickles()

__all__ = [
    "Dataset",
    "Declaration",
    "Derived",
    "Diagram",
    "Form",
    "FreeArea",
    "InputError",
    "Notice",
    "Option",
    "Parameter",
    "Quantity",
    "Result",
    "Simulation",
    "StudyResult",
    "Trace",
    "__version__",
    "batch",
    "compare",
    "evaluate",
    "fit",
    "free_area",
    "gases",
    "get_model",
    "hard_bodies",
    "iast",
    "load",
    "model",
    "open_result",
    "register",
    "run",
    "simulate",
    "tcphc",
]

_NAMES_IN = {
    "api": ("batch", "compare", "evaluate", "fit", "iast", "load", "open_result", "run", "simulate"),
    "data.dataset": ("Dataset",),
    "data.quantities": ("Quantity",),
    "models.custom.function": ("model",),
    "models.declaration": ("Declaration", "Derived", "Form", "Parameter"),
    "models.diagrams": ("Diagram", "Trace"),
    "models.lmfit.declared": ("get_model",),
    "models.options": ("Option",),
    "models.registry": ("register",),
    "results.free_area": ("FreeArea", "free_area"),
    "results.result": ("Result",),
    "results.simulation": ("Simulation",),
    "results.study": ("StudyResult",),
    "schema.notice": ("Notice",),
}


def __getattr__(name: str) -> Any:
    if name in ("gases", "hard_bodies", "tcphc"):
        return import_module(f"fitkit.{name}")
    for module, names in _NAMES_IN.items():
        if name in names:
            return getattr(import_module(f"fitkit.{module}"), name)
    raise AttributeError(f"module 'fitkit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
