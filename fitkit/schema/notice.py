"""A warning as data, and the verdict that a result's warnings add up to."""

from collections.abc import Iterable
from typing import Literal

from msgspec import UNSET, Struct, UnsetType, structs

from fitkit.mentions import Vocabulary, first_field, in_python, worded

Verdict = Literal["sound", "caution", "do-not-quote"]

UNQUOTABLE = {
    "not-converged": "the fit did not converge",
    "not-identified": "the data do not determine every parameter",
    "multimodal": "more than one solution fits",
    "at-bound": "a parameter is at a limit",
    "outside-validity": "the model does not hold for all of these data",
    "ion-association": "the salt is not fully dissociated",
}
"""The codes that make the verdict `do-not-quote`, each with its reason."""


class Notice(Struct, frozen=True):
    """A warning: a stable `code` for programs, and a `message` in plain words for people.

    `field` is the argument that it concerns, or None. `cure` is the end of the message, which says what to do.
    """

    code: str
    message: str
    field: str | None = None
    cure: str = ""
    template: tuple[str, str] | UnsetType = UNSET
    """If they mention an argument: the cause and the cure, from which another front end can word them."""

    @classmethod
    def of(cls, code: str, cause: str, cure: str = "", *, field: str | None = None) -> "Notice":
        """Make a warning from its code, a sentence that says what is wrong, and one that says what to do."""
        # Both may hold mentions, which are worded for Python until another front end asks.
        mentioned = first_field(cause + cure)
        notice = cls(code, f"{cause} {cure}".rstrip(), field or mentioned, cure, (cause, cure) if mentioned else UNSET)
        return notice.worded(in_python)

    @property
    def marked(self) -> str:
        """The message before any front end has worded the arguments in it."""
        return " ".join(self.cause_and_cure).rstrip()

    @property
    def cause_and_cure(self) -> tuple[str, str]:
        if self.template is UNSET:
            return self.message.removesuffix(self.cure).rstrip(), self.cure
        return self.template

    def worded(self, vocabulary: Vocabulary) -> "Notice":
        if self.template is UNSET:
            return self
        return structs.replace(self, message=worded(self.marked, vocabulary), cure=worded(self.template[1], vocabulary))

    def at(self, place: str) -> "Notice":
        """The same warning, introduced by what it is about."""
        cause, cure = self.cause_and_cure
        return Notice.of(self.code, f"{place}: {cause}", cure, field=self.field)


def verdict_on(notices: Iterable[Notice]) -> Verdict:
    codes = {notice.code for notice in notices}
    if codes & UNQUOTABLE.keys():
        return "do-not-quote"
    return "caution" if codes else "sound"


def reasons_not_to_quote(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(UNQUOTABLE[notice.code] for notice in notices if notice.code in UNQUOTABLE))


def all_worded(notices: Iterable[Notice], vocabulary: Vocabulary) -> list[Notice]:
    return [notice.worded(vocabulary) for notice in notices]
