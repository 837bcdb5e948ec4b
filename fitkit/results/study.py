"""The result of a study, as users hold it."""

from typing import Any

from rich.console import Console

from fitkit.report.study import findings_files, print_findings
from fitkit.results.outcome import Outcome


class StudyResult(Outcome):
    """Tables and a plot. Print it, or `save` it with its report."""

    @property
    def tables(self) -> list[Any]:
        """As pandas DataFrames."""
        import pandas as pd

        return [pd.DataFrame(table.rows, columns=table.headers) for table in self._summary.tables]

    def _report_files(self) -> dict[str, bytes]:
        return findings_files(self._summary)

    def _print(self, console: Console) -> None:
        print_findings(console, self._summary)
