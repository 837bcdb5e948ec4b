"""Debye and Hückel's law, in its limiting, extended and linear forms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.mentions import setting
from fitkit.models.declaration import Example, Parameter
from fitkit.models.electrolytes.base import COMMON_OPTIONS, STRONG_SOLUTIONS, Electrolyte
from fitkit.models.electrolytes.charged_spheres import DIAMETER
from fitkit.models.electrolytes.truncation import truncation_notices
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import debye_huckel
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.notice import Notice

_ION_SIZE = replace(DIAMETER, description="ion size å, the distance of closest approach")
_USEFUL_TO = {"extended": 0.1, "linear": 1.0}


class DebyeHuckel(Electrolyte):
    """Debye and Hückel's law: limiting, extended with an ion size, or with a linear term too.

        log₁₀ γ± = −A |z₊z₋| √I / (1 + B · diameter · √I) + linear · I

    I is the ionic strength, on the scale of the data. A and B follow from the solvent. The diameter is
    an empirical ion size, and not that of a hard sphere.

    The extended form is customarily used up to I = 0.1, and the linear form up to I = 1. The limiting
    form has no parameter, and fitkit checks it against the extended form.
    """

    name = "debye-huckel"
    citations = ("Debye & Hückel, Physik. Z. 24, 185 (1923)", "Robinson & Stokes, Electrolyte Solutions (1959)")
    options = (
        Option(
            "form",
            "form of the law: limiting has no diameter, and linear adds the parameter linear",
            "extended",
            choices=("limiting", "extended", "linear"),
            implied=(("linear", "linear"),),
        ),
        *COMMON_OPTIONS,
    )
    example = Example({"molality": np.geomspace(0.001, 0.1, 10)}, noise=5e-4, settings={"salt": "NaCl"})

    def theory_parameters(self) -> tuple[Parameter, ...]:
        unit = "kg/mol" if self.against == "molality" else "L/mol"
        linear = Parameter("linear", "slope of log₁₀ γ± in ionic strength", unit, 0.05, (-10, 10), positive=False)
        return {"limiting": (), "extended": (_ION_SIZE,), "linear": (_ION_SIZE, linear)}[self.setting("form")]

    def theory(self, amount: Array, p: Arrays) -> Activity:
        kappa = self.solution.unit_kappa(self.against)
        return debye_huckel.activity(
            amount, self.salt, self.bjerrum_length, kappa, p.get("diameter", 0), p.get("linear", 0)
        )

    def candidates(self) -> list[Arrays]:
        if self.setting("form") == "limiting":
            return [{}]
        return [{"diameter": np.geomspace(*DIAMETER.span, 60)[:, None]}]

    def validity(self, situation: Situation) -> Iterator[Notice]:
        if (form := self.setting("form")) != "limiting":
            return self.beyond(
                situation, _USEFUL_TO[form], f"the {form} form is meant for use", f"use {STRONG_SOLUTIONS}"
            )

        def extended(amount: Array, p: Arrays) -> Activity:
            return self.theory(amount, {"diameter": np.asarray(DIAMETER.typical)})

        name = f"the extended form with {DIAMETER.typical:g} Å"
        return truncation_notices(self, situation, extended, name, f"Use {setting('form', 'extended')}")
