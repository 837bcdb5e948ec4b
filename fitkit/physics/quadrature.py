"""Gauss–Legendre quadrature."""

import numpy as np

from fitkit.arrays import Array


def unit_quadrature(order: int) -> tuple[Array, Array]:
    """Return the nodes and weights on the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2
