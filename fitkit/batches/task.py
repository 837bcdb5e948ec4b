"""One fit of a batch, as a worker gets it. It reads no file and writes none."""

import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import msgspec

from fitkit.data.document import Document
from fitkit.data.opening import open_document
from fitkit.errors import InputError
from fitkit.fitting.recipe import Input, Recipe, file_settings
from fitkit.fitting.run import execute
from fitkit.fitting.terms import covariance_text
from fitkit.parallel import Failure
from fitkit.results.outcome import saved_files
from fitkit.simulation.library import own_simulation
from fitkit.studies.study import run_study

# Neither matplotlib nor the warnings module is safe in threads, and a Dask worker may have several.
_ONE_AT_A_TIME = threading.Lock()
_last_read: list[Document] = []


@dataclass(frozen=True)
class Common:
    """What all the fits share: the recipe, and the other files that it names."""

    recipe: Recipe
    reports: bool
    also: tuple[Document, ...]
    covariances: tuple[bytes | None, ...]
    free_areas: Mapping[str, bytes]

    @classmethod
    def of(cls, recipe: Recipe, *, reports: bool) -> "Common":
        sets = (recipe, *recipe.also)
        names = [name for each in sets for name in file_settings(each).values()]
        return cls(
            recipe,
            reports,
            tuple(open_document(each.data) for each in recipe.also),
            tuple(covariance_text(each, Input(None)) for each in sets),
            {name: own_simulation(name) or b"" for name in names},
        )

    def inputs(self, first: Document) -> list[Input]:
        return [Input(data, covariance=own) for data, own in zip((first, *self.also), self.covariances, strict=True)]

    @cached_property
    def fingerprint(self) -> str:
        """Of the files' contents, and not of where they are."""
        sets = [
            msgspec.structs.replace(
                each, data="", covariance=None, set=each.set | dict.fromkeys(file_settings(each), "")
            )
            for each in (msgspec.structs.replace(self.recipe, also=[], description=None), *self.recipe.also)
        ]
        parts = (sets, [each.sha256 for each in self.also], self.covariances, list(self.free_areas.values()))
        return hashlib.sha256(msgspec.json.encode(parts, order="sorted")).hexdigest()


class Saved(NamedTuple):
    files: dict[str, bytes]
    """Without the copy of the data, which the parent has."""
    data_place: str | None


def fit_one(common: Common, recipe: Recipe, document: Document) -> Saved | Failure:
    with _ONE_AT_A_TIME:
        recipe = msgspec.structs.replace(recipe)
        # The groups of one file come one after another, and it is parsed once for them all.
        if not (_last_read and (_last_read[0].name, _last_read[0].sha256) == (document.name, document.sha256)):
            _last_read[:] = [document]
        inputs = common.inputs(_last_read[0])
        try:
            result = run_study(recipe, inputs[0], False) if recipe.study else execute(recipe, inputs, False)
            files = saved_files(result, report=common.reports)
        except InputError as error:
            return Failure(str(error))
        except Exception as error:  # One fit's fault must not cost the others.
            return Failure(
                f"fitkit itself failed, with {type(error).__name__}: {error}. Run 'fitkit fit' on it for the details."
            )
    place = f"input/{document.file_name or document.name}"
    return Saved(files, place if files.pop(place, None) is not None else None)
