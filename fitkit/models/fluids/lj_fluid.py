from collections.abc import Iterator
from typing import Any

from fitkit.arrays import Array
from fitkit.models.citations import KOLAFA_NEZBEDA
from fitkit.models.declaration import Arrays
from fitkit.models.fluids.lennard_jones_fluid import LennardJonesFluid
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import kolafa_nezbeda
from fitkit.physics.fluids.equation import CriticalPoint, Isotherm
from fitkit.physics.free_area import FREEZING

_COLDEST, _HOTTEST, _FREEZING = 0.68, 10, FREEZING[3]


class KolafaNezbeda(LennardJonesFluid):
    """The Lennard-Jones fluid, by Kolafa and Nezbeda's equation of state.

        A_res/NkT = hard spheres + ρ ΔB(τ) e^(−γρ²) + Σ C_ij τ^(i/2 − 1) ρ^j,    τ = kT/ε,  ρ in σ⁻³

    The quantitative equation here, for gas and liquid alike. Points are flagged outside τ = 0.68 to
    10, and where its hard spheres would freeze. ε and σ are effective values: they absorb three-body
    forces and the molecule's shape, so they differ from those of B(T) and move with the range fitted.
    """

    name = "lj-fluid"
    family = "lennard-jones"
    citations = (KOLAFA_NEZBEDA,)

    def isotherm(self, temperature: Array, p: Arrays) -> Isotherm:
        return kolafa_nezbeda.isotherm(temperature, p["epsilon_k"], p["sigma"])

    def unit_critical_point(self) -> CriticalPoint:
        return kolafa_nezbeda.unit_critical_point()

    def beyond(self, temperature: Array, density: Array, p: Arrays) -> Iterator[tuple[Any, str]]:
        tau, reduced = temperature / p["epsilon_k"], density * PER_CUBIC_ANGSTROM * p["sigma"] ** 3
        yield (tau < _COLDEST) | (tau > _HOTTEST), f"outside the equation's range, kT/ε from {_COLDEST} to {_HOTTEST}"
        yield kolafa_nezbeda.packing_fraction(tau, reduced) > _FREEZING, "so dense that the model fluid would freeze"
