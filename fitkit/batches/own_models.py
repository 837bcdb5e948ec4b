"""What a batch must do for models that are not fitkit's: send them to its workers, and notice when they change."""

import contextlib
import inspect
import pickle
import sys
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from fitkit.errors import InputError
from fitkit.fitting.spec import Spec
from fitkit.models.declaration import Declaration
from fitkit.models.registry import built_in, is_from_plug_in


def packed(spec: Spec) -> bytes:
    """A user's model goes with its code, so that a worker need not be able to import it. A plug-in's goes by name."""
    names = {kind.__module__ for kind in _own_declarations(spec) if not is_from_plug_in(kind)}
    modules = [sys.modules[name] for name in names - cloudpickle.list_registry_pickle_by_value() if name in sys.modules]
    for by_value in (modules, []):
        try:
            with _pickled_by_value(by_value):
                return bytes(cloudpickle.dumps(spec))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            reason = error
    cure = "Put it in a module that the workers can import, or keep open files and connections out of it."
    raise InputError(f"The model cannot be sent to the workers: {reason}.", cure, code="bad-model", field="model")


def code_of_models(spec: Spec) -> list[str]:
    """Text that changes with the code of a user's model, or with a constant or a function of its package that it uses.

    Comments and the code's place in its file make no difference.
    """
    return [
        text for kind in _own_declarations(spec) for text in _described(kind, kind.__module__.partition(".")[0], set())
    ]


def _own_declarations(spec: Spec) -> list[type[Declaration]]:
    kinds = (kind for model in spec.every_model for kind in model.declarations)
    return [kind for kind in kinds if built_in().get(kind.name) is not kind]


@contextlib.contextmanager
def _pickled_by_value(modules: list[ModuleType]) -> Iterator[None]:
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _described(thing: Any, package: str, seen: set[int]) -> Iterator[str]:
    thing = inspect.unwrap(thing) if callable(thing) or isinstance(thing, classmethod) else thing
    if isinstance(thing, type | FunctionType | ModuleType):
        home = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__ or ""
        yield thing.__name__
        if id(thing) in seen or home.partition(".")[0] != package:
            return
        seen.add(id(thing))
    if (parts := _parts(thing)) is not None:
        for part in parts:
            yield from _described(part, package, seen)
    elif isinstance(thing, np.ndarray):
        yield repr(thing.tolist())
    else:
        # What follows " at 0x" is an address, which differs from run to run.
        yield repr(thing).partition(" at 0x")[0]


def _parts(thing: Any) -> list[Any] | None:
    """What decides how a thing behaves, or None if it is a plain value."""
    if isinstance(thing, type | ModuleType):
        members = {name: each for name, each in vars(thing).items() if name == "__init__" or name[:2] != "__"}
        return [*getattr(thing, "__bases__", ()), members]
    if isinstance(thing, FunctionType):
        used = {name: thing.__globals__[name] for name in _names_in(thing.__code__) if name in thing.__globals__}
        enclosed = [cell.cell_contents for cell in thing.__closure__ or ()]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, used, enclosed]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_names, thing.co_consts]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    return list(thing) if isinstance(thing, list | tuple) else None


def _names_in(code: CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names_in(each))
    return [*code.co_names, *inner]
