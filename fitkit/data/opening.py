"""From whatever the user gives as data to a Document, and to a Dataset."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fitkit.data.bundled import catalogue, read_bundled
from fitkit.data.dataset import Dataset
from fitkit.data.document import STANDARD_INPUT, Document, read_file, read_standard_input
from fitkit.data.frames import frame_document, holds_arrays
from fitkit.data.narrowing import Refine, narrowed, select
from fitkit.data.selection import Selection
from fitkit.errors import InputError, suggest


def open_dataset(data: Any, selection: Selection, by: str | None = None, refine: Refine | None = None) -> Dataset:
    """`by` names a column that will later part the rows."""
    if not isinstance(data, Dataset):
        return select(open_document(data), selection, by, refine)
    merged = data.selection.narrowed_by(selection)
    if merged.read == data.selection.read and merged.table == data.selection.table:
        return narrowed(data.document, data.table, refine(data.table, merged) if refine else merged)
    return select(data.document, merged, by, refine)


def open_document(data: Any) -> Document:
    if isinstance(data, Document):
        return data
    if hasattr(data, "itertuples") or isinstance(data, Mapping) or holds_arrays(data):
        return frame_document(data)
    if not isinstance(data, str | os.PathLike):
        raise InputError(
            f"Data of type {type(data).__name__} cannot be read.",
            "Give a path, a bundled name, a DataFrame or a dict of arrays.",
            code="wrong-type",
            field="data",
        )
    if data == STANDARD_INPUT:
        return read_standard_input()
    path = Path(os.path.expanduser(data))
    # A results folder may well share its name with the bundled data that it came from.
    if data in catalogue() and not os.path.isfile(path):
        return read_bundled(str(data))
    if not os.path.exists(path):
        raise InputError(
            f"There is no file or bundled data set '{data}'.",
            f"Check the path, or use a bundled name. {suggest(path.stem, catalogue())}",
            code="missing-file",
            field="data",
        )
    if os.path.isfile(path / "table.csv"):
        cure = f"For the table in it, give {path / 'table.csv'}."
        raise InputError(f"{data} is a folder.", cure, code="unreadable-file", field="data")
    return read_file(path)
