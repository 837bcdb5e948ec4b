"""Generalised least squares at every node of a grid, and how much the data favour each node."""

from functools import cached_property
from typing import Self

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.discrepancy.grid import CovarianceGrid

FEWEST_DOF = 3
_INDEPENDENT = 1e-7


def orthonormal(columns: Array, beside: Array | None = None) -> Array:
    """A basis for what the columns span, beyond the orthonormal columns `beside`."""
    norms = np.sqrt((columns * columns).sum(axis=0))
    columns = columns[:, norms > 0] / norms[norms > 0]
    if beside is not None:
        columns = columns - beside @ (beside.T @ columns)
    basis, strengths, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, strengths > _INDEPENDENT]


class Regression:
    """Residuals z on an orthonormal design G. Each member has an entry for each node."""

    def __init__(self, grid: CovarianceGrid, products: Array, points: int) -> None:
        """`products` are those of the columns G and then z."""
        self._grid, self._products, self.points = grid, products, points
        self.dof = points - products.shape[1] + 1
        self.information, self.pull = products[:, :-1, :-1], products[:, :-1, -1]
        """Gᵀ V⁻¹ G and Gᵀ V⁻¹ z."""
        self.shift = np.linalg.solve(self.information, self.pull[..., None])[..., 0]
        total = products[:, -1, -1]
        self.cost = np.maximum(total - np.sum(self.pull * self.shift, axis=1), 1e-14 * total + 1e-300)

    @classmethod
    def of(cls, grid: CovarianceGrid, design: Array, residuals: Array) -> Self:
        return cls(grid, grid.products(np.column_stack([design, residuals])), residuals.size)

    def cost_on_first(self, count: int, nodes: list[int]) -> Array:
        """That of these nodes, with only so many columns of the design."""
        kept = [*range(count), -1]
        return Regression(self._grid, self._products[nodes][:, kept][:, :, kept], self.points).cost

    @cached_property
    def log_likelihood(self) -> Array:
        """Restricted, with the scale integrated out, and over that of node 0 (Patterson & Thompson)."""
        determinants = self._grid.log_determinants + np.linalg.slogdet(self.information)[1]
        return np.asarray(-0.5 * (determinants + self.dof * np.log(self.cost / self.cost[0])))

    @property
    def log_gain(self) -> float:
        """How much an even chance of a discrepancy raises the likelihood, at its best parameters and scale."""
        gains = -0.5 * (self._grid.log_determinants + self.points * np.log(self.cost / self.cost[0]))
        return log_mean(np.array([0, log_mean(gains[1:])]))

    def likeliest(self, least: float) -> int:
        """The best node, which is 0 unless the Bayes factor for a discrepancy is over `least`."""
        if self.dof < FEWEST_DOF or log_mean(self.log_likelihood[1:]) <= np.log(least):
            return 0
        return int(self.log_likelihood.argmax())


def log_mean(logarithms: Array) -> float:
    return float(np.logaddexp.reduce(logarithms) - np.log(logarithms.size))
