"""The fits that a batch holds: one for each file, table and group."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import msgspec

from fitkit._version import __version__
from fitkit.batches.files import DataFile
from fitkit.batches.own_models import code_of_models
from fitkit.data.choice import alternatives, tables_meant
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.narrowing import excerpt, select
from fitkit.data.opening import open_document
from fitkit.data.selection import Selection
from fitkit.errors import InputError
from fitkit.fitting.inputs import check_unchanged
from fitkit.fitting.repeat import recipe_of
from fitkit.fitting.spec import Spec
from fitkit.inference.stated_priors import StatedDistribution
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Item:
    file: DataFile
    table: str | None = None
    group: str | None = None
    header: str = ""
    """That of the column which `group` is a value of."""
    sha256: str = ""
    """The file's checksum when the batch was planned."""
    key: str = ""
    """It changes with anything that decides the fit."""
    refusal: InputError | None = None
    left_out: Notice | None = None
    """The warning about any rows that are in no group."""

    @property
    def folder(self) -> str:
        """Names that differ only in case or in punctuation still get folders of their own."""
        stem = re.sub(r"\.\w{1,4}$", "", self.file.name)
        words = re.sub(r"[^A-Za-z0-9_]+", "-", "-".join(filter(None, (stem, self.table, self.group)))).strip("-")
        return f"{words[-_LONGEST_NAME:].lstrip('-') or 'fit'}-{_digest(self.file.name, self.table, self.group)[:8]}"

    def selection(self, common: Selection) -> Selection:
        where = {} if self.group is None else {self.header: (self.group,)}
        return common.overruled_by(Selection(where=where, table=self.table))

    def data(self, document: Document, common: Selection) -> tuple[Document | Dataset, Selection]:
        """What a worker is sent, and what is still to be chosen from it. A group is sent its own rows alone."""
        if self.group is None:
            return document, self.selection(common)
        return excerpt(document, self.selection(common)), Selection()


def fingerprint_of(spec: Spec) -> str:
    """It depends on what the further files hold, and not on where they are."""
    files: dict[str, bytes] = {}
    recipe = recipe_of(replace(spec.with_first(data=None), description=None), files)
    further_data = [term.data.sha256 for term in spec.terms[1:]]
    shapes = [prior.quantiles for prior in spec.priors.values() if isinstance(prior, StatedDistribution)]
    return _digest(recipe, files, further_data, shapes, code_of_models(spec))


def items_of(file: DataFile, spec: Spec, fingerprint: str, by: str | None) -> Iterator[Item]:
    common = spec.first.selection
    try:
        document = open_document(file.data)
        check_unchanged(spec.first, document)
        tables = alternatives(tables_meant(document, common), common, by)
    except InputError as error:
        yield Item(file, refusal=_without_traceback(error))
        return
    for table in tables:
        item = Item(file, table, sha256=document.sha256)
        try:
            found = _groups(item, document, common, by) if by else [(item, document.sha256)]
        except InputError as error:
            yield replace(item, refusal=_without_traceback(error))
            continue
        for each, contents in found:
            yield replace(each, key=_digest(__version__, fingerprint, each.table, each.header, each.group, contents))


def _without_traceback(error: InputError) -> InputError:
    """A traceback would keep the whole file in memory."""
    return InputError(*error.cause_and_cure, code=error.code, field=error.field)


def _groups(item: Item, document: Document, common: Selection, by: str) -> list[tuple[Item, str]]:
    """They are found before any range applies, so that a group with no row in it fails in plain sight."""
    dataset, place = select(document, replace(item.selection(common), ranges={}), by), mention("by", value=by)
    column = dataset.named(by, place)
    header = column.header if dataset.table.headers.count(column.header) == 1 else by
    if not (groups := dataset.groups(column)):
        raise InputError(f"{place}: that column of {document.name} is empty.", "Name another.", code="no-rows")
    left_out = dataset.labelled(column).notices[len(dataset.notices) :]
    item = replace(item, header=header, left_out=left_out[0].at(item.file.name) if left_out else None)
    return [(replace(item, group=label), _contents(dataset, rows)) for label, rows in groups.items()]


def _contents(dataset: Dataset, rows: list[int]) -> str:
    """A group is fitted again when its own rows change, and not when another's do."""
    table = dataset.table
    columns = [
        (each.header, each.reading, each.cells.texts[rows].tolist(), each.cells.parsed.numbers[rows].tolist())
        for each in table.fields
    ]
    # The rows that are dropped are gone from `rows` already.
    return _digest(columns, dict(table.conditions), table.area, table.kind, table.citation)


def _digest(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts, order="sorted")).hexdigest()
