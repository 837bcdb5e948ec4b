"""The second virial coefficient of a Lennard-Jones gas."""

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.citations import GONZALEZ_CALVET, HIRSCHFELDER, LENNARD_JONES
from fitkit.models.declaration import Example, Parameter
from fitkit.models.fluids.gas import COLLISION_DIAMETER, GAS_OPTIONS, WELL_DEPTH
from fitkit.models.fluids.mie_potential import QUANTUM, MiePotential
from fitkit.models.options import Option
from fitkit.physics.fluids import lennard_jones, soft_sphere


class LennardJonesVirial(MiePotential):
    """Second virial coefficient of a Lennard-Jones 12-6 gas.

        u(r) = 4ε [(σ/r)¹² − (σ/r)⁶],    B(T) = −2π N_A ∫ (e^(−u/kT) − 1) r² dr

    The molecules are taken to be spherical and non-polar. No real gas follows this potential to the
    precision of good data, so ε and σ are effective values for the temperatures fitted. Helium,
    hydrogen and neon need quantum=on, which adds the first two quantum terms.

    The integral is computed exactly. b2=approximate replaces it with González Calvet's soft-sphere
    form, 4/g(τ) + B₂ᵃ(τ) in units of πσ³/6. That form is within 1.5 % of the integral at kT/ε = 1, and
    is worse at lower temperatures.
    """

    name = "lj-virial"
    family = "pair-potential"
    citations = (LENNARD_JONES, HIRSCHFELDER, GONZALEZ_CALVET)
    options = (
        Option("b2", "whether B is the exact integral or the soft-sphere form", choices=("exact", "approximate")),
        QUANTUM,
        *GAS_OPTIONS,
    )
    example = Example({"temperature": np.geomspace(90, 800, 20)}, noise=0.3)

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return WELL_DEPTH, COLLISION_DIAMETER

    def exponents(self, p: Arrays) -> tuple[float, float]:
        return 12, 6

    def reduced_virial(self, tau: Array, p: Arrays) -> Array:
        if self.setting("b2") == "approximate":
            return soft_sphere.approximate_second_virial(tau) / 4
        return lennard_jones.reduced_second_virial(tau)
