"""The numbers that a fit uses, drawn from a Dataset."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data.columns import Column, find_header
from fitkit.data.dataset import Dataset
from fitkit.data.error_model import ErrorModel
from fitkit.data.headers import read_header
from fitkit.data.plausibility import implausible_values, pooled_subjects
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice

_MOST_GROUPS = 8


@dataclass(frozen=True)
class Observations:
    x: Mapping[str, Array]
    y: Array
    u: Array | None
    """The stated standard uncertainties of y."""
    places: tuple[int, ...] = ()
    groups: tuple[str, ...] = ()
    """A label for each point, such as its laboratory; empty if the table has none."""
    headers: tuple[tuple[str, str], ...] = ()
    """Each name used, and the header that it was read from."""
    notices: tuple[Notice, ...] = ()
    u_x: Mapping[str, Array] = field(default_factory=dict)
    """The stated standard uncertainties of the variables."""
    covariance: Array | None = None
    """The covariance of y. If there is one, its diagonal is u²."""
    relative: bool | None = None
    """Whether an inferred noise is a share of each value; None leaves it to the model."""
    labels: Mapping[str, Any] = field(default_factory=dict)
    """For each header of laboratories, an array that holds each point's laboratory."""

    def subset(self, chosen: Any) -> "Observations":
        kept = np.arange(self.y.size)[chosen]
        return replace(
            self,
            x={name: values[kept] for name, values in self.x.items()},
            y=self.y[kept],
            u=None if self.u is None else self.u[kept],
            places=tuple(self.places[index] for index in kept) if self.places else (),
            groups=tuple(self.groups[index] for index in kept) if self.groups else (),
            u_x={name: values[kept] for name, values in self.u_x.items()},
            covariance=None if self.covariance is None else self.covariance[np.ix_(kept, kept)],
            labels={header: values[kept] for header, values in self.labels.items()},
        )


def observe(dataset: Dataset, inputs: tuple[Axis, ...], output: Axis, errors: ErrorModel | None = None) -> Observations:
    errors = errors or ErrorModel()
    correlated = errors.covariance is not None
    # Errors in a variable can only be weighed against stated ones in y.
    weighable = not correlated and (errors.states(output.name) or errors.uses_column(dataset, output.name))
    if not weighable and any(axis.name in errors.errors for axis in inputs):
        raise InputError(
            f"An error in a variable needs a stated, independent one in {output.name} too.",
            f"Add {mention('errors', output.name, 'AMOUNT')}.",
            code="missing-value",
        )
    names = [axis.name for axis in (*inputs, output)]
    if weighable:
        names += [f"u_{name}" for name in names if errors.uses_column(dataset, name)]
    used = {name: dataset.column(name) for name in names}
    labelled = {
        header: dataset.columns[find_header(dataset.table, header, "The laboratories")]
        for header in errors.laboratories
    }
    for column in (*used.values(), *labelled.values()):
        # A variable that is written with no uncertainty is exact, so its row stays.
        if not column.inline or f"u_{output.name}" in column.roles:
            dataset = dataset.without_gaps(column)
        if not len(dataset):
            raise InputError(
                f"{dataset.table.name}: no row has a value in '{column.header}' and the other columns needed.",
                "Fill them in, or remove a column of uncertainties that is empty.",
                code="no-rows",
                field="data",
            )
    dataset.require_one_series([*used.values(), *labelled.values()])
    notices = [*dataset.notices, *_uncertainty_notices(dataset, used, output, errors)]
    covariance = errors.covariance_of(dataset, output.name, output.unit)
    u_x = {axis.name: errors.uncertainty(dataset, axis.name, axis.unit, of_input=True) for axis in inputs if weighable}
    x = {axis.name: dataset.in_unit(axis.name, axis.unit) for axis in inputs}
    y = dataset.in_unit(output.name, output.unit)
    notices += [notice for axis in (*inputs, output) for notice in implausible_values(dataset, axis.name)]
    notices += pooled_subjects(dataset, list(labelled.values()))
    if covariance is None:
        u = errors.uncertainty(dataset, output.name, output.unit, of_input=False)
    else:
        u = np.sqrt(np.diag(covariance))
    laboratories = [tuple(dataset.cells(column)) for column in labelled.values()]
    return Observations(
        x=x,
        y=y,
        u=u,
        places=tuple(dataset.table.places[row] for row in dataset.rows),
        groups=laboratories[0] if laboratories else _groups(dataset),
        headers=tuple((name, column.header) for name, column in used.items()),
        notices=tuple(notices),
        u_x={name: values for name, values in u_x.items() if values is not None and values.any()},
        covariance=covariance,
        relative=errors.is_relative(output.name),
        labels={header: np.array(dataset.cells(column)) for header, column in labelled.items()},
    )


def _uncertainty_notices(
    dataset: Dataset, used: Mapping[str, Column], output: Axis, errors: ErrorModel
) -> Iterator[Notice]:
    """Warn of each uncertainty that was taken to be an expanded one, and of each that was not used."""
    superseded = {f"u_{name}" for name in errors.errors}
    if errors.covariance is not None:
        superseded.add(f"u_{output.name}")
    for column in dataset.columns:
        if column in used.values():
            if column.coverage != 1 and not errors.coverage_factor:
                yield Notice.of(
                    "expanded-uncertainty",
                    f"'{column.header}' reads as an expanded uncertainty, and was divided by a coverage factor of "
                    f"{column.coverage:g}.",
                    f"If that is wrong, give {mention('coverage_factor', value='FACTOR')}.",
                )
        elif not superseded & set(column.roles) and _may_concern(column, used, output) and dataset.has_numbers(column):
            yield Notice.of(
                "unused-uncertainty",
                f"'{column.header}' looks like an uncertainty but was not used: a variable's counts only beside one of "
                f"{output.name}.",
                f"If it is that, add {mention('columns', f'u_{output.name}', column.header)}.",
            )


def _may_concern(column: Column, used: Mapping[str, Column], output: Axis) -> bool:
    """Whether this is the uncertainty of a column in use or, if the fit has no uncertainties, looks like one."""
    if column.uncertainty and column.roles:
        return any(role.removeprefix("u_") in used for role in column.roles)
    symbol = re.escape(read_header(used[output.name].header).name)
    suspect = re.search(
        rf"^(d|δ|Δ|delta)[ _]?{symbol}(\b|_)|(\b|_)(ci|rsd|confidence)(\b|_|\d)", column.header, re.IGNORECASE
    )
    return f"u_{output.name}" not in used and (column.uncertainty or bool(suspect))


def _groups(dataset: Dataset) -> tuple[str, ...]:
    """The cells of the first column of text that sorts the rows into a few groups."""
    for column in dataset.columns:
        cells = [] if dataset.has_numbers(column) else dataset.cells(column)
        if 1 < len(set(cells)) <= min(_MOST_GROUPS, len(cells) // 2):
            return tuple(cells)
    return ()
