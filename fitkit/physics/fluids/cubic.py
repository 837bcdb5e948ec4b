"""Cubic equations of state, p = RT/(V − b) − a α(T)/((V + δ₁b)(V + δ₂b)), from their critical point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Array
from fitkit.physics import taylor
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.taylor import Taylor


@dataclass(frozen=True)
class Cubic:
    deltas: tuple[float, float]
    critical_packing: float
    """The ratio b/V at the critical point, which fixes `critical_z` and the constants a and b."""
    alpha: Callable[[Array, Array | float], Array | float]
    """The factor α on the attraction, as a function of T/T_c and the acentric factor."""

    @property
    def critical_z(self) -> float:
        return 1 / (3 + (sum(self.deltas) - 1) * self.critical_packing)

    def constants(self, t_critical: Array, p_critical: Array) -> tuple[Array, Array]:
        """Return a in MPa L²/mol² at the critical temperature, and b in L/mol."""
        z, total, product = self.critical_z, sum(self.deltas), self.deltas[0] * self.deltas[1]
        omega_b = self.critical_packing * z
        omega_a = 3 * z**2 + total * omega_b + (total - product) * omega_b**2
        thermal = GAS_CONSTANT * t_critical
        return omega_a * thermal**2 / p_critical, omega_b * thermal / p_critical

    def isotherm(
        self, temperature: Array, t_critical: Array, p_critical: Array, acentric: Array | float
    ) -> FluidIsotherm:
        a, b = self.constants(t_critical, p_critical)
        pull = a * self.alpha(temperature / t_critical, acentric) / (b * GAS_CONSTANT * temperature)
        first, second = self.deltas

        def helmholtz(density: Taylor) -> Taylor:
            x = density * b
            crowding = x
            if first:
                crowding = (taylor.log1p(first * x) - taylor.log1p(second * x)) / (first - second)
            return -taylor.log1p(-x) - crowding * pull

        critical_pull = a / (b * GAS_CONSTANT * t_critical)
        return FluidIsotherm(helmholtz, 1 / b, pull > critical_pull)


def _peng_robinson_alpha(reduced: Array, acentric: Array | float) -> Array:
    return (1 + (0.37464 + 1.54226 * acentric - 0.26992 * acentric**2) * (1 - np.sqrt(reduced))) ** 2


VAN_DER_WAALS = Cubic((0, 0), 1 / 3, lambda reduced, acentric: 1.0)
REDLICH_KWONG = Cubic((1, 0), np.cbrt(2) - 1, lambda reduced, acentric: reduced**-0.5)
PENG_ROBINSON = Cubic(
    (1 + np.sqrt(2), 1 - np.sqrt(2)), 1 / (1 + np.cbrt(4 - np.sqrt(8)) + np.cbrt(4 + np.sqrt(8))), _peng_robinson_alpha
)
