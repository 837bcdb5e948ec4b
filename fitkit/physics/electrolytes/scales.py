"""Between the molal scale at constant pressure (Lewis–Randall) and the molar one of theory (McMillan–Mayer)."""

from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Array
from fitkit.physics.electrolytes.salt import Activity


@dataclass(frozen=True)
class Volumes:
    """An incompressible solution whose salt has the apparent molar volume `limiting` + `slope` √m, in L/mol."""

    solvent_density: float
    limiting: float = 0.0
    slope: float = 0.0

    @property
    def ideal(self) -> bool:
        return not (self.limiting or self.slope)

    def _swelling(self, molality: Array) -> Array:
        """Return the solution's volume over its solvent's, or NaN where a negative molar volume would leave none."""
        swelling = 1 + molality * self.solvent_density * (self.limiting + self.slope * np.sqrt(molality))
        return np.where(swelling > 0, swelling, np.nan)

    def concentration(self, molality: Array) -> Array:
        return molality * self.solvent_density / self._swelling(molality)

    def molality(self, concentration: Array) -> Array:
        molality = concentration / self.solvent_density
        for _ in range(40 if self.slope else 1):
            solvent = 1 - concentration * (self.limiting + self.slope * np.sqrt(molality))
            molality = concentration / (self.solvent_density * np.where(solvent > 0, solvent, np.nan))
        return molality

    def measured(self, molality: Array, theory: Activity) -> Activity:
        """Convert molar McMillan–Mayer values at `concentration(molality)` to molal Lewis–Randall ones."""
        if self.ideal:
            return theory
        occupied = self.concentration(molality) * (self.limiting + 1.5 * self.slope * np.sqrt(molality))
        ln_gamma = theory.ln_gamma - np.log(self._swelling(molality)) - occupied * theory.osmotic
        return Activity(ln_gamma, theory.osmotic * (1 - occupied))

    def molar(self, molality: Array, molal: Activity) -> Activity:
        """Convert γ± to the molar scale, still at constant pressure. φ stays the practical, molal one."""
        return Activity(molal.ln_gamma + np.log(self._swelling(molality)), molal.osmotic)


def volumes_from_densities(molality: Array, density: Array, solvent_density: float, molar_mass: float) -> Volumes:
    """Fit the molar volume by least squares in the solution's volume.

    Densities are in kg/L and the molar mass is in kg/mol.
    The slope is kept only if it is significant, since the rounding of dilute densities would otherwise set it.
    """
    added = (1 + molality * molar_mass) / density - 1 / solvent_density
    constant = float(molality @ added / (molality @ molality))
    if np.unique(molality[molality > 0]).size < 4:
        return Volumes(solvent_density, constant)
    design = np.column_stack([molality, molality**1.5])
    both = np.linalg.lstsq(design, added, rcond=None)[0]
    with_slope, without = np.sum((design @ both - added) ** 2), np.sum((constant * molality - added) ** 2)
    if (without - with_slope) * (molality.size - 2) > 9 * with_slope:
        return Volumes(solvent_density, float(both[0]), float(both[1]))
    return Volumes(solvent_density, constant)
