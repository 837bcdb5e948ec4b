"""Second virial coefficients of the square-well and Mie potentials, in units of 2πσ³/3, at τ = kT/ε."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array

# The series needs more terms the colder it is; beyond this many it gives NaN.
_MOST_TERMS = 400
_TERMS_AT_ONCE = 16


def square_well_virial(tau: ArrayLike, width: ArrayLike) -> Array:
    """Return B for a well that reaches to `width` times σ."""
    return np.asarray(1 - (np.power(width, 3.0) - 1) * np.expm1(np.divide(1, tau)))


def mie_prefactor(repulsion: ArrayLike, attraction: float) -> Array:
    """Return the C that gives Cε[(σ/r)^n − (σ/r)^m] the depth ε."""
    n = np.asarray(repulsion, dtype=float)
    return np.asarray(n / (n - attraction) * (n / attraction) ** (attraction / (n - attraction)))


def mie_virial(tau: ArrayLike, repulsion: ArrayLike, attraction: float) -> Array:
    """Return B by the series that comes of expanding the attraction's Boltzmann factor. It converges at every τ."""
    n = np.asarray(repulsion, dtype=float)
    n = np.where(n > attraction, n, np.nan)
    steepness, log_y = n / (n - attraction), np.log(np.divide(mie_prefactor(n, attraction), tau))
    # The terms peak at steepness/τ, with a Poisson-like width.
    needed = steepness * (1 / np.asarray(tau) + 9 / np.sqrt(tau) + 10)
    usable = needed < _MOST_TERMS
    needed, rate = np.where(usable, needed + 1, 0), np.asarray(log_y / steepness)
    tail = np.zeros(needed.shape)
    # Few states need many terms, so each takes only as many blocks of them as it needs.
    for first in range(1, int(needed.max()) + 1, _TERMS_AT_ONCE):
        j, some = np.arange(first, first + _TERMS_AT_ONCE), needed >= first
        log_terms = special.gammaln((j * attraction - 3) / n[..., None]) - special.gammaln(j + 1)
        log_terms = np.broadcast_to(log_terms, (*needed.shape, j.size))[some]
        tail[some] += np.exp(log_terms + j * rate[some][:, None]).sum(axis=-1)
    return np.where(usable, np.exp(3 / n * log_y) * (special.gamma(1 - 3 / n) - 3 / n * tail), np.nan)
