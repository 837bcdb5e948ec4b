"""The square lattice gas without nearest neighbours, by a transfer matrix on rings of twelve sites.

The coverage θ is 1 in the c(2×2) layer, which fills every other site. Baxter, Enting & Tsang, J. Stat. Phys. 22, 465
(1980), treat the infinite lattice, whose sharp ordering transition a ring rounds a little.
"""

import functools
import math

import numpy as np
from scipy import interpolate, special

from fitkit.arrays import Array

RING = 12
_CELLS = 200
_DEGREE = 5


def lattice_gas(fugacity: Array) -> tuple[Array, Array]:
    """Return θ, and the pressure over kT for each place in the c(2×2) layer, at these fugacities of a site."""
    filled, neighbours = _ring_classes()
    weights = fugacity[:, None] ** (filled / 2)
    values, vectors = np.linalg.eigh(weights[:, :, None] * neighbours * weights[:, None, :])
    return 2 / RING * vectors[:, :, -1] ** 2 @ filled, 2 / RING * np.log(values[:, -1])


@functools.cache
def _ring_classes() -> tuple[Array, Array]:
    """Return the filled sites of each class of rings that turn into one another, and the matrix of their contacts.

    The leading eigenvector is alike for all the rings of a class, so 31 classes stand for the 322 rings.
    """
    rings = np.arange(2**RING)
    turns = np.array([(rings << step | rings >> (RING - step)) % 2**RING for step in range(RING)])
    allowed = rings & turns[1] == 0
    rings, first_turn = rings[allowed], turns.min(axis=0)[allowed]
    classes, sizes = np.unique(first_turn, return_counts=True)
    members = (first_turn == classes[:, None]) / np.sqrt(sizes)[:, None]
    filled = np.array([each.bit_count() for each in classes.tolist()], dtype=float)
    return filled, members @ (rings[:, None] & rings == 0) @ members.T


@functools.cache
def _energy_terms() -> Array:
    """Return, for each of the even cells of θ, the polynomial in the distance from the cell's edge."""
    fugacity = np.exp(np.sinh(np.linspace(-2.45, 2.75, 240)) + 1)
    theta, pressure = lattice_gas(fugacity)
    langmuir = 1 + special.xlog1py(1 - theta, -theta) / theta
    energy = np.log(2 * fugacity / theta) - (pressure / theta - 1) - langmuir
    # At θ = 1 the lattice has no entropy left, which gives the last value.
    spline = interpolate.make_interp_spline(np.r_[0, theta, 1], np.r_[0, energy, np.log(2)], k=_DEGREE)
    edges = np.linspace(0, 1, _CELLS + 1)
    smooth = interpolate.BPoly.from_derivatives(edges, np.transpose([spline(edges, order) for order in range(3)]))
    return np.array([smooth(edges[:-1], order) / math.factorial(order) for order in range(_DEGREE + 1)])


def energy_polynomial(theta: Array) -> tuple[Array, Array]:
    """Return the edge of each θ's cell, and the coefficients there, of the free energy beyond Langmuir's.

    That energy is per particle and over kT. It is smooth up to θ = 1, so the table loses nothing at either end.
    """
    cell = np.fmin(np.fmax(theta * _CELLS, 0), _CELLS - 1).astype(np.intp)
    return cell / _CELLS, _energy_terms().take(cell, axis=1)
