"""Keeps uploads and results in a private temporary folder, under keys that the server makes up."""

import functools
import re
import secrets
import shutil
from collections.abc import AsyncIterable
from pathlib import Path
from typing import NamedTuple

from fitkit.data import limits
from fitkit.data.bundled import catalogue, read_bundled
from fitkit.data.document import Document
from fitkit.errors import InputError
from fitkit.report.text import printable

_MOST_UPLOADS = 20
_MOST_RESULTS = 100
_LONGEST_NAME = 200
_LONGEST_FILE_NAME = 60


class Upload(NamedTuple):
    name: str
    path: Path | None
    """Where the server put it. A bundled table has none."""


@functools.lru_cache(maxsize=1)
def document_of(upload: Upload) -> Document:
    """The last one is kept with its parsed tables, since every click reads it again."""
    if upload.path is None:
        return read_bundled(upload.name)
    return Document(upload.name, upload.path.read_bytes(), file_name=as_file_name(upload.name))


def as_file_name(name: str) -> str:
    """A name that any system can write, and that a shell takes without quotes."""
    plain = Path(re.sub(r"[^\w.+-]+", "_", name))
    # Windows keeps a few names for devices.
    stem = re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", r"\1_", plain.stem.lstrip(".-"))
    return (stem[: _LONGEST_FILE_NAME - 10] or "data") + plain.suffix[:10].rstrip(".")


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._uploads: dict[str, Upload] = {}
        self._results: dict[str, Path] = {}

    async def add_upload(self, name: str, chunks: AsyncIterable[bytes]) -> str:
        name = printable(re.split(r"[/\\]", name)[-1]).replace("\n", " ").strip()[:_LONGEST_NAME] or "data"
        key, size = secrets.token_hex(8), 0
        path = self._folder / key
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    size += len(chunk)
                    limits.require_at_most(size, limits.MOST_BYTES, "bytes", name)
                    file.write(chunk)
        except BaseException as error:
            path.unlink(missing_ok=True)
            if isinstance(error, OSError):
                cause = f"{name} cannot be kept in the temporary folder: {error.strerror}."
                raise InputError(cause, "Make room there.", code="cannot-write") from None
            raise
        self._uploads[key] = Upload(name, path)
        if len(self._uploads) > _MOST_UPLOADS:
            oldest = next(iter(self._uploads))
            del self._uploads[oldest]
            (self._folder / oldest).unlink()
        return key

    def upload(self, key: str) -> Upload:
        """`key` is one that `add_upload` gave, or a bundled name."""
        if key in catalogue():
            return Upload(key, None)
        if key not in self._uploads:
            raise InputError("The page does not hold that table.", "Drop the file on it again.", code="missing-file")
        return self._uploads[key]

    def new_result(self) -> Path:
        """A folder that does not exist yet. Its name is its key."""
        key = secrets.token_hex(8)
        self._results[key] = self._folder / key
        if len(self._results) > _MOST_RESULTS:
            shutil.rmtree(self._results.pop(next(iter(self._results))), ignore_errors=True)
        return self._results[key]

    def result(self, key: str) -> Path:
        if key not in self._results:
            raise InputError("The page does not hold that result.", "Fit again.", code="missing-file")
        return self._results[key]
