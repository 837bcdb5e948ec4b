"""The first two quantum terms of a Mie gas's second virial coefficient: Kirkwood, Phys. Rev. 44, 31 (1933).

With x = σ/r, the potential over kT is X − Y, where X = y xⁿ and Y = y xᵐ. Each term is the integral of a polynomial in
X and Y times the Boltzmann factor. Expanding e^Y turns that into a series of gamma functions.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants, special

from fitkit.arrays import Array
from fitkit.physics.fluids.potentials import mie_prefactor

THERMAL_AREA = constants.hbar**2 * constants.Avogadro / (1e-3 * constants.k) * 1e20
"""ħ²/mkT in Å², for 1 g/mol and 1 K."""
_MOST_TERMS = 400
# Each entry is a coefficient, and the powers of X and of Y.
_Polynomial = list[tuple[Array, int, int]]


def quantum_terms(tau: ArrayLike, area: ArrayLike, repulsion: ArrayLike, attraction: float) -> tuple[Array, Array]:
    """Return the terms in ħ² and ħ⁴ in units of 2πσ³/3, at τ = kT/ε. `area` is ħ²/mkTσ²."""
    m, n = attraction, np.where(np.greater(repulsion, attraction), repulsion, np.nan)[..., None]
    tau = np.asarray(tau, dtype=float)[..., None]
    log_y, steepness = np.log(mie_prefactor(n, m) / tau), n / (n - m)
    needed = steepness * (1 / tau + 9 / np.sqrt(tau) + 14)
    usable = needed < _MOST_TERMS
    order = np.arange(int(np.where(usable, needed, 0).max()) + 2)

    def integral(polynomial: _Polynomial, power: int) -> Array:
        """Return ∫ polynomial · x^power e^(Y − X) dx/x."""
        h = (order * m + power) / n
        factors = sum(each * special.poch(1 + h, a - 1) * special.perm(order, b) for each, a, b in polynomial)
        logs = special.gammaln(1 + h) - special.gammaln(order + 1) + (order - h) * log_y
        return np.asarray(np.sum(np.where(usable, factors / n, np.nan) * np.exp(logs), axis=-1))

    def force(power: int, weight: float) -> _Polynomial:
        """Return a power of −r u′/kT."""
        return _binomial(n, m, power, weight)

    curvature_squared = _binomial(n * (n + 1), m * (m + 1), 2, 1)
    first = integral(force(2, 1), -1)
    second = integral([*curvature_squared, *force(2, 2), *force(3, -10 / 9), *force(4, -5 / 36)], 1)
    return np.multiply(area, first) / 4, -np.square(area) * second / 40


def _binomial(of_x: Array, of_y: float, power: int, weight: float) -> _Polynomial:
    """Return weight · (of_x X − of_y Y)^power."""
    return [(weight * math.comb(power, b) * of_x ** (power - b) * (-of_y) ** b, power - b, b) for b in range(power + 1)]
