"""The columns that hold neither a fit's variables nor its values."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.data.cells import Cells
from fitkit.data.columns import Column
from fitkit.data.curves import labelling_columns
from fitkit.data.dataset import Dataset
from fitkit.data.headers import squash
from fitkit.data.sorption import is_relative_pressure_name
from fitkit.schema.common import Setting


@dataclass(frozen=True)
class OtherColumn:
    header: str
    """For a column that has none, its number."""
    cells: Cells
    """Those of the rows that are fitted."""
    unread: bool
    """False if it chose the rows or gave the model a condition."""
    uncertainty: bool

    def labels(self) -> tuple[list[str], Any]:
        """Its distinct cells, the commonest first, and each row's place among them. An empty cell is a label too."""
        texts = self.cells.texts.tolist()
        labels = [label for label, _ in Counter(texts).most_common()]
        places = {label: place for place, label in enumerate(labels)}
        return labels, np.array([places[text] for text in texts], dtype=int)


def other_columns(
    dataset: Dataset, used: Collection[Column], settings: Mapping[str, Setting]
) -> tuple[OtherColumn, ...]:
    """In the file's order. `settings` are the model's, some of which may have come from a column."""
    fields, found = dataset.table.fields, []
    fitted = {column.index for column in used}
    sources = {number for index in fitted for number in fields[index].sources}
    fitted |= {index for index, field in enumerate(fields) if field.number in sources}
    ranged = [name for name in dataset.selection.ranges if not is_relative_pressure_name(name)]
    if any("pressure" in column.roles for column in used):
        # These only restate the pressure.
        fitted |= {
            each.index for each in dataset.columns if {"relative_pressure", "saturation_pressure"} & set(each.roles)
        }
    choosing = {dataset.named(name, "").index for name in (*dataset.selection.where, *ranged)}
    if "capacity" in dataset and "frequency" in dataset:
        choosing.add(dataset.column("frequency").index)
    labels = labelling_columns(dataset) if dataset.reduction else []
    for column in dataset.columns[: len(fields)]:
        field = fields[column.index]
        if column.index in fitted or (field.number is None and not field.single):
            continue
        cells = field.cells.take(dataset.rows)
        if not column.header and not (cells.texts != "").any():
            continue
        if dataset.reduction and column not in labels:
            # One row's cell says nothing of a point that stands for many rows, so it must not be tested against it.
            cells = Cells.of_text([""] * len(dataset))
        read = column.index in choosing or field.number is None or _gave_a_setting(column, settings)
        found.append(OtherColumn(column.header or str(field.number), cells, not read, column.uncertainty))
    return tuple(found)


def _gave_a_setting(column: Column, settings: Mapping[str, Setting]) -> bool:
    names = {*column.roles, squash(column.header)}
    return any(
        (name in names and each.origin == "the data") or f"column '{column.header}'" in each.origin
        for name, each in settings.items()
    )
