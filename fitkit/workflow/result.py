"""The Result that users hold."""

import os
from pathlib import Path
from typing import Any

from rich.console import Console

from fitkit.inference.record import Estimate, Record
from fitkit.report.terminal import print_summary
from fitkit.workflow import storage
from fitkit.workflow.outcome import Outcome
from fitkit.workflow.simulation_result import Simulation, open_simulation
from fitkit.workflow.study_result import StudyResult


class Result(Outcome):
    """What a fit found. Print it, show it in a notebook, or `save` it with its report."""

    def __init__(self, record: Record, repeat: storage.Repeat | None) -> None:
        super().__init__(record.summary, repeat)
        self._record = record

    @property
    def parameters(self) -> dict[str, Estimate]:
        """Each has `unit`, `value` and `stderr`, and from MCMC `median`, `sd`, `interval95`, `ess` and `rhat`."""
        return dict(self._record.summary.parameters)

    @property
    def derived(self) -> dict[str, Estimate]:
        """Quantities that follow from the parameters, in the same form."""
        return dict(self._record.summary.derived)

    @property
    def converged(self) -> bool:
        return self._record.summary.converged

    @property
    def samples(self) -> Any:
        """The posterior samples as a DataFrame indexed by ensemble, step and walker; None without MCMC."""
        import pandas as pd

        if not self._record.samples:
            return None
        names, columns = zip(*storage.sample_columns(self._record.samples), strict=True)
        index = pd.MultiIndex.from_arrays(columns[:3], names=names[:3])
        return pd.DataFrame(dict(zip(names[3:], columns[3:], strict=True)), index=index)

    def figures(self) -> dict[str, Any]:
        """New matplotlib figures by name: `fit`, `residuals` and, with MCMC, `corner` and `trace`."""
        from fitkit.report.figures import draw_figures

        return draw_figures(self._record)

    def _data_files(self) -> dict[str, bytes]:
        return storage.data_files(self._record)

    def _report_files(self) -> dict[str, bytes]:
        return storage.report_files(self._record, has_recipe=self._repeat is not None)

    def _print(self, console: Console) -> None:
        print_summary(console, self._record.summary)

    def _repr_html_(self) -> str:
        from fitkit.report import figures, html

        return html.fragment(self._record, {"fit": figures.image(figures.fit_figure(self._record.points), "png")})


def open_result(folder: str | os.PathLike[str]) -> Result | StudyResult | Simulation:
    """Open a saved result, given its folder or its result.json."""
    if storage.heading(result_folder(folder)).simulation:
        return open_simulation(result_folder(folder))
    content, repeat = storage.read(result_folder(folder))
    return Result(content, repeat) if isinstance(content, Record) else StudyResult(content, repeat)


def result_folder(path: str | os.PathLike[str]) -> Path:
    return Path(path).parent if Path(path).name == storage.SUMMARY else Path(path)


def record_of(result: Result) -> Record:
    return result._record
