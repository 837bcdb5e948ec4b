"""Parses JSON within the limits, and hands it to the reader of its kind."""

import json
import re
from typing import Any

import numpy as np

from fitkit.data import limits
from fitkit.data.read import isodb, pygaps
from fitkit.data.read.refusal import unreadable
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import listing


def read(text: bytes, name: str, options: ReadOptions) -> list[Table]:
    content = _parsed(text, name)
    entries = content if isinstance(content, list) else [content]
    if isinstance(entries[0], dict) and "adsorbates" in entries[0]:
        return isodb.read(entries, name)
    if isinstance(entries[0], dict) and "loading_basis" in entries[0]:
        return pygaps.read(entries, name)
    keys = listing((key[:40] for key in entries[0]), 8) or "none"
    cause = f"{name} is JSON, but no ISODB isotherm and none of pyGAPS: its keys are {keys}."
    raise unreadable(cause, "Save its table as CSV.")


def _parsed(text: bytes, name: str) -> Any:
    limits.require_at_most(text.count(b",") + text.count(b"["), limits.MOST_MARKUP_ITEMS, "JSON values", name)
    brackets = np.frombuffer(re.sub(rb'"(?:[^"\\]|\\.)*+"?|[^\[\]{}"]+', b"", text), dtype=np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)
    limits.require_at_most(int(depth), limits.DEEPEST_NESTING, "levels of nesting", name)
    try:
        return json.loads(re.sub(rb"(?i)\\ud[89a-f][0-9a-f]{2}", b"?", text))
    except ValueError as error:
        raise unreadable(f"{name} is not valid JSON: {error}.", "Fetch it again.") from None
