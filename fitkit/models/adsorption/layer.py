"""The isotherm of any free-area function with an interaction. Langmuir's, Frumkin's and the billiard one are cases."""

from collections.abc import Iterable, Iterator
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.adsorption.base import Isotherm, affinities
from fitkit.models.declaration import Derived, Parameter
from fitkit.models.situation import Situation
from fitkit.physics.free_area import FreeArea, lattice
from fitkit.physics.isotherms import Layer, critical_interaction
from fitkit.schema.notice import Notice

INTERACTION = Parameter("interaction", "Frumkin's B; positive attracts", "", 0.0, (-40, 40), positive=False)


class LayerIsotherm(Isotherm):
    free_area: FreeArea = lattice(2)
    interaction: ClassVar[Parameter | None] = None

    def shape_parameters(self) -> tuple[Parameter, ...]:
        found = [self.q_max("loading of a close-packed layer"), self.affinity()]
        if self.interaction:
            found.append(self.interaction)
        return tuple(found)

    def layer(self, p: Arrays) -> Layer:
        return Layer(self.free_area, p.get("interaction", 0.0))

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return p["q_max"] * self.layer(p).coverage(p["affinity"] * self.drive(x, p))

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        return p["q_max"] * self.layer(p).pressure(p["affinity"] * self.drive(x, p))

    def saturation(self, p: Arrays) -> Array:
        return p["q_max"] * self.layer(p).saturation

    def trials(self, driver: Array) -> dict[str, Array]:
        if not self.interaction:
            return {"affinity": affinities(driver, 200)}
        shares = np.array([-2, -1, -0.5, 0, 0.3, 0.6, 0.8, 0.95, 1.2, 1.6])
        return {"affinity": affinities(driver, 120), "interaction": shares * critical_interaction(self.free_area)}

    def own_derived(self) -> Iterable[Derived]:
        return (self.henry_constant(), *self.layer_size())

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        critical = critical_interaction(self.free_area)
        if situation.values.get("interaction", 0) > critical:
            cause = (
                f"The interaction is above its critical value, {critical:.5g}, so the layer condenses and the "
                "isotherm has a step. The stable branch was used, without hysteresis."
            )
            cure = "A step between two points is placed only roughly: quote the posterior." if situation.fit else ""
            yield Notice.of("phase-transition", cause, cure)
