"""What the workers do for the page. Each task takes its progress callback last."""

import functools
import io
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import msgspec

from fitkit.data.document import Document
from fitkit.dispatch import carry_out, open_saved, saved_fit
from fitkit.fitting.suitability import Trial, best_suited_first, trials_of
from fitkit.mentions import Vocabulary
from fitkit.models.description import Description, describe_models
from fitkit.models.registry import declarations
from fitkit.progress import Progress
from fitkit.report.suggestions import SUGGESTION_REMARK, suggestion_table
from fitkit.results import storage
from fitkit.results.folders import write_files
from fitkit.results.outcome import report_page, reword, saved_files
from fitkit.web.choices import Choices
from fitkit.web.reading import candidates, reading_of, tables_in_question
from fitkit.web.results import view_of_comparison, view_of_fit, view_of_trial
from fitkit.web.store import Upload, as_file_name, document_of
from fitkit.web.vocabulary import View, message_of


def warm_up() -> None:
    _descriptions()


@functools.cache
def _descriptions() -> dict[str, Description]:
    """A plug-in's model that cannot be described is not among them, and costs no other its place."""
    return {each["name"]: each for each in describe_models()["models"]}


def _models_for(document: Document, choices: Choices) -> list[str]:
    tables = tables_in_question(document, choices.selection, choices.by)
    return [name for name in candidates(tables) if name in _descriptions()]


def read(upload: Upload, choices: Choices, flags: Vocabulary, progress: Progress) -> View:
    progress("reading", 0, 0)
    document = document_of(upload)
    models = [_descriptions()[name] for name in _models_for(document, choices)]
    return reading_of(document, choices.selection, choices.by, flags) | {"models": models}


def rank(upload: Upload, choices: Choices, flags: Vocabulary, progress: Progress) -> Iterator[list[View]]:
    """It yields the list after each model. The choices that belong to one model, such as its priors, take no part."""
    document = document_of(upload)
    shared = msgspec.structs.replace(choices, settings={}, priors={}, start={}, separate=[], predict=None)
    names = _models_for(document, choices)
    specs = {name: msgspec.structs.replace(shared, models=[name]).spec(document) for name in names}
    trials: list[Trial] = []
    yield []
    for trial in trials_of(specs, progress):
        trials = best_suited_first([*trials, trial])
        yield [view_of_trial(each, trials[0], flags) for each in trials]


def fit(upload: Upload, choices: Choices, flags: Vocabulary, folder: Path, progress: Progress) -> View:
    """The result is saved without its report, which is drawn only if it is asked for."""
    progress("reading", 0, 0)
    document = document_of(upload)
    result = carry_out(choices.spec(document), progress)
    reword(result, flags)
    write_files(folder, saved_files(result, report=False))
    if len(choices.models) > 1:
        view = view_of_comparison(storage.read_study(folder), flags)
    else:
        tables = tables_in_question(document, choices.selection, choices.by)
        headers = {header for each in tables for header in each.table.headers}
        view = view_of_fit(storage.read_fit(folder), flags, set(candidates(tables)) - set(choices.models), headers)
    return view | {"key": folder.name, "folder": _folder_name(folder)}


def suggest(folder: Path, quantity: str, flags: Vocabulary, progress: Progress) -> View:
    progress("searching", 0, 0)
    frame = saved_fit(folder).suggest(quantity)
    headers, rows = suggestion_table(frame, quantity)
    warnings = [message_of(each, flags) for each in frame.attrs["warnings"]]
    return {"headers": headers, "rows": rows, "remark": SUGGESTION_REMARK, "warnings": warnings}


def report(folder: Path, progress: Progress) -> bytes:
    return report_page(open_saved(folder))


def archive(folder: Path, progress: Progress) -> tuple[str, bytes]:
    """The name and the bytes of a zip file, which holds the folder that the command line would have saved."""
    name, packed = _folder_name(folder), io.BytesIO()
    with (
        tempfile.TemporaryDirectory(dir=folder.parent) as scratch,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped,
    ):
        open_saved(folder).save(Path(scratch, name))
        for path in sorted(Path(scratch).rglob("*")):
            zipped.write(path, path.relative_to(scratch))
    return f"{name}.zip", packed.getvalue()


def _folder_name(folder: Path) -> str:
    repeat = storage.read_repeat(folder)
    assert repeat
    recipe = repeat.recipe
    work = recipe.study or (recipe.model if recipe.model in declarations() else "formula")
    return f"{as_file_name(Path(recipe.data).stem)}-{as_file_name(work)}"
