"""The one exception for input that fitkit refuses, and helpers for wording it."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Literal

from fitkit.mentions import Vocabulary, first_field, in_python, worded

# Programs rely on these, so a code may be added but never renamed. docs/results.md explains each.
ErrorCode = Literal[
    "bad-input",
    # The arguments.
    "unknown-model",
    "unknown-name",
    "wrong-type",
    "bad-value",
    "missing-value",
    "conflict",
    "bad-expression",
    "bad-recipe",
    # The data.
    "missing-file",
    "unreadable-file",
    "too-large",
    "changed-data",
    "ambiguous-table",
    "missing-column",
    "ambiguous-column",
    "missing-unit",
    "bad-unit",
    "bad-cell",
    "several-series",
    "no-rows",
    "too-few-points",
    "unsuitable-data",
    # The model.
    "bad-model",
    "model-failed",
    # Saved results.
    "wrong-result",
    "damaged-result",
    "newer-format",
    "already-exists",
    "cannot-write",
    # The machine.
    "out-of-memory",
    "worker-failed",
]


class InputError(ValueError):
    """Input was refused. The message names the cause and the cure.

    `code` says what kind of fault it is, and stays the same in later releases. `field` is the argument that is at
    fault or that would cure it, such as `"priors"`, or None. `cure` is the part of the message that says what to do.
    """

    def __init__(
        self, cause: str = "", cure: str = "", *, code: ErrorCode = "bad-input", field: str | None = None
    ) -> None:
        self._cause, self._cure = str(cause), cure
        super().__init__(self.worded(in_python))
        self.code = code
        self.field = field or first_field(self.marked)

    @property
    def cure(self) -> str:
        return worded(self._cure, in_python)

    @property
    def cause_and_cure(self) -> tuple[str, str]:
        """The two parts of `marked`."""
        return self._cause, self._cure

    @property
    def marked(self) -> str:
        """The message before any front end has worded the arguments in it."""
        return f"{self._cause} {self._cure}".rstrip()

    def worded(self, vocabulary: Vocabulary) -> str:
        return worded(self.marked, vocabulary)

    def at(self, place: str) -> "InputError":
        """The same refusal, introduced by the place where it arose."""
        return InputError(f"{place}: {self._cause}", self._cure, code=self.code, field=first_field(place) or self.field)


def require_mappings(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None and not isinstance(value, Mapping):
            raise InputError(
                f"{name} is a {type(value).__name__}.",
                "Give a dict from names to values.",
                code="wrong-type",
                field=name,
            )


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items with commas, cutting a long list short."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most} more"


def in_words(items: Iterable[str], conjunction: str = "and") -> str:
    """Join all the items as a sentence does: a, b and c."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name and lists them all."""
    names = list(known)
    near = difflib.get_close_matches(wrong, names, n=1)
    hint = f"Did you mean '{near[0]}'? " if near else ""
    return f"{hint}Choose from: {listing(names, 25)}." if names else "There are none to choose from."
