"""Three-dimensional Fourier transforms of radial functions that are smooth on panels.

A function is held at Gauss–Legendre nodes, and its interpolating polynomials are transformed exactly
(Filon's idea). Panels can therefore end at a discontinuity and grow geometrically, and a few hundred
nodes do the work of a uniform grid's tens of thousands.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fitkit.arrays import Array

_ORDERS = np.arange(8)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_ORDERS.size)
_TO_LEGENDRE = (_ORDERS[:, None] + 0.5) * special.eval_legendre(_ORDERS[:, None], _NODES) * _WEIGHTS
# The coefficients of j_n(x)/xⁿ in powers of x², with a row for each n.
_POWERS = np.arange(18)
_SERIES = (-0.5) ** _POWERS / special.factorial(_POWERS) / special.factorial2(2 * (_ORDERS[:, None] + _POWERS) + 1)


@dataclass(frozen=True)
class Panels:
    edges: Array

    @property
    def _middles(self) -> Array:
        return (self.edges[1:, None] + self.edges[:-1, None]) / 2

    @property
    def _halves(self) -> Array:
        return np.diff(self.edges)[:, None] / 2

    @property
    def nodes(self) -> Array:
        return np.ravel(self._middles + self._halves * _NODES)

    @property
    def weights(self) -> Array:
        return np.ravel(self._halves * _WEIGHTS)

    def transform(self, targets: Array) -> Array:
        """Return the matrix T for which f(nodes) @ T is 4π ∫ x² f(x) sin(xy)/(xy) dx at each y of `targets`."""
        # ∫ P_n(t) sin(y(m + ht)) dt over (−1, 1) is 2 j_n(yh) sin(ym + nπ/2).
        halves, which = np.unique(self._halves.round(12), return_inverse=True)
        bessels = _spherical_bessels(halves[:, None] * targets).swapaxes(0, 1)[which.ravel()]
        sine, cosine = np.sin(self._middles * targets), np.cos(self._middles * targets)
        phases = np.stack([sine, cosine, -sine, -cosine], axis=1)[:, _ORDERS % 4]
        integrals = 2 * self._halves[:, None] * (_TO_LEGENDRE.T @ (bessels * phases))
        return np.asarray(4 * np.pi * self.nodes[:, None] * integrals.reshape(-1, targets.size) / targets)


def _spherical_bessels(x: Array) -> Array:
    """Return j₀ to j₇ along a new first axis. SciPy starts afresh for each order, which is far slower."""
    # The recurrence is stable upwards only from about the order on. Below that, the power series serves.
    found, near = np.empty((_ORDERS.size, *x.shape)), x < 5
    far = x[~near]
    rising = [np.cos(far) / far, np.sin(far) / far]
    for order in _ORDERS[1:]:
        rising.append((2 * order - 1) / far * rising[-1] - rising[-2])
    found[:, ~near] = rising[1:]
    series = _SERIES @ np.vander(x[near] ** 2, _SERIES.shape[1], increasing=True).T
    found[:, near] = series * np.vander(x[near], _ORDERS.size, increasing=True).T
    return found
