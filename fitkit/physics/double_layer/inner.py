"""The inner layer: a function from the metal's charge to the potential drop and its slope, 1/C."""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy import constants
from scipy.interpolate import BSpline

from fitkit.arrays import Array
from fitkit.physics import taylor
from fitkit.physics.double_layer.inverse import Inverse
from fitkit.physics.quadrature import unit_quadrature

Inner = Callable[[Array], tuple[Array, Array]]
_NODES, _WEIGHTS = unit_quadrature(48)


def stored_energy(inner: Inner, charge: Array) -> Array:
    """Return ∫ σ dσ/C from zero to this charge, in J/m². It is integrated by parts, because the drop is smoother."""
    mean_drop = sum(weight * inner(node * charge)[0] for node, weight in zip(_NODES, _WEIGHTS, strict=True))
    return np.asarray(charge * (inner(charge)[0] - mean_drop))


def constant(capacity: Array) -> Inner:
    return lambda charge: (charge / capacity, 1 / capacity)


def rice(dielectric: Array, electron_density: float, *, exact: bool) -> Inner:
    """Return Rice's electron gas in series with a dielectric: 1/C = 1/C_metal + 1/C_dielectric.

    At zero charge C_metal = √(3ε₀en/2V_F), for n electrons in a m³ whose Fermi energy is eV_F. Unless `exact` is set,
    it keeps that value at every charge.
    """
    fermi_volts = constants.h**2 / (8 * constants.m_e * constants.e) * (3 * electron_density / np.pi) ** (2 / 3)
    metal = np.sqrt(1.5 * constants.epsilon_0 * constants.e * electron_density / fermi_volts)
    if not exact:
        return constant(1 / (1 / metal + 1 / dielectric))

    def inner(charge: Array) -> tuple[Array, Array]:
        drop, slope = _electron_gas()(charge / (metal * fermi_volts))
        return fermi_volts * drop + charge / dielectric, slope / metal + 1 / dielectric

    return inner


@functools.cache
def _electron_gas() -> Inverse:
    def square(drop: Array) -> tuple[Array, Array]:
        # From a drop of one Fermi energy on, the surface has no electrons left.
        logarithm = np.log1p(-np.minimum(drop, 1 - 1e-16))
        return 2 / 3 * (0.4 * np.expm1(2.5 * logarithm) + drop), -2 / 3 * np.expm1(1.5 * logarithm)

    return Inverse(square, 1.0, 50.0)


class Spline:
    """1/C as a cubic B-spline with even knots between two charges, and level beyond them."""

    def __init__(self, count: int, low: float, high: float) -> None:
        self._low, self._high, self._cells = low, high, count - 3
        edges = np.linspace(low, high, self._cells + 1)
        knots = np.r_[[low] * 3, edges, [high] * 3]
        self.centres: Array = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
        """The charge at which each coefficient counts most."""
        basis = BSpline(knots, np.eye(count), 3)
        integral, nearest = basis.antiderivative(), float(np.clip(0, low, high))
        at_zero = integral(nearest) - nearest * basis(nearest)
        self._width = (high - low) / self._cells
        # In each cell the drop is a quartic in the share of the cell's width. The axes are power, cell and coefficient.
        higher = (basis(edges[:-1], k - 1) * self._width**k / math.factorial(k) for k in range(1, 5))
        self._quartics = np.array([integral(edges[:-1]) - at_zero, *higher])

    def inner(self, capacities: Array) -> Inner:
        """Return the inner layer whose spline has the coefficients 1/`capacities`.

        They run along the last axis. Any axes before it hold a batch of parameter sets.
        """
        batch = capacities.shape[:-1]
        terms = np.einsum("pck,sk->psc", self._quartics, 1 / capacities.reshape(-1, self.centres.size)).reshape(5, -1)
        offsets = self._cells * np.arange(math.prod(batch)).reshape(batch)

        def inner(charge: Array) -> tuple[Array, Array]:
            position = (charge - self._low) * (1 / self._width)
            within = np.fmin(np.fmax(position, 0), self._cells * (1 - 1e-15))
            cell = np.floor(within)
            index = cell.astype(np.intp) + offsets
            share = taylor.Taylor([within - cell, 1])
            drop, slope = taylor.polynomial(share, [each.take(index) for each in terms]).terms
            return drop + slope * (position - within), slope * (1 / self._width)

        return inner
