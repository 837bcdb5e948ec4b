"""Finds a text's encoding, and hands it on as UTF-8."""

import codecs
import re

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
# Digits are the same in all of these. A table has too few other characters for statistics, so units decide.
_CODE_PAGES = ("cp1252", "utf-8", "cp1253", "mac_roman", "cp850", "cp437", "cp932", "gbk", "cp949")
_SCIENCE = re.compile(r"[°º] ?[CF]\b|℃|[µμ](?:F|mol|C|g|M)|m[²³]|±|·|\b[γφρθΦ]\b")
_SAMPLE = 20_000
_PIECE = 1 << 20


def as_utf8(content: bytes, name: str, encoding: str | None) -> tuple[bytes, list[Notice]]:
    notices = []
    encoding = encoding or _marked_encoding(content)
    if encoding is None and not _is_utf8(content):
        sample = {page: content[:_SAMPLE].decode(page, "replace") for page in _CODE_PAGES}
        # UTF-8 with a stray byte shows each of its signs in cp1252 too, behind a Â.
        page = max(sample, key=lambda each: len(_SCIENCE.findall(sample[each])) - sample[each].count("Â"))
        text = content.decode(page, "replace")
        if odd := re.search(r"\w{0,20}[^\x00-\x7f\xa0°²³–]\w{0,20}", _SCIENCE.sub("", text[:_SAMPLE])):
            cure = f"If '{odd[0]}' is garbled, give {mention('read', 'encoding', 'NAME')}."
            notices.append(Notice.of("assumed-encoding", f"The text was read as {page}, with doubt.", cure))
        content = text.encode()
    elif encoding:
        try:
            content = content.decode(encoding).removeprefix("\ufeff").encode()
        except UnicodeError:
            cure = f"Save it again as UTF-8, or give {mention('read', 'encoding', 'NAME')}."
            raise unreadable(f"{name} is not all {encoding} text.", cure) from None
    if b"\x00" in content:
        raise unreadable(f"{name} is not a text file or a workbook.", "Save the table as CSV and give that.")
    return content.rstrip(b"\x1a"), notices


def _marked_encoding(content: bytes) -> str | None:
    start = content[:400]
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if start.count(0) > 0.4 * len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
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
