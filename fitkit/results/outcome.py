"""What the results of a fit, a study and a simulation have in common."""

import os
from pathlib import Path
from typing import Any

import msgspec
from rich.console import Console

from fitkit.fitting.repeat import Repeat
from fitkit.report.terminal import as_text
from fitkit.results import storage
from fitkit.results.folders import write_files
from fitkit.schema.notice import Notice


class Outcome:
    def __init__(self, summary: Any, repeat: Repeat | None) -> None:
        """`summary` is what result.json holds."""
        self._summary = summary
        self._repeat = repeat

    @property
    def warnings(self) -> list[Notice]:
        """Each has a `code` and a `message`."""
        return list(self._summary.warnings)

    @property
    def converged(self) -> bool:
        return all(notice.code != "not-converged" for notice in self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and result.json holds."""
        return dict(msgspec.json.decode(storage.summary_json(self._summary)))

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report, figures, numbers and recipe. A result already there is kept, unless asked."""
        storage.check_destination(Path(folder), overwrite=overwrite)
        files = self._report_files() | self._data_files()
        storage.save_files(Path(folder), files, self._summary, self._repeat, overwrite=overwrite)

    def _data_files(self) -> dict[str, bytes]:
        return {}

    def _report_files(self) -> dict[str, bytes]:
        raise NotImplementedError

    def _page(self) -> bytes:
        return self._report_files()[storage.REPORT]

    def _print(self, console: Console) -> None:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._print)


def print_result(console: Console, result: Outcome) -> None:
    result._print(console)


def saved_files(result: Outcome, *, report: bool) -> dict[str, bytes]:
    """What `save` writes, but for the figures' own files."""
    files = result._data_files() | ({storage.REPORT: result._page()} if report else {})
    if repeat := result._repeat:
        files |= {**repeat.inputs, storage.RECIPE: repeat.recipe.to_toml().encode()}
    return files | {storage.SUMMARY: storage.summary_json(result._summary)}


def render_again(result: Outcome, folder: Path) -> None:
    """Replace the report and the figures of a saved result, and none of its numbers."""
    write_files(folder, result._report_files())
