"""The option `free_area`, for the models that rest on a free-area function."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fitkit.arrays import Array
from fitkit.mentions import setting
from fitkit.models.declaration import Declaration
from fitkit.models.options import FileSetting, Option
from fitkit.models.situation import Situation
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice
from fitkit.simulation.function_error import moved_functions
from fitkit.simulation.library import NAMES, find_free_area, own_simulation

FREE_AREA = Option(
    "free_area", f"free-area function: {', '.join(NAMES)}, or a simulation's folder", "cubic", read_file=own_simulation
)


class _Moved(FileSetting, frozen=True):
    """A simulation whose function has been moved within its error."""

    function: Any = None


class ChosenFreeArea:
    """The free-area function that the option names, with the notes and warnings that go with it."""

    def __init__(self, chosen: Setting, dimension: int) -> None:
        self.name = str(chosen.value)
        self._content = chosen.content if isinstance(chosen, FileSetting) else None
        self.function, self._record = find_free_area(self.name, dimension, self._content)
        if isinstance(chosen, _Moved):
            self.function = chosen.function

    def varied(self, model: Declaration, step: float) -> dict[tuple[str, str], list[Declaration]]:
        if not self._record:
            return {}
        moved = (
            _Moved(self.name, "", "given", self._content or b"", each) for each in moved_functions(self._record, step)
        )
        return {("free_area", self.name): [model.with_setting("free_area", each) for each in moved]}

    def notes(self) -> Iterator[str]:
        if record := self._record:
            whose = "the shipped" if self._content is None else "your"
            yield f"The free area is that of {whose} {record.simulation} simulation. The quotes include its error."

    def review(self, situation: Situation, packing: Array) -> Iterator[Notice]:
        if (beyond := packing > self.function.supported * (1 + 1e-9)).any():
            yield Notice.of(
                "outside-validity",
                f"{situation.points(beyond)} above a packing fraction of {self.function.supported:.3g}, beyond which "
                "this free-area function is an extrapolation.",
                "Use one that reaches further.",
                field="settings",
            )
        if self.name.lower() in NAMES and os.path.isfile(Path(self.name) / "result.json"):
            yield Notice.of(
                "ambiguous-name",
                f"{setting('free_area', self.name)} is fitkit's own function.",
                f"For your folder of that name, write ./{self.name}.",
            )
        if not self._record:
            return
        for notice in self._record.warnings:
            yield notice.at(f"The simulation {self.name} warns")
