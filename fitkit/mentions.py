"""How a message names an argument without knowing who will read it.

The core writes `mention("ranges", "molality", ":0.05")` into a sentence. Each front end then puts its own words in
that place: Python shows `ranges={"molality": ":0.05"}`, and the terminal shows its flag.
"""

import re
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import unquote

_MARK = re.compile(r"⟦(\w+)\|([^⟦⟧|]*)\|([^⟦⟧|]*)⟧")
_RESERVED = re.compile("[%|⟦⟧]")
_ESCAPES = {"%": "%25", "|": "%7C", "⟦": "%E2%9F%A6", "⟧": "%E2%9F%A7"}
_NEEDS_NO_QUOTES = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?|True|False")
# The words that stand for what the reader fills in. Not every word in capitals does: CO2 and NIST are values.
_PLACEHOLDER = re.compile(
    r"AMOUNT|ANGSTROMS|CM2|DATA|DEBYE|FACTOR|FORMULA|GAS|HEADER|HZ|KELVIN|LINES|NAME|NUMBER|PRESSURE|UNIT|VALUE|VOLTS"
    r"|[A-Z0-9]+_PER_[A-Z]+"
)


class Mention(NamedTuple):
    field: str
    """The argument, under the name that `fitkit.fit` or another public function gives it."""
    name: str
    """For an argument that is a table, such as `priors`, the entry that is meant. It may be empty."""
    value: str


Vocabulary = Callable[[Mention], str]
"""A front end's way of naming an argument."""


def mention(field: str, name: object = "", value: object = "") -> str:
    """A mark that stands for an argument in a message, until a front end words it."""
    escaped = [_RESERVED.sub(lambda match: _ESCAPES[match[0]], str(text)) for text in (name, value)]
    return f"⟦{field}|{escaped[0]}|{escaped[1]}⟧"


def setting(name: object = "NAME", value: object = "VALUE") -> str:
    """A mention of a condition, an option or a parameter that is held."""
    return mention("settings", name, value)


def first_field(text: str) -> str | None:
    match = _MARK.search(text)
    return match[1] if match else None


def mentions_in(text: str) -> list[Mention]:
    return list(map(_mention_of, _MARK.finditer(text)))


def worded(text: str, vocabulary: Vocabulary) -> str:
    return _MARK.sub(lambda match: vocabulary(_mention_of(match)), text)


def _mention_of(match: re.Match[str]) -> Mention:
    return Mention(match[1], unquote(match[2]), unquote(match[3]))


def is_placeholder(value: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(value))


def in_python(argument: Mention) -> str:
    field, name, value = argument
    if field == "suggest":
        return f'result.suggest("{value}")'
    if field == "settings" and name:
        return f"{name}={_literal(value)}" if value else name
    if name and value:
        return f'{field}={{"{name}": {_literal(value)}}}'
    if name:
        return f'{field}["{name}"]'
    return f"{field}={_literal(value) if value else '…'}"


def _literal(value: str) -> str:
    if _NEEDS_NO_QUOTES.fullmatch(value) or is_placeholder(value):
        return value
    return f'"{value}"'
