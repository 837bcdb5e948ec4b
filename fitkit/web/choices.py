"""What a user has chosen on the page, and its passage to a Spec. Nothing in it can name a file."""

from typing import Any

import msgspec

from fitkit.data.document import Document
from fitkit.data.selection import Selection
from fitkit.errors import InputError, listing
from fitkit.fitting.arguments import names_a_file, spec_from
from fitkit.fitting.spec import Spec
from fitkit.mentions import Mention, setting
from fitkit.models.choice import ModelChoice, choose_model
from fitkit.simulation.library import NAMES

Entries = dict[str, str]
_OF_THE_SELECTION = ("table", "read", "columns", "units", "where", "ranges", "drop")


class Choices(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Apart from the first three, its fields are the arguments of `fitkit.fit` that the page offers."""

    data: str
    """The key of an upload, or a bundled name."""
    models: list[str] = []
    """One name or formula to fit, or several to compare."""
    conditions: Entries = {}
    """Options that stay when another model is chosen. Each goes to the models that take it."""
    table: str | None = None
    read: Entries = {}
    columns: Entries = {}
    units: Entries = {}
    where: Entries = {}
    ranges: Entries = {}
    drop: list[str] = []
    settings: Entries = {}
    priors: Entries = {}
    start: Entries = {}
    errors: Entries = {}
    predict: str | None = None
    by: str | None = None
    separate: list[str] = []
    lab_offset: str | None = None
    lab_scale: str | None = None
    coverage_factor: float | None = None
    noise: str | None = None
    likelihood: str | None = None
    max_steps: int | None = None
    seed: int | None = None
    mcmc: bool | None = None
    cross_check: bool | None = None

    @classmethod
    def parse(cls, body: bytes) -> "Choices":
        try:
            return msgspec.json.decode(body, type=cls, strict=False)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            cause = f"A choice is not understood: {str(error).replace('$.', '')}."
            raise InputError(cause, "Correct it, or remove it.", code="bad-value") from None

    @property
    def selection(self) -> Selection:
        return Selection.parse(**{name: getattr(self, name) for name in _OF_THE_SELECTION})

    def each(self) -> list[Mention]:
        """Every choice but those of the data and the models."""
        found = []
        for field, chosen in self._given().items():
            if isinstance(chosen, dict):
                found += [Mention(field, name, value) for name, value in chosen.items()]
            else:
                found += [
                    Mention(field, "", str(value)) for value in (chosen if isinstance(chosen, list) else [chosen])
                ]
        return found

    def spec(self, document: Document) -> Spec:
        if not self.models:
            raise InputError("No model is chosen.", "Choose one.", code="missing-value", field="model")
        models = [choose_model(text) for text in self.models]
        arguments = self._given()
        taken = {option.name for model in models for option in model.options}
        conditions = {name: value for name, value in arguments.pop("conditions", {}).items() if name in taken}
        arguments["settings"] = _naming_no_file(conditions | self.settings, models)
        chosen = {"study": "compare", "models": models} if len(models) > 1 else {"model": models[0]}
        return spec_from(data=document, **chosen, **arguments)

    def _given(self) -> dict[str, Any]:
        return {name: value for name, value in msgspec.to_builtins(self).items() if name not in ("data", "models")}


def _naming_no_file(settings: Entries, models: list[ModelChoice]) -> Entries:
    reading_files = {option.name for model in models for option in model.options if option.read_file}
    for name, value in settings.items():
        # A comparison would take `models` for a list of models with options of their own.
        if name == "models" or ((names_a_file(name) or name in reading_files) and value.lower() not in NAMES):
            cause = f"{setting(name, value)}: the page reads no file but those that you drop on it."
            cure = f"Choose from: {listing(NAMES)}. For a simulation of your own, use the command line."
            raise InputError(cause, cure, code="bad-value")
    return settings
