"""The billiard isotherm, of hard disks with any free-area function."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from fitkit.models.adsorption.base import with_q_max
from fitkit.models.adsorption.layer import INTERACTION, LayerIsotherm
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.declaration import Declaration, Derived, Example
from fitkit.models.free_areas import FREE_AREA, ChosenFreeArea
from fitkit.models.situation import Situation
from fitkit.physics.free_area import CLOSE_PACKING
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice


class Billiard(LayerIsotherm):
    """The billiard isotherm: hard disks that may lie anywhere on the surface.

        affinity · x = θ/f(θ) · exp(−interaction · θ),    loading = q_max · θ

    x is the pressure or concentration, θ is the coverage, and f is the free area, which the option
    free_area chooses. q_max is the loading at close packing. Disordered disks never reach it, and
    saturate at about half of it. The interaction is held at 0 unless you give interaction=free.
    """

    name = "billiard"
    family = "monolayer"
    citations = (GONZALEZ_CALVET,)
    options = (FREE_AREA, *LayerIsotherm.options)
    example = Example({"pressure": np.geomspace(0.02, 20, 15)}, noise=0.003)
    interaction = replace(INTERACTION, held=True)

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._chosen = ChosenFreeArea(self.settings["free_area"], 2)
        self.free_area = self._chosen.function

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        return self._chosen.varied(self, step)

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        yield from self._chosen.notes()

    def own_derived(self) -> Iterable[Derived]:
        # A fluid has no saturation short of close packing, and freezes before that.
        if self.free_area.end < 0.999 * CLOSE_PACKING[2]:
            unit = self.loading_unit or ""
            yield Derived("q_saturation", "loading at saturation", unit, lambda p: self.saturation(with_q_max(p)))
        yield from super().own_derived()

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        x, p = self.effective_inputs(situation)
        yield from self._chosen.review(situation, self.loading(x, p) / p["q_max"] * CLOSE_PACKING[2])
