"""The models by name: fitkit's own, those of installed plug-ins, and those that a program registers.

fitkit's own are found in the fields' folders, so that no list of them is kept anywhere.
"""

import functools
import importlib
import pkgutil
import re
from contextvars import ContextVar
from importlib.metadata import entry_points
from typing import TypeVar

from fitkit.data.headers import add_quantity
from fitkit.discovery import named_subclasses
from fitkit.errors import InputError, suggest
from fitkit.models.declaration import Declaration
from fitkit.schema.notice import Notice

PLUG_IN_GROUP = "fitkit.models"
_NOT_FIELDS = ("custom", "lmfit")
# A comma, a colon or an equals sign would be read as the end of the name in a list of models.
_NAME = re.compile(r"[^\W_][\w.+-]{0,59}")

Kind = TypeVar("Kind", bound=type[Declaration])
_registered: dict[str, type[Declaration]] = {}
_from_plug_ins: dict[str, type[Declaration]] = {}
_loading_plug_ins = ContextVar("loading_plug_ins", default=False)


@functools.cache
def built_in() -> dict[str, type[Declaration]]:
    found: dict[str, type[Declaration]] = {}
    for folder in pkgutil.iter_modules(importlib.import_module("fitkit.models").__path__):
        if folder.ispkg and folder.name not in _NOT_FIELDS:
            found |= named_subclasses(f"fitkit.models.{folder.name}", Declaration)
    return dict(sorted(found.items()))


def register(declaration: Kind) -> Kind:
    """Make a subclass of `fitkit.Declaration` known by its `name`. It can be used as a decorator.

    The name then works wherever those of fitkit's own models do. Registering a name again replaces the earlier
    model, so that a notebook's cell can be run twice, but the names of fitkit's own models cannot be taken.
    """
    check_declaration(declaration)
    name = declaration.name
    if name in built_in():
        raise InputError(f"'{name}' is one of fitkit's own models.", "Choose another name.", code="bad-model")
    models = _from_plug_ins if _loading_plug_ins.get() else _registered
    if models is _from_plug_ins and name in models:
        cause = f"'{name}' is already a model of {models[name].__module__}."
        raise InputError(cause, "Uninstall one of the two.", code="bad-model")
    for quantity in declaration.quantities:
        add_quantity(quantity)
    models[name] = declaration
    return declaration


def check_declaration(declaration: object) -> None:
    if not (isinstance(declaration, type) and issubclass(declaration, Declaration)):
        cure = "Give the class itself. For a function, use the decorator fitkit.model."
        raise InputError(f"{declaration!r} is not a subclass of fitkit.Declaration.", cure, code="bad-model")
    name = getattr(declaration, "name", None)
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        cure = "Give it a name of letters, digits and hyphens, such as 'my-isotherm'."
        raise InputError(f"A model cannot be named {name!r}.", cure, code="bad-model")
    if not getattr(declaration, "forms", None):
        cure = "Add a line such as forms = (fitkit.Form(('pressure',), 'loading'),)."
        raise InputError(f"{name} does not say what it predicts from what.", cure, code="bad-model")
    for method in ("parameters", "function"):
        if getattr(declaration, method) is getattr(Declaration, method):
            raise InputError(f"{name} has no method {method}.", "Add it.", code="bad-model")


@functools.cache
def load_plug_ins() -> tuple[Notice, ...]:
    """Import each installed plug-in, which registers its models. Returns a warning for each that failed."""
    failures = []
    token = _loading_plug_ins.set(True)
    try:
        for entry in sorted(entry_points(group=PLUG_IN_GROUP), key=lambda entry: entry.name):
            try:
                entry.load()
            except Exception as error:  # Whatever is wrong with one plug-in must not cost the other models.
                cause = f"The plug-in {entry.name} ({entry.value}) failed to load, with {type(error).__name__}: {error}"
                failures.append(Notice.of("plug-in-failed", cause.rstrip(".") + ".", "Mend it or uninstall it."))
    finally:
        _loading_plug_ins.reset(token)
    return tuple(failures)


def declarations() -> dict[str, type[Declaration]]:
    if not _loading_plug_ins.get():
        load_plug_ins()
    return dict(sorted({**built_in(), **_from_plug_ins, **_registered}.items()))


def find_declaration(name: str) -> type[Declaration]:
    """The plug-ins are imported only if the name is not known without them."""
    if found := built_in().get(name) or _registered.get(name) or declarations().get(name):
        return found
    cure = f"{suggest(name, declarations())} If it is a model of your own, register it or install its package first."
    if not _loading_plug_ins.get():
        cure = " ".join([cure, *(failure.message for failure in load_plug_ins())])
    raise InputError(f"There is no model '{name}'.", cure, code="unknown-model", field="model")


def is_from_plug_in(declaration: type[Declaration]) -> bool:
    return _from_plug_ins.get(declaration.name) is declaration


def is_registered(declaration: type[Declaration]) -> bool:
    """Whether its name finds this very class."""
    name = declaration.name
    return declaration is (built_in().get(name) or _registered.get(name) or _from_plug_ins.get(name))
