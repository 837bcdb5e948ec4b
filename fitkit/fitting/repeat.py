"""What it takes to run a result again: its recipe, and copies of the files that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import msgspec

from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.errors import InputError
from fitkit.fitting.recipe import DataSet, Recipe, file_settings
from fitkit.simulation.library import own_simulation


@dataclass(frozen=True)
class Repeat:
    """What it takes to run a fit again."""

    recipe: Recipe
    inputs: Mapping[str, bytes] = field(default_factory=dict)
    """The user's files that the recipe names, by their place in the result's folder."""


def check_unchanged(entry: DataSet, document: Document) -> None:
    if entry.sha256 not in (None, document.sha256):
        raise InputError(
            f"{document.name} has changed since the recipe was written. Restore it, or remove the sha256 line."
        )


def repeat_of(
    recipe: Recipe,
    datasets: Sequence[Dataset],
    covariances: Sequence[bytes | None],
) -> Repeat:
    """A recipe that needs nothing outside the result's folder. Data that differ from the recipe's are refused."""
    if not datasets:
        return Repeat(recipe)
    files: dict[str, bytes] = {}
    sets: list[Any] = []
    for entry, dataset, covariance in zip((recipe, *recipe.also), datasets, covariances, strict=True):
        document, selection, place = (
            dataset.document,
            dataset.selection,
            f"input/{len(sets) + 1}-" if sets else "input/",
        )
        copy = place + (document.file_name or document.name)
        # A DataFrame's headers may be numbers, and its rows words.
        from_frame = {"header": "1", "delimiter": "comma"} if document.ready and not document.bundled else {}
        check_unchanged(entry, document)
        named = {key: f"{place}{key}.json" for key in file_settings(entry)}
        copies = {named[key]: own_simulation(name) or b"" for key, name in file_settings(entry).items()}
        copies |= {} if document.bundled else {copy: document.content}
        files |= copies | ({f"{place}covariance-matrix.txt": covariance} if covariance else {})
        exact = msgspec.structs.replace(
            entry,
            data=document.name if document.bundled else copy,
            sha256=document.sha256,
            table=selection.table,
            read={**selection.read.stated, **from_frame},
            covariance=f"{place}covariance-matrix.txt" if covariance else None,
            set=entry.set | named,
            column=dict(selection.columns),
            unit=dict(selection.units),
            where={k: v[0] for k, v in selection.where.items()},
            range={k: v.text for k, v in selection.ranges.items()},
        )
        sets.append(exact)
    return Repeat(msgspec.structs.replace(sets[0], also=sets[1:]), files)
