"""The mean spherical approximation for ions of unequal size, by the energy route, on BMCSL hard spheres.

The solution is Blum's, Mol. Phys. 30, 1529 (1975). Sizes and a permittivity that change with the concentration follow
Simonin, Blum & Turq, J. Phys. Chem. 100, 7704 (1996).
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.fluids.hard_bodies import ROUTES, moments_of, percus_yevick

_MOST_STEPS = 100


class _BlumSolution:
    """Energies are in kT for each ion. Everything is NaN where the ions would fill all space."""

    def __init__(
        self, concentration: ArrayLike, salt: Salt, bjerrum_length: ArrayLike, d_cation: ArrayLike, d_anion: ArrayLike
    ) -> None:
        c, length, *sizes = np.broadcast_arrays(
            np.asarray(concentration, dtype=float), bjerrum_length, d_cation, d_anion
        )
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
            target = np.sqrt(np.pi * length * density * (charges**2 @ fractions))
            # Solving Γ(1 + Γd̄) = const at each step is exact for equal ions, and nearly so for others.
            product, previous = target * (1 + screening * moments[0]), screening
            screening = 2 * product / (1 + np.sqrt(1 + 4 * product * moments[0]))
            if not (np.abs(screening - previous) > 1e-14 * screening).any():
                break

        self._salt, self._length, self._d_cation = salt, length, sizes[0]
        self._density, self._moments, self._packing = density, moments, packing
        self._screening, self._eta = screening, crowding * dipole
        self.energy = -length * (screening * ((z**2 * shielded) @ fractions) + crowding * omega * dipole**2)
        self._asymmetry = -length * crowding * dipole**2 / (1 - packing)

    def activity(self) -> Activity:
        pressure = -(self._screening**3) / (3 * np.pi * np.where(self._density > 0, self._density, 1))
        hard = percus_yevick(ROUTES["bmcsl"], self._moments)
        ln_gamma = self.energy + self._asymmetry + hard.chemical_potential(self._packing)
        return Activity(ln_gamma, pressure + self._asymmetry + hard.z(self._packing))

    def slope_by_cation_diameter(self) -> Array:
        """That of the free energy."""
        d, z, gamma, eta = self._d_cation, self._salt.z_cation, self._screening, self._eta
        electric = (gamma * z) ** 2 + eta * (eta * d**2 * (2 - (gamma * d) ** 2) - 2 * z)
        # Each X_k = (π/6) Σ n d^k is written with X₂/X₃, which stays finite at infinite dilution.
        x0, x1, x2, x3 = (np.pi / 6 * self._density * each for each in (1, *self._moments))
        ratio, free, ln_free = self._moments.second / self._moments.third, 1 - x3, np.log1p(-x3)
        first = 3 * x2 / free
        second = 3 * x1 / free + 3 * x2 * ratio / free**2 + 3 * ratio**2 * ln_free
        third = (x0 - x2 * ratio**2) / free + (3 * x1 * x2 - x2 * ratio**2) / free**2
        third = third + 2 * x2**2 * ratio / free**3 - 2 * ratio**3 * ln_free
        per_cation = self._length * electric / (1 + gamma * d) ** 2 + first + 2 * d * second + 3 * d**2 * third
        return np.asarray(per_cation * self._salt.counts[0] / self._salt.ions)


def activity(
    concentration: ArrayLike, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ on the molar scale, or NaN where the ions would fill all space."""
    return _BlumSolution(concentration, salt, bjerrum_length, d_cation, d_anion).activity()


def extended_activity(
    concentration: Array,
    salt: Salt,
    bjerrum_length: float,
    diameters: tuple[Array, Array],
    d_slope: Array,
    permittivity_slope: Array,
) -> Activity:
    """As `activity`, with d₊ = d_cation + d_slope c and the Bjerrum length multiplied by 1 + permittivity_slope c.

    The free energy then depends on c through those too, which adds one term to both ln γ± and φ.
    """
    d_cation, stretch = diameters[0] + d_slope * concentration, 1 + permittivity_slope * concentration
    stretch = np.where((d_cation > 0) & (stretch > 0), stretch, np.nan)
    solution = _BlumSolution(concentration, salt, bjerrum_length * stretch, d_cation, diameters[1])
    added = d_slope * solution.slope_by_cation_diameter() + solution.energy * permittivity_slope / stretch
    return Activity(*(each + concentration * added for each in solution.activity()))
