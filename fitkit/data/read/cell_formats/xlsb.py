"""Tells whether an xlsb workbook has any format that matters. Which cells have it is not read."""

import io
import struct
from collections.abc import Iterator
from zipfile import ZipFile

from fitkit.data.read.cell_formats.shown import percent_power

# These are the numbers of the records in Microsoft's specification [MS-XLSB].
_FONT, _NUMBER_FORMAT, _STYLE, _START_OF_CELL_STYLES = 43, 44, 47, 617
_SUPERSCRIPT = 1


def is_plain(book: ZipFile) -> bool:
    """Whether no cell can show a percentage or raised text."""
    percent_formats, of_cells = {9, 10}, False
    for kind, body in _records(book.read("xl/styles.bin")):
        if kind == _FONT and struct.unpack_from("<H", body, 6)[0] == _SUPERSCRIPT:
            return False
        if kind == _NUMBER_FORMAT and percent_power(body[6:].decode("utf-16-le")) is not None:
            percent_formats.add(struct.unpack_from("<H", body)[0])
        of_cells = of_cells or kind == _START_OF_CELL_STYLES
        if kind == _STYLE and of_cells and struct.unpack_from("<H", body, 2)[0] in percent_formats:
            return False
    return True


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(content)
    while stream.tell() < len(content):
        kind = _integer(stream)
        yield kind, stream.read(_integer(stream))


def _integer(stream: io.BytesIO) -> int:
    """Each byte gives seven bits, and its eighth tells whether another follows."""
    number = 0
    for shift in (0, 7, 14, 21):
        (byte,) = stream.read(1)
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number
