"""The numbers that a fit uses, drawn from a Dataset."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.columns import Column, find_header
from fitkit.data.dataset import Dataset
from fitkit.data.error_model import ErrorModel, SharedCovariance
from fitkit.data.headers import read_header, squash
from fitkit.data.other_columns import OtherColumn, other_columns
from fitkit.data.plausibility import implausible_values, pooled_subjects
from fitkit.data.reduction import Reduction
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_MOST_GROUPS = 8
_WEIGHTS = ("weight", "weights")
_LEAST_SHARE = 0.5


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
    shared: SharedCovariance | None = None
    place_word: str = "line"
    written: Mapping[str, str | None] = field(default_factory=dict)
    """The unit in which the file has each variable."""
    others: tuple[OtherColumn, ...] = ()
    u_is_share: bool = False
    """Whether `u` was stated as a share of each value."""
    expected: Array | None = None
    """The size that a fit gives each value. Relative errors that follow the observed ones would favour low points."""
    carried: Array | None = None
    """Beside a covariance, the variance that the errors of the variables add to each value at the fit."""
    reduction: Reduction | None = None
    """How a capacity was worked out from sweeps or spectra."""

    @property
    def sizes(self) -> Array:
        """What relative errors are shares of."""
        return np.abs(self.y) if self.expected is None else self.expected

    @property
    def laboratory_labels(self) -> Any:
        """Each point's laboratory: that which the user named, or else its group. It is empty if there are none."""
        return next(iter(self.labels.values()), np.array(self.groups))

    def laboratories(self, header: str | None = None) -> Any:
        """A number for each point's laboratory; None unless there are several, with two points each on average.

        `header` is that of another column, whose labels are to be taken for the laboratories.
        """
        named = [each.labels()[1] for each in self.others if each.header == header]
        labels, numbers = np.unique(named[0] if named else self.laboratory_labels, return_inverse=True)
        return numbers if 2 <= labels.size <= self.y.size // 2 else None

    def expecting(self, fit: Array) -> "Observations":
        # Where the model passes through zero, a point would get all the weight.
        sizes = np.fmax(np.abs(fit), _LEAST_SHARE * np.abs(self.y))
        u = self.u * sizes / self.sizes if self.u is not None and self.u_is_share else self.u
        return replace(self, expected=sizes, u=u)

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
            others=tuple(replace(each, cells=each.cells.take(kept)) for each in self.others),
            shared=self.shared._replace(rows=self.shared.rows[kept]) if self.shared else None,
            expected=None if self.expected is None else self.expected[kept],
            carried=None if self.carried is None else self.carried[kept],
        )


def observe(
    dataset: Dataset,
    inputs: tuple[Axis, ...],
    output: Axis,
    errors: ErrorModel | None = None,
    settings: Mapping[str, Setting] | None = None,
) -> Observations:
    """`settings` are those of the model, and tell which further columns it has read."""
    errors = errors or ErrorModel()
    if not any("capacity" in dataset.column(axis.name).roles for axis in (*inputs, output)):
        dataset = dataset.as_recorded()
    if not any({"pressure", "concentration"} & set(dataset.column(axis.name).roles) for axis in (*inputs, output)):
        dataset = dataset.with_both_branches()
    correlated, in_column = errors.covariance is not None, errors.uses_column(dataset, output.name)
    # Errors in a variable can only be weighed against stated ones in y.
    weighable = correlated or in_column or errors.states(output.name)
    if not weighable and any(axis.name in errors.errors for axis in inputs):
        raise InputError(
            f"An error in a variable needs a stated one in {output.name} too.",
            f"Add {mention('errors', output.name, 'AMOUNT')}.",
            code="missing-value",
        )
    names = [axis.name for axis in (*inputs, output)]
    if weighable:
        uncertain = names[:-1] if correlated else names
        names += [f"u_{name}" for name in uncertain if errors.uses_column(dataset, name)]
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
    if shared := errors.shared_covariance(dataset, output.name, output.unit):
        covariance: Array | None = shared.matrix[np.ix_(shared.rows, shared.rows)]
    else:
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
        shared=shared,
        relative=errors.is_relative(output.name),
        labels={header: np.array(dataset.cells(column)) for header, column in labelled.items()},
        place_word=dataset.table.place_word,
        written={axis.name: used[axis.name].unit for axis in inputs},
        others=other_columns(dataset, [*used.values(), *labelled.values()], settings or {}),
        u_is_share=not correlated and errors.is_share(dataset, output.name),
        reduction=dataset.reduction,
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
        elif squash(read_header(column.header).name or column.header) in _WEIGHTS and _holds_weights(dataset, column):
            yield Notice.of(
                "unused-uncertainty",
                f"'{column.header}' was not used, since a weight may be 1/u or 1/u², where u is the uncertainty.",
                f"To weight the fit, give the uncertainties themselves in a column headed u_{output.name}.",
                field="errors",
            )
        elif not superseded & set(column.roles) and _may_concern(column, used, output) and dataset.has_numbers(column):
            yield Notice.of(
                "unused-uncertainty",
                f"'{column.header}' looks like an uncertainty but was not used: a variable's counts only beside one of "
                f"{output.name}.",
                f"If it is that, add {mention('columns', f'u_{output.name}', column.header)}.",
            )


def _holds_weights(dataset: Dataset, column: Column) -> bool:
    """A weight in grams is that of a sample."""
    return not units.compatible(column.unit or "", "g") and dataset.has_numbers(column)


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
