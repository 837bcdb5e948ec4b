"""A batch's folder. Each fit arrives in it whole or not at all, so that a batch can be killed at any moment."""

import contextlib
import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import filelock
import msgspec

from fitkit.batches.plan import Item
from fitkit.batches.task import Saved
from fitkit.data.document import Document
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.report.batch import FITS, OVERVIEW, TABLE, batch_table, overview_files, with_result
from fitkit.report.spreadsheet import csv_file
from fitkit.results import storage
from fitkit.results.folders import check_writable, explained, write_files
from fitkit.schema.batch import BatchRecord, FitRow, Stamp
from fitkit.schema.common import Heading

_STAMP = "batch-stamp.json"
_LOCK = ".batch-lock"
# Copies of a file as large as this are hard links to one another, where the file system allows.
_SHARED_BYTES = 100_000


class Archive:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._copies: dict[str, Path] = {}

    @contextlib.contextmanager
    def held(self, model: str, *, overwrite: bool) -> Iterator[None]:
        check_writable(self.folder)
        if not overwrite:
            self._refuse_other_work(model)
        with explained(self.folder):
            (self.folder / FITS).mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(self.folder / _LOCK)
            try:
                lock.acquire(blocking=False)
            except filelock.Timeout:
                cure = f"Let it end, or give another {mention('out')}."
                raise InputError(f"Another batch is writing to {self.folder}.", cure, code="conflict") from None
            except NotImplementedError:
                pass  # Some clusters' file systems have no locks.
        try:
            for pattern in (".fitkit-*", f"{FITS}/.fitkit-*", f"{FITS}/*/.fitkit-*"):
                for unfinished in self.folder.glob(pattern):
                    shutil.rmtree(unfinished, ignore_errors=True)
            yield
        finally:
            lock.release()

    def _refuse_other_work(self, model: str) -> None:
        if os.path.lexists(self.folder / storage.BATCH):
            if (earlier := read_batch(self.folder).batch) != model:
                raise storage.occupied(self.folder, f"a batch of {earlier}")
        elif not os.path.lexists(self.folder / _LOCK) and (
            names := [name for name in (TABLE, *OVERVIEW) if os.path.lexists(self.folder / name)]
        ):
            raise storage.occupied(self.folder, listing(names))

    def finished(self, item: Item, *, with_report: bool) -> FitRow | None:
        """Its row, if this very fit is there and whole."""
        place = self.folder / FITS / item.folder
        try:
            stamp = msgspec.json.decode((place / _STAMP).read_bytes(), type=Stamp)
            whole = stamp.key == item.key and all(
                name == Path(name).name and _sha256((place / name).read_bytes()) == digest
                for name, digest in stamp.sha256.items()
            )
            report = place / storage.REPORT
            has_report = report.is_file() and report.read_bytes().rstrip().endswith(b"</html>")
            if whole and all((place / name).is_file() for name in stamp.inputs) and (has_report or not with_report):
                return _row(item, (place / storage.SUMMARY).read_bytes(), has_report=has_report)
        except (OSError, ValueError, msgspec.DecodeError):
            pass
        return None

    def store(self, item: Item, saved: Saved, document: Document) -> FitRow:
        place, own = self.folder / FITS / item.folder, dict(saved.files)
        summary = own.pop(storage.SUMMARY)
        digests = {
            name: _sha256(content)
            for name, content in saved.files.items()
            if "/" not in name and name != storage.REPORT
        }
        inputs = [name for name in (*own, saved.data_place or "") if "/" in name]
        files: dict[str, bytes | Path] = {**own, _STAMP: msgspec.json.encode(Stamp(item.key, digests, inputs))}
        if saved.data_place:
            files[saved.data_place] = self._copies.get(item.sha256, document.content)
        write_files(place, files | {storage.SUMMARY: summary}, outdated=storage.own_files(place))
        if saved.data_place and len(document.content) > _SHARED_BYTES:
            self._copies = {item.sha256: place / saved.data_place}
        return _row(item, summary, has_report=storage.REPORT in own)

    def write_summary(self, record: BatchRecord, *, final: bool) -> None:
        """Until the end there is no index, so that none is out of date."""
        table = batch_table(record)
        files = {TABLE: csv_file(table.headers, table.rows)}
        if final:
            files |= overview_files(record)
        # Files that are replaced in place are never missing, whenever the batch is killed.
        with explained(self.folder):
            for name in () if final else OVERVIEW:
                (self.folder / name).unlink(missing_ok=True)
            for name, content in {storage.BATCH: storage.summary_json(record), **files}.items():
                (self.folder / f".{name}.new").write_bytes(content)
                (self.folder / f".{name}.new").replace(self.folder / name)

    def outdated(self, rows: list[FitRow]) -> list[str]:
        current = {row.folder for row in rows}
        names = (stamp.parent.name for stamp in self.folder.glob(f"{FITS}/*/{_STAMP}"))
        return sorted(name for name in names if f"{FITS}/{name}" not in current)


def read_batch(folder: Path) -> BatchRecord:
    with storage.reading(folder / storage.BATCH, f"batch, with {mention('overwrite', value=True)},"):
        content = (folder / storage.BATCH).read_bytes()
        storage.check_format(folder, msgspec.json.decode(content, type=Heading))
        return msgspec.json.decode(content, type=BatchRecord)


def _row(item: Item, summary: bytes, *, has_report: bool) -> FitRow:
    row = FitRow(
        item.file.name, item.table, item.group, "pending", folder=f"{FITS}/{item.folder}", has_report=has_report
    )
    return with_result(row, summary)


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
