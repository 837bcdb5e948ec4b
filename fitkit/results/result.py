"""The Result that users hold."""

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rich.console import Console

from fitkit.errors import require_mappings
from fitkit.fitting.repeat import Repeat
from fitkit.inference.problem import Problem
from fitkit.report.export import exported
from fitkit.report.terminal import print_summary
from fitkit.results import prediction as afterwards
from fitkit.results import storage
from fitkit.results.outcome import Outcome
from fitkit.results.simulation import Simulation, open_simulation
from fitkit.results.study import StudyResult
from fitkit.schema.fit import Estimate, FitRecord


class Result(Outcome):
    """What a fit found. Print it, show it in a notebook, or `save` it with its report."""

    def __init__(self, record: FitRecord, repeat: Repeat | None, problem: Callable[[], Problem]) -> None:
        super().__init__(record.summary, repeat)
        self._record, self._setup = record, functools.cache(problem)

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

    def derive(self, expression: str) -> Estimate:
        """Arithmetic on the parameters, such as `"2*pi/3*sigma^3"`, with its uncertainty."""
        return afterwards.derive(self._record, self._setup, str(expression))

    def predict(self, at: Mapping[str, Any], *, set_name: str | None = None) -> Any:
        """A DataFrame of the model at these values of its variables, with 95 % intervals for it and for a new point."""
        import pandas as pd

        require_mappings(at=at)
        columns, warnings = afterwards.predict(self._record, self._setup(), at, set_name)
        frame = pd.DataFrame(columns)
        frame.attrs["warnings"] = warnings
        return frame

    def table(self, form: str = "markdown") -> str:
        """The parameters and derived quantities as `csv`, `markdown` or `latex` text."""
        return exported(self._record.summary, form)

    def to_arviz(self) -> dict[str, dict[str, Any]]:
        """The groups that ArviZ's `from_dict` reads, with a chain for each walker."""
        return afterwards.arviz_groups(self._record, self._setup)

    def figures(self) -> dict[str, Any]:
        """New matplotlib figures by name: `fit`, `residuals` and, with MCMC, `corner` and `trace`."""
        from fitkit.report.figures import draw_figures

        return draw_figures(self._record)

    def _data_files(self) -> dict[str, bytes]:
        return storage.data_files(self._record)

    def _report_files(self, *, with_figures: bool = True) -> dict[str, bytes]:
        from fitkit.report.html import report_files

        return report_files(self._record, has_recipe=self._repeat is not None, with_figures=with_figures)

    def _page(self) -> bytes:
        return self._report_files(with_figures=False)[storage.REPORT]

    def _print(self, console: Console) -> None:
        print_summary(console, self._record.summary)

    def _repr_html_(self) -> str:
        from fitkit.report import figures, html

        return html.fragment(
            self._record, {"fit": figures.image(figures.fit_figure(self._record.points, self._record.summary), "png")}
        )


def open_result(folder: str | os.PathLike[str]) -> Result | StudyResult | Simulation:
    """Open a saved result, given its folder or its result.json."""
    if storage.heading(result_folder(folder)).simulation:
        return open_simulation(result_folder(folder))
    content, repeat = storage.read(result_folder(folder))
    return (
        Result(content, repeat, functools.partial(afterwards.saved_setup, result_folder(folder).absolute()))
        if isinstance(content, FitRecord)
        else StudyResult(content, repeat)
    )


def result_folder(path: str | os.PathLike[str]) -> Path:
    return Path(path).parent if Path(path).name == storage.SUMMARY else Path(path)


def record_of(result: Result) -> FitRecord:
    return result._record
