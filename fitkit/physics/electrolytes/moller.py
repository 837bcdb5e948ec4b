"""Pitzer's A_φ, and the parameters of NaCl and KCl, against temperature at the vapour pressure.

They are from Møller, Geochim. Cosmochim. Acta 52, 821 (1988), and for KCl from Greenberg & Møller, ibid. 53, 2503
(1989), by way of secondary copies.
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.electrolytes import pitzer
from fitkit.physics.electrolytes.salt import Salt

RANGE = (273.15, 573.15)
"""In K. The equation has a pole at 263 K, so it cannot be carried below the ice point."""

_A_PHI = (0.336901532, -6.32100430e-4, 9.14252359, -1.35143986e-2, 2.26089488e-3, 1.92118597e-6, 45.2586464, 0)
# The rows are β⁰, β¹ and C^φ.
_SALTS = {
    "NaCl": (
        (14.3783204, 5.60767406e-3, -422.185236, -2.51226677, 0, -2.61718135e-6, 4.43854508, -1.70502337),
        (-0.483060685, 1.40677479e-3, 119.311989, 0, 0, 0, 0, -4.23433299),
        (-0.100588714, -1.80529413e-5, 8.61185543, 1.24880954e-2, 0, 3.41172108e-8, 6.83040995e-2, 0.293922611),
    ),
    "KCl": (
        (26.7375563, 1.00721050e-2, -758.485453, -4.70624175, 0, -3.75994338e-6, 0, 0),
        (-7.41559626, 0, 322.892989, 1.16438557, 0, 0, 0, -5.94578140),
        (-3.30531334, -1.29807848e-3, 91.2712100, 0.586450181, 0, 4.95713573e-7, 0, 0),
    ),
}


def _at(coefficients: tuple[float, ...], temperature: ArrayLike) -> Array:
    t = np.asarray(temperature, dtype=float)
    terms = (t**0, t, 1 / t, np.log(t), 1 / (t - 263), t**2, 1 / (680 - t), 1 / (t - 227))
    return np.asarray(sum(coefficient * term for coefficient, term in zip(coefficients, terms, strict=True)))


def a_phi(temperature: ArrayLike) -> Array:
    return _at(_A_PHI, temperature)


def osmotic(salt: str, molality: ArrayLike, temperature: ArrayLike) -> Array:
    """Return φ of NaCl or KCl."""
    beta0, beta1, c_phi = (_at(row, temperature) for row in _SALTS[salt])
    return pitzer.activity(molality, Salt(1, 1), a_phi(temperature), (beta0, beta1), c_phi).osmotic
