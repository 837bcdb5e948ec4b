"""The Dataset that users hold, and `load`, which makes one."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fitkit.arrays import Array
from fitkit.data.bundled import catalogue, read_bundled
from fitkit.data.document import STANDARD_INPUT, Document, read_file, read_standard_input
from fitkit.data.frames import frame_document
from fitkit.data.quantities import QUANTITIES
from fitkit.data.selection import select, sheet_of
from fitkit.data.sheet import Selection, Sheet
from fitkit.data.table import Source
from fitkit.errors import InputError, listing, require_mappings, suggest
from fitkit.flags import Flag


class Dataset:
    """Measurements with their quantities, units, uncertainties, conditions and source.

    `fitkit.load` makes one. `dataset["temperature"]` gives values in the quantity's standard unit.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def __len__(self) -> int:
        return len(self._sheet)

    def __contains__(self, name: str) -> bool:
        return name in self._sheet

    def __getitem__(self, name: str) -> Array:
        return self.values(name)

    def __repr__(self) -> str:
        return f"<Dataset {self.source.name}: {len(self)} rows of {listing(self.quantities) or 'no known quantity'}>"

    @property
    def source(self) -> Source:
        """Its name and checksum and, where known, its kind, citation and notes."""
        return self._sheet.source

    @property
    def conditions(self) -> dict[str, Any]:
        """What holds for every row, such as the temperature or the salt."""
        return dict(self._sheet.table.conditions)

    @property
    def quantities(self) -> list[str]:
        """The known quantities that its columns hold."""
        roles = (column.roles[0] for column in self._sheet.columns if column.roles)
        return [role for role in roles if role in QUANTITIES]

    @property
    def warnings(self) -> list[Flag]:
        """What was passed over or assumed in reading it."""
        return list(self._sheet.flags)

    def unit(self, name: str) -> str | None:
        """The unit in which a column is written, or None if it states none."""
        return self._sheet.column(name).unit

    def values(self, name: str, unit: str | None = None) -> Array:
        """A column in `unit`, by default the quantity's standard one. An empty cell gives NaN."""
        return self._sheet.values(name, _standard_unit(name) if unit is None else unit)

    def uncertainty(self, name: str, unit: str | None = None) -> Array | None:
        """The standard uncertainties of `values(name, unit)`, or None if none are stated."""
        return self._sheet.uncertainty(name, _standard_unit(name) if unit is None else unit)

    def to_frame(self) -> Any:
        """The selected rows as a pandas DataFrame, under their own headers and in their own units."""
        import pandas as pd

        series = []
        for column in self._sheet.columns[: len(self._sheet.table.fields)]:
            try:
                series.append(pd.Series(self._sheet.numbers(column, scaled=False), name=column.header))
            except InputError:
                series.append(pd.Series(self._sheet.cells(column), name=column.header))
        return pd.concat(series, axis=1)


def load(
    data: Any,
    *,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    ranges: Mapping[str, Any] | None = None,
    table: int | str | None = None,
    read: Mapping[str, Any] | None = None,
) -> Dataset:
    """Read a file, a DataFrame or a bundled data set, or narrow a Dataset.

    `columns` maps quantities to headers and `units` quantities to units, where the headers do not
    tell. `where` maps headers to the value to keep. `ranges` maps quantities to `(low, high)` or
    `"low:high"`, inclusive, with None or nothing for an open end. `table` and `read` are the
    flags of those names.
    """
    require_mappings(columns=columns, units=units, where=where, ranges=ranges, read=read)
    spans = {
        name: ":".join("" if end in (None, math.inf, -math.inf) else str(end) for end in span)
        if isinstance(span, tuple | list)
        else span
        for name, span in (ranges or {}).items()
    }
    parts = [
        {name: str(value) for name, value in (part or {}).items()} for part in (columns, units, where, spans, read)
    ]
    number = None if table is None else str(table)
    return Dataset(open_sheet(data, Selection(parts[0], parts[1], parts[2], parts[3], parts[4], number)))


def open_sheet(data: Any, selection: Selection, by: str | None = None) -> Sheet:
    """`by` names a column that will part the rows."""
    if not isinstance(data, Dataset):
        return select(open_document(data), selection, by)
    earlier = data._sheet
    merged = _merged(earlier.selection, selection)
    if merged.read == earlier.selection.read and merged.table == earlier.selection.table:
        return sheet_of(earlier.document, earlier.table, merged)
    return select(earlier.document, merged, by)


def open_document(data: Any) -> Document:
    if isinstance(data, Document):
        return data
    if hasattr(data, "itertuples") or isinstance(data, Mapping):
        return frame_document(data)
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"Data of type {type(data).__name__} cannot be read. Give a path, a name or a DataFrame.")
    if data == STANDARD_INPUT:
        return read_standard_input()
    path = Path(os.path.expanduser(data))
    # A results folder may well share its name with the bundled data that it came from.
    if data in catalogue() and not os.path.isfile(path):
        return read_bundled(str(data))
    if not os.path.exists(path):
        raise InputError(
            f"There is no file or bundled data set '{data}'. Check the path, or use a bundled name. "
            + suggest(path.stem, catalogue())
        )
    if os.path.isfile(path / "table.csv"):
        raise InputError(f"{data} is a folder. For the table in it, give {path / 'table.csv'}.")
    return read_file(path)


def _merged(earlier: Selection, later: Selection) -> Selection:
    if None not in (earlier.table, later.table) and earlier.table != later.table:
        raise InputError(f"This Dataset is already table {earlier.table}. Load the data again.")
    merged: dict[str, Any] = asdict(earlier) | {"table": earlier.table or later.table}
    for part, entries in asdict(later).items():
        for name, value in entries.items() if part != "table" else ():
            if merged[part].setdefault(name, value) != value:
                raise InputError(f"This Dataset already has {part} {name}={merged[part][name]}. Load the data again.")
    return Selection(**merged)


def _standard_unit(name: str) -> str | None:
    return QUANTITIES[name].unit if name in QUANTITIES else None
