"""Finds the lines of a text without parsing them, so that their number can be checked and a few picked out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitkit.data import limits

Line = tuple[int, str]
Mask = NDArray[np.bool_]
Bytes = NDArray[np.uint8]

# A piece holds the longest line that is allowed, even at four bytes a character.
_PIECE = 1 << 19
_LINE_END = ord("\n")


def _byte_set(characters: bytes) -> Mask:
    return np.isin(np.arange(256), list(characters))


_PADDING = _byte_set(b" \t\r,;|")
_DIGITS = _byte_set(b"0123456789.")
_SIGNS = _byte_set(b'-+"')
_COMMENT_OR_RULE = _byte_set(b"#%/!=_*:-+\\")
_BLANKS = _byte_set(b" \t\r\n")


@dataclass(frozen=True)
class LineIndex:
    """The lines of a text that hold more than blanks and separators. Each array has an entry for each of them."""

    text: bytes
    numbers: NDArray[np.int32]
    starts: NDArray[np.int32]
    stops: NDArray[np.int32]
    numeric: Mask
    """It starts as a number does."""
    marked: Mask
    """It starts as a comment or a rule does."""

    def __len__(self) -> int:
        return len(self.numbers)

    def decoded(self, chosen: Mask | slice = slice(None)) -> list[Line]:
        found = zip(*(each[chosen].tolist() for each in (self.numbers, self.starts, self.stops)), strict=True)
        return [(number, self.text[start:stop].decode().rstrip("\r\n")) for number, start, stop in found]

    def pieces(self, chosen: Mask) -> Iterator[Bytes]:
        """Yield the bytes of the chosen lines, some lines at a time, so that the text is never copied whole."""
        codes = np.frombuffer(self.text, dtype=np.uint8)
        cuts = np.searchsorted(self.starts, np.arange(0, len(codes) + _PIECE, _PIECE, dtype=np.int32))
        for part in map(slice, cuts, cuts[1:]):
            starts, stops = self.starts[part][chosen[part]], self.stops[part][chosen[part]]
            if not starts.size:
                continue
            piece = codes[starts[0] : stops[-1]]
            if (starts[1:] != stops[:-1]).any():
                lengths = np.diff(np.column_stack((starts, stops)).ravel())
                piece = piece[np.repeat(np.arange(lengths.size) % 2 == 0, lengths)]
            yield piece

    def count_cells(self, chosen: Mask, delimiter: str) -> int:
        """The cells in the chosen lines, if every delimiter parts two. Quotation marks are not heeded."""
        if delimiter.strip(" "):
            separators = sum(np.count_nonzero(piece == ord(delimiter)) for piece in self.pieces(chosen))
            return int(separators + np.count_nonzero(chosen))
        blanks = (_BLANKS[piece] for piece in self.pieces(chosen))
        return int(sum(np.count_nonzero(blank[:-1] & ~blank[1:]) + (not blank[0]) for blank in blanks))


def index_lines(text: bytes, name: str) -> LineIndex:
    if b"\r" in text and text.count(b"\r") != text.count(b"\r\n"):
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    parts: list[tuple[np.ndarray, ...]] = []
    start, lines_before, kept = 0, 0, 0
    while start < len(text) or not parts:
        stop = text.rfind(b"\n", start, start + _PIECE) + 1 if start + _PIECE < len(text) else len(text)
        if text and stop <= start:
            raise limits.too_large(limits.LONGEST_LINE, "characters in one line", name)
        piece = text[start:stop]
        count, (positions, starts, stops, numeric, marked) = _scanned(piece, name)
        places = (positions + lines_before + 1, starts + start, np.minimum(stops, len(piece)) + start)
        parts.append((*(each.astype(np.int32) for each in places), numeric, marked))
        start, lines_before, kept = stop, lines_before + count, kept + len(positions)
        if kept > limits.MOST_LINES:
            # The limit on rows is the one that a user can act on, so it is named if it is passed too.
            unmarked = sum(int(np.count_nonzero(~part[-1])) for part in parts)
            limits.require_at_most(unmarked, limits.MOST_ROWS, "rows", name)
            raise limits.too_large(limits.MOST_LINES, "lines of rows and comments", name)
    return LineIndex(text, *map(np.concatenate, zip(*parts, strict=True)))


def _scanned(piece: bytes, name: str) -> tuple[int, tuple[np.ndarray, ...]]:
    """The number of lines in a piece; and the position, start, stop and kind of each that is not empty."""
    # The last byte is spare, so that every line has a second one to look at.
    codes = np.frombuffer(piece.removesuffix(b"\n") + b"\n ", dtype=np.uint8)
    stops = np.flatnonzero(codes == _LINE_END) + 1
    starts = np.concatenate(([0], stops[:-1]))
    for position in np.flatnonzero(stops - starts > limits.LONGEST_LINE):
        line = piece[starts[position] : stops[position]].decode().rstrip("\r\n")
        limits.require_at_most(len(line), limits.LONGEST_LINE, "characters in one line", name)
    leads = starts
    if _PADDING[codes[starts]].any():
        filled = np.flatnonzero(~_PADDING[codes])
        leads = filled[np.searchsorted(filled, starts)]
    positions = np.flatnonzero(codes[leads] != _LINE_END)
    first, second = codes[leads[positions]], codes[leads[positions] + 1]
    numeric = _DIGITS[first] | (_SIGNS[first] & _DIGITS[second])
    return len(stops), (positions, starts[positions], stops[positions], numeric, _COMMENT_OR_RULE[first] & ~numeric)
