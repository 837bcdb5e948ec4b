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
from fitkit.fitting.recipe import file_settings, read_recipe
from fitkit.fitting.repeat import Repeat
from fitkit.results.folders import check_writable, write_files
from fitkit.schema.common import FORMAT
from fitkit.schema.fit import FitRecord, Points, Summary
from fitkit.schema.study import MOST_TABLES, Findings

SUMMARY, POINTS, SAMPLES, RECIPE, REPORT = (
    "result.json",
    "points.json",
    "samples.csv",
    "recipe.toml",
    "report.html",
)
TABLE, CONFIGURATION, BATCH = "table.csv", "configuration.csv", "batch.json"
_FIGURES = [
    f"{name}.{kind}"
    for name in (
        "fit",
        "residuals",
        "keyes",
        "inner_layer",
        "parsons_zobel",
        "unit_slope",
        "corner",
        "trace",
        "study",
        "free_area",
        "configuration",
    )
    for kind in ("png", "pdf")
]
_TABLES = [f"table-{number}.csv" for number in range(1, MOST_TABLES + 1)]
OWN_FILES = (SUMMARY, POINTS, SAMPLES, RECIPE, REPORT, *_FIGURES, *_TABLES)
# A user's own file may well have one of these names, so they are ours only beside a simulation.
_SIMULATION_FILES = (TABLE, CONFIGURATION)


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
        _refuse_to_replace(folder, [name for name in OWN_FILES if os.path.lexists(folder / name)])


def _refuse_to_replace(folder: Path, names: list[str]) -> None:
    if names:
        held = "a result" if SUMMARY in names else listing(names)
        raise InputError(f"{folder} already holds {held}. Choose another folder, or add --overwrite to replace it.")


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
        files[RECIPE] = repeat.recipe.to_toml().encode()
    check_destination(folder, overwrite=overwrite)
    if not overwrite:
        _refuse_to_replace(folder, [name for name in files if os.path.lexists(folder / name)])
    for place, content in repeat.inputs.items() if repeat else ():
        copy = folder / place
        if not (copy.is_file() and copy.read_bytes() == content):
            _refuse_to_replace(folder, [place] if copy.exists() and not overwrite else [])
            files[place] = content
    files[SUMMARY] = summary_json(summary)
    write_files(folder, files, outdated=OWN_FILES + _SIMULATION_FILES * _holds_simulation(folder))


def _holds_simulation(folder: Path) -> bool:
    try:
        return bool(heading(folder).simulation)
    except InputError:
        return False


class Heading(msgspec.Struct):
    """What kind of result a folder holds."""

    format: int
    study: str | None = None
    simulation: str | None = None


@contextlib.contextmanager
def reading(path: Path, work: str = "fit") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, RecursionError, msgspec.DecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{path} is missing or damaged: {reason}. Restore it, or run the {work} again.") from None


def heading(folder: Path) -> Heading:
    if os.path.isfile(folder / BATCH) and not os.path.isfile(folder / SUMMARY):
        raise InputError(f"{folder} holds a batch. Give one of the folders in its summary.csv.")
    if not os.path.isfile(folder / SUMMARY):
        raise InputError(f"{folder} holds no saved result ({SUMMARY} is missing). Give a folder that --out wrote.")
    with reading(folder / SUMMARY):
        return msgspec.json.decode((folder / SUMMARY).read_bytes(), type=Heading)


def read(folder: Path) -> tuple[FitRecord | Findings, Repeat | None]:
    found = heading(folder)
    if found.format != FORMAT:
        raise InputError(
            f"{folder / SUMMARY} has format {found.format}, and this fitkit reads format {FORMAT}. Upgrade fitkit."
        )
    with reading(folder / SUMMARY):
        content = (folder / SUMMARY).read_bytes()
        if found.study:
            return msgspec.json.decode(content, type=Findings), _read_repeat(folder)
        summary = msgspec.json.decode(content, type=Summary)
        if not set(summary.correlation) <= set(summary.parameters):
            raise ValueError("its correlations name other parameters")
    with reading(folder / POINTS):
        points = _checked(msgspec.json.decode((folder / POINTS).read_bytes(), type=Points), summary)
    with reading(folder / SAMPLES):
        samples = _read_samples(folder / SAMPLES, summary)
    return FitRecord(summary, points, samples), _read_repeat(folder)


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


def _read_repeat(folder: Path) -> Repeat | None:
    if not (folder / RECIPE).is_file():
        return None
    recipe = read_recipe(folder / RECIPE)
    # Only the copy made here is carried along: an edited recipe must not choose where a later save writes.
    places = [
        place
        for each in (recipe, *recipe.also)
        for place in (each.data, each.covariance or "", *file_settings(each).values())
    ]
    copies = {place: folder / place for place in places if place == f"input/{Path(place).name}"}
    return Repeat(
        recipe, {place: copy.read_bytes() for place, copy in copies.items() if copy.is_file() and not copy.is_symlink()}
    )
