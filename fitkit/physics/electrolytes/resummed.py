"""Charged hard spheres with every two-body term of Mayer's cluster sum kept, at any κ.

With q = −z_i z_j l e^(−κr)/r, the excess free energy per volume over kT is

    f = −κ³/12π − 2π Σ_ij n_i n_j ∫ r² [Θ(r − a_ij) e^q − 1 − q − q²/2] dr.
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.quadrature import unit_quadrature

_CORE_NODES, _CORE_WEIGHTS = unit_quadrature(12)
_OUTER_NODES, _OUTER_WEIGHTS = unit_quadrature(44)
# The outer integrands fall as e^(−3κr).
_REACH = 9.0


def activity(
    concentration: ArrayLike, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ on the molar scale."""
    concentration = np.asarray(concentration, dtype=float)
    # Any positive stand-in serves at c = 0, where the result is replaced.
    positive = np.where(concentration == 0, 1e-6, concentration)
    density = PER_CUBIC_ANGSTROM * positive
    kappa = salt.kappa(positive, bjerrum_length)
    free_energy = -(kappa**3) / (12 * np.pi)
    slope = 1.5 * free_energy  # c ∂f/∂c
    for pair in salt.pairs(d_cation, d_anion):
        integral, kappa_slope = _cluster_integral(kappa, -pair.charge_product * bjerrum_length, pair.contact)
        factor = 2 * np.pi * pair.weight * density**2
        free_energy = free_energy - factor * integral
        slope = slope - factor * (2 * integral + kappa_slope / 2)
    per_ion = (concentration != 0) / (salt.ions * density)
    return Activity(slope * per_ion, 1 + (slope - free_energy) * per_ion)


def _cluster_integral(kappa: Array, attraction: float, contact: Array) -> tuple[Array, Array]:
    """Return one pair's integral, and κ times its derivative by κ."""
    kappa, contact = kappa[..., None], contact[..., None]
    r = contact * _CORE_NODES
    q = attraction * np.exp(-kappa * r) / r
    volume = contact * r * r
    integral = -(volume * (1 + q + q * q / 2)) @ _CORE_WEIGHTS
    slope = (volume * (1 + q) * q * kappa * r) @ _CORE_WEIGHTS

    span = np.log1p(_REACH / (kappa * contact))
    r = contact * np.exp(span * _OUTER_NODES)
    q = attraction * np.exp(-kappa * r) / r
    volume = span * r * r * r
    beyond_linear = np.expm1(q) - q
    integral += (volume * (beyond_linear - q * q / 2)) @ _OUTER_WEIGHTS
    slope -= (volume * beyond_linear * q * kappa * r) @ _OUTER_WEIGHTS
    return integral, slope
