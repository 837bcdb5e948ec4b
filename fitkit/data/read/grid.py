"""The cells of a text or a worksheet, before any table is found in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fitkit.data.read.rows import TextRow


@dataclass(frozen=True)
class Grid:
    name: str
    records: list[TextRow]
    place_word: str = "line"
    title: str = ""
    comments: Mapping[int, list[list[str]]] = field(default_factory=dict)
    """For each line that is a comment, the ways in which it can be cut into cells."""
    spaced: bool = False
    """Whether only spaces part the cells."""
    sampled: bool = False
    """Most rows are missing, and will be filled in later."""
    written: Mapping[int, str] = field(default_factory=dict)
    """If only spaces part the cells, the lines themselves, which show what stands over what."""

    @cached_property
    def comment_lines(self) -> list[int]:
        return sorted(self.comments)
