"""What a study found, as names and numbers."""

from msgspec import Struct, structs

from fitkit.schema.common import FORMAT, Source
from fitkit.schema.notice import Notice, Verdict, verdict_on

MOST_TABLES = 3


class StudyTable(Struct, frozen=True):
    title: str
    headers: list[str]
    rows: list[list[str | float | None]]


class Series(Struct, frozen=True):
    label: str
    x: list[float | None]
    y: list[float | None]
    joined: bool = True

    def __post_init__(self) -> None:
        if len(self.x) != len(self.y):
            raise ValueError("a series has x and y of different lengths")


class StudyPlot(Struct, frozen=True):
    x_label: str
    y_label: str
    series: list[Series]
    residuals: list[Series] = []


class Ranked(Struct, frozen=True, kw_only=True):
    """One model of a comparison. The keys from `elpd` to `pareto_k` are those of leave-one-out, and need MCMC."""

    model: str
    n_parameters: int
    log_likelihood: float | None
    aicc: float | None
    bic: float | None
    relative_rms: float | None
    warnings: list[str]
    elpd: float | None = None
    elpd_se: float | None = None
    elpd_difference: float | None = None
    difference_se: float | None = None
    pareto_k: float | None = None
    aicc_with_discrepancy: float | None = None
    """Only if even the best model leaves a smooth misfit. It then decides the order."""


class Findings(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    study: str = ""
    title: str = ""
    explanation: str = ""
    tables: list[StudyTable]
    plot: StudyPlot | None = None
    ranking: list[Ranked] = []
    warnings: list[Notice] = []
    citations: list[str] = []
    source: Source | None = None
    versions: dict[str, str] = {}
    verdict: Verdict = "sound"

    def __post_init__(self) -> None:
        structs.force_setattr(self, "verdict", verdict_on(self.warnings))
