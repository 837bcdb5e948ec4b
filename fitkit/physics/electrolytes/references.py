"""The osmotic coefficients of the isopiestic references, NaCl and KCl, and how well they are known.

At 25 °C they are Archer's: J. Phys. Chem. Ref. Data 21, 793 (1992) for NaCl, and 28, 1 (1999) for KCl.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.electrolytes import moller
from fitkit.physics.electrolytes.solvent import STANDARD_TEMPERATURE

_A_PHI = 0.391476
_ERROR_AT_25 = 0.0015
# Møller's change from 25 °C gains its full error over this many K.
_ERROR_OF_CHANGE, _FAR = 0.0025, 25.0


class IsopiesticReference(NamedTuple):
    formula: str
    archer: tuple[float, float, float, float]
    """β⁰, β¹, C⁰ and C¹."""
    saturation: float
    """About the molality of the saturated solution at 25 °C, where Archer's equation ends."""
    hottest: float

    def osmotic(self, molality: ArrayLike, temperature: ArrayLike = STANDARD_TEMPERATURE) -> Array:
        """Archer's value, plus Møller's change from 25 °C. Only Møller's equation goes on to stronger solutions."""
        m = np.minimum(molality, self.saturation)
        root, (beta0, beta1, c0, c1) = np.sqrt(m), self.archer
        archer = 1 - _A_PHI * root / (1 + 1.2 * root) + m * (beta0 + beta1 * np.exp(-2 * root))
        archer = archer + 2 * m**2 * (c0 + c1 * np.exp(-2.5 * root))
        offset = archer - moller.osmotic(self.formula, m, STANDARD_TEMPERATURE)
        return np.asarray(moller.osmotic(self.formula, molality, temperature) + offset)

    def errors(self, molality: ArrayLike, temperature: ArrayLike) -> list[Array]:
        """Independent standard errors of φ, each common to all points: its level, its tilt and its bow.

        There is one such group for Archer's equation, and one for the change with temperature.
        """
        share = np.divide(molality, self.saturation)
        shapes = (-np.expm1(-2 * np.sqrt(molality)), share**2, 4 * share * np.maximum(1 - share, 0))
        away = np.clip(np.subtract(temperature, STANDARD_TEMPERATURE) / _FAR, -1, 1)
        return [size * shape for size in (_ERROR_AT_25, _ERROR_OF_CHANGE * away) for shape in shapes]


REFERENCES = {
    each.formula: each
    for each in (
        IsopiesticReference("NaCl", (0.080634, 0.263098, 2.6239e-4, -0.010052), 6.2, 573.15),
        IsopiesticReference("KCl", (0.0511414, 0.201879, -6.8023e-4, 0), 4.85, 523.15),
    )
}
