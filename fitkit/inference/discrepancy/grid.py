"""The covariances V = I + a² K that a term's residuals may have, on a grid of sizes, lengths and laboratories' shares.

Node 0 is V = I. Nothing here forms an n-by-n matrix, unless the errors came with one.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fitkit.arrays import Array
from fitkit.inference.discrepancy.sites import Sites
from fitkit.models.declaration import Arrays

LENGTHS = (1 / 8, 1 / 4, 1 / 2, 1.0, 2.0)
AMPLITUDES = 10 ** (np.arange(-2, 17) / 4)
LABORATORY_SHARES = (0.0, 0.5, 1.0)
_LOST_IN_ROUNDING = 1e-14


class _Kernel(NamedTuple):
    """K = U diag(strengths²) Uᵀ, for one length and one share."""

    length: float
    share: float
    modes: Array
    """U, with a row for each site."""
    strengths: Array
    from_anchors: Array
    """Correlations with the anchors, times this, are a new place's coordinates along the modes."""

    @property
    def damping(self) -> Array:
        """The eigenvalues of V⁻¹, with a row for each amplitude."""
        return 1 / (1 + np.outer(AMPLITUDES, self.strengths) ** 2)


class CovarianceGrid:
    def __init__(self, sites: Sites, shape: Array, whitened: Callable[[Array], Array] | None = None) -> None:
        """`shape` is the discrepancy's size at each point, over that point's error. `whitened` acts on rows."""
        self.sites = sites
        spread = sparse.csr_array((shape, (np.arange(shape.size), sites.of_point)))
        self._basis: Any
        """Orthonormal columns, one for each site, that hold any discrepancy."""
        factor: Any
        if whitened:
            self._basis, factor = np.linalg.qr(whitened(spread.T.toarray()).T)
        else:
            norms = np.sqrt(np.bincount(sites.of_point, shape**2))
            self._basis, factor = spread @ sparse.diags_array(1 / norms), sparse.diags_array(norms)
        shares = LABORATORY_SHARES if sites.laboratories.any() else LABORATORY_SHARES[:1]
        self._kernels = [self._kernel(length, share, factor) for length in LENGTHS for share in shares]
        self.log_determinants = np.concatenate([[0], *(-np.log(each.damping).sum(axis=1) for each in self._kernels)])
        self.shares = np.concatenate([[0], np.repeat([each.share for each in self._kernels], AMPLITUDES.size)])

    def _kernel(self, length: float, share: float, factor: Any) -> _Kernel:
        sites = self.sites
        same = sites.laboratories[:, None] == sites.laboratories[sites.anchors]
        correlations = sites.correlations(sites.places, length) * (1 - share + share * same)
        values, vectors = np.linalg.eigh(correlations[sites.anchors])
        kept = values > _LOST_IN_ROUNDING * values[-1]
        inverse_root = vectors[:, kept] / np.sqrt(values[kept])
        modes, strengths, turn = np.linalg.svd(factor @ (correlations @ inverse_root), full_matrices=False)
        return _Kernel(length, share, modes, strengths, inverse_root @ turn.T)

    def products(self, columns: Array) -> Array:
        """Xᵀ V⁻¹ X at every node, for the columns X."""
        at_sites = self._basis.T @ columns
        between_repeats = columns - self._basis @ at_sites
        found, beyond = [(columns.T @ columns)[None]], between_repeats.T @ between_repeats
        for kernel in self._kernels:
            along = kernel.modes.T @ at_sites
            # What is left is formed, and not found as a difference of squares, which a large amplitude would swamp.
            left = at_sites - kernel.modes @ along
            found.append(beyond + left.T @ left + (along.T * kernel.damping[:, None, :]) @ along)
        return np.concatenate(found)

    def smooth_part(self, columns: Array, combinations: Array) -> Array:
        """The sum over the nodes of (I − V⁻¹) X c, where `combinations` has each node's c as a row."""
        at_sites, total = self._basis.T @ columns, np.zeros(self._basis.shape[1])
        for kernel, nodes in self._nodes_of_kernels():
            along = combinations[nodes] @ (kernel.modes.T @ at_sites).T
            total += kernel.modes @ np.sum(along * (1 - kernel.damping), axis=0)
        return np.asarray(self._basis @ total)

    def at_new_places(self, columns: Array, x: Arrays) -> Iterator[tuple[slice, Array, Array]]:
        """For some nodes at a time: kᵀ V⁻¹ X, and the variance that the discrepancy keeps, where its shape is 1.

        They have the shapes (nodes, places, columns) and (nodes, places). The laboratory is a new one.
        """
        at_sites, places = self._basis.T @ columns, self.sites.coordinates(x)
        for kernel, nodes in self._nodes_of_kernels():
            own = (1 - kernel.share) * self.sites.correlations(places, kernel.length) @ kernel.from_anchors
            gains = AMPLITUDES[:, None] ** 2 * kernel.damping
            carried = own @ ((gains * kernel.strengths)[:, :, None] * (kernel.modes.T @ at_sites))
            unseen = np.maximum(1 - np.sum(own**2, axis=1), 0)
            yield nodes, carried, np.outer(AMPLITUDES**2, unseen) + gains @ (own**2).T

    def _nodes_of_kernels(self) -> Iterator[tuple[_Kernel, slice]]:
        for index, kernel in enumerate(self._kernels):
            yield kernel, slice(1 + index * AMPLITUDES.size, 1 + (index + 1) * AMPLITUDES.size)
