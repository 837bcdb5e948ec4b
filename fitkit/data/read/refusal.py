"""The refusal that every reader gives when the file itself is at fault."""

from fitkit.errors import InputError


def unreadable(cause: str, cure: str) -> InputError:
    return InputError(cause, cure, code="unreadable-file", field="data")
