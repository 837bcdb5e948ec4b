"""Arithmetic on parameters, for ties and derived quantities. The text is parsed, and never run."""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError, listing, suggest

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {"exp": np.exp, "log": np.log, "log10": np.log10, "sqrt": np.sqrt, "abs": np.abs}
_LONGEST = 1000
_Values = Mapping[str, Array]


class Expression:
    def __init__(self, text: str, known: Collection[str], place: str) -> None:
        self.text, self._known, self._place = text, known, place
        self.names: set[str] = set()
        try:
            if len(text) > _LONGEST:
                raise SyntaxError
            self._function = self._built(ast.parse(text.strip().replace("^", "**").replace("−", "-"), mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise InputError(
                f"{place}: '{text[:80]}' is not understood. Use numbers, parameters, pi, + - * / ^ and "
                f"{listing(_FUNCTIONS)}."
            ) from None

    def __call__(self, values: _Values) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._function(values))

    def _built(self, node: ast.expr) -> Callable[[_Values], Any]:
        match node:
            case ast.Constant(value=int(number) | float(number)):
                constant = np.float64(number)
                return lambda _: constant
            case ast.Name(id=name) if name in self._known:
                self.names.add(name)
                return lambda values: np.asarray(values[name], dtype=float)
            case ast.Name(id="pi"):
                return lambda _: np.float64(np.pi)
            case ast.Name(id=name):
                raise InputError(f"{self._place}: there is no '{name}' to use here. {suggest(name, self._known)}")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], left, right)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], operand)
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return self._applied(_FUNCTIONS[name], argument)
        raise SyntaxError

    def _applied(self, function: Callable[..., Any], *nodes: ast.expr) -> Callable[[_Values], Any]:
        parts = [self._built(node) for node in nodes]
        return lambda values: function(*(part(values) for part in parts))
