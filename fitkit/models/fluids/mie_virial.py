"""The second virial coefficient of a Mie gas."""

from collections.abc import Mapping

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.errors import InputError
from fitkit.models.citations import HIRSCHFELDER
from fitkit.models.declaration import Example, Parameter
from fitkit.models.fluids.gas import COLLISION_DIAMETER, GAS_OPTIONS, WELL_DEPTH
from fitkit.models.fluids.mie_potential import QUANTUM, MiePotential
from fitkit.models.options import Option
from fitkit.physics.fluids.potentials import mie_virial
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_STEEPEST = 100


class MieVirial(MiePotential):
    """Second virial coefficient of a Mie n–m gas, with the repulsion's exponent fitted.

        u(r) = C ε [(σ/r)^n − (σ/r)^m],    C = n/(n − m) · (n/m)^(m/(n − m))

    The Lennard-Jones potential has n = 12 and m = 6. B(T) determines n only if the data span a wide
    range of temperature, and the fitted ε depends strongly on n. Helium, hydrogen and neon need
    quantum=on.
    """

    name = "mie-virial"
    family = "pair-potential"
    citations = ("Mie, Ann. Phys. 316, 657 (1903)", HIRSCHFELDER)
    options = (Option("attraction", "the exponent m", 6, unit=""), QUANTUM, *GAS_OPTIONS)
    failure = Notice(
        "outside-validity", "cannot be computed (repulsion must exceed attraction, and kT not be far below ε)"
    )
    example = Example({"temperature": np.geomspace(70, 1500, 25)}, noise=0.05)

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        if not 3 < self.setting("attraction") < _STEEPEST / 4:
            cause = f"attraction must be above 3, or B is infinite, and below {_STEEPEST / 4:g}."
            raise InputError(cause, "Correct it.", code="bad-value", field="settings")

    def gas_parameters(self) -> tuple[Parameter, ...]:
        attraction = self.setting("attraction")
        repulsion = Parameter(
            "repulsion", "the exponent n", "", 2 * attraction, (attraction + 1, _STEEPEST), log_prior=True
        )
        return WELL_DEPTH, COLLISION_DIAMETER, repulsion

    def exponents(self, p: Arrays) -> tuple[Array, float]:
        return p["repulsion"], self.setting("attraction")

    def reduced_virial(self, tau: Array, p: Arrays) -> Array:
        return mie_virial(tau, p["repulsion"], self.setting("attraction"))

    def shapes(self) -> list[Values]:
        return [{"repulsion": factor * self.setting("attraction")} for factor in (2, 4)]
