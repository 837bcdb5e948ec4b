"""A cheap stand-in for the model at very many points: each residual as a polynomial in the parameters."""

import itertools

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.likelihood.normal import Normal
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.objective import Objective
from fitkit.inference.straightening import Straightening

# Beyond so many products of coordinates, or so many coefficients in all, the polynomial is linear.
_MOST_TERMS, _MOST_COEFFICIENTS = 300, 10_000_000
_DRAWS_FOR_EACH_TERM = 3
_DRAWS_AT_ONCE = 16


class PolynomialResiduals:
    """It is fitted to the model at points drawn from `mode`, a single peak in the straightened coordinates."""

    def __init__(self, objective: Objective, straightening: Straightening, mode: Mixture) -> None:
        count = len(objective.free)
        self._straightening, self._centre = straightening, mode.centres[0, :count]
        self._whitening = np.linalg.inv(mode.factors[0, :count, :count]).T
        self._pairs = np.triu_indices(count + 1)
        terms = self._pairs[0].size
        if terms > _MOST_TERMS or terms * objective.count > _MOST_COEFFICIENTS:
            self._pairs = (self._pairs[0][: count + 1], self._pairs[1][: count + 1])
        drawn = mode.draw(_DRAWS_FOR_EACH_TERM * self._pairs[0].size + 10, np.random.RandomState(0))[:, :count]
        with np.errstate(all="ignore"):
            points = straightening.within_limits(drawn)
            inverse = np.linalg.pinv(np.nan_to_num(self._terms(points), posinf=0, neginf=0))
            coefficients = np.zeros((len(inverse), objective.count))
            for first in range(0, len(points), _DRAWS_AT_ONCE):
                some = slice(first, first + _DRAWS_AT_ONCE)
                coefficients += inverse[:, some] @ objective.data_residuals(points[some])
        blocks = [coefficients[:, rows] for rows in objective.rows]
        for index, term in enumerate(objective.terms):
            if isinstance(term.likelihood, Normal) and not objective.shared_error:
                blocks[index] = np.asarray(np.linalg.qr(blocks[index].T, mode="r")).T
        self._coefficients = np.hstack(blocks)
        ends = np.cumsum([0, *(block.shape[1] for block in blocks)]).tolist()
        self.rows = [slice(*pair) for pair in itertools.pairwise(ends)]
        """Where each term's residuals are. If only their sum of squares counts, a few with that sum stand for all."""

    def __call__(self, points: Array) -> Array:
        return self._terms(points) @ self._coefficients

    def _terms(self, points: Array) -> Array:
        """1, each coordinate, and their products."""
        offsets = (self._straightening.straight(points) - self._centre) @ self._whitening
        padded = np.column_stack([np.ones(len(points)), offsets])
        return np.asarray(padded[:, self._pairs[0]] * padded[:, self._pairs[1]])
