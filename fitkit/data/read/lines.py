"""Finds the lines of a text without parsing them, so that their number can be checked and a few picked out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitkit.data import limits

Line = tuple[int, str]
Mask = NDArray[np.bool_]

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
class Excerpt:
    """Some lines of a text, held as the stretches that they fill, so that the text is never copied whole."""

    text: bytes
    starts: NDArray[np.int32]
    stops: NDArray[np.int32]
    line_count: int

    def pieces(self) -> Iterator[bytes]:
        cuts = np.searchsorted(self.starts, np.arange(0, len(self.text) + _PIECE, _PIECE, dtype=np.int32))
        for part in map(slice, cuts, cuts[1:]):
            stretches = zip(self.starts[part].tolist(), self.stops[part].tolist(), strict=True)
            if piece := b"".join([self.text[start:stop] for start, stop in stretches]):
                yield piece

    def count_cells(self, delimiter: str) -> int:
        """The number of cells, if every delimiter parts two. Quotation marks are not heeded."""
        pieces = (np.frombuffer(piece, dtype=np.uint8) for piece in self.pieces())
        if delimiter.strip(" "):
            return self.line_count + sum(int(np.count_nonzero(piece == ord(delimiter))) for piece in pieces)
        blanks = (_BLANKS[piece] for piece in pieces)
        return sum(int(np.count_nonzero(blank[:-1] & ~blank[1:])) + (not blank[0]) for blank in blanks)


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

    def among(self, numbers: Sequence[int]) -> Mask:
        """Which lines have these numbers."""
        found = np.zeros(len(self) + 1, dtype=bool)
        found[np.searchsorted(self.numbers, np.array(numbers, dtype=np.int32))] = True
        return found[:-1]

    def excerpt(self, chosen: Mask) -> Excerpt:
        # Lines that follow one another make one stretch, which is cut where a new piece starts.
        joined = np.zeros(len(self) + 1, dtype=bool)
        joined[1:-1] = chosen[1:] & chosen[:-1] & (self.starts[1:] == self.stops[:-1])
        joined[np.searchsorted(self.starts, np.arange(0, len(self.text), _PIECE, dtype=np.int32))] = False
        starts, stops = self.starts[chosen & ~joined[:-1]], self.stops[chosen & ~joined[1:]]
        return Excerpt(self.text, starts, stops, int(np.count_nonzero(chosen)))


def index_lines(text: bytes, name: str) -> LineIndex:
    if b"\r" in text and text.count(b"\r") != text.count(b"\r\n"):
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Room that is never written to takes no memory, whereas joining the pieces' arrays would take twice as much.
    room = min(len(text) // 2 + 1, limits.MOST_LINES + _PIECE)
    numbers, starts, stops = (np.empty(room, dtype=np.int32) for _ in range(3))
    numeric, marked = np.empty(room, dtype=bool), np.empty(room, dtype=bool)
    start, lines_before, kept = 0, 0, 0
    while start < len(text):
        stop = text.rfind(b"\n", start, start + _PIECE) + 1 if start + _PIECE < len(text) else len(text)
        if stop <= start:
            raise limits.too_large(limits.LONGEST_LINE, "characters in one line", name)
        count, found = _scanned(text[start:stop], name)
        new = slice(kept, kept + len(found))
        numbers[new], numeric[new], marked[new] = found.numbers + lines_before, found.numeric, found.marked
        starts[new], stops[new] = found.starts + start, found.stops + start
        start, lines_before, kept = stop, lines_before + count, new.stop
        if kept > limits.MOST_LINES:
            # The limit on rows is the one that a user can act on, so it is named if it is passed too.
            limits.require_at_most(int(np.count_nonzero(~marked[:kept])), limits.MOST_ROWS, "rows", name)
            raise limits.too_large(limits.MOST_LINES, "lines of rows and comments", name)
    return LineIndex(text, numbers[:kept], starts[:kept], stops[:kept], numeric[:kept], marked[:kept])


def _scanned(piece: bytes, name: str) -> tuple[int, LineIndex]:
    """The number of all the lines in a piece, and the index of that piece alone."""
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
    ends = np.minimum(stops[positions], len(piece))
    numbers, starts, ends = (each.astype(np.int32) for each in (positions + 1, starts[positions], ends))
    return len(stops), LineIndex(piece, numbers, starts, ends, numeric, _COMMENT_OR_RULE[first] & ~numeric)
