"""The viscosity of a dilute Lennard-Jones gas, by Chapman and Enskog's theory."""

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike
from scipy import constants

from fitkit.arrays import Array

COLDEST, HOTTEST = 0.3, 400.0
"""The collision integral is known between these values of kT/ε."""
# Kim & Monroe, J. Comput. Phys. 273, 358 (2014), give it as a polynomial in 1/τ plus one in ln τ. The coefficients
# were transcribed from a secondary copy, and agree with a direct integration over the collisions.
_BY_INVERSE = (-0.92032979, 2.3508044, 0.50110649, -0.47193769, 0.15806367, -0.026367184, 0.0018120118)
_BY_LOGARITHM = (0, 1.6330213, -0.69795156, 0.16096572, -0.022109440, 0.0017031434, -0.000056699986)
# (5/16) √(mkT/π)/σ² in µPa s, for 1 g/mol, 1 K and 1 Å.
_HARD_SPHERES = 5 / 16 * np.sqrt(1e-3 / constants.Avogadro * constants.k / np.pi) * 1e26


def collision_integral(tau: ArrayLike) -> tuple[Array, Array]:
    """Return the reduced Ω⁽²˒²⁾ at τ = kT/ε, and its slope d ln Ω/d ln τ."""
    tau = np.where(np.greater_equal(tau, COLDEST) & np.less_equal(tau, HOTTEST), tau, np.nan)
    inverse, logarithm = 1 / tau, np.log(tau)
    omega = polyval(inverse, _BY_INVERSE) + polyval(logarithm, _BY_LOGARITHM)
    slope = polyval(logarithm, polyder(_BY_LOGARITHM)) - inverse * polyval(inverse, polyder(_BY_INVERSE))
    return np.asarray(omega), np.asarray(slope / omega)


def dilute_viscosity(
    temperature: ArrayLike, epsilon_k: ArrayLike, sigma: ArrayLike, molar_mass: float, *, second_order: bool
) -> Array:
    """Return it in µPa s. The second order is Kihara's."""
    omega, slope = collision_integral(np.divide(temperature, epsilon_k))
    first = _HARD_SPHERES * np.sqrt(np.multiply(molar_mass, temperature)) / (np.square(sigma) * omega)
    return np.asarray(first * (1 + 3 / 196 * (1 + 2 * slope) ** 2) if second_order else first)
