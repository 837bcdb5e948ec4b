"""What the user says of the errors, beyond the table's own columns."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.numbers import parse_number
from fitkit.data.sheet import Sheet
from fitkit.errors import InputError

INFERRED = ("relative", "absolute")


@dataclass(frozen=True)
class ErrorModel:
    errors: Mapping[str, str] = field(default_factory=dict)
    """By quantity: an amount, a percentage, or how an inferred noise is to go."""
    coverage_factor: float | None = None
    covariance: bytes | None = None
    """Delimited text."""
    laboratories: tuple[str, ...] = ()
    """Headers whose cells are wanted as labels."""

    def states(self, name: str) -> bool:
        return name in self.errors and self.errors[name] not in INFERRED

    def uses_column(self, sheet: Sheet, name: str) -> bool:
        return f"u_{name}" in sheet and name not in self.errors

    def uncertainty(self, sheet: Sheet, name: str, unit: str | None, *, of_input: bool) -> Array | None:
        if self.states(name):
            return self._stated(sheet, name, unit, of_input=of_input) / (self.coverage_factor or 1)
        if not self.uses_column(sheet, name):
            return None
        found = np.asarray(sheet.uncertainty(name, unit, may_vanish=of_input))
        assumed = sheet.column(f"u_{name}").coverage
        # The factor belongs to the columns marked as expanded; if none is, to all.
        if self.coverage_factor and (assumed != 1 or all(column.coverage == 1 for column in sheet.columns)):
            return found * assumed / self.coverage_factor
        return found

    def _stated(self, sheet: Sheet, name: str, unit: str | None, *, of_input: bool) -> Array:
        place, values = f"--error {name}={self.errors[name]}", sheet.values(name, unit)
        number, written = units.split_amount(self.errors[name], place)
        if written and units.is_percent(written):
            found = np.abs(values) * number / 100
        else:
            found = np.full(values.size, units.parse_amount(self.errors[name], unit, place, difference=True))
        if (found < 0).any() or not (of_input or found.all()):
            raise InputError(
                f"{place} gives an uncertainty that is not positive. Correct it, or leave out zero values."
            )
        return found

    def covariance_of(self, sheet: Sheet, name: str, unit: str | None) -> Array | None:
        """For the sheet's rows, from a matrix over those or over the whole table, in the column's unit squared."""
        if self.covariance is None:
            return None
        if self.coverage_factor or name in self.errors:
            raise InputError("A covariance states the errors in full. Drop --error and --coverage-factor, or it.")
        encoding = "utf-16" if self.covariance.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        cells = (re.findall(r'[^\s,;"]+', line) for line in self.covariance.decode(encoding, "replace").splitlines())
        rows = [row for row in cells if row and not row[0].startswith("#")]
        numbers = [[parse_number(cell) for cell in row] for row in rows]
        sizes = (len(sheet), len(sheet.table))
        if len(rows) not in sizes or any(len(row) != len(rows) or None in row for row in numbers):
            raise InputError(
                f"The covariance must be a square of numbers with decimal points and no header, with a row for each "
                f"of the {' or '.join(map(str, dict.fromkeys(sizes)))} rows of {sheet.table.name}. Correct it."
            )
        matrix = np.array(numbers, dtype=float)
        if len(rows) != len(sheet):
            matrix = matrix[np.ix_(sheet.rows, sheet.rows)]
        with np.errstate(all="ignore"):
            correlation = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        valid = (np.diag(matrix) > 0).all() and np.allclose(correlation, correlation.T, atol=1e-6)
        if not valid or np.linalg.eigvalsh(correlation)[0] < 1e-12:
            raise InputError(
                "The covariance is not symmetric and positive definite. Check it, and add each point's own variance."
            )
        written = sheet.column(name).unit
        factor = units.convert(1, written, unit, difference=True) if written and unit else 1
        return np.asarray((factor * sheet.column(name).factor) ** 2 * (matrix + matrix.T) / 2)
