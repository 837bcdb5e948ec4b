"""The Lennard-Jones fluid: the base class of its equations of state, and Kolafa and Nezbeda's equation."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.citations import KOLAFA_NEZBEDA, LENNARD_JONES
from fitkit.models.declaration import Derived, Parameter
from fitkit.models.fluids.condensing import CondensingFluid
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import cold_gas_notices, light_gas_notices
from fitkit.models.fluids.pvt import MODEL_CRITICAL_POINT
from fitkit.models.situation import Situation
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import kolafa_nezbeda
from fitkit.physics.fluids.equation import CriticalPoint, FluidIsotherm
from fitkit.physics.free_area import FREEZING
from fitkit.schema.notice import Notice

# Kolafa and Nezbeda's equation holds between these values of kT/ε.
_COLDEST, _HOTTEST = 0.68, 10


class LennardJonesFluid(CondensingFluid):
    """An equation of state in ε and σ. A subclass gives `isotherm` and `unit_critical_point`."""

    def unit_critical_point(self) -> CriticalPoint:
        """Return the critical point for ε/k = 1 K and σ = 1 Å."""
        raise NotImplementedError

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return WELL_DEPTH, COLLISION_DIAMETER

    def scan(self, temperature: Array, density: Array) -> Arrays:
        depths = np.geomspace(temperature.min() / 60, 2 * temperature.min(), 40)
        return {"epsilon_k": depths[:, None], "sigma": np.geomspace(1.5, 15, 120)}

    def with_critical_point(self, temperature: Array, density: Array, shape: Arrays) -> Arrays:
        depth, diameter = self.unit_critical_point().scales(temperature, 1000 / density)
        return {"epsilon_k": depth, "sigma": diameter}

    def critical_scales(self, p: Arrays) -> tuple[Array, Array]:
        unit = self.unit_critical_point()
        return unit.temperature * p["epsilon_k"], unit.density / p["sigma"] ** 3

    def derived(self) -> tuple[Derived, ...]:
        unit = self.unit_critical_point()
        return (
            Derived("t_critical", "the model's critical temperature", "K", lambda p: unit.temperature * p["epsilon_k"]),
            Derived(
                "p_critical", "its critical pressure", "MPa", lambda p: unit.pressure * p["epsilon_k"] / p["sigma"] ** 3
            ),
            Derived("critical_density", "its critical density", "mol/L", lambda p: unit.density / p["sigma"] ** 3),
        )

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        yield from cold_gas_notices(self.temperature(situation.x))
        if "epsilon_k" in situation.fitted:
            yield from light_gas_notices(situation.values["epsilon_k"])

    def notes(self) -> tuple[str, ...]:
        return (
            "ε and σ are effective values for these states, the more so for polar or long molecules.",
            MODEL_CRITICAL_POINT,
        )


class KolafaNezbeda(LennardJonesFluid):
    """The Lennard-Jones fluid, by Kolafa and Nezbeda's equation of state.

        A_res/NkT = hard spheres + ρ ΔB(τ) e^(−γρ²) + Σ C_ij τ^(i/2 − 1) ρ^j,    τ = kT/ε,  ρ in σ⁻³

    This equation is quantitative for both gas and liquid. Points get a warning if they are outside
    τ = 0.68 to 10, or so dense that the equation's hard spheres would freeze.

    ε and σ are effective values, which absorb three-body forces and the molecule's shape. They
    therefore differ from the values that B(T) gives, and depend on the range that is fitted.
    """

    name = "lj-fluid"
    family = "lennard-jones"
    citations = (KOLAFA_NEZBEDA, f"{LENNARD_JONES}, for the potential")

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        return kolafa_nezbeda.isotherm(temperature, p["epsilon_k"], p["sigma"])

    def unit_critical_point(self) -> CriticalPoint:
        return kolafa_nezbeda.unit_critical_point()

    def beyond(self, temperature: Array, density: Array, p: Arrays) -> Iterator[tuple[Any, str]]:
        tau, reduced = temperature / p["epsilon_k"], density * PER_CUBIC_ANGSTROM * p["sigma"] ** 3
        yield (tau < _COLDEST) | (tau > _HOTTEST), f"outside the equation's range, kT/ε from {_COLDEST} to {_HOTTEST}"
        yield kolafa_nezbeda.packing_fraction(tau, reduced) > FREEZING[3], "so dense that the model fluid would freeze"
