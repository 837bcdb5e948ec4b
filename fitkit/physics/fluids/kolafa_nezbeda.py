"""The Lennard-Jones fluid of Kolafa & Nezbeda, Fluid Phase Equilib. 100, 1 (1994)."""

import functools

import numpy as np

from fitkit.arrays import Array
from fitkit.physics import taylor
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.fluids.equation import CriticalPoint, FluidIsotherm, critical_point
from fitkit.physics.taylor import Taylor

# Each table is by the power of √τ. They were transcribed from a secondary copy, and agree with teqp's.
_DIAMETER = {-2: 0.011117524, -1: -0.076383859, 0: 1.080142248, 1: 0.000693129}
_DIAMETER_LOG = -0.063920968
_SECOND_VIRIAL = {
    -7: -0.58544978, -6: 0.43102052, -5: 0.87361369, -4: -4.13749995, -3: 2.90616279, -2: -7.02181962,
    0: 0.02459877,
}  # fmt: skip
_DAMPING = 1.92907278
_BY_POWER_OF_DENSITY = {
    2: {0: 2.01546797, -1: -19.58371655, -2: 29.34470520, -4: -13.37031968},
    3: {0: -28.17881636, -1: 75.62340289, -2: -112.3535693, -4: 65.38059570},
    4: {0: 28.28313847, -1: -120.70586598, -2: 170.64908980, -4: -115.09233113},
    5: {0: -10.42402873, -1: 93.92740328, -2: -123.06669187, -4: 88.91973082},
    6: {-1: -27.37737354, -2: 34.42288969, -4: -25.62099890},
}
# Beyond this packing fraction of the hard spheres, the polynomial is no longer trusted to rise.
_DENSEST = 0.62
_ABOVE_CRITICAL = 1.345
# This has a row for each table, and a column for each power of √τ from 1 down to −7. Those by the power of density
# are divided by τ here.
_TABLES = np.array(
    [[table.get(1 - k, 0) for k in range(9)] for table in (_DIAMETER, _SECOND_VIRIAL)]
    + [[table.get(3 - k, 0) for k in range(9)] for table in _BY_POWER_OF_DENSITY.values()]
)


def _coefficients(tau: Array) -> tuple[Array, Array, list[Array]]:
    """Return the volume of the equation's own hard spheres, ΔB, and the coefficients of ρ² to ρ⁶."""
    powers = np.empty((_TABLES.shape[1], np.size(tau)))
    powers[0], powers[1] = np.sqrt(np.ravel(tau)), 1
    np.divide(1, powers[0], out=powers[2])
    for k in range(3, len(powers)):
        np.multiply(powers[k - 1], powers[2], out=powers[k])
    diameter, second, *higher = (_TABLES @ powers).reshape(len(_TABLES), *np.shape(tau))
    diameter = diameter + _DIAMETER_LOG * np.log(tau)
    return np.pi / 6 * diameter * diameter * diameter, second, higher


def packing_fraction(tau: Array, reduced_density: Array) -> Array:
    """Return the packing fraction of the equation's own hard spheres."""
    return _coefficients(tau)[0] * reduced_density


def isotherm(temperature: Array, epsilon_k: Array | float, sigma: Array | float) -> FluidIsotherm:
    tau, volume = np.asarray(temperature / epsilon_k), PER_CUBIC_ANGSTROM * sigma**3
    core, second, higher = _coefficients(tau)

    def hard_spheres(eta: Taylor) -> Taylor:
        """This is (5/3) ln(1 − η) + η(34 − 33η + 4η²)/6(1 − η)², in partial fractions."""
        return taylor.log1p(-eta) * (5 / 3) + eta * (2 / 3) + taylor.polynomial(taylor.odds(eta), [0, 5, 5 / 6])

    def of_reduced(rho: Taylor) -> Taylor:
        damped = rho * taylor.exp(rho * rho * -_DAMPING) * second
        return taylor.applied(hard_spheres, rho * core) + damped + taylor.polynomial(rho, [0, 0, *higher])

    return FluidIsotherm(
        lambda density: taylor.applied(of_reduced, density * volume), _DENSEST / (core * volume), tau < _ABOVE_CRITICAL
    )


@functools.cache
def unit_critical_point() -> CriticalPoint:
    """Return the critical point for ε/k = 1 K and σ = 1 Å."""
    return critical_point(lambda temperature: isotherm(temperature, 1.0, 1.0), 1.3, 0.3 / PER_CUBIC_ANGSTROM)
