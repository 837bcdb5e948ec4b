"""Keeps users' text harmless, and all text printable on a console that lacks some characters."""

import codecs
import sys

from fitkit.spelling import in_ascii

SPELLED = "fitkit-spelled"
"""The name of an error handler for encodings, which spells out what they lack."""


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal or break a figure."""
    return "".join(character if character.isprintable() or character == "\n" else " " for character in text)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def for_standard_output(text: str) -> str:
    """As it is if standard output can show it, and else with χ as chi, and so on."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        return text.encode(encoding, SPELLED).decode(encoding)
    except LookupError:
        return text


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return in_ascii(error.object[error.start : error.end]), error.end


codecs.register_error(SPELLED, _spell)
