"""Keeps one branch of an isotherm whose table holds both adsorption and desorption."""

from dataclasses import replace

import numpy as np

from fitkit.data import words
from fitkit.data.cells import Flags, Rows
from fitkit.data.columns import Column
from fitkit.data.curves import groups_of
from fitkit.data.dataset import Dataset
from fitkit.data.labels import SERIES
from fitkit.data.loops import Course, coincide, falling_rows
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

# Temperatures that are logged closer together than this are those of one isotherm, in K.
_TEMPERATURE_STEP = 1.0
_MOST_NAMED = 8


def other_branch(dataset: Dataset) -> Rows:
    """The table's rows that lie on the branch which is not to be fitted."""
    wanted, none = dataset.selection.read.branch, dataset.rows[:0]
    marker = branch_column(dataset)
    is_chosen = marker is not None and any(dataset.named(name, "") == marker for name in dataset.selection.where)
    if wanted == "both" or is_chosen or (dataset.table.branch and wanted in (None, dataset.table.branch)):
        return none
    desorbing, is_loop = _desorption(dataset, marker)
    if wanted == "desorption":
        if not desorbing.any():
            cause = f"{mention('read', 'branch', wanted)}: no desorption was found in {dataset.table.name}."
            raise InputError(cause, "Leave that out, or add a column that says ads or des.", code="no-rows")
        return dataset.rows[~desorbing]
    return dataset.rows[desorbing] if (is_loop or wanted) and not desorbing.all() else none


def without_branch(dataset: Dataset, unwanted: Rows) -> Dataset:
    """A branch that the user did not choose to leave out is named."""
    left_out = np.isin(dataset.rows, unwanted)
    if not left_out.any():
        return dataset
    kept, wanted = dataset.keep(~left_out), dataset.selection.read.branch
    other = "adsorption" if wanted == "desorption" else "desorption"
    choice = mention("read", "branch", other)
    if not len(kept):
        cause = f"Of {dataset.table.name}, only rows of the {other} are left."
        raise InputError(cause, f"Widen the range, or give {choice}.", code="no-rows")
    if wanted:
        return kept
    places = np.asarray(dataset.table.places)[dataset.rows[left_out]]
    runs = np.split(places, np.flatnonzero(np.diff(places) != 1) + 1)
    spans = listing((f"{run[0]} to {run[-1]}" if run.size > 1 else run[0] for run in runs), _MOST_NAMED)
    notice = Notice.of(
        "rows-left-out",
        f"The table holds a hysteresis loop. Its adsorption was kept, and the {places.size} row(s) of its desorption "
        f"were left out: {dataset.table.place_word} {spans}.",
        f"To fit those, give {choice}; to pool the two, {mention('read', 'branch', 'both')}.",
    )
    return replace(kept.with_notice(notice), whole_loop=(dataset.rows, notice))


def branch_column(dataset: Dataset) -> Column | None:
    """The column whose cells say adsorption or desorption, in a table of loadings."""
    if _axes(dataset) is None:
        return None
    for column in dataset.columns[: len(dataset.table.fields)]:
        is_headed = words.is_listed(column.header, "branch")
        if dataset.is_label(column) and (is_headed or not dataset.has_numbers(column)):
            marks = {_branch_of(text, is_headed) for text in set(dataset.cells(column)) - {""}}
            if marks and None not in marks:
                return column
    return None


def _branch_of(text: str, is_headed: bool) -> str | None:
    """A letter or a digit names a branch only under a header such as `branch`."""
    for branch in ("adsorption", "desorption"):
        if words.is_listed(text, branch) or (is_headed and words.is_listed(text, f"{branch}_marks")):
            return branch
    return None


def _axes(dataset: Dataset) -> tuple[Column, Column] | None:
    """The columns of the pressure or the concentration, and of the loading, if there is one of each."""
    variable, adsorbed = (
        next((found for name in names if (found := [each for each in dataset.columns if name in each.roles])), [])
        for names in (("pressure", "concentration"), ("loading", "coverage"))
    )
    return (variable[0], adsorbed[0]) if len(variable) == len(adsorbed) == 1 else None


def _desorption(dataset: Dataset, marker: Column | None) -> tuple[Flags, bool]:
    """Which of the chosen rows are desorption, and whether any of that lies on another curve than the adsorption."""
    desorbing, is_loop = np.zeros(len(dataset), dtype=bool), False
    if (axes := _axes(dataset)) is None or dataset.table.branch:
        return desorbing, is_loop
    curve = Course(*(dataset.written_numbers(each) * np.sign(each.factor) for each in axes))
    usable = (np.abs(curve.pressure) < 1e100) & (np.abs(curve.loading) < 1e100)
    if marker:
        desorbing = _marked(dataset.cells(marker))
    for rows in _isotherms(dataset, marker):
        measured = rows[usable[rows]]
        own = Course(curve.pressure[measured], curve.loading[measured])
        if not marker:
            desorbing[measured] = falling_rows(own)
        falling = desorbing[measured]
        if not is_loop and falling.any():
            same = coincide(own.part(~falling), own.part(falling))
            # Where the rows cannot tell, only a column's word makes a loop.
            is_loop = marker is not None if same is None else not same
    return desorbing, is_loop


def _marked(cells: list[str]) -> Flags:
    """A mark holds for the empty cells under it."""
    desorbing = {text: _branch_of(text, True) == "desorption" for text in set(cells)}
    filled = np.maximum.accumulate([row if text else 0 for row, text in enumerate(cells)])
    return np.array([desorbing[text] for text in cells])[filled]


def _isotherms(dataset: Dataset, marker: Column | None) -> list[Rows]:
    """The places in `dataset.rows` of the rows of each temperature, sample or run."""
    numbers = np.zeros(len(dataset), dtype=np.intp)
    for column in dataset.columns[: len(dataset.table.fields)]:
        is_named = any(words.is_listed(column.header, kind) for kind in ("subjects", "runs"))
        if "temperature" in column.roles and len(dataset):
            values, places = np.unique(dataset.written_numbers(column), return_inverse=True)
            steps = np.diff(values, prepend=values[0]) > _TEMPERATURE_STEP
            own: Rows = steps.astype(np.intp).cumsum()[places]
        elif column != marker and (is_named or SERIES in column.roles or dataset.table.fields[column.index].single):
            own = np.unique(dataset.cells(column), return_inverse=True)[1]
        else:
            continue
        # A column that numbers the rows, as `run` may, sets no isotherms apart.
        if own.max(initial=0) < len(dataset) / 3:
            numbers = np.unique(numbers * (own.max(initial=0) + 1) + own, return_inverse=True)[1]
    return groups_of(numbers)
