"""How the terminal names the arguments that a message mentions: as its flags."""

import re

from fitkit.mentions import Mention

# Any other field has the flag of its own name.
_FLAGS = {
    "settings": "set",
    "priors": "prior",
    "errors": "error",
    "columns": "column",
    "units": "unit",
    "ranges": "range",
    "rivals": "rival",
    "form": "format",
    "quantity": "for",
}
_SPLIT_BY_A_SHELL = re.compile(r"[\s()<>|&;*?$#]")


def as_flag(argument: Mention) -> str:
    field, name, value = argument
    if field == "suggest":
        return f"'fitkit suggest DIR --for {value}'"
    flag = _FLAGS.get(field, field).replace("_", "-")
    if not name and value in ("True", "False"):
        return f"--{flag}" if value == "True" else f"--no-{flag}"
    text = "=".join(filter(None, (name, value)))
    if _SPLIT_BY_A_SHELL.search(text):
        text = f"'{text}'"
    return f"--{flag} {text}".rstrip()
