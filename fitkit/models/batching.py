"""Calls a user's function for many sets of parameters, whether or not it was written for arrays of them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError


class Batcher:
    """It remembers, for one function, whether that has worked and whether it can take a batch at once."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._has_worked = False
        self._takes_batches: bool | None = None

    def __call__(self, function: Callable[..., Any], p: Mapping[str, Array], points: int) -> Array:
        """`function` takes the parameters by name. Each is a scalar or has shape (sets, 1); so has one row a set."""
        sets = max((np.size(values) for values in p.values()), default=1)
        if sets > 1 and self._takes_batches:
            try:
                return as_rows(self._name, function(**p), sets, points)
            except (ArithmeticError, ValueError):
                pass  # One of the sets is outside the function's domain, and the others still have values.
        columns = {name: np.broadcast_to(values, (sets, 1))[:, 0].tolist() for name, values in p.items()}
        each = ({name: column[index] for name, column in columns.items()} for index in range(sets))
        rows = np.array([self._for_one_set(function, values, points) for values in each])
        # A function is trusted with a batch only once it has given the same answers that way.
        if self._takes_batches is None and sets > 2 and sets != points and np.isfinite(rows).all(axis=1).sum() > 2:
            try:
                together = as_rows(self._name, function(**p), sets, points)
                self._takes_batches = np.allclose(together, rows, rtol=1e-12, atol=0, equal_nan=True)
            except Exception:
                self._takes_batches = False
        return rows

    def _for_one_set(self, function: Callable[..., Any], values: Mapping[str, float], points: int) -> Array:
        try:
            row = as_rows(self._name, function(**values), 1, points)[0]
        except (ArithmeticError, ValueError):
            # Once it has worked, an error marks parameters outside its domain, not a fault in the function.
            if not self._has_worked:
                raise
            return np.full(points, np.nan)
        self._has_worked = True
        return np.asarray(row)


def as_rows(name: str, values: Any, sets: int, points: int) -> Array:
    """What the function of this name returned, with a row for each set."""
    if values is None or np.iscomplexobj(values):
        returned = "nothing" if values is None else "complex numbers"
        cure = "Make it return one real number for each point."
        raise InputError(f"{name} returns {returned}.", cure, code="model-failed", field="model")
    return np.broadcast_to(np.asarray(values, dtype=float), (sets, points))
