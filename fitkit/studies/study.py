"""What a study declares, and how a recipe runs one."""

from collections.abc import Mapping
from typing import Any, ClassVar

import msgspec

from fitkit._version import __version__
from fitkit.data.dataset import Dataset
from fitkit.data.opening import open_dataset
from fitkit.discovery import named_subclasses
from fitkit.errors import InputError, suggest
from fitkit.fitting.recipe import Input, Recipe
from fitkit.fitting.repeat import repeat_of
from fitkit.fitting.terms import covariance_text
from fitkit.models.options import Option
from fitkit.results.study import StudyResult
from fitkit.schema.study import Findings


class Study:
    """Its docstring's first line is its title, and the rest explains its tables. It gives one of the two methods."""

    name: ClassVar[str]
    citations: ClassVar[tuple[str, ...]] = ()
    options: ClassVar[tuple[Option, ...]] = ()
    fits: ClassVar[bool] = False
    """Whether it heeds the recipe's starts and priors."""

    def __init__(
        self, recipe: Recipe, foreign: Mapping[str, Any], covariance: bytes | None, progress: bool | None
    ) -> None:
        """`foreign` holds models that the recipe names but cannot state."""
        self.recipe, self.foreign, self.covariance = recipe, foreign, covariance
        self.progress = progress
        self.values: dict[str, Any] = {}
        for option in self.options:
            given = recipe.set.get(option.name, option.default)
            self.values[option.name] = None if given is None else option.parse(given)
        self.check_settings(recipe.set)

    def check_settings(self, given: Mapping[str, Any]) -> None:
        for name in given:
            if name not in self.values:
                raise InputError(f"The study {self.name} has no option '{name}'. {suggest(name, self.values)}")

    def without_data(self) -> Findings:
        raise InputError(f"The study {self.name} needs data. Give --data, or the recipe's `data` key.")

    def with_data(self, dataset: Dataset) -> Findings:
        raise InputError(f"The study {self.name} takes no data. Remove them.")


def run_study(
    recipe: Recipe, given: Input, progress: bool | None, foreign: Mapping[str, Any] | None = None
) -> StudyResult:
    known = named_subclasses("fitkit.studies", Study)
    if recipe.study not in known:
        raise InputError(f"There is no study '{recipe.study}'. {suggest(str(recipe.study), known)}")
    if (recipe.start or recipe.prior) and not known[recipe.study].fits:
        raise InputError("A study takes no start or prior. Remove them.")
    if recipe.tie or recipe.derive:
        raise InputError("A study takes no tie or derive. Remove them.")
    covariance = covariance_text(recipe, given)
    study = known[recipe.study](recipe, foreign or {}, covariance, progress)
    dataset = open_dataset(given.data, recipe.selection) if recipe.data else None
    repeat = repeat_of(recipe, [dataset] if dataset is not None else [], [covariance])
    title, _, explanation = (study.__doc__ or "").partition("\n")
    findings = msgspec.structs.replace(
        study.without_data() if dataset is None else study.with_data(dataset),
        study=study.name,
        title=title.rstrip("."),
        explanation=" ".join(explanation.split()),
        citations=list(study.citations),
        source=None if dataset is None else dataset.source,
        versions={"fitkit": __version__},
    )
    # Through JSON, so that a study is the same before and after it is saved.
    return StudyResult(
        msgspec.json.decode(msgspec.json.encode(findings, enc_hook=float), type=Findings), None if foreign else repeat
    )
