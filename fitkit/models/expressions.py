"""Arithmetic, for formulas, ties and derived quantities. The text is parsed, and never run."""

import ast
import operator
import warnings
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import InputError, listing, suggest

LONGEST = 1000
DEEPEST = 100
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS = {
    **{name: getattr(np, name) for name in ("exp", "log", "log10", "sqrt", "abs", "sin", "cos", "tan")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh")},
    "ln": np.log,
    "atan": np.arctan,
    "erf": special.erf,
}
_SIGNS = str.maketrans({"^": "**", "−": "-", "·": "*", "×": "*", "²": "**2", "³": "**3"})
_Values = Mapping[str, Array]
_Computation = Callable[[_Values], Any]


class Expression:
    """Call it with the values of its names. A refusal names its `place`, and the `field` that holds it."""

    def __init__(self, text: str, place: str, field: str | None = None) -> None:
        self.text, self._place, self._field = text, place, field
        self.names: list[str] = []
        """In the order of their first use. `pi` is not among them."""
        if len(text) > LONGEST:
            raise self._refusal(f"it is too long, with {len(text)} characters.", f"Keep to {LONGEST}.")
        if _bracket_depth(text) > DEEPEST:
            raise self._too_deep()
        self._computation = self._built(self._parsed(), 1)

    def __call__(self, values: _Values) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._computation(values))

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.text, self._place, self._field)

    def check_names(self, known: Collection[str]) -> None:
        for name in self.names:
            if name not in known:
                cause = f"{self._place}: there is no '{name}' to use here."
                raise InputError(cause, suggest(name, known), code="unknown-name", field=self._field)

    def _parsed(self) -> ast.expr:
        if "#" in self.text:  # Python would take the rest for a comment, and drop it.
            raise self._not_understood()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(" ".join(self.text.translate(_SIGNS).split()), mode="eval").body
        except (SyntaxError, ValueError):
            raise self._not_understood() from None
        except (RecursionError, MemoryError):
            raise self._too_deep() from None

    def _built(self, node: ast.expr, depth: int) -> _Computation:
        if depth > DEEPEST:
            raise self._too_deep()
        match node:
            case ast.Constant(value=int(number) | float(number)) if not isinstance(number, bool) and number < 1e308:
                constant = np.float64(number)
                return lambda _: constant
            case ast.Name(id="pi"):
                return lambda values: values.get("pi", np.float64(np.pi))
            case ast.Name(id=name):
                if name not in self.names:
                    self.names.append(name)
                return lambda values: np.asarray(values[name], dtype=float)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [left, right], depth)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return self._applied(_OPERATORS[type(op)], [operand], depth)
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return self._applied(_FUNCTIONS[name], [argument], depth)
        raise self._not_understood()

    def _applied(self, function: Callable[..., Any], nodes: list[ast.expr], depth: int) -> _Computation:
        operands = [self._built(node, depth + 1) for node in nodes]
        return lambda values: function(*(operand(values) for operand in operands))

    def _not_understood(self) -> InputError:
        cure = f"Use numbers, names, pi, + - * / ^ and {listing(_FUNCTIONS, 20)}, with a * in every product."
        return self._refusal(f"'{self.text.strip()[:80]}' is not understood.", cure)

    def _too_deep(self) -> InputError:
        return self._refusal("it is nested too deeply.", f"Keep to {DEEPEST} levels of brackets and operations.")

    def _refusal(self, cause: str, cure: str) -> InputError:
        return InputError(f"{self._place}: {cause}", cure, code="bad-expression", field=self._field)


def _bracket_depth(text: str) -> int:
    steps = [{"(": 1, ")": -1}.get(character, 0) for character in text]
    return int(np.cumsum([0, *steps]).max())
