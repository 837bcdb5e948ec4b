"""The second virial coefficient of a polar gas."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.observations import Observations
from fitkit.mentions import setting
from fitkit.models.citations import HIRSCHFELDER
from fitkit.models.declaration import Example, Parameter
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import PairPotential
from fitkit.models.fluids.starts import starts_from_scan
from fitkit.models.guessing import thinned, weights
from fitkit.models.situation import Situation
from fitkit.physics.fluids.lennard_jones import covolume
from fitkit.physics.fluids.stockmayer import DIPOLE_ENERGY, stockmayer_virial
from fitkit.schema.notice import Notice

_DIPOLE = Parameter("dipole", "dipole moment μ", "debye", 1.5, (0, 15), positive=False, confined=True)


class StockmayerVirial(PairPotential):
    """Second virial coefficient of a polar gas, by Stockmayer's potential.

        u = 4ε [(σ/r)¹² − (σ/r)⁶] + the energy of two point dipoles μ

    B is averaged exactly over the dipoles' directions. B(T) hardly tells the dipole from the well's
    depth, so hold `dipole` at its measured value. The molecules are taken as spheres that cannot be
    polarised, so ε and σ are effective values, the more so where there are hydrogen bonds.
    """

    name = "stockmayer-virial"
    citations = ("Stockmayer, J. Chem. Phys. 9, 398 (1941)", HIRSCHFELDER)
    failure = Notice("outside-validity", "cannot be computed (the pair attracts with too many kT)")
    example = Example({"temperature": np.geomspace(150, 1500, 25)}, noise=0.02)

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return WELL_DEPTH, COLLISION_DIAMETER, _DIPOLE

    def reduced_virial(self, tau: Array, p: Arrays) -> Array:
        return stockmayer_virial(tau, DIPOLE_ENERGY * p["dipole"] ** 2 / (p["epsilon_k"] * p["sigma"] ** 3))

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data = thinned(data, 20)
        temperature, scale = data.x["temperature"], weights(data) / np.abs(data.y).max()

        def misses(p: Arrays) -> Array:
            return (covolume(p["sigma"]) * self.reduced_virial(temperature / p["epsilon_k"], p) - data.y) * scale

        grid = {"epsilon_k": np.geomspace(10, 2000, 30)[:, None], "sigma": np.geomspace(1.8, 12, 40)}
        found = []
        for dipole in [fixed["dipole"]] if "dipole" in fixed else [_DIPOLE.typical, 0.5]:
            scan = {name: np.asarray(fixed.get(name, values)) for name, values in {**grid, "dipole": dipole}.items()}
            found += starts_from_scan(misses, scan)[:3]
        return [values | self.slight_corrections(temperature) for values in found]

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if {"dipole", "epsilon_k", "sigma"} <= situation.fitted:
            yield Notice.of(
                "theory-error",
                "A fitted dipole also takes up the potential's own error, so it is no measurement of the molecule's.",
                f"Hold it at the measured value, with {setting('dipole', 'DEBYE')}.",
            )
