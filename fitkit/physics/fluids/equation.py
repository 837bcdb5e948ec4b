"""An equation of state is its residual Helmholtz energy. Everything else is derived here."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize

from fitkit.arrays import Array
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.taylor import Taylor, derivatives

Helmholtz = Callable[[Taylor], Taylor]
# Newton's last step is about this small, so what it leaves is about the square of it.
_LAST_STEP = 3e-7
_MOST_STEPS = 80


@dataclass(frozen=True)
class FluidIsotherm:
    """A fluid at one temperature, or at an array of them."""

    helmholtz: Helmholtz
    """A_res/(nRT) as a function of density."""
    densest: ArrayLike
    """The equation ends at this density."""
    may_condense: ArrayLike = False
    """Whether one pressure might have two densities."""

    def _inside(self, density: ArrayLike) -> Array:
        return np.where(np.less(density, self.densest), density, np.nan)

    def scaled(self, volume: ArrayLike) -> "FluidIsotherm":
        """Return the same fluid with molecules of `volume` times the size."""
        return FluidIsotherm(
            lambda density: self.helmholtz(density * volume), np.divide(self.densest, volume), self.may_condense
        )

    def residual_helmholtz(self, density: ArrayLike) -> Array:
        return derivatives(self.helmholtz, self._inside(density), 0)[0]

    def z(self, density: ArrayLike) -> Array:
        inside = self._inside(density)
        return np.asarray(1 + inside * derivatives(self.helmholtz, inside, 1)[1])

    def chemical_potential(self, density: ArrayLike) -> Array:
        """Return μ_res/RT, which is relative to the ideal gas at the same density."""
        energy, slope = derivatives(self.helmholtz, self._inside(density), 1)
        return np.asarray(energy + np.multiply(density, slope))

    def virial_coefficients(self, highest: int) -> list[Array]:
        """Return B₂ up to B_highest, in powers of the inverse of the density's unit."""
        slopes = derivatives(self.helmholtz, 0.0, highest - 1)[1:]
        return [slope / math.factorial(power) for power, slope in enumerate(slopes)]

    def density(self, ideal: ArrayLike) -> Array:
        """Return the stable density at which p/RT is `ideal`, or NaN if the equation does not reach that pressure."""
        ideal = np.asarray(ideal, dtype=float)
        vapour = self._root(ideal, np.minimum(ideal, np.multiply(0.6, self.densest)))
        if not np.any(self.may_condense):
            return vapour
        liquid = self._root(
            ideal, np.where(np.logical_and(self.may_condense, ideal > 0), np.multiply(0.85, self.densest), vapour)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            gibbs = [np.log(root) + self.residual_helmholtz(root) + ideal / root for root in (vapour, liquid)]
        return np.where((gibbs[1] < gibbs[0]) | np.isnan(vapour), liquid, vapour)

    def unstable(self, density: ArrayLike) -> NDArray[np.bool_]:
        """Return whether each density lies between those of the coexisting vapour and liquid."""
        ideal = np.multiply(density, self.z(density))
        other = self.density(np.maximum(ideal, 0))
        return np.asarray(
            np.logical_and(self.may_condense, np.abs(np.subtract(other, density)) > np.multiply(1e-5, density))
        )

    def density_from(self, ideal: ArrayLike, start: ArrayLike) -> Array:
        """Return the density on the same branch of the isotherm as `start`, or on the other if that has no root."""
        return self._root(np.asarray(ideal, dtype=float), np.minimum(start, np.multiply(0.95, self.densest)))

    def pressure_slopes(self, density: ArrayLike) -> tuple[Array, Array, Array]:
        """Return the first three derivatives of p/RT by the density."""
        rho = self._inside(density)
        _, first, second, third, fourth = derivatives(self.helmholtz, rho, 4)
        return (
            1 + rho * (2 * first + rho * second),
            2 * first + rho * (4 * second + rho * third),
            6 * second + rho * (6 * third + rho * fourth),
        )

    def _root(self, ideal: Array, density: Array) -> Array:
        """Solve by Newton's method within a bracket, which can only close on a root where the pressure rises."""
        low, high = np.zeros_like(density), np.asarray(self.densest, dtype=float)
        for _ in range(_MOST_STEPS):
            _, first, second = derivatives(self.helmholtz, density, 2)
            product = density * first
            miss, slope = density * (1 + product) - ideal, 1 + 2 * product + density * density * second
            step = miss / slope
            newton = density - step
            settled = (np.abs(step) <= _LAST_STEP * density) & (slope > 0)
            if settled.all():
                return np.asarray(newton)
            below = miss < 0
            low, high = np.where(below, density, low), np.where(below, high, density)
            if (settled | ~(low < np.multiply(0.9999, self.densest)) | np.isnan(miss)).all():
                break
            density = np.where(settled | ((newton > low) & (newton < high)), newton, (low + high) / 2)
        return np.where(settled, newton, np.nan)


Equation = Callable[[Array], FluidIsotherm]
"""A fluid with given parameters: its isotherm at any temperature."""


class CriticalPoint(NamedTuple):
    temperature: float
    density: float
    pressure: float

    def scales(self, temperature: ArrayLike, volume: ArrayLike) -> tuple[Array, Array]:
        """Return the factors on energy and length that move this point to a temperature, and a volume in cm³/mol."""
        return np.divide(temperature, self.temperature), np.cbrt(np.multiply(self.density / 1000, volume))


def critical_point(equation: Equation, temperature: float, density: float) -> CriticalPoint:
    """Find where the pressure's first two derivatives by density vanish, from a start near there."""

    def conditions(logs: Array) -> list[Array]:
        rho = density * np.exp(logs[1])
        _, first, second, third = derivatives(equation(temperature * np.exp(logs[0])).helmholtz, rho, 3)
        return [1 + 2 * rho * first + rho**2 * second, 2 * rho * first + 4 * rho**2 * second + rho**3 * third]

    found = optimize.root(conditions, [0.0, 0.0], tol=1e-13)
    hot, dense = np.full(2, np.nan)
    if np.abs(found.fun).max() < 1e-9:
        hot, dense = np.exp(found.x) * (temperature, density)
    return CriticalPoint(float(hot), float(dense), float(dense * GAS_CONSTANT * hot * equation(hot).z(dense)))
