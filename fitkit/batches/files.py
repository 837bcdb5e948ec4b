"""The files of a batch, each under a name that is its own."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fitkit.data.document import STANDARD_INPUT, is_analysers_text
from fitkit.data.opening import open_document
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.report.batch import FITS, OVERVIEW, TABLE
from fitkit.results.storage import BATCH, RECIPE, REPORT, SUMMARY
from fitkit.schema.notice import Notice

SUFFIXES = (
    *("csv", "tsv", "tab", "txt", "dat", "asc", "prn"),
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "xml", "aif", "json", "mpt", "dta"),
)


class DataFile(NamedTuple):
    name: str
    data: Any


def data_files(given: Sequence[Any], out: Path) -> tuple[list[DataFile], list[Notice]]:
    """A name does not depend on the working folder, so that a batch can be resumed from anywhere."""
    depths: dict[Path, int] = {}
    others: list[DataFile] = []
    passed_over = []
    for data in given:
        if not isinstance(data, str | os.PathLike) or data == STANDARD_INPUT:
            document = open_document(data)
            name = f"{document.name} {len(others) + 1}" if len(given) > 1 else document.name
            others.append(DataFile(name, document))
        elif os.path.isdir(data):
            folder = Path(os.path.abspath(data))
            for path in _files_under(folder, out):
                if _looks_like_data(path):
                    depths.setdefault(path, len(path.relative_to(folder).parts))
                else:
                    passed_over.append(path.relative_to(folder).as_posix())
        elif os.path.exists(data):
            depths.setdefault(Path(os.path.abspath(data)), 1)
        elif DataFile(os.fspath(data), data) not in others:
            others.append(DataFile(os.fspath(data), data))
    own = {os.path.realpath(out / name) for name in (BATCH, TABLE, *OVERVIEW)}
    for data in (*depths, *(each for each in given if isinstance(each, str | os.PathLike))):
        if os.path.realpath(data) in (*own, os.path.realpath(out)):
            cause = f"{data} is among the data, and is where the batch writes."
            raise InputError(cause, f"Give another {mention('out')}.", code="conflict")
    if len(given) == 1 and others:
        open_document(others[0].data)  # A lone path that is misspelt is refused, and leaves no folder behind.
    if not depths and not others:
        cure = f"Their names must end in {listing(SUFFIXES, 20)}."
        raise InputError(f"There is no data file in {listing(given)}.", cure, code="missing-file", field="data")
    warnings = []
    if passed_over:
        cause = f"{len(passed_over)} file(s) do not look like data, and were not read: {listing(passed_over)}."
        warnings.append(Notice.of("files-passed-over", cause, field="data"))
    return sorted([*_named(depths), *others], key=lambda each: each.name), warnings


def _looks_like_data(path: Path) -> bool:
    """Reading a pipe would wait for ever. A broken link is kept, to fail in plain sight."""
    is_named_so = path.suffix[1:].lower() in SUFFIXES
    if not os.path.isfile(path):
        return is_named_so and not os.path.exists(path)
    return is_named_so or is_analysers_text(path)


def _files_under(folder: Path, out: Path) -> Iterator[Path]:
    """Without hidden files, Office's lock files, and fitkit's own results."""

    def refuse(error: OSError) -> None:
        cause = f"{error.filename} cannot be listed: {error.strerror}."
        raise InputError(cause, "Move it, or name the files.", code="unreadable-file", field="data")

    seen: set[str] = set()
    for place, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if os.path.realpath(place) in seen:
            folders.clear()
            continue
        seen.add(os.path.realpath(place))
        inner = (Path(place, name) for name in folders if not name.startswith("."))
        folders[:] = sorted(path.name for path in inner if not _holds_results(path, out))
        yield from (Path(place, name) for name in sorted(files) if not name.startswith((".", "~$")))


def _holds_results(folder: Path, out: Path) -> bool:
    saved = os.path.isfile(folder / SUMMARY) and any(os.path.isfile(folder / name) for name in (REPORT, RECIPE))
    batch = os.path.isfile(folder / BATCH) and os.path.isdir(folder / FITS)
    return saved or batch or os.path.realpath(folder) == os.path.realpath(out)


def _named(depths: dict[Path, int]) -> list[DataFile]:
    """Files of one name are told apart by their folders."""
    while True:
        names: dict[str, list[Path]] = {}
        for path, depth in depths.items():
            names.setdefault(Path(*path.parts[-depth:]).as_posix(), []).append(path)
        if not (clashing := [path for paths in names.values() if len(paths) > 1 for path in paths]):
            return [
                DataFile(os.fsencode(name).decode(errors="backslashreplace"), path) for name, (path,) in names.items()
            ]
        depths = depths | {path: depths[path] + 1 for path in clashing}
