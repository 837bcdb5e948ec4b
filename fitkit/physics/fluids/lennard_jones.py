"""The second virial coefficient of the classical Lennard-Jones 12-6 gas."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants, special

from fitkit.arrays import Array

# The series converges everywhere and is far quicker than Bessel functions; these terms reach
# double precision down to this reduced temperature.
_SERIES_ABOVE = 0.25
_ORDERS = np.arange(68)
_SERIES = -(2 ** (_ORDERS + 0.5)) / 4 * special.gamma((2 * _ORDERS - 1) / 4) / special.factorial(_ORDERS)


def reduced_second_virial(tau: ArrayLike) -> Array:
    """Return B in units of 2πσ³/3, at τ = kT/ε."""
    tau = np.asarray(tau, dtype=float)
    root = 1 / np.sqrt(np.maximum(tau, _SERIES_ABOVE))
    total = np.zeros_like(root)
    needed = ~(np.abs(_SERIES) * root.max(initial=1.0) ** _ORDERS < 1e-17)
    for coefficient in _SERIES[needed][::-1]:
        total *= root
        total += coefficient
    result = np.asarray(total * np.sqrt(root))
    cold = tau < _SERIES_ABOVE
    if cold.any():
        x = 1 / (2 * tau[cold])
        bessels = special.ive(-0.75, x) + special.ive(0.75, x) - special.ive(0.25, x) - special.ive(-0.25, x)
        result[cold] = np.sqrt(2) * np.pi * x * np.exp(2 * x) * bessels
    return result


def covolume(sigma: ArrayLike) -> Array:
    """Return 2πσ³/3 in cm³/mol, for σ in Å."""
    return 2 * np.pi / 3 * constants.Avogadro * 1e-24 * np.asarray(sigma, dtype=float) ** 3
