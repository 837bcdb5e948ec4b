"""Finds a text's encoding, and hands it on as UTF-8."""

import codecs
import re

from fitkit.data.read.code_pages import guess_code_page
from fitkit.data.read.refusal import unreadable
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 4_000
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_PIECE = 1 << 20


def as_utf8(content: bytes, name: str, encoding: str | None) -> tuple[bytes, list[Notice]]:
    notices = []
    encoding = encoding or _marked_encoding(content)
    if encoding is None and not _is_utf8(content):
        page, doubtful_word = guess_code_page(content)
        if doubtful_word:
            cure = f"If '{doubtful_word}' is garbled, give {mention('read', 'encoding', 'NAME')}."
            notices.append(Notice.of("assumed-encoding", f"The text was read as {page}, with doubt.", cure))
        content = content.decode(page, "replace").encode()
    elif encoding:
        try:
            content = _decoded(content, encoding).removeprefix("\ufeff").encode()
        except UnicodeError:
            cure = f"Save it again as UTF-8, or give {mention('read', 'encoding', 'NAME')}."
            raise unreadable(f"{name} is not all {encoding} text.", cure) from None
    if b"\x00" in content:
        content = _without_padding(content, name)
    return content.rstrip(b"\x1a"), notices


def _decoded(content: bytes, encoding: str) -> str:
    if content.endswith(b"\x00"):
        content += bytes(-len(content) % 4)  # Padding need not end where a character of UTF-16 does.
    return content.decode(encoding)


def _without_padding(content: bytes, name: str) -> bytes:
    """Instruments pad cells, lines and files with NUL. Within a line it becomes a space, so it never joins digits."""
    if _CONTROL.search(content):
        raise unreadable(f"{name} is not a text file or a workbook.", "Save the table as CSV and give that.")
    at_line_ends = rb"(?<![^\r\n])\x00++|(?<!\x00)\x00++(?![^\r\n])"
    return re.sub(at_line_ends, b"", content).replace(b"\x00", b" ")


def _marked_encoding(content: bytes) -> str | None:
    start = content[:_SAMPLE]
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # In UTF-16 every second byte of a digit is zero. Padding has its zeros side by side.
    pairs = [(first, second) for first, second in zip(start[::2], start[1::2], strict=False) if first or second]
    for encoding, side in (("utf-16-le", 1), ("utf-16-be", 0)):
        if sum(not pair[side] for pair in pairs) > 0.6 * len(pairs):
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    """The bytes are decoded piece by piece, because the whole as a string may take four times the memory."""
    if content.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _PIECE):
            decoder.decode(content[start : start + _PIECE], final=start + _PIECE >= len(content))
    except UnicodeDecodeError:
        return False
    return True
