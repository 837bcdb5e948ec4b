"""The result of a study, as users hold it."""

from typing import Any

from fitkit.report.study import findings_files, print_findings
from fitkit.results.outcome import Outcome


class StudyResult(Outcome):
    """What `fitkit.compare` or another study found. Print it, or `save` it with its report."""

    _print = staticmethod(print_findings)

    @property
    def tables(self) -> list[Any]:
        """Its tables, as a list of DataFrames."""
        import pandas as pd

        return [pd.DataFrame(table.rows, columns=table.headers) for table in self._summary.tables]

    def _report_files(self) -> dict[str, bytes]:
        return findings_files(self._summary)
