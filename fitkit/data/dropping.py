"""Rows that the user leaves out by their lines in the file."""

import numbers
import re
from typing import Any

import numpy as np

from fitkit.errors import InputError
from fitkit.mentions import mention

_MOST_LINES = 100_000


def parse_lines(given: Any) -> tuple[int, ...]:
    """From a number, a list of numbers, or text such as `7,12-14`."""
    if given is None:
        return ()
    parts = list(given) if isinstance(given, list | tuple | set | frozenset | range | np.ndarray) else [given]
    lines: set[int] = set()
    for part in parts:
        if isinstance(part, numbers.Integral) and not isinstance(part, bool):
            part = str(part)
        for text in part.split(",") if isinstance(part, str) else [f"{part!r}"]:
            match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", text)
            if not match or not 0 <= int(match[2] or match[1]) - int(match[1]) < _MOST_LINES:
                cure = f"Give whole numbers, as in {mention('drop', value='7,12-14')}."
                raise InputError(f"{mention('drop', value=text.strip())} names no line.", cure, code="bad-value")
            lines.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return tuple(sorted(lines))
