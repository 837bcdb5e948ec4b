"""The fits that a batch holds: one for each file, table and group."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import msgspec

from fitkit._version import __version__
from fitkit.batches.sources import Source
from fitkit.batches.task import Common
from fitkit.data.choice import alternatives
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.narrowing import select
from fitkit.data.opening import open_document
from fitkit.errors import InputError
from fitkit.fitting.recipe import Recipe
from fitkit.fitting.repeat import check_unchanged

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Item:
    source: Source
    table: str | None = None
    group: str | None = None
    header: str = ""
    """Of the column that `group` is a value of."""
    sha256: str = ""
    """Of the file, when the batch was planned."""
    key: str = ""
    """It changes with anything that decides the fit."""
    refusal: str | None = None
    left_out: str | None = None
    """What to say of the rows that are in no group."""

    @property
    def folder(self) -> str:
        """Names that differ only in case or in punctuation still get folders of their own."""
        stem = re.sub(r"\.\w{1,4}$", "", self.source.name)
        words = re.sub(r"[^A-Za-z0-9_]+", "-", "-".join(filter(None, (stem, self.table, self.group)))).strip("-")
        return f"{words[-_LONGEST_NAME:].lstrip('-') or 'fit'}-{_digest(self.source.name, self.table, self.group)[:8]}"

    def own(self, recipe: Recipe) -> Recipe:
        where = {} if self.group is None else {self.header: self.group}
        return msgspec.structs.replace(recipe, table=self.table or recipe.table, where=recipe.where | where)


def items_of(source: Source, common: Common, by: str | None) -> Iterator[Item]:
    try:
        document = open_document(source.data)
        check_unchanged(common.recipe, document)
        selection = common.recipe.selection
        tables = alternatives(document.tables(selection.read), selection, by)
    except InputError as error:
        yield Item(source, refusal=str(error))
        return
    for table in tables:
        item = Item(source, table, sha256=document.sha256)
        try:
            yield from _groups(item, document, common, by) if by else [_keyed(item, common, document.sha256)]
        except InputError as error:
            yield replace(item, refusal=str(error))


def _groups(item: Item, document: Document, common: Common, by: str) -> list[Item]:
    """They are found before any range applies, so that a group with no row in it fails in plain sight."""
    dataset = select(document, replace(item.own(common.recipe).selection, ranges={}), by)
    column = dataset.named(by, "--by")
    header = column.header if dataset.table.headers.count(column.header) == 1 else by
    if not (groups := dataset.groups(column)):
        raise InputError(f"--by {by}: that column of {document.name} is empty. Name another.")
    left_out = [
        f"{item.source.name}: {notice.message}" for notice in dataset.labelled(column).notices[len(dataset.notices) :]
    ]
    item = replace(item, header=header, left_out=next(iter(left_out), None))
    return [_keyed(replace(item, group=label), common, _contents(dataset, rows)) for label, rows in groups.items()]


def _contents(dataset: Dataset, rows: list[int]) -> object:
    """A group is fitted again when its own rows change, and not when another's do."""
    table = dataset.table
    columns = [
        (each.header, each.reading, each.cells.texts[rows].tolist(), each.cells.parsed.numbers[rows].tolist())
        for each in table.fields
    ]
    return columns, dict(table.conditions), table.area, table.kind, table.citation


def _keyed(item: Item, common: Common, contents: object) -> Item:
    return replace(item, key=_digest(__version__, common.fingerprint, item.table, item.header, item.group, contents))


def _digest(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()
