"""The saved form of a result: JSON, CSV and TOML, none of which can hold code."""

import contextlib
import io
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.results.folders import check_writable, write_files
from fitkit.results.recipe_file import Repeat, read_recipe, recipe_toml
from fitkit.schema.common import FORMAT, FigureName, Heading
from fitkit.schema.fit import FitRecord, Points, Summary
from fitkit.schema.study import MOST_TABLES, Findings

SUMMARY = "result.json"
POINTS = "points.json"
SAMPLES = "samples.csv"
RECIPE = "recipe.toml"
REPORT = "report.html"
TABLE = "table.csv"
CONFIGURATION = "configuration.csv"
BATCH = "batch.json"
_USUAL_FIGURES = ("fit", "residuals", "corner", "trace", "study", "free_area", "configuration")
_STUDY_TABLES = tuple(f"table-{number}.csv" for number in range(1, MOST_TABLES + 1))


class _FigureNames(msgspec.Struct):
    """The keys of points.json under which a model's own figures stand."""

    views: dict[FigureName, msgspec.Raw] = {}
    plots: dict[FigureName, msgspec.Raw] = {}


def own_files(folder: Path) -> list[str]:
    """The names that a result in this folder may have written, and that a new one therefore replaces."""
    figures = list(_USUAL_FIGURES)
    with contextlib.suppress(OSError, ValueError, RecursionError):
        named = msgspec.json.decode((folder / POINTS).read_bytes(), type=_FigureNames)
        figures += [*named.views, *named.plots]
    names = [SUMMARY, POINTS, SAMPLES, RECIPE, REPORT, *_STUDY_TABLES]
    names += [f"{figure}.{kind}" for figure in figures for kind in ("png", "pdf")]
    # A user's own file may well have one of these names, so they are ours only beside a simulation.
    with contextlib.suppress(InputError):
        if heading(folder).simulation:
            names += [TABLE, CONFIGURATION]
    return names


def result_folder(path: str | os.PathLike[str]) -> Path:
    """A result may be named by its folder or by its result.json."""
    return Path(path).parent if Path(path).name == SUMMARY else Path(path)


def summary_json(summary: msgspec.Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(summary), indent=2) + b"\n"


def sample_columns(samples: dict[str, Array]) -> list[tuple[str, Array]]:
    """One row a sample: where it came from, then each parameter."""
    indices = np.indices(next(iter(samples.values())).shape)
    columns: list[tuple[str, Any]] = [*zip(("ensemble", "step", "walker"), indices, strict=True), *samples.items()]
    return [(name, np.ravel(values)) for name, values in columns]


def check_destination(folder: Path, *, overwrite: bool) -> None:
    check_writable(folder)
    if not overwrite:
        _refuse_to_replace(folder, [name for name in own_files(folder) if os.path.lexists(folder / name)])


def _refuse_to_replace(folder: Path, names: list[str]) -> None:
    if names:
        held = "a result" if SUMMARY in names else listing(names)
        raise occupied(folder, held)


def occupied(folder: Path, held: str) -> InputError:
    cure = f"Choose another folder, or add {mention('overwrite', value=True)} to replace it."
    return InputError(f"{folder} already holds {held}.", cure, code="already-exists")


def data_files(record: FitRecord) -> dict[str, bytes]:
    files = {POINTS: msgspec.json.encode(record.points)}
    if record.samples:
        names, columns = zip(*sample_columns(record.samples), strict=True)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        files[SAMPLES] = "\n".join([",".join(names), *(",".join(map(repr, row)) for row in rows), ""]).encode()
    return files


def save_files(
    folder: Path, files: dict[str, bytes], summary: msgspec.Struct, repeat: Repeat | None, *, overwrite: bool
) -> None:
    if repeat:
        files[RECIPE] = recipe_toml(repeat.recipe)
    check_destination(folder, overwrite=overwrite)
    if not overwrite:
        _refuse_to_replace(folder, [name for name in files if os.path.lexists(folder / name)])
    for place, content in repeat.inputs.items() if repeat else ():
        copy = folder / place
        if not (copy.is_file() and copy.read_bytes() == content):
            _refuse_to_replace(folder, [place] if copy.exists() and not overwrite else [])
            files[place] = content
    files[SUMMARY] = summary_json(summary)
    write_files(folder, files, outdated=own_files(folder))


@contextlib.contextmanager
def reading(path: Path, work: str = "fit") -> Iterator[None]:
    """Turn any failure to read a saved file into a refusal. `work` is what would make the file again."""
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RecursionError, msgspec.DecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        cause = f"{path} is missing or damaged: {reason}."
        raise InputError(cause, f"Restore it, or run the {work} again.", code="damaged-result") from None


def check_format(path: Path, found: Heading) -> None:
    if found.format != FORMAT:
        cause = f"{path} has format {found.format}, and this fitkit reads format {FORMAT}."
        raise InputError(cause, "Upgrade fitkit.", code="newer-format")


def heading(folder: Path) -> Heading:
    """What kind of result a folder holds."""
    if not os.path.isfile(folder / SUMMARY):
        if os.path.isfile(folder / BATCH):
            cure = "Give one of the folders in its summary.csv."
            raise InputError(f"{folder} holds a batch.", cure, code="wrong-result")
        cause = f"{folder} holds no saved result ({SUMMARY} is missing)."
        raise InputError(cause, "Give a folder that a result was saved in.", code="missing-file")
    with reading(folder / SUMMARY):
        found = msgspec.json.decode((folder / SUMMARY).read_bytes(), type=Heading)
    check_format(folder / SUMMARY, found)
    return found


def read_study(folder: Path) -> Findings:
    with reading(folder / SUMMARY, "study"):
        return msgspec.json.decode((folder / SUMMARY).read_bytes(), type=Findings)


def read_fit(folder: Path) -> FitRecord:
    with reading(folder / SUMMARY):
        summary = msgspec.json.decode((folder / SUMMARY).read_bytes(), type=Summary)
        if not set(summary.correlation) <= set(summary.parameters):
            raise ValueError("its correlations name other parameters")
    with reading(folder / POINTS):
        points = _checked(msgspec.json.decode((folder / POINTS).read_bytes(), type=Points), summary)
    with reading(folder / SAMPLES):
        samples = _read_samples(folder / SAMPLES, summary)
    return FitRecord(summary, points, samples)


def _checked(points: Points, summary: Summary) -> Points:
    counts = [each.n_points for each in summary.sets] or [summary.n_points]
    for each, count in zip((points, *points.others), counts, strict=True):
        _check_set(each, count)
    return points


def _check_set(points: Points, count: int) -> None:
    required: list[list[Any]] = [
        *points.x.values(),
        points.y,
        points.fit,
        points.residuals,
        points.normalised_residuals,
        points.lines,
    ]
    lengths = {
        *map(len, required),
        *(len(column) for column in (points.stated_errors, points.groups) if column),
    }
    if lengths != {count} or not points.y or [axis.name for axis in points.inputs] != list(points.x) or not points.x:
        raise ValueError(f"it does not hold the {count} points of {SUMMARY}")
    for curve in (*points.curves, *(each for plot in points.plots.values() for each in plot.marks + plot.curves)):
        if {len(curve.x)} != set(map(len, (curve.fit, *(curve.credible or ()), *(curve.predictive or ())))):
            raise ValueError("a curve's lists differ in length")
    for view in points.views.values():
        _check_set(view, count)


def _read_samples(path: Path, summary: Summary) -> dict[str, Array]:
    if not (sampling := summary.sampling):
        return {}
    header, _, body = path.read_text(encoding="utf-8").partition("\n")
    names = [name for name, estimate in summary.parameters.items() if not estimate.fixed]
    shape = (sampling.ensembles, sampling.steps, sampling.walkers)
    numbers = np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2) if body.endswith("\n") else np.empty(0)
    expected = (np.prod(shape), 3 + len(names))
    if header.split(",")[3:] != names or numbers.shape != expected or not np.isfinite(numbers).all():
        raise ValueError(f"it does not hold the samples that {SUMMARY} describes")
    return {name: numbers[:, 3 + index].reshape(shape) for index, name in enumerate(names)}


def read_repeat(folder: Path) -> Repeat | None:
    if not (folder / RECIPE).is_file():
        return None
    recipe, inputs = read_recipe(folder / RECIPE), {}
    for each in (recipe, *recipe.also):
        for place in map(str, (each.data, each.covariance, *each.set.values())):
            # Only the copies made here are carried along: an edited recipe must not choose where a later save writes.
            copy = folder / place
            if place == f"input/{copy.name}" and os.path.isfile(copy) and not copy.is_symlink():
                inputs[place] = copy.read_bytes()
    return Repeat(recipe, inputs)
