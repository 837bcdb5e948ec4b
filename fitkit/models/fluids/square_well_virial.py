"""The second virial coefficient of a square-well gas."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.models.citations import HIRSCHFELDER
from fitkit.models.declaration import Example, Parameter
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import PairPotential, light_gas_notices
from fitkit.models.situation import Situation
from fitkit.physics.fluids.potentials import square_well_virial
from fitkit.schema.notice import Notice

# The Boyle temperature of a Lennard-Jones gas, over its ε/k.
_BOYLE_TAU = 3.418


class SquareWellVirial(PairPotential):
    """Second virial coefficient of a square-well gas.

        B(T) = (2π N_A σ³/3) [1 − (well_width³ − 1)(e^(ε/kT) − 1)]

    The potential has a hard core of diameter σ, and a well of depth ε that reaches to well_width · σ.
    With its third parameter it follows cold gases better than Lennard-Jones does. But its hard core
    misses the fall of B at high temperature.
    """

    name = "square-well-virial"
    citations = (HIRSCHFELDER,)
    example = Example({"temperature": np.geomspace(70, 800, 25)}, noise=0.1)

    def gas_parameters(self) -> tuple[Parameter, ...]:
        width = Parameter("well_width", "the well's outer edge over σ", "", 1.6, (1.01, 5), confined=True)
        return WELL_DEPTH, replace(COLLISION_DIAMETER, description="diameter of the hard core"), width

    def reduced_virial(self, tau: Array, p: Arrays) -> Array:
        return square_well_virial(tau, p["well_width"])

    def shapes(self) -> list[Values]:
        return [{"well_width": width} for width in (1.6, 1.2, 2.2)]

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if "epsilon_k" in situation.fitted:
            # A wide well is shallow for any gas, so the gas is judged by its Boyle temperature.
            boyle = -situation.values["epsilon_k"] / np.log1p(-(situation.values["well_width"] ** -3))
            yield from light_gas_notices(boyle / _BOYLE_TAU)
