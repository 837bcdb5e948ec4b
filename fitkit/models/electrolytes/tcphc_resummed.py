"""Charged hard spheres by the resummed cluster series."""

import numpy as np

from fitkit.arrays import Array
from fitkit.models.declaration import Example
from fitkit.models.electrolytes.charged_spheres import MOREIRA_NETZ, ChargedSpheres
from fitkit.physics.electrolytes import resummed
from fitkit.physics.electrolytes.salt import Activity


class Resummed(ChargedSpheres):
    """Charged hard spheres, with every two-body term of the cluster sum.

        f = −κ³/12π − 2π Σ n_i n_j ∫ r² [Θ(r − a_ij) e^q − 1 − q − q²/2] dr,    q = −z_i z_j l e^(−κr)/r

    f is the excess free energy per volume over kT, a_ij the contact distance and l the Bjerrum length.
    Expanding f in κ gives Moreira and Netz's series. Without that expansion, the fitted diameter hardly
    depends on the range.

    The theory lacks clusters of three ions. These matter from about 0.05 mol/L for a 1:1 salt, and at
    lower concentrations for other salts. Every result is checked against HNC.
    """

    name = "tcphc-resummed"
    family = "diameter"
    citations = (MOREIRA_NETZ, "Mayer, J. Chem. Phys. 18, 1426 (1950)")
    example = Example({"molality": np.geomspace(0.001, 0.05, 10)}, noise=3e-4, settings={"salt": "NaCl"})

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        return resummed.activity(concentration, self.salt, self.bjerrum_length, d_cation, d_anion)
