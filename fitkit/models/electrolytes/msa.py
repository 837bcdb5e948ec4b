"""The mean spherical approximation for charged hard spheres."""

import numpy as np

from fitkit.arrays import Array
from fitkit.models.declaration import Example
from fitkit.models.electrolytes.charged_spheres import ChargedSpheres
from fitkit.physics.electrolytes import msa
from fitkit.physics.electrolytes.salt import Activity


class MeanSpherical(ChargedSpheres):
    """Charged hard spheres in the mean spherical approximation.

        ln γ± = −l |z₊z₋| Γ/(1 + Γd) + hard spheres,    2Γ(1 + Γd) = κ    (for equal diameters)

    l is the Bjerrum length, κ the inverse Debye length, d the diameter and Γ the screening parameter.
    Unequal diameters follow Blum's solution, and the hard-sphere term is the BMCSL equation.

    The theory is linear in the charges, so it underestimates the attraction of close ions, especially
    at high valence. A fit compensates with a smaller diameter. Every result is checked against HNC.
    """

    name = "msa"
    family = "diameter"
    citations = ("Blum, Mol. Phys. 30, 1529 (1975)", "Waisman & Lebowitz, J. Chem. Phys. 56, 3086 (1972)")
    example = Example({"molality": np.geomspace(0.001, 1, 12)}, noise=1e-3, settings={"salt": "NaCl"})

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        return msa.activity(concentration, self.salt, self.bjerrum_length, d_cation, d_anion)
