"""A mixture of Student's t distributions, fitted to samples, to propose from independently."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fitkit.arrays import Array

# Tails heavier than nearly any posterior's, so that no region is proposed too rarely.
_DOF = 5.0
_MOST_FITTED = 3000


@dataclass(frozen=True)
class Mixture:
    weights: Array
    centres: Array
    factors: Array
    """For each component, a matrix A whose A Aᵀ is its scale matrix."""

    @cached_property
    def _inverses(self) -> Array:
        return np.asarray(np.linalg.inv(self.factors))

    @cached_property
    def _log_heights(self) -> Array:
        return np.asarray(np.log(self.weights) - np.linalg.slogdet(self.factors)[1])

    def draw(self, count: int, random: np.random.RandomState) -> Array:
        chosen = np.searchsorted(np.cumsum(self.weights[:-1]), random.random_sample(count))
        normal = random.standard_normal((count, self.centres.shape[1]))
        stretch = np.sqrt(_DOF / random.chisquare(_DOF, (count, 1)))
        return np.asarray(self.centres[chosen] + stretch * np.einsum("nij,nj->ni", self.factors[chosen], normal))

    def component_log_densities(self, points: Array) -> Array:
        whitened = (points - self.centres[:, None]) @ self._inverses.transpose(0, 2, 1)
        distances = np.einsum("kni,kni->kn", whitened, whitened)
        return np.asarray(self._log_heights[:, None] - (_DOF + points.shape[1]) / 2 * np.log1p(distances / _DOF))

    def log_density(self, points: Array) -> Array:
        """It is right up to a constant."""
        return np.asarray(np.logaddexp.reduce(self.component_log_densities(points), axis=0))

    def widened(self, factor: float) -> Self:
        return type(self)(self.weights, self.centres, factor * self.factors)

    def mixed_with(self, other: Self, share: float) -> Self:
        return type(self)(
            np.concatenate([(1 - share) * self.weights, share * other.weights]),
            np.concatenate([self.centres, other.centres]),
            np.concatenate([self.factors, other.factors]),
        )


def refit(mixture: Mixture, samples: Array, *, split: bool = False) -> Mixture:
    """A few rounds of expectation–maximisation, after halving each component if asked.

    A component with too few distinct samples is dropped; if all are, the mixture stays as it was.
    """
    samples = samples[:: 1 + len(samples) // _MOST_FITTED]
    distinct = len(np.unique(samples[:, 0])) / len(samples)
    if split:
        axes, lengths, _ = np.linalg.svd(mixture.factors)
        shift = 0.7 * axes[:, :, 0] * lengths[:, :1]
        centres = np.concatenate([mixture.centres + shift, mixture.centres - shift])
        mixture = Mixture(np.tile(mixture.weights / 2, 2), centres, np.tile(mixture.factors, (2, 1, 1)))
    for _ in range(1 if len(mixture.weights) == 1 else 25):
        densities = mixture.component_log_densities(samples)
        shares = np.exp(densities - np.logaddexp.reduce(densities, axis=0))
        shares = shares[distinct * shares.sum(axis=1) > 5 * (samples.shape[1] + 1)]
        totals = shares.sum(axis=1)
        centres = shares @ samples / totals[:, None]
        # QR of the deviations, not Cholesky of their square, keeps a very thin direction.
        deviations = np.sqrt(shares / totals[:, None])[:, :, None] * (samples - centres[:, None])
        factors = np.asarray(np.linalg.qr(deviations, mode="r")).transpose(0, 2, 1)
        if not len(shares) or not np.isfinite(np.linalg.slogdet(factors)[1]).all():
            break
        mixture = Mixture(totals / totals.sum(), centres, factors)
    return mixture
