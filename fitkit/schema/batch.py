"""What a batch found, as names and numbers."""

from typing import Literal

from msgspec import Struct

from fitkit.schema.common import FORMAT
from fitkit.schema.fit import Estimate
from fitkit.schema.notice import Notice, Verdict

Status = Literal["good", "caution", "do-not-quote", "not-converged", "failed", "pending"]


class FitRow(Struct, frozen=True):
    file: str
    table: str | None
    group: str | None
    status: Status
    n_points: int | None = None
    relative_rms: float | None = None
    parameters: dict[str, Estimate] = {}
    derived: dict[str, Estimate] = {}
    best_model: str | None = None
    warnings: list[Notice] = []
    error: str | None = None
    folder: str | None = None
    """The path of its saved result, from the batch's folder."""
    has_report: bool = False
    verdict: Verdict | None = None
    """None if there is no result, or if release 0.1.0 wrote the row."""
    error_code: str | None = None

    @property
    def overview(self) -> dict[str, Estimate]:
        """What a table or a plot of many fits shows."""
        return {name: each for name, each in self.derived.items() if each.leading} | self.parameters


class BatchRecord(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    batch: str
    """The name of the model or the study."""
    by: str | None
    fits: list[FitRow]
    warnings: list[Notice]
    versions: dict[str, str]


class Stamp(Struct):
    """It stands beside each fit of a batch, and tells whether that fit is whole and still the one that is wanted."""

    key: str
    sha256: dict[str, str]
    """The checksum of each file but the inputs and the report."""
    inputs: list[str]
