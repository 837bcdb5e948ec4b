"""Debye and Hückel's law, with an ion size and a linear term, and Davies's form of it.

`amount` may be a molality or a molarity; `unit_kappa` is κ at an ionic strength of 1 on that scale.
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.electrolytes.salt import Activity, Salt

_ORDERS = np.arange(14)
_SIGMA_SERIES = 3 * (-1.0) ** _ORDERS * (_ORDERS + 1) / (_ORDERS + 3)


def activity(
    amount: ArrayLike, salt: Salt, bjerrum_length: float, unit_kappa: float, diameter: ArrayLike, linear: ArrayLike
) -> Activity:
    """ln γ± = −|z₊z₋| lκ / 2(1 + κ diameter) + ln 10 · linear · I."""
    strength = salt.ionic_strength(amount)
    kappa = unit_kappa * np.sqrt(strength)
    limiting, size = -salt.z_cation * salt.z_anion * bjerrum_length * kappa / 2, np.multiply(kappa, diameter)
    empirical = np.multiply(np.log(10) * strength, linear)
    return Activity(limiting / (1 + size) + empirical, 1 + limiting * _sigma(size) / 3 + empirical / 2)


def davies(amount: ArrayLike, salt: Salt, bjerrum_length: float, unit_kappa: float, linear: ArrayLike) -> Activity:
    """ln γ± = −A |z₊z₋| (√I/(1 + √I) − linear · I), with A = l · unit_kappa / 2."""
    slope = salt.z_cation * salt.z_anion * bjerrum_length * unit_kappa / 2
    return activity(amount, salt, bjerrum_length, unit_kappa, 1 / unit_kappa, np.multiply(linear, slope / np.log(10)))


def _sigma(x: Array) -> Array:
    """Return σ(x) = 3 (1 + x − 1/(1 + x) − 2 ln(1 + x))/x³. Near 0, where that cancels, a series is used."""
    small = x < 0.05
    large = np.where(small, 1, x)
    closed = 3 * (large + large / (1 + large) - 2 * np.log1p(large)) / large**3
    return np.where(small, np.polynomial.polynomial.polyval(x, _SIGMA_SERIES), closed)
