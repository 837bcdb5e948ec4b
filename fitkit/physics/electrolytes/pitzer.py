"""Pitzer's equations for one salt, on the molal scale."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.physics.electrolytes.salt import Activity, Salt

SHIELDING = 1.2
"""Pitzer's b, in (kg/mol)^½."""


def exponents(salt: Salt) -> tuple[float, ...]:
    """Return α₁ and, when both ions are multivalent, α₂."""
    if min(salt.z_cation, salt.z_anion) == 1:
        return (2.0,)
    return (1.4, 12.0) if salt.z_cation == salt.z_anion == 2 else (2.0, 50.0)


def activity(
    molality: ArrayLike, salt: Salt, a_phi: ArrayLike, betas: tuple[ArrayLike, ...], c_phi: ArrayLike
) -> Activity:
    """Return ln γ± and φ. `betas` holds β⁰, and then one β for each of `exponents(salt)`."""
    m = np.asarray(molality, dtype=float)
    root = np.sqrt(salt.ionic_strength(m))
    slope, product = np.multiply(a_phi, salt.z_cation * salt.z_anion), salt.counts[0] * salt.counts[1]
    pairs, triplets = 2 * product / salt.ions * m, 2 * product**1.5 / salt.ions * m**2 * c_phi
    osmotic = -slope * root / (1 + SHIELDING * root) + pairs * betas[0] + triplets
    per_ion = -slope * 2 / SHIELDING * np.log1p(SHIELDING * root) + pairs * betas[0] + triplets / 2
    for beta, alpha in zip(betas[1:], exponents(salt), strict=True):
        x = np.maximum(alpha * root, 1e-100)
        osmotic = osmotic + pairs * beta * np.exp(-x)
        # The incomplete gamma function is 1 − (1 + x)e^(−x) without its cancellation.
        per_ion = per_ion + pairs * beta * 2 * special.gammainc(2, x) / x**2
    return Activity(per_ion + osmotic, 1 + osmotic)
