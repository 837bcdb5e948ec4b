"""Runs a batch, or what is missing from one, and `batch`, which takes that path."""

import contextlib
import numbers
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fitkit._version import __version__
from fitkit.batches.archive import Archive
from fitkit.batches.plan import Item, items_of
from fitkit.batches.sources import sources_of
from fitkit.batches.task import Common, fit_one
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.opening import open_document
from fitkit.errors import InputError, listing
from fitkit.fitting.build import assemble
from fitkit.fitting.recipe import Recipe, entries, locate, shipped_recipes
from fitkit.models.registry import declarations, find_declaration
from fitkit.parallel import Failure, cluster, local
from fitkit.parallel.threads import worker_count
from fitkit.report.batch import BatchRecord, FitRow, batch_table
from fitkit.report.progress import progress_bar
from fitkit.schema.notice import Notice

DEFAULT_FOLDER = "fitkit-batch"
_FLAGS_OF_THE_MODEL = ("--set", "--start", "--prior", "--tie", "--derive", "--separate", "--likelihood")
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
    progress: bool | None = None


def batch(
    model: str | os.PathLike[str],
    data: Any = (),
    *,
    out: str | os.PathLike[str] = DEFAULT_FOLDER,
    by: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reports: bool = True,
    overwrite: bool = False,
    progress: bool | None = None,
    **keys: Any,
) -> Any:
    """Fit a model or a recipe to many files, folders or groups, and return summary.csv as a DataFrame.

    `keys` are those of a recipe, such as `mcmc=False`, `set={"salt": "1:1"}` or `range={"molality": ":0.05"}`.
    Fits that `out` already holds are not repeated. A fit that fails has its reason in the column `error`.
    """
    import pandas as pd

    given = list(data) if isinstance(data, list | tuple) else [data]
    if not isinstance(model, str | os.PathLike) or any(isinstance(each, Dataset) for each in given):
        raise InputError("A batch takes a model's name or a recipe, and paths or DataFrames. Choose rows with where=.")
    if not isinstance(jobs, numbers.Integral | None):
        raise InputError(f"jobs={jobs!r} is not a whole number. Give one.")
    plain = {
        key: entries(value) if key in ("set", "start", "error") and isinstance(value, Mapping) else value
        for key, value in keys.items()
    }
    record, _ = run_batch(
        os.fspath(model), given, plain, by, Conduct(Path(out), jobs, scheduler, reports, overwrite, progress)
    )
    table = batch_table(record)
    return pd.DataFrame(table.rows, columns=table.headers)


def run_batch(
    model: str, data: Sequence[Any], keys: Mapping[str, Any], by: str | None, conduct: Conduct
) -> tuple[BatchRecord, int]:
    """The record, and how many of its fits were there already."""
    recipe, data = _recipe(model, data, keys)
    cluster.refuse_both(conduct.jobs, conduct.scheduler)
    workers = worker_count(conduct.jobs, _BYTES_A_WORKER)
    common, archive = Common.of(recipe, reports=conduct.reports), Archive(conduct.out)
    sources, warnings = sources_of(data, conduct.out)
    name = recipe.model or str(recipe.study)
    with progress_bar(conduct.progress, "Reading", "Fitting", counted=True) as advance:
        items = [item for source in sources for item in items_of(source, common, by)]
        warnings += [Notice("rows-left-out", text) for text in dict.fromkeys(item.left_out for item in items) if text]
        _refuse_misspelt_flags(items, common)
        with archive.held(name, overwrite=conduct.overwrite):
            rows = [_known(item, archive, conduct) for item in items]
            kept = sum(bool(row.folder) for row in rows)
            record = BatchRecord(batch=name, by=by, fits=rows, warnings=warnings, versions={"fitkit": __version__})
            archive.write_summary(record, final=False)
            try:
                _fit_missing(items, record, common, archive, partial(_pool, conduct, workers), advance)
            finally:
                if outdated := archive.outdated(rows):
                    message = f"{len(outdated)} folder(s) in fits/ are from an earlier run, and not in the summary: "
                    warnings.append(Notice("earlier-fits", f"{message}{listing(outdated, 5)}."))
                archive.write_summary(record, final=True)
    return record, kept


def _refuse_misspelt_flags(items: list[Item], common: Common) -> None:
    """A flag that suits no file's model is the command's fault, and must not replace an earlier summary."""
    refusals = []
    for item in (each for each in items if not each.refusal and common.recipe.model):
        try:
            inputs = common.inputs(open_document(item.source.data))
            assemble(item.own(common.recipe), [each._replace(data=each.data) for each in inputs])
        except InputError as error:
            refusals.append(str(error))
            if refusals[-1].startswith(_FLAGS_OF_THE_MODEL) and refusals[-1] == refusals[0]:
                continue
        except Exception:  # A worker will meet it too, and report it.
            pass
        return
    if refusals:
        raise InputError(refusals[0])


def _recipe(model: str, data: Sequence[Any], keys: Mapping[str, Any]) -> tuple[Recipe, Sequence[Any]]:
    """All that can be refused without the data is refused before any work."""
    is_recipe = model in shipped_recipes() or model.endswith(".toml") or os.path.isfile(Path(model) / "recipe.toml")
    if model in declarations() or not (is_recipe or os.path.isfile(model)):
        recipe, own = Recipe(model=find_declaration(model).name), None
    else:
        recipe, own = locate(model)
    if recipe.simulate:
        raise InputError(f"{model} is a simulation, which takes no data. Run it with 'fitkit run'.")
    if not data and not recipe.data:
        raise InputError("A batch needs data. Name files or folders after the model.")
    recipe = (recipe.for_other_data() if data else recipe).with_keys(keys)
    if recipe.model:
        find_declaration(recipe.model)
    recipe.selection  # noqa: B018
    return recipe, data or [own]


def _known(item: Item, archive: Archive, conduct: Conduct) -> FitRow:
    row = None if item.refusal or conduct.overwrite else archive.finished(item, with_report=conduct.reports)
    return row or _unfitted(item, item.refusal)


def _unfitted(item: Item, error: str | None) -> FitRow:
    return FitRow(item.source.name, item.table, item.group, "failed" if error else "pending", error=error)


def _pool(conduct: Conduct, workers: int, tasks: Iterator[tuple[Any, Callable[[], Any]]]) -> Any:
    return local.completed(tasks, workers) if conduct.scheduler is None else cluster.completed(tasks, conduct.scheduler)


def _fit_missing(
    items: list[Item],
    record: BatchRecord,
    common: Common,
    archive: Archive,
    pool: Callable[[Any], Any],
    advance: Callable[[float, float], None],
) -> None:
    """The record's rows are filled in as the fits end."""
    rows = record.fits
    missing = [index for index, row in enumerate(rows) if row.status == "pending"]

    def tasks() -> Iterator[tuple[tuple[int, Document], Callable[[], Any]]]:
        source, document = None, None
        for index in missing:
            item = items[index]
            try:
                if document is None or item.source is not source:
                    source, document = item.source, open_document(item.source.data)
                if document.sha256 != item.sha256:
                    raise InputError(f"{item.source.name} changed while the batch ran. Run the batch again.")
            except InputError as error:
                rows[index] = _unfitted(item, str(error))
            else:
                yield (index, document), partial(fit_one, common, item.own(common.recipe), document)

    if not missing:
        return
    done, written = len(rows) - len(missing), time.monotonic()
    advance(done, len(rows))
    with contextlib.closing(pool(tasks())) as outcomes:
        for (index, document), outcome in outcomes:
            failed = isinstance(outcome, Failure)
            rows[index] = (
                _unfitted(items[index], outcome.reason) if failed else archive.store(items[index], outcome, document)
            )
            advance(done := done + 1, len(rows))
            if time.monotonic() - written > _SECONDS_BETWEEN_SUMMARIES:
                archive.write_summary(record, final=False)
                written = time.monotonic()
