"""The covariances V = I + a² K that a term's residuals may have, on a grid of sizes, lengths and laboratories' shares.

Node 0 is V = I. Nothing here forms an n-by-n matrix, unless the errors came with one.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from fitkit.arrays import Array, Arrays
from fitkit.inference.discrepancy.sites import Sites

LENGTHS = (1 / 8, 1 / 4, 1 / 2, 1.0, 2.0)
AMPLITUDES = 10 ** (np.arange(-2, 17) / 4)
LABORATORY_SHARES = (0.0, 0.5, 1.0)
_LOST_IN_ROUNDING = 1e-14
# For so few points a sparse matrix is the slower.
_MOST_DENSE = 300


class CovarianceGrid:
    """Each length and share has a kernel, K = U diag(strengths²) Uᵀ. The kernels lie along the arrays' first axis."""

    def __init__(self, sites: Sites, shape: Array, whitened: Callable[[Array], Array] | None = None) -> None:
        """`shape` is the discrepancy's size at each point, over that point's error. `whitened` acts on rows."""
        self.sites = sites
        self._basis: Any
        """Orthonormal columns, one for each site, that hold any discrepancy."""
        self._basis, factor = _basis_for(sites, shape, whitened)
        shares = LABORATORY_SHARES if sites.laboratories.any() else LABORATORY_SHARES[:1]
        self._kernels = list(itertools.product(LENGTHS, shares))
        count, anchors = len(self._kernels), sites.anchors.size
        self._modes = np.zeros((count, len(sites.places), anchors))
        """U, with a row for each site. A mode that is lost in rounding is zero."""
        self._strengths = np.zeros((count, anchors))
        self._from_anchors = np.zeros((count, anchors, anchors))
        """Correlations with the anchors, times this, are a new place's coordinates along the modes."""
        for index, (length, share) in enumerate(self._kernels):
            self._decompose(index, length, share, factor)
        self._damping = 1 / (1 + (AMPLITUDES[:, None] * self._strengths[:, None]) ** 2)
        """The eigenvalues of V⁻¹, with a row for each amplitude."""
        self.log_determinants = np.append(0, -np.log(self._damping).sum(axis=2))
        self.shares = np.append(0, np.repeat([share for _, share in self._kernels], AMPLITUDES.size))

    def _decompose(self, index: int, length: float, share: float, factor: Array) -> None:
        sites = self.sites
        same = sites.laboratories[:, None] == sites.laboratories[sites.anchors]
        correlations = sites.correlations(sites.places, length) * (1 - share + share * same)
        values, vectors = np.linalg.eigh(correlations[sites.anchors])
        kept = values > _LOST_IN_ROUNDING * values[-1]
        inverse_root = vectors[:, kept] / np.sqrt(values[kept])
        root = correlations @ inverse_root
        root = factor @ root if factor.ndim == 2 else factor[:, None] * root
        modes, strengths, turn = np.linalg.svd(root, full_matrices=False)
        self._modes[index, :, : strengths.size], self._strengths[index, : strengths.size] = modes, strengths
        self._from_anchors[index, :, : strengths.size] = inverse_root @ turn.T

    def products(self, columns: Array) -> Array:
        """Xᵀ V⁻¹ X at every node, for the columns X."""
        at_sites, width = self._basis.T @ columns, columns.shape[1]
        between_repeats = columns - self._basis @ at_sites
        along = self._modes.transpose(0, 2, 1) @ at_sites
        # What is left is formed, and not found as a difference of squares, which a large amplitude would swamp.
        left = at_sites - self._modes @ along
        beyond = between_repeats.T @ between_repeats + left.transpose(0, 2, 1) @ left
        pairs = (along[..., None] * along[..., None, :]).reshape(*along.shape[:2], -1)
        found = self._damping @ pairs + beyond.reshape(len(beyond), 1, -1)
        return np.concatenate([(columns.T @ columns)[None], found.reshape(-1, width, width)])

    def smooth_part(self, columns: Array, combinations: Array) -> Array:
        """The sum over the nodes of (I − V⁻¹) X c, where `combinations` has each node's c as a row."""
        along = (self._basis.T @ columns).T @ self._modes
        combined = combinations[1:].reshape(*self._damping.shape[:2], -1) @ along
        smooth = (combined * (1 - self._damping)).sum(axis=1)
        return np.asarray(self._basis @ (self._modes @ smooth[:, :, None]).sum(axis=0)[:, 0])

    def at_new_places(self, columns: Array, x: Arrays) -> Iterator[tuple[slice, Array, Array]]:
        """For some nodes at a time: kᵀ V⁻¹ X, and the variance that the discrepancy keeps, where its shape is 1.

        They have the shapes (nodes, places, columns) and (nodes, places). The laboratory is a new one.
        """
        at_sites, places = self._basis.T @ columns, self.sites.coordinates(x)
        for index, (length, share) in enumerate(self._kernels):
            own = (1 - share) * self.sites.correlations(places, length) @ self._from_anchors[index]
            gains = AMPLITUDES[:, None] ** 2 * self._damping[index]
            carried = own @ ((gains * self._strengths[index])[:, :, None] * (self._modes[index].T @ at_sites))
            unseen = np.maximum(1 - np.sum(own**2, axis=1), 0)
            nodes = slice(1 + index * AMPLITUDES.size, 1 + (index + 1) * AMPLITUDES.size)
            yield nodes, carried, np.outer(AMPLITUDES**2, unseen) + gains @ (own**2).T


def _basis_for(sites: Sites, shape: Array, whitened: Callable[[Array], Array] | None) -> tuple[Any, Array]:
    """The QR factors of the matrix that spreads each site's value to its points. A diagonal R is a vector."""
    if whitened:
        return np.linalg.qr(whitened(shape * (sites.of_point == np.arange(len(sites.places))[:, None])).T)
    norms = np.sqrt(np.bincount(sites.of_point, shape**2))
    entries = shape / norms[sites.of_point]
    if shape.size <= _MOST_DENSE:
        return entries[:, None] * (sites.of_point[:, None] == np.arange(norms.size)), norms
    return sparse.csr_array((entries, (np.arange(shape.size), sites.of_point))), norms
