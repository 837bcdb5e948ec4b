"""The compiled inner loops. Lengths are in diameters, and disks are spheres whose third coordinate is 0."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a kernel so that it releases the interpreter's lock, and threads can use every core."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can hold the cache.
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it."""
    return cast(Function, numba.njit(error_model="numpy", forceinline=True)(function))


def by_kind(helpers: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """A helper for kernels, which is chosen from these at compilation by the class of its first argument."""

    def chosen(first: Any, *others: Any) -> Any:
        return helpers[type(first)](first, *others)

    @overload(chosen, jit_options={"forceinline": True})
    def for_types(first: Any, *others: Any) -> Callable[..., Any]:
        helper = helpers[first.instance_class]

        def call(first: Any, *others: Any) -> Any:
            return helper(first, *others)

        return call

    return chosen
