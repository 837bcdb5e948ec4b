"""The published data sets that ship with fitkit."""

import functools
from dataclasses import replace

import msgspec

from fitkit.bundle import bundled_folder
from fitkit.data.document import Document, read_tables
from fitkit.data.read_options import ReadOptions

PROVENANCE = "Transcribed from a secondary copy and checked for plausibility, not against the printed paper."


class Entry(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    kind: str
    citation: str
    notes: str
    own: bool = False
    """Whether a script in `datasets/` made it. The others were transcribed."""
    example: str | None = None
    conditions: dict[str, str | float] = {}


@functools.cache
def catalogue() -> dict[str, Entry]:
    """Each CSV file has a TOML file of the same name beside it."""
    files = sorted(bundled_folder("datasets").glob("*.toml"))
    return {file.stem: msgspec.toml.decode(file.read_bytes(), type=Entry) for file in files}


def read_bundled(name: str) -> Document:
    entry, file = catalogue()[name], bundled_folder("datasets") / f"{name}.csv"
    content = file.read_bytes()
    tables = tuple(
        replace(table, conditions={**table.conditions, **entry.conditions}, kind=entry.kind, citation=entry.citation)
        for table in read_tables(content, file.name, ReadOptions())
    )
    notes = entry.notes if entry.own else f"{entry.notes} {PROVENANCE}"
    return Document(name, content, bundled=True, notes=notes, ready=tables)
