"""Davies's equation for the activity coefficient."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.declaration import Example, Parameter
from fitkit.models.electrolytes.base import COMMON_OPTIONS, STRONG_SOLUTIONS, Electrolyte
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import debye_huckel
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.notice import Notice

_USEFUL_TO = 0.5


class Davies(Electrolyte):
    """Davies's empirical equation.

        log₁₀ γ± = −A |z₊z₋| (√I/(1 + √I) − linear · I)

    I is the ionic strength, on the scale of the data. The equation is customarily used up to I = 0.5.
    Unless you set the parameter linear, a fit adjusts it, and an evaluation uses Davies's value of 0.3.
    """

    name = "davies"
    citations = ("Davies, Ion Association (1962)",)
    options = COMMON_OPTIONS
    example = Example({"molality": np.geomspace(0.001, 0.5, 10)}, noise=1e-3, settings={"salt": "NaCl"})

    def theory_parameters(self) -> tuple[Parameter, ...]:
        unit = "kg/mol" if self.against == "molality" else "L/mol"
        return (Parameter("linear", "Davies's coefficient", unit, 0.3, (-10, 10), positive=False, customary=True),)

    def theory(self, amount: Array, p: Arrays) -> Activity:
        kappa = self.solution.unit_kappa(self.against)
        return debye_huckel.davies(amount, self.salt, self.bjerrum_length, kappa, p["linear"])

    def validity(self, situation: Situation) -> Iterator[Notice]:
        return self.beyond(
            situation, _USEFUL_TO, "Davies's equation is meant for use", f"use pitzer, or {STRONG_SOLUTIONS}"
        )
