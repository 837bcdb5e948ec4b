"""The mean spherical approximation for ions of unequal size, by the energy route, on BMCSL hard spheres.

The solution is Blum's, Mol. Phys. 30, 1529 (1975).
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.fluids.hard_bodies import ROUTES, moments_of, percus_yevick

_MOST_STEPS = 100


def activity(
    concentration: ArrayLike, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ on the molar scale, or NaN where the ions would fill all space."""
    c, *sizes = np.broadcast_arrays(np.asarray(concentration, dtype=float), d_cation, d_anion)
    d = np.stack(sizes, axis=-1)
    z, fractions = np.array(salt.charges), np.array(salt.counts) / salt.ions
    density = PER_CUBIC_ANGSTROM * salt.ions * c
    moments = moments_of(d, fractions)
    packing = np.pi / 6 * density * moments[2]
    crowding = np.pi / 2 * density / np.where(packing < 1, 1 - packing, np.nan)

    screening: Array = np.zeros_like(c)
    for _ in range(_MOST_STEPS):
        shielded = 1 / (1 + screening[..., None] * d)
        omega = 1 + crowding * ((d**3 * shielded) @ fractions)
        dipole = ((d * z * shielded) @ fractions) / omega  # Blum's P_n over the density.
        charges = (z - (crowding * dipole)[..., None] * d**2) * shielded
        target = np.sqrt(np.pi * bjerrum_length * density * (charges**2 @ fractions))
        # Solving Γ(1 + Γd̄) = const at each step is exact for equal ions, and nearly so for others.
        product, previous = target * (1 + screening * moments[0]), screening
        screening = 2 * product / (1 + np.sqrt(1 + 4 * product * moments[0]))
        if not (np.abs(screening - previous) > 1e-14 * screening).any():
            break

    energy = -bjerrum_length * (screening * ((z**2 * shielded) @ fractions) + crowding * omega * dipole**2)
    asymmetry = -bjerrum_length * crowding * dipole**2 / (1 - packing)
    pressure = -(screening**3) / (3 * np.pi * np.where(c > 0, density, 1))
    hard = percus_yevick(ROUTES["bmcsl"], moments)
    return Activity(energy + asymmetry + hard.chemical_potential(packing), pressure + asymmetry + hard.z(packing))
