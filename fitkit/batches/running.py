"""Runs a batch, or what is missing from one."""

import contextlib
import os
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from fitkit._version import __version__
from fitkit.batches.archive import Archive
from fitkit.batches.files import data_files
from fitkit.batches.own_models import packed
from fitkit.batches.plan import Item, fingerprint_of, items_of
from fitkit.batches.task import fit_one
from fitkit.data.document import Document
from fitkit.data.opening import open_document
from fitkit.errors import InputError, listing
from fitkit.fitting.arguments import spec_from, updated
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import add_quantities, with_data_read
from fitkit.fitting.recipe import find_recipe, recipe_spec
from fitkit.fitting.spec import Spec
from fitkit.mentions import Vocabulary, in_python, worded
from fitkit.models.choice import LmfitChoice
from fitkit.models.registry import declarations
from fitkit.parallel import Failure, cluster, local
from fitkit.parallel.threads import worker_count
from fitkit.progress import Progress
from fitkit.report.batch import worded_batch
from fitkit.schema.batch import BatchRecord, FitRow
from fitkit.schema.notice import Notice

_ARGUMENTS_OF_THE_MODEL = ("settings", "start", "priors", "tie", "derive", "separate")
_MISTYPINGS = ("unknown-name", "bad-value", "bad-unit", "bad-expression", "conflict")
_BYTES_A_WORKER = 3e8
_SECONDS_BETWEEN_SUMMARIES = 20


@dataclass(frozen=True)
class Conduct:
    """How a batch is run. None of it changes a number."""

    out: Path
    jobs: int | None = None
    scheduler: str | None = None
    reports: bool = True
    overwrite: bool = False
    vocabulary: Vocabulary = in_python


def run_batch(
    model: Any, data: Sequence[Any], arguments: Mapping[str, Any], by: str | None, conduct: Conduct, progress: Progress
) -> tuple[BatchRecord, int]:
    """Returns the record, and how many of its fits were there already. `model` may be a recipe."""
    spec, data = _common_spec(model, data, arguments)
    cluster.refuse_both(conduct.jobs, conduct.scheduler)
    workers = worker_count(conduct.jobs, _BYTES_A_WORKER)
    files, warnings = data_files(data, conduct.out)
    packed_spec, fingerprint = packed(spec), fingerprint_of(spec)
    items: list[Item] = []
    for done, file in enumerate(files):
        progress("reading", done, len(files))
        items += items_of(file, spec, fingerprint, by)
    warnings += dict.fromkeys(item.left_out for item in items if item.left_out)
    _refuse_mistyped_arguments(items, spec)

    archive, name = Archive(conduct.out), spec.first.model.label if spec.first.model else str(spec.study)
    with archive.held(name, overwrite=conduct.overwrite):
        rows = [_known(item, archive, conduct) for item in items]
        kept = sum(bool(row.folder) for row in rows)
        record = BatchRecord(batch=name, by=by, fits=rows, warnings=warnings, versions={"fitkit": __version__})
        written = time.monotonic()
        archive.write_summary(worded_batch(record, conduct.vocabulary), final=False)
        missing = {index: items[index] for index, row in enumerate(rows) if row.status == "pending"}
        try:
            progress("fitting", done := len(rows) - len(missing), len(rows))
            with contextlib.closing(_fitted(missing, spec, packed_spec, archive, conduct, workers)) as fitted:
                for index, row in fitted:
                    rows[index] = row
                    progress("fitting", done := done + 1, len(rows))
                    if time.monotonic() - written > _SECONDS_BETWEEN_SUMMARIES:
                        archive.write_summary(worded_batch(record, conduct.vocabulary), final=False)
                        written = time.monotonic()
        finally:
            if outdated := archive.outdated(rows):
                cause = f"{len(outdated)} folder(s) in fits/ are from an earlier run, and not in the summary"
                warnings.append(Notice.of("earlier-fits", f"{cause}: {listing(outdated, 5)}."))
            record = worded_batch(record, conduct.vocabulary)
            archive.write_summary(record, final=True)
    return record, kept


def _common_spec(model: Any, data: Sequence[Any], arguments: Mapping[str, Any]) -> tuple[Spec, Sequence[Any]]:
    """What all the fits share, with every further file read, and the data to fit. Its first set has no data."""
    spec = recipe_spec(model) if _is_recipe(model) else spec_from(model=model)
    if spec.simulate:
        cause = f"{model} is a simulation, which takes no data."
        raise InputError(cause, "Run it as a recipe.", code="conflict", field="model")
    if not data and spec.first.data is None:
        raise InputError(
            "A batch needs data.", "Name files or folders after the model.", code="missing-value", field="data"
        )
    own_data = spec.first.data
    spec = updated(spec.with_other_data(None) if data else spec, arguments).with_first(data=None)
    if any(isinstance(each, LmfitChoice) for each in spec.every_model):
        cure = "Declare its function with fitkit.model, or write it as a formula."
        raise InputError("A batch cannot take an lmfit.Model.", cure, code="wrong-type", field="model")
    add_quantities(spec)
    further = (replace(term, data=open_document(term.data)) for term in spec.terms[1:])
    return replace(spec, terms=(spec.first, *further)), data or [own_data]


def _is_recipe(model: Any) -> bool:
    if not isinstance(model, str | os.PathLike) or model in declarations():
        return False
    return isinstance(model, os.PathLike) or model.endswith(".toml") or find_recipe(model) is not None


def _refuse_mistyped_arguments(items: list[Item], spec: Spec) -> None:
    """An argument that every file refuses alike is the caller's fault, and must not replace an earlier summary."""
    refusal = None
    for item in items:
        if item.refusal or spec.study:
            continue
        try:
            build_problem(
                with_data_read(spec.with_first(data=item.file.data, selection=item.selection(spec.first.selection)))
            )
        except InputError as error:
            is_mistyping = error.field in _ARGUMENTS_OF_THE_MODEL and error.code in _MISTYPINGS
            if is_mistyping and (refusal is None or error.args == refusal.args):
                refusal = error
                continue
        except Exception:  # A worker will meet it too, and report it.
            pass
        return
    if refusal:
        raise refusal


def _known(item: Item, archive: Archive, conduct: Conduct) -> FitRow:
    if item.refusal:
        return _failed(item, Failure(item.refusal.marked, item.refusal.code), conduct)
    row = None if conduct.overwrite else archive.finished(item, with_report=conduct.reports)
    return row or FitRow(item.file.name, item.table, item.group, "pending")


def _failed(item: Item, failure: Failure, conduct: Conduct) -> FitRow:
    message = worded(failure.reason, conduct.vocabulary)
    return FitRow(item.file.name, item.table, item.group, "failed", error=message, error_code=failure.code)


def _fitted(
    items: Mapping[int, Item], spec: Spec, packed_spec: bytes, archive: Archive, conduct: Conduct, workers: int
) -> Generator[tuple[int, FitRow], None, None]:
    """Each item's row, as its fit ends and is stored."""
    refused: list[tuple[int, FitRow]] = []

    def tasks() -> Iterator[tuple[tuple[int, Document], Callable[[], Any]]]:
        file, document = None, None
        for index, item in items.items():
            try:
                if document is None or item.file is not file:
                    file, document = item.file, open_document(item.file.data)
                if document.sha256 != item.sha256:
                    cause = f"{item.file.name} changed while the batch ran."
                    raise InputError(cause, "Run the batch again.", code="changed-data", field="data")
                data, selection = item.data(document, spec.first.selection)
            except InputError as error:
                refused.append((index, _failed(item, Failure(error.marked, error.code), conduct)))
            else:
                task = partial(fit_one, packed_spec, data, selection, conduct.vocabulary, report=conduct.reports)
                yield (index, document), task

    if not items:
        return
    pool = (
        local.completed(tasks(), workers)
        if conduct.scheduler is None
        else cluster.completed(tasks(), conduct.scheduler)
    )
    with contextlib.closing(pool) as outcomes:
        for (index, document), outcome in outcomes:
            if isinstance(outcome, Failure):
                yield index, _failed(items[index], outcome, conduct)
            else:
                yield index, archive.store(items[index], outcome, document)
    yield from refused
