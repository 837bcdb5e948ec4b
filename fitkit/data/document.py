"""A file's bytes, and the reader that they call for."""

import hashlib
import re
import sys
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from fitkit.data import limits
from fitkit.data.added_columns import with_added_columns
from fitkit.data.context import in_context
from fitkit.data.read import aif, analyser_texts, biologic, delimited, gamry, html_tables, json_text, thermoml, workbook
from fitkit.data.read.refusal import unreadable
from fitkit.data.read.text import as_utf8
from fitkit.data.read_options import ReadOptions
from fitkit.data.table import Table
from fitkit.errors import InputError

STANDARD_INPUT = "-"
_SNIFFED = 20_000
# A format is known by how its text starts, because the names of files are too often wrong.
_TEXT_FORMATS = (
    *analyser_texts.READERS.items(),
    (rb"(?s)\s*<(?=.*<AdsorbGas>)", analyser_texts.refuse_3p_raw),
    (rb"(?si)(?=.*<table[\s>]).*<t[dh][\s>]", html_tables.read),
    # A Markdown text, or a marked-up header, may start with a tag as XML does.
    (rb"(?s)\s*<(?!\?xml).*\n[ |:]*-[- :]*\|[- :|]*\r?\n", delimited.read),
    (rb"\s*<(?:[biu]|em|strong|su[bp])>", delimited.read),
    (rb"\s*<[?!A-Za-z](?=[^>\n]*(?:\n|[=>](?!/)))", thermoml.read),
    (rb'\s*(?:\[\s*)?\{\s*["}]', json_text.read),
    (rb"(?:EC|BT)-Lab ASCII FILE", biologic.read),
    (rb"EXPLAIN\s+TAG\t", gamry.read),
    (rb"(?si)(?=(?:.*[\r\n])?[ \t]*data_).*[\r\n][ \t]*loop_\s", aif.read),
)
_OTHER_FORMATS = {
    b"BIO-LOGIC MODULAR FILE": ("a binary .mpr file", "Export it from EC-Lab as text (.mpt)"),
    b"%PDF": ("a PDF", "Copy its table into a text file or a workbook"),
    b"\x1f\x8b": ("compressed", "Unpack it"),
}


@dataclass(frozen=True)
class Document:
    name: str
    content: bytes
    """The bytes are kept so that a saved result can hold its exact input."""
    bundled: bool = False
    notes: str | None = None
    ready: tuple[Table, ...] = ()
    """The tables of data that did not come from a user's file."""
    file_name: str = ""
    """The name under which to save a copy of `content`, if `name` will not do."""
    from_arrays: bool = False
    """It was given as arrays, whose numbers may be in the standard units without saying so."""
    known_sha256: str = ""
    """The checksum of a file whose content was left behind."""
    _read: dict[ReadOptions, tuple[Table, ...]] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def sha256(self) -> str:
        return self.known_sha256 or hashlib.sha256(self.content).hexdigest()

    def without_content(self) -> "Document":
        """A copy that only names and identifies the file, for a worker that is sent some of its rows."""
        return replace(self, content=b"", ready=(), known_sha256=self.sha256, _read={})

    def __getstate__(self) -> dict[str, object]:
        """Tables that were parsed are left out, as it is quicker to parse them again than to pickle them."""
        return vars(self) | {"_read": {}}

    def tables(self, options: ReadOptions) -> tuple[Table, ...]:
        """The file's tables, of which there is at least one."""
        if options not in self._read:
            tables = self.ready or read_tables(self.content, self.name, options)
            self._read[options] = tuple(with_added_columns(in_context(table), options) for table in tables)
        return self._read[options]


def read_tables(content: bytes, name: str, options: ReadOptions) -> list[Table]:
    for start, (what, cure) in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise unreadable(f"{name} is {what}.", f"{cure}, and give that.")
    if content.startswith(workbook.SIGNATURES):
        tables = workbook.read(content, name, options)
    else:
        text, notices = as_utf8(content, name, options.encoding)
        reader = next((read for start, read in _TEXT_FORMATS if re.match(start, text[:_SNIFFED])), delimited.read)
        if reader in analyser_texts.READERS.values() and options.layout == "plain":
            reader = delimited.read
        elif reader in analyser_texts.READERS.values():
            notices = []  # Their headings are known, so a wrong code page could only garble a name.
        tables = [replace(table, notices=(*notices, *table.notices)) for table in reader(text, name, options)]
    limits.require_at_most(len(tables), limits.MOST_TABLES, "tables", name)
    return tables


def is_analysers_text(path: Path) -> bool:
    """Whether a file, whatever its name, starts as the text that a sorption analyser exports."""
    try:
        with path.open("rb") as file:
            text, _ = as_utf8(file.read(_SNIFFED), path.name, None)
    except (OSError, InputError):
        return False
    return any(re.match(start, text) for start in analyser_texts.READERS)


def read_file(path: Path) -> Document:
    try:
        limits.require_at_most(path.stat().st_size, limits.MOST_BYTES, "bytes", path.name)
        with path.open("rb") as file:
            return Document(path.name, file.read() if path.is_file() else _bounded(file, path.name))
    except OSError as error:
        raise unreadable(f"{path} cannot be read: {error.strerror}.", "Give a readable data file.") from None


def read_standard_input() -> Document:
    if sys.stdin is None or sys.stdin.isatty():
        cure = "Pipe a table to the command, or name a file."
        raise InputError("The data are '-', but nothing is piped in.", cure, code="missing-file", field="data")
    return Document("standard input", _bounded(sys.stdin.buffer, "Standard input"), file_name="standard-input.txt")


def _bounded(stream: BinaryIO, name: str) -> bytes:
    content = stream.read(limits.MOST_BYTES + 1)
    limits.require_at_most(len(content), limits.MOST_BYTES, "bytes", name)
    return content
