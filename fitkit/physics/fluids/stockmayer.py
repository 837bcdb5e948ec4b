"""The second virial coefficient of Lennard-Jones molecules with a point dipole: Stockmayer, J. Chem. Phys. 9, 398."""

import functools

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants, special

from fitkit.arrays import Array
from fitkit.physics.blocks import in_blocks
from fitkit.physics.quadrature import unit_quadrature

DIPOLE_ENERGY = (1e-21 / constants.c) ** 2 / (4 * np.pi * constants.epsilon_0 * 1e-30 * constants.k)
"""μ²/4πε₀r³k in K, for 1 debye and 1 Å."""
# These terms reach double precision for a pair whose deepest well is about 25 kT.
_TERMS = 72
_BLOCK = 256


@functools.cache
def _coefficients() -> Array:
    """A row is for a power of the dispersion, and a column for an even power of the dipoles' energy."""
    j, k = np.arange(_TERMS)[:, None], np.arange(_TERMS)
    cosines, weights = unit_quadrature(_TERMS)
    over_orientations = weights @ (1 + 3 * cosines[:, None] ** 2) ** k / special.factorial(2 * k + 1)
    return np.asarray(-special.gamma((2 * (j + k) - 1) / 4) / (4 * special.factorial(j)) * over_orientations)


def stockmayer_virial(tau: ArrayLike, polarity: ArrayLike) -> Array:
    """Return B in units of 2πσ³/3, at τ = kT/ε and for the polarity μ²/4πε₀εσ³. It is NaN if the gas is too cold.

    The Boltzmann factors of both attractions are expanded, and each term is then a gamma function.
    """
    root = np.sqrt(np.divide(4, tau))
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.sqrt(root) * in_blocks(_double_series, _BLOCK, root, np.divide(polarity, tau) ** 2 / root))


def _double_series(dispersion: Array, dipoles: Array) -> Array:
    coefficients, rows, columns = _coefficients(), _powers(dispersion), _powers(dipoles)
    terms = coefficients.T @ rows * columns
    total = terms.sum(axis=0)
    last = np.abs(terms[-1]) + np.abs(rows[-1] * (coefficients[-1] @ columns))
    return np.where(last < 1e-13 * (1 + np.abs(total)), total, np.nan)


def _powers(x: Array) -> Array:
    """Return a row for each power. Doubling their number at each step is several times as quick as `np.vander`."""
    powers = np.ones((_TERMS, x.size))
    for known in 2 ** np.arange(_TERMS.bit_length()):
        powers[known : 2 * known] = powers[: min(known, _TERMS - known)] * (powers[known - 1] * x)
    return powers
