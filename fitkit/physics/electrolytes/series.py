"""The low-density series for charged hard spheres: Moreira & Netz, Eur. Phys. J. D 21, 83 (2002).

Every expansion here has five coefficients. The free energy's multiply c^(3/2), c², c² ln c, c^(5/2)
and c^(5/2) ln c; those of ln γ± and γ± − 1 multiply the same terms over c. Order 1 keeps three.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.quadrature import unit_quadrature

# J1 and J2 are ∫ atan²(k/2)/(1 + k²)^n dk for n = 1 and 2. The third is the value of the tetrahedron diagram.
J1, J2, TETRAHEDRON = 0.8065000951, 0.1019900857, 0.0217375763

_SUM_BELOW = 4.0
_POWERS = np.arange(36)
_SUM = np.where(_POWERS == 3, 0, 1 / special.factorial(_POWERS) / np.where(_POWERS == 3, 1, _POWERS - 3))
_NODES, _WEIGHTS = unit_quadrature(20)
# With c = C u⁴, an average over c from 0 to C has a smooth integrand.
_FRACTIONS, _SHARES = _NODES**4, 4 * _WEIGHTS * _NODES**3


def pair_sum(x: ArrayLike) -> Array:
    """S(x) = Σ x^k / (k! (k − 3)) over k ≠ 3. The sum cancels far from zero, and the closed form near it."""
    x = np.asarray(x, dtype=float)
    near = np.abs(x) < _SUM_BELOW
    far = np.where(near, _SUM_BELOW, x)
    closed = far**3 / 6 * (11 / 6 - np.euler_gamma + special.expi(far) - np.log(np.abs(far)))
    closed -= np.exp(far) * (2 + far + far**2) / 6
    return np.where(near, np.where(near, x, 0)[..., None] ** _POWERS @ _SUM, closed)


def h_function(y: ArrayLike) -> Array:
    """Return Moreira and Netz's H(y) = 11/6 − 2γ_E + e^(−y)(2 − y + y²)/y³ + Ei(−y) − ln|y|, which has a pole at 0."""
    y = np.asarray(y, dtype=float)
    return -6 * pair_sum(-y) / y**3 - np.euler_gamma


def free_energy_coefficients(
    densities: Sequence[ArrayLike],
    charges: Sequence[ArrayLike],
    diameters: Sequence[ArrayLike],
    bjerrum_length: ArrayLike,
    *,
    many_body: bool,
) -> Array:
    """Return the five coefficients of the excess free energy per volume over kT.

    Ion i has the number density c × densities[i].
    `many_body` adds the three- and four-ion diagrams of order c^(5/2), which the paper leaves out and
    which vanish for z:z salts.
    """
    n, z, d = ([np.asarray(value, dtype=float) for value in part] for part in (densities, charges, diameters))
    length = np.asarray(bjerrum_length, dtype=float)
    second, third, fourth = (n[0] * z[0] ** power + n[1] * z[1] ** power for power in (2, 3, 4))
    kappa = np.sqrt(4 * np.pi * length * second)
    terms = [-(kappa**3) / (12 * np.pi), *np.zeros(4)]
    for i, j, orders in ((0, 0, 1), (0, 1, 2), (1, 1, 1)):
        contact = (d[i] + d[j]) / 2
        x, ka = -z[i] * z[j] * length / contact, kappa * contact
        factor, whole = -2 * np.pi * orders * n[i] * n[j] * contact**3, pair_sum(x)
        terms[1] = terms[1] + factor * (whole - x**3 / 6 * (np.euler_gamma + np.log(3 * ka)))
        terms[2] = terms[2] - factor * x**3 / 12
        terms[3] = terms[3] + factor * ka * (x**4 / 6 * (np.euler_gamma - 1 + np.log(4 * ka)) - x * whole)
        terms[4] = terms[4] + factor * ka * x**4 / 12
    if many_body:
        terms[3] = terms[3] + 4 * np.pi * J1 * length**5 * third**2 * fourth / kappa
        terms[3] = terms[3] - length**6 * third**4 / kappa**3 * (
            8 * np.pi**2 * J2 + (4 * np.pi) ** 3 * TETRAHEDRON / 24
        )
    return np.array(np.broadcast_arrays(*terms))


def per_ion_coefficients(
    salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike, *, many_body: bool = True
) -> Array:
    """Return the coefficients of the excess free energy per ion over kT, for c in mol/L.

    They multiply the same five terms as those of ln γ±.
    """
    densities = [PER_CUBIC_ANGSTROM * count for count in salt.counts]
    whole = free_energy_coefficients(densities, salt.charges, (d_cation, d_anion), bjerrum_length, many_body=many_body)
    return whole / (PER_CUBIC_ANGSTROM * salt.ions)


def ln_gamma_coefficients(per_ion: Array) -> Array:
    f1, f2, f3, f4, f5 = per_ion
    return np.array([1.5 * f1, 2 * f2 + f3, 2 * f3, 2.5 * f4 + f5, 2.5 * f5])


def gamma_coefficients(per_ion: Array) -> Array:
    """Return ν₁ to ν₅ of the series γ± = 1 + ν₁ c^½ + ν₂ c + ν₃ c ln c + ν₄ c^(3/2) + ν₅ c^(3/2) ln c."""
    g1, g2, g3, g4, g5 = ln_gamma_coefficients(per_ion)
    return np.array([g1, g2 + g1**2 / 2, g3, g4 + g1 * g2 + g1**3 / 6, g5 + g1 * g3])


def summed(coefficients: Array, concentration: ArrayLike, order: float) -> Array:
    c = np.asarray(concentration, dtype=float)
    root, c_log_c = np.sqrt(c), special.xlogy(c, c)
    terms = (root, c, c_log_c, c * root, c_log_c * root)[: 3 if order == 1 else 5]
    return np.asarray(sum(coefficient * term for coefficient, term in zip(coefficients, terms, strict=False)))


def activity_from_free_energy(concentration: ArrayLike, per_ion: Array, order: float) -> Activity:
    """Return ln γ± and φ as derivatives of the truncated free energy."""
    ln_gamma = summed(ln_gamma_coefficients(per_ion), concentration, order)
    return Activity(ln_gamma, 1 + ln_gamma - summed(per_ion, concentration, order))


def activity_from_gamma(concentration: ArrayLike, per_ion: Array, order: float) -> Activity:
    """Truncate γ± itself, as Moreira and Netz do, and take φ from it by Gibbs and Duhem's relation.

    Both are NaN where the series makes γ± negative.
    """
    coefficients, c = gamma_coefficients(per_ion), np.asarray(concentration, dtype=float)
    with np.errstate(invalid="ignore", divide="ignore"):
        ln_gamma = np.log1p(summed(coefficients, c, order))
        average = np.log1p(summed(coefficients[..., None], c[..., None] * _FRACTIONS, order)) @ _SHARES
    return Activity(ln_gamma, 1 + ln_gamma - average)
