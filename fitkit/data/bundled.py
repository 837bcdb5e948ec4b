"""The published data sets that ship with fitkit."""

import functools

import msgspec

from fitkit.bundle import bundled_folder
from fitkit.data.delimited import read_delimited
from fitkit.data.sheet import Origin
from fitkit.data.table import Source

PROVENANCE = "Transcribed from a secondary copy and checked for plausibility, not against the printed paper."


class Entry(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    kind: str
    citation: str
    notes: str
    own: bool = False
    """Made by a script in `datasets/`, not transcribed."""
    example: str | None = None
    conditions: dict[str, str | float] = {}


@functools.cache
def catalogue() -> dict[str, Entry]:
    return msgspec.toml.decode((bundled_folder("datasets") / "catalogue.toml").read_bytes(), type=dict[str, Entry])


def read_bundled(name: str) -> Origin:
    entry = catalogue()[name]
    table = read_delimited(bundled_folder("datasets") / f"{name}.csv")
    notes = entry.notes if entry.own else f"{entry.notes} {PROVENANCE}"
    source = Source(name, table.sha256, entry.kind, entry.citation, notes)
    return Origin(table, source, entry.conditions, bundled=True)
