"""What the user says of the errors, beyond the table's own columns."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.cells import Rows
from fitkit.data.dataset import Dataset
from fitkit.data.numbers import parse_number
from fitkit.errors import InputError
from fitkit.mentions import mention

StatedError = units.Amount | Array | Literal["relative", "absolute"]
"""One standard error for all points, or one for each. A word says how a noise that is inferred goes with the values."""


def parse_error(name: str, given: Any) -> StatedError:
    if isinstance(given, str) and given.strip() in ("relative", "absolute"):
        return "relative" if given.strip() == "relative" else "absolute"
    is_sequence = isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0
    if isinstance(given, units.Amount) or not is_sequence:
        return units.read_amount(given, mention("errors", name, given))
    values = _as_numbers(given)
    if values is None or values.ndim != 1:
        cause = f"{mention('errors', name)} is not a list of plain numbers."
        raise InputError(cause, "Give one number for each row, with no unit.", code="wrong-type")
    return values


def parse_covariance(given: Any) -> Array:
    """Read the matrix from an array, or from the bytes of a file of delimited text."""
    if isinstance(given, bytes):
        encoding = "utf-16" if given.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        cells = (re.findall(r'[^\s,;"]+', line) for line in given.decode(encoding, "replace").splitlines())
        given = [[parse_number(cell) for cell in row] for row in cells if row and not row[0].startswith("#")]
    matrix = _as_numbers(given)
    if matrix is None or matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not np.isfinite(matrix).all():
        raise InputError(
            "The covariance is not a square of numbers.",
            "Give a square matrix, with a row for each row of the data. In a file, use decimal points and no header.",
            code="bad-value",
            field="covariance",
        )
    return matrix


def _as_numbers(given: Any) -> Array | None:
    if hasattr(given, "magnitude"):
        return None  # NumPy would drop the unit of a pint array without converting it.
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError):
        return None


class SharedCovariance(NamedTuple):
    """One covariance matrix that covers several sets of a fit, which were split from one table."""

    key: int
    """It is the same for those sets, and for no other."""
    matrix: Array
    rows: Rows
    """The matrix's row for each of one set's points."""


@dataclass(frozen=True, eq=False)
class ErrorModel:
    errors: Mapping[str, StatedError] = field(default_factory=dict)
    """The keys are quantities. An array has a value for each row of the whole table."""
    coverage_factor: float | None = None
    covariance: Array | None = None
    laboratories: tuple[str, ...] = ()
    """The headers of the columns whose cells label the laboratories."""
    split_from: tuple[int, Dataset] | None = None
    """If the covariance covers several sets: a number that they share, and all their rows."""

    def states(self, name: str) -> bool:
        return name in self.errors and not isinstance(self.errors[name], str)

    def uses_column(self, dataset: Dataset, name: str) -> bool:
        return f"u_{name}" in dataset and name not in self.errors

    def is_relative(self, name: str) -> bool | None:
        """Whether a noise that is inferred is a share of each value. None leaves that to the model."""
        stated = self.errors.get(name)
        return stated == "relative" if isinstance(stated, str) else None

    def is_share(self, dataset: Dataset, name: str) -> bool:
        """Whether the stated errors are percentages of the values."""
        if isinstance(stated := self.errors.get(name), units.Amount):
            return units.is_percent(stated.unit or "")
        return self.uses_column(dataset, name) and dataset.uncertainty_is_share(name)

    def uncertainty(self, dataset: Dataset, name: str, unit: str | None, *, of_input: bool) -> Array | None:
        if self.states(name):
            return self._stated(dataset, name, unit, of_input=of_input) / (self.coverage_factor or 1)
        if not self.uses_column(dataset, name):
            return None
        found = np.asarray(dataset.uncertainty_in(name, unit, may_vanish=of_input))
        assumed = dataset.column(f"u_{name}").coverage
        # The factor belongs to the columns marked as expanded; if none is, to all.
        if self.coverage_factor and (assumed != 1 or all(column.coverage == 1 for column in dataset.columns)):
            return found * assumed / self.coverage_factor
        return found

    def _stated(self, dataset: Dataset, name: str, unit: str | None, *, of_input: bool) -> Array:
        stated, values = self.errors[name], dataset.in_unit(name, unit)
        place = mention("errors", name, stated if isinstance(stated, units.Amount) else "")
        if not isinstance(stated, units.Amount):
            found = np.asarray(stated)[dataset.rows_in_file]
        elif units.is_percent(stated.unit or ""):
            found = np.abs(values) * stated.number / 100
        else:
            found = np.full(values.size, units.parse_amount(stated, unit, place, difference=True))
        if not (np.isfinite(found) & (found >= 0 if of_input else found > 0)).all():
            cause = f"{place} gives an uncertainty that is not positive."
            raise InputError(cause, "Correct it, or leave out zero values.", code="bad-value")
        return found

    def shared_covariance(self, dataset: Dataset, name: str, unit: str | None) -> SharedCovariance | None:
        if self.split_from is None:
            return None
        key, whole = self.split_from
        matrix = self.covariance_of(whole, name, unit)
        return None if matrix is None else SharedCovariance(key, matrix, np.searchsorted(whole.rows, dataset.rows))

    def covariance_of(self, dataset: Dataset, name: str, unit: str | None) -> Array | None:
        """The matrix may cover the rows that are fitted or the whole table, and is in the column's unit squared."""
        if (matrix := self.covariance) is None:
            return None
        if self.coverage_factor or name in self.errors:
            cure = f"Drop {mention('errors')} and {mention('coverage_factor')}, or the covariance."
            raise InputError("A covariance states the errors in full.", cure, code="conflict", field="covariance")
        if len(matrix) != len(dataset):
            if len(matrix) != dataset.table.rows_in_file:
                sizes = " or ".join(map(str, dict.fromkeys((len(dataset), dataset.table.rows_in_file))))
                cure = f"Give a square with a row for each of the {sizes} rows of {dataset.table.name}."
                raise InputError(f"The covariance has {len(matrix)} rows.", cure, code="bad-value", field="covariance")
            matrix = matrix[np.ix_(dataset.rows_in_file, dataset.rows_in_file)]
        with np.errstate(all="ignore"):
            correlation = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        symmetric = (np.diag(matrix) > 0).all() and np.allclose(correlation, correlation.T, atol=1e-6)
        if not symmetric or np.linalg.eigvalsh(correlation)[0] < 1e-12:
            raise InputError(
                "The covariance is not symmetric and positive definite.",
                "Check it, and add each point's own variance.",
                code="bad-value",
                field="covariance",
            )
        written = dataset.column(name).unit
        factor = units.convert(1, written, unit, difference=True) if written and unit else 1
        return np.asarray((factor * dataset.column(name).factor) ** 2 * (matrix + matrix.T) / 2)
