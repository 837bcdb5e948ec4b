"""González Calvet's soft-sphere gas, Res. Dev. Mater. Sci. 22(5).

Lennard-Jones repulsion becomes hard spheres whose volume shrinks by g(τ), and the attraction enters
through the second virial coefficient alone. Coefficients here are in units of πσ³/6.
"""

import functools

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array
from fitkit.physics import free_area
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import lennard_jones
from fitkit.physics.fluids.equation import CriticalPoint, FluidIsotherm, critical_point

_HARD_CORE = free_area.power_law(3, free_area.EXPONENTS[3])
# This is the attraction's integral as a series in 1/τ. Its terms reach double precision above the coldest τ.
_ORDERS = np.arange(1, 45)
_ATTRACTION = np.append(0, -2 * 4.0**_ORDERS / special.factorial(_ORDERS) * special.beta(_ORDERS - 0.5, _ORDERS + 1))
_COLDEST = 0.15
_ABOVE_CRITICAL = 1.38


def attraction(tau: ArrayLike, *, exact: bool) -> Array:
    """Return the attractive part of B₂, as the exact integral or as its first three terms.

    B₂ᵃ = 4 ∫₀¹ (1 − exp(−4(z⁴ − z²)/τ)) dz/z² ≈ −32/3τ − 256/105τ² − 2048/3465τ³
    """
    tau = np.asarray(tau, dtype=float)
    if not exact:
        return np.asarray(np.polynomial.polynomial.polyval(1 / tau, _ATTRACTION[:4]))
    inverse = 1 / np.where(tau < _COLDEST, np.nan, tau)
    return np.asarray(np.polynomial.polynomial.polyval(inverse, _ATTRACTION))


def softening(tau: ArrayLike, *, exact: bool) -> Array:
    """Return g(τ), the factor by which the spheres' volume shrinks.

    The exact g is what the exact B₂ = 4/g + B₂ᵃ leaves for the repulsion. The other is its closed approximation.
    """
    tau = np.asarray(tau, dtype=float)
    if exact:
        return 4 / (4 * lennard_jones.reduced_second_virial(tau) - attraction(tau, exact=True))
    return np.sqrt((1 + np.sqrt(1 + tau / 2 + np.log1p(tau) / 2)) / 2)


def approximate_second_virial(tau: ArrayLike) -> Array:
    """Return B₂ = 4/g + B₂ᵃ, with the approximate g and the three-term B₂ᵃ."""
    return 4 / softening(tau, exact=False) + attraction(tau, exact=False)


def isotherm(
    temperature: Array, epsilon_k: Array | float, sigma: Array | float, *, exact_attraction: bool, exact_g: bool
) -> FluidIsotherm:
    """Return the fluid whose Z is −5/3 + B₂ᵃ η₀ − (8g/9η₀) ln(1 − 3η₀/g), with η₀ = πρσ³/6."""
    tau, volume = np.asarray(temperature / epsilon_k), np.pi / 6 * PER_CUBIC_ANGSTROM * sigma**3
    core, pull = volume / softening(tau, exact=exact_g), volume * attraction(tau, exact=exact_attraction)
    return FluidIsotherm(
        lambda density: _HARD_CORE.helmholtz(density * core) + density * pull,
        _HARD_CORE.end / core,
        tau < _ABOVE_CRITICAL,
    )


@functools.cache
def unit_critical_point(*, exact_attraction: bool, exact_g: bool) -> CriticalPoint:
    """Return the critical point for ε/k = 1 K and σ = 1 Å."""
    equation = functools.partial(isotherm, epsilon_k=1.0, sigma=1.0, exact_attraction=exact_attraction, exact_g=exact_g)
    return critical_point(equation, 1.35, 0.27 / PER_CUBIC_ANGSTROM)


def from_critical_constants(temperature: ArrayLike, volume: ArrayLike) -> tuple[Array, Array]:
    """Return ε/k in K and σ in Å from the critical temperature in K and the critical volume in cm³/mol.

    They put the soft-sphere gas's critical point there. It lies at kT/ε = 1.365837 and πρσ³/6 = 0.140227.
    """
    return unit_critical_point(exact_attraction=True, exact_g=False).scales(temperature, volume)


def reduced_z(temperature: ArrayLike, pressure: ArrayLike) -> Array:
    """Return the soft-sphere gas's Z at T/T_c and p/p_c, as in a chart of corresponding states.

    As in González Calvet's chart, Z has the three-term attraction and the critical point has the exact one.
    """
    unit = unit_critical_point(exact_attraction=True, exact_g=False)
    tau = np.multiply(temperature, unit.temperature)
    fluid = isotherm(tau, 1.0, 1.0, exact_attraction=False, exact_g=False)
    return fluid.z(fluid.density(np.multiply(pressure, unit.pressure) / (GAS_CONSTANT * tau)))
