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
        bessels = special.spherical_jn(_ORDERS[:, None], halves[:, None, None] * targets)[which.ravel()]
        sine, cosine = np.sin(self._middles * targets), np.cos(self._middles * targets)
        phases = np.stack([sine, cosine, -sine, -cosine], axis=1)[:, _ORDERS % 4]
        integrals = 2 * self._halves[:, None] * (_TO_LEGENDRE.T @ (bessels * phases))
        return np.asarray(4 * np.pi * self.nodes[:, None] * integrals.reshape(-1, targets.size) / targets)
