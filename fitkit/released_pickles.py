"""Lets the lmfit models that release 0.1.0 pickled be loaded, although the modules that they name have moved.

Such a pickle holds a declaration with all that it had worked out. Only its class, settings and axes are kept:
`Declaration.__setstate__` builds the rest again. Later releases pickle no more than those.
"""

import importlib
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_CATALOGUE = "fitkit.models.catalogue"
_MODELS = {
    "bet": {"Bet": "bet"},
    "billiard": {"Billiard": "billiard"},
    "cubics": {"PengRobinson": "peng-robinson", "RedlichKwong": "redlich-kwong", "VanDerWaals": "van-der-waals"},
    "davies": {"Davies": "davies"},
    "debye_huckel": {"DebyeHuckel": "debye-huckel"},
    "dual_site_langmuir": {"DualSiteLangmuir": "dual-site-langmuir"},
    "free_area": {"FreeAreaLaw": "free-area"},
    "frumkin": {"Frumkin": "frumkin"},
    "grahame": {"Grahame": "grahame"},
    "hard_disk": {"HardDisk": "hard-disk"},
    "hard_sphere": {"HardSphere": "hard-sphere"},
    "heterogeneous_isotherms": {"Sips": "sips", "Toth": "toth"},
    "ionic_adsorption": {"IonicAdsorption": "ionic-adsorption"},
    "langmuir": {"Langmuir": "langmuir"},
    "lj_fluid": {"KolafaNezbeda": "lj-fluid"},
    "lj_virial": {"LennardJonesVirial": "lj-virial"},
    "mie_virial": {"MieVirial": "mie-virial"},
    "msa": {"MeanSpherical": "msa"},
    "pitzer": {"Pitzer": "pitzer"},
    "power_isotherms": {"Freundlich": "freundlich", "Henry": "henry"},
    "soft_sphere": {"SoftSphere": "soft-sphere"},
    "square_well_virial": {"SquareWellVirial": "square-well-virial"},
    "tcphc": {"Series": "tcphc"},
    "tcphc_hnc": {"HypernettedChain": "tcphc-hnc"},
    "tcphc_resummed": {"Resummed": "tcphc-resummed"},
    "virial": {"Virial": "virial"},
    "virial_isotherm": {"VirialIsotherm": "virial-isotherm"},
}
_MOVED = {
    "fitkit.models.lmfit_model": "fitkit.models.lmfit.declared",
    "fitkit.models.combining": "fitkit.models.lmfit.combining",
}
_DISCARDED = (
    "fitkit.flags",
    "fitkit.models.double_layer.electrolyte",
    "fitkit.models.electrolytes.solution",
    "fitkit.simulation.record",
)
_FORMER_MODULES = {_CATALOGUE, *(f"{_CATALOGUE}.{name}" for name in _MODELS), *_MOVED, *_DISCARDED}


class _Discarded:
    """Stands in for an object that is built again, and so takes any arguments."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        pass


def _member(module: str, name: str) -> Any:
    if module in _MOVED and not name.startswith("__"):
        return getattr(importlib.import_module(_MOVED[module]), name)
    if module in _DISCARDED and name[:1].isupper():
        return _Discarded
    if model := _MODELS.get(module.removeprefix(f"{_CATALOGUE}."), {}).get(name):
        return importlib.import_module("fitkit.models.registry").find_declaration(model)
    raise AttributeError(f"module '{module}' has no attribute '{name}'")


class _FormerModules:
    """Python asks this finder last, for modules that are not on disk."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _FORMER_MODULES:
            return None
        return ModuleSpec(name, self, is_package=name == _CATALOGUE)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """None asks for an ordinary, empty module."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_member, module.__name__)


def install() -> None:
    sys.meta_path.append(_FormerModules())
