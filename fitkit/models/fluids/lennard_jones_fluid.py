"""What the equations of state in ε and σ share."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.models.declaration import Arrays, Derived, Parameter, Situation
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import quantum_notices
from fitkit.models.fluids.pvt import MODEL_CRITICAL_POINT, SUPERCRITICAL_EXAMPLE, Fluid
from fitkit.physics.fluids.equation import CriticalPoint
from fitkit.schema.notice import Notice


class LennardJonesFluid(Fluid):
    example = SUPERCRITICAL_EXAMPLE

    def unit_critical_point(self) -> CriticalPoint:
        """For ε/k = 1 K and σ = 1 Å."""
        raise NotImplementedError

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return WELL_DEPTH, COLLISION_DIAMETER

    def scan(self, temperature: Array, density: Array) -> Arrays:
        depths = np.geomspace(temperature.min() / 60, 2 * temperature.min(), 40)
        return {"epsilon_k": depths[:, None], "sigma": np.geomspace(1.5, 15, 120)}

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
        yield from quantum_notices(self.temperature(situation.x))

    def notes(self) -> tuple[str, ...]:
        return (
            "ε and σ are effective values for these states, the more so for polar or long molecules.",
            MODEL_CRITICAL_POINT,
        )
