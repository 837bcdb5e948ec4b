"""R-hat and effective sample size, after Vehtari et al., Bayesian Analysis 16, 667 (2021).

Each function takes draws of one quantity with shape (chains, draws).
"""

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.quantiles import quantiles


def rhat(chains: Array) -> float:
    """The larger of the split, rank-normalised R-hats of the draws and of their distance from the median."""
    halves = _split(chains)
    return max(
        _plain_rhat(_normal_scores(part)) for part in (halves, np.abs(halves - quantiles(halves.ravel(), [0.5])))
    )


def effective_size(chains: Array) -> float:
    """The smaller of the bulk and the tail effective sample sizes."""
    tails = [_split((chains <= limit).astype(float)) for limit in quantiles(chains.ravel(), [0.05, 0.95])]
    return min(map(_plain_size, (_normal_scores(_split(chains)), *tails)))


def _split(chains: Array) -> Array:
    half = chains.shape[1] // 2
    return np.vstack([chains[:, :half], chains[:, -half:]])


def _normal_scores(chains: Array) -> Array:
    _, places, counts = np.unique(chains, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return np.asarray(special.ndtri((ranks - 0.375) / (chains.size + 0.25))[places].reshape(chains.shape))


def _variances(chains: Array) -> tuple[float, float]:
    """Within the chains, and overall."""
    within = float(chains.var(axis=1, ddof=1).mean())
    return within, within * (1 - 1 / chains.shape[1]) + float(chains.mean(axis=1).var(ddof=1))


def _plain_rhat(chains: Array) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt(overall / within)) if within > 0 else np.inf


def _plain_size(chains: Array) -> float:
    length = chains.shape[1]
    within, overall = _variances(chains)
    if overall == 0:
        return 1.0
    power = np.abs(np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)) ** 2
    autocovariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    correlation = 1 - (within - autocovariance) / overall
    correlation[0] = 1
    # Geyer's sums of neighbouring lags: kept while positive, and made to fall.
    pairs = correlation[: length - length % 2].reshape(-1, 2).sum(axis=1)
    pairs = np.maximum(np.minimum.accumulate(pairs), 0)
    return float(chains.size / max(2 * pairs.sum() - 1, 1 / np.log10(chains.size)))
