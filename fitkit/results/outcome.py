"""What the results of a fit, a study and a simulation have in common."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from rich.console import Console

from fitkit.mentions import Vocabulary, in_python
from fitkit.report.terminal import as_text
from fitkit.results import storage
from fitkit.results.folders import write_files
from fitkit.results.recipe_file import Repeat, recipe_toml
from fitkit.schema.notice import Notice, Verdict, all_worded, verdict_on


class Outcome:
    def __init__(self, summary: Any, repeat: Repeat | None) -> None:
        """`summary` is what result.json holds. `repeat` is None if no recipe can state the work."""
        self._summary = summary
        self._repeat = repeat

    @property
    def verdict(self) -> Verdict:
        """Whether the numbers can be published.

        It is "sound" if there is no warning, "do-not-quote" if a warning says that the numbers mean little, and
        otherwise "caution".
        """
        return verdict_on(self._summary.warnings)

    @property
    def warnings(self) -> list[Notice]:
        """A list of Notices. Each has a `code` for programs, and a `message` that ends with what to do."""
        return all_worded(self._summary.warnings, in_python)

    @property
    def converged(self) -> bool:
        """Whether every calculation in it converged."""
        return all(notice.code != "not-converged" for notice in self._summary.warnings)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain dicts, lists and numbers, with the same keys as the saved result.json."""
        return dict(msgspec.json.decode(storage.summary_json(self._summary)))

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write the report, the figures, the numbers and the recipe to a folder. `fitkit.open_result` opens it again.

        Args:
            folder: Where to write them. It is made if it does not exist.
            overwrite: Whether to replace a result that the folder holds already. If not, such a folder is refused.
        """
        storage.check_destination(Path(folder), overwrite=overwrite)
        files = self._report_files() | self._data_files()
        storage.save_files(Path(folder), files, self._summary, self._repeat, overwrite=overwrite)

    def _data_files(self) -> dict[str, bytes]:
        return {}

    def _report_files(self) -> dict[str, bytes]:
        raise NotImplementedError

    def _page(self) -> bytes:
        """The report alone, without the figures' own files."""
        return self._report_files()[storage.REPORT]

    @staticmethod
    def _print(console: Console, summary: Any, /) -> None:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(partial(print_result, result=self, vocabulary=in_python))


def print_result(console: Console, result: Outcome, vocabulary: Vocabulary) -> None:
    result._print(console, _worded_summary(result, vocabulary))


def reword(result: Outcome, vocabulary: Vocabulary) -> None:
    """From now on its JSON and its report name arguments as this front end does."""
    result._summary = _worded_summary(result, vocabulary)


def _worded_summary(result: Outcome, vocabulary: Vocabulary) -> Any:
    return msgspec.structs.replace(result._summary, warnings=all_worded(result._summary.warnings, vocabulary))


def report_page(result: Outcome) -> bytes:
    return result._page()


def saved_files(result: Outcome, *, report: bool) -> dict[str, bytes]:
    """What `save` writes, but for the figures' own files."""
    files = result._data_files()
    if report:
        files[storage.REPORT] = result._page()
    if repeat := result._repeat:
        files |= {**repeat.inputs, storage.RECIPE: recipe_toml(repeat.recipe)}
    return files | {storage.SUMMARY: storage.summary_json(result._summary)}


def render_again(result: Outcome, folder: Path) -> None:
    """Replace the report and the figures of a saved result, and none of its numbers."""
    write_files(folder, result._report_files())
