"""González Calvet's soft-sphere equation of state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.fluids.lj_fluid import LennardJonesFluid
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.fluids import soft_sphere
from fitkit.physics.fluids.equation import CriticalPoint, FluidIsotherm
from fitkit.schema.notice import Notice

# Beyond this share of the density at which the pressure diverges, the power law is far too stiff.
_STIFF = 0.85


class SoftSphere(LennardJonesFluid):
    """González Calvet's soft-sphere gas, a qualitative equation of state in ε and σ.

        Z = −5/3 + B₂ᵃ(τ) η₀ − (8g/9η₀) ln(1 − 3η₀/g),    η₀ = πρσ³/6,  τ = kT/ε

    The molecules are hard spheres whose volume shrinks by the factor g(τ) as they heat up. Attraction
    enters only the second virial coefficient, as B₂ᵃ, the attractive part of the Lennard-Jones B₂. By
    default both functions are approximated:

        B₂ᵃ = −32/3τ − 256/105τ² − 2048/3465τ³,    g = √[(1 + √(1 + τ/2 + ln(1 + τ)/2))/2]

    With attraction=integral and g=exact, the equation has the exact B₂. The pressure diverges at
    η₀ = g/3, well below the density of a liquid. Use lj-fluid for parameters that you will publish.
    """

    name = "soft-sphere"
    family = "lennard-jones"
    citations = (GONZALEZ_CALVET,)
    options = (
        Option(
            "attraction",
            "whether B₂ᵃ is the three-term series or the integral",
            "series",
            choices=("series", "integral"),
        ),
        Option("g", "whether g(τ) is the closed form or the integral", "approximate", choices=("approximate", "exact")),
        *LennardJonesFluid.options,
    )

    @property
    def _exactness(self) -> dict[str, bool]:
        return {"exact_attraction": self.setting("attraction") == "integral", "exact_g": self.setting("g") == "exact"}

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        return soft_sphere.isotherm(temperature, p["epsilon_k"], p["sigma"], **self._exactness)

    def unit_critical_point(self) -> CriticalPoint:
        return soft_sphere.unit_critical_point(**self._exactness)

    def beyond(self, temperature: Array, density: Array, p: Arrays) -> Iterator[tuple[Any, str]]:
        yield temperature < p["epsilon_k"], "colder than kT = ε, where the attraction is far too weak"
        yield (
            np.divide(density, self.isotherm(temperature, p).densest) > _STIFF,
            "near the density at which the pressure diverges",
        )

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if situation.fitted:
            yield Notice.of(
                "theory-error",
                "This equation is only qualitative, so its ε and σ are not the Lennard-Jones fluid's, whatever their "
                "stated errors.",
                "Fit lj-fluid to see the difference.",
            )
