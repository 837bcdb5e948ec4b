"""PC-SAFT without association: Gross & Sadowski, Ind. Eng. Chem. Res. 40, 1244 (2001)."""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics import taylor
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.taylor import Taylor

# The constants of the two dispersion integrals, with a row for each power of the packing fraction. They were
# transcribed from a secondary copy, and agree with FeOs's and teqp's.
_FIRST_ORDER = (
    (0.9105631445, -0.3084016918, -0.0906148351),
    (0.6361281449, 0.1860531159, 0.4527842806),
    (2.6861347891, -2.5030047259, 0.5962700728),
    (-26.547362491, 21.419793629, -1.7241829131),
    (97.759208784, -65.255885330, -4.1302112531),
    (-159.59154087, 83.318680481, 13.776631870),
    (91.297774084, -33.746922930, -8.6728470368),
)
_SECOND_ORDER = (
    (0.7240946941, -0.5755498075, 0.0976883116),
    (2.2382791861, 0.6995095521, -0.2557574982),
    (-4.0025849485, 3.8925673390, -9.1558561530),
    (-21.003576815, -17.215471648, 20.642075974),
    (26.855641363, 192.67226447, -38.804430052),
    (206.55133841, -161.82646165, 93.626774077),
    (-355.60235612, -165.20769346, -29.666905585),
)
_INTEGRALS = np.array([_FIRST_ORDER, _SECOND_ORDER])
# Beyond this packing fraction the polynomials give further loops, which no fluid has.
_DENSEST = 0.62
_MOST_STEPS = 30


def _rough_critical_tau(segments: ArrayLike) -> Array:
    """Return kT/ε at the critical point, for 1 to 100 segments: at most 0.1 % low, and 7 % high."""
    return np.asarray(5.2 / (1 + 3.07 * np.power(segments, -0.72)))


def isotherm(temperature: ArrayLike, segments: ArrayLike, sigma: ArrayLike, epsilon_k: ArrayLike) -> FluidIsotherm:
    m, depth = np.asarray(segments, dtype=float), np.divide(epsilon_k, temperature)
    diameter = 1 - 0.12 * np.exp(-3 * depth)
    shrinking = diameter * diameter * diameter
    volume = np.pi / 6 * PER_CUBIC_ANGSTROM * m * np.power(sigma, 3) * shrinking
    bonds = m - 1
    first, second = np.tensordot(_INTEGRALS, [np.ones_like(m), bonds / m, bonds / m * (m - 2) / m], 1)
    attraction, second_weight = -12 * m * depth / shrinking, m * depth / 2
    # The hard chains' inverse compressibility, 1/C, is the sum of polynomials in η/(1 − η) and in η/(2 − η).
    of_spheres, of_bonds = [1, 6 + 2 * m, 3 + 19 * m, 20 * m, 6 * m], [0, 2 * bonds, bonds]

    def of_packing(eta: Taylor) -> Taylor:
        half = eta * 0.5
        odds, bond_odds = taylor.odds(eta), taylor.odds(half)
        chains = taylor.polynomial(odds, [0, 4 * m, m]) + (taylor.log1p(-eta) * 3 - taylor.log1p(-half)) * bonds
        stiffness = taylor.polynomial(odds, of_spheres) + taylor.polynomial(bond_odds, of_bonds)
        dispersion = taylor.polynomial(eta, first) + second_weight * (taylor.polynomial(eta, second) / stiffness)
        return chains + eta * dispersion * attraction

    def helmholtz(density: Taylor) -> Taylor:
        return taylor.applied(of_packing, density * volume)

    return FluidIsotherm(helmholtz, _DENSEST / volume, depth * (1.02 * _rough_critical_tau(m)) > 1)


def unit_critical_point(segments: ArrayLike) -> tuple[Array, Array, Array]:
    """Return the critical temperature, density and pressure for ε/k = 1 K and σ = 1 Å."""
    m = np.asarray(segments, dtype=float)
    tau = _rough_critical_tau(m)
    density = 0.14 * m**-0.15 / (1 + m / 50) * isotherm(tau, m, 1.0, 1.0).densest / _DENSEST
    nudge = 1e-6
    for _ in range(_MOST_STEPS):
        # Newton's method, in the logarithms, makes the pressure's first two derivatives by density vanish.
        slope, bend, twist = isotherm(np.stack([tau, tau * (1 + nudge)]), m, 1.0, 1.0).pressure_slopes(density)
        slope_by_tau, bend_by_tau = (slope[1] - slope[0]) / nudge, (bend[1] - bend[0]) / nudge
        determinant = slope_by_tau * twist[0] - bend_by_tau * bend[0]
        hotter = (bend[0] ** 2 - slope[0] * twist[0]) / determinant
        denser = (slope[0] * bend_by_tau - bend[0] * slope_by_tau) / (determinant * density)
        tau, density = tau * (1 + np.clip(hotter, -0.1, 0.1)), density * (1 + np.clip(denser, -0.2, 0.2))
        if not (unsettled := np.abs(hotter) + np.abs(denser) > 1e-10).any():
            break
    tau = np.where(unsettled, np.nan, tau)
    return tau, density + 0 * tau, density * GAS_CONSTANT * tau * isotherm(tau, m, 1.0, 1.0).z(density)
