"""What a study declares, and how a Spec runs one."""

from typing import Any, ClassVar

import msgspec

from fitkit._version import __version__
from fitkit.data.dataset import Dataset
from fitkit.discovery import named_subclasses
from fitkit.errors import InputError, suggest
from fitkit.fitting.inputs import with_data_read
from fitkit.fitting.repeat import repeat_of
from fitkit.fitting.spec import Spec
from fitkit.mentions import mention
from fitkit.models.options import Option
from fitkit.progress import Progress
from fitkit.results.study import StudyResult
from fitkit.schema.study import Findings


class Study:
    """A subclass gives `with_data` or `without_data`. Its docstring is its title, and then explains its tables."""

    name: ClassVar[str]
    citations: ClassVar[tuple[str, ...]] = ()
    options: ClassVar[tuple[Option, ...]] = ()
    fits_models: ClassVar[bool] = False
    """Whether it fits models, which then take the starts, the priors and any further settings."""

    def __init__(self, spec: Spec, progress: Progress) -> None:
        self.spec, self.progress = spec, progress
        self.values: dict[str, Any] = {}
        for option in self.options:
            given = spec.settings.get(option.name, option.default)
            self.values[option.name] = None if given is None else option.parse(given)
        for name in spec.settings:
            if name not in self.values and not self.fits_models:
                cause = f"The study {self.name} has no option '{name}'."
                raise InputError(cause, suggest(name, self.values), code="unknown-name", field="settings")

    def without_data(self) -> Findings:
        cure = f"Give {mention('data')}, or the recipe's `data` key."
        raise InputError(f"The study {self.name} needs data.", cure, code="missing-value")

    def with_data(self, dataset: Dataset) -> Findings:
        raise InputError(f"The study {self.name} takes no data.", "Remove them.", code="conflict", field="data")


def run_study(spec: Spec, progress: Progress) -> StudyResult:
    known = named_subclasses("fitkit.studies", Study)
    if spec.study not in known:
        cause = f"There is no study '{spec.study}'."
        raise InputError(cause, suggest(str(spec.study), known), code="unknown-name", field="study")
    kind = known[spec.study]
    if (spec.start or spec.priors) and not kind.fits_models:
        field = "start" if spec.start else "priors"
        raise InputError("A study takes no start or prior.", "Remove them.", code="conflict", field=field)
    if spec.tie or spec.derive:
        field = "tie" if spec.tie else "derive"
        raise InputError("A study takes no tie or derive.", "Remove them.", code="conflict", field=field)
    spec = with_data_read(spec)
    study, dataset = kind(spec, progress), spec.first.data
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
    # It goes through JSON, so that a study is the same before and after it is saved.
    return StudyResult(
        msgspec.json.decode(msgspec.json.encode(findings, enc_hook=float), type=Findings), repeat_of(spec)
    )
