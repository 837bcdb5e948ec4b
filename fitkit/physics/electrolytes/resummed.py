"""Charged hard spheres with every two-body term of Mayer's cluster sum kept, at any κ.

With q = −z_i z_j l e^(−κr)/r, the excess free energy per volume over kT is

    f = −κ³/12π − 2π Σ_ij n_i n_j ∫ r² [Θ(r − a_ij) e^q − 1 − q − q²/2] dr.
"""

from collections import Counter
from collections.abc import Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.blocks import in_blocks
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.quadrature import unit_quadrature

_CORE_NODES, _CORE_WEIGHTS = unit_quadrature(12)
_OUTER_NODES, _OUTER_WEIGHTS = unit_quadrature(44)
# The outer integrands fall as e^(−3κr).
_REACH = 9.0
_BLOCK = 200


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
    pairs = salt.pairs(d_cation, d_anion)
    # Pairs with one contact distance share their nodes.
    for group in [pairs] if d_cation is d_anion else [(pair,) for pair in pairs]:
        weights = Counter[float]()
        for pair in group:
            weights[-pair.charge_product * bjerrum_length] += pair.weight
        integral, kappa_slope = in_blocks(partial(_cluster_integrals, weights), _BLOCK, kappa, group[0].contact)
        factor = 2 * np.pi * density**2
        free_energy = free_energy - factor * integral
        slope = slope - factor * (2 * integral + kappa_slope / 2)
    per_ion = (concentration != 0) / (salt.ions * density)
    return Activity(slope * per_ion, 1 + (slope - free_energy) * per_ion)


def _cluster_integrals(weights: Mapping[float, int], kappa: Array, contact: Array) -> Array:
    """Return the sum of some pairs' integrals, and κ times its derivative by κ. `weights` is by −z_i z_j l."""
    r = contact * _CORE_NODES[:, None]
    screened, volume = np.exp(-kappa * r) / r, contact * r * r
    count, first, second = (sum(weight * each**power for each, weight in weights.items()) for power in range(3))
    linear, square = first * screened, second * screened * screened
    integral = -_CORE_WEIGHTS @ (volume * (count + linear + square / 2))
    slope = _CORE_WEIGHTS @ (volume * (linear + square) * r)

    span = np.log1p(_REACH / (kappa * contact))
    r = contact * np.exp(span * _OUTER_NODES[:, None])
    screened, volume = np.exp(-kappa * r) / r, r * r * r
    for attraction, weight in weights.items():
        q = attraction * screened
        beyond_linear = np.expm1(q) - q
        integral += weight * span * (_OUTER_WEIGHTS @ (volume * (beyond_linear - q * q / 2)))
        slope -= weight * span * (_OUTER_WEIGHTS @ (volume * beyond_linear * q * r))
    return np.array([integral, kappa * slope])
