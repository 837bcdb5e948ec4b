"""A check of samples against a distribution that is known."""

import numpy as np

LEVELS = np.array([0.025, 0.16, 0.5, 0.84, 0.975])


def assert_distributed_as(draws, cdf, ess):
    """Each quantile sits within four Monte Carlo errors of where it should."""
    found = cdf(np.quantile(draws, LEVELS))
    assert np.abs((found - LEVELS) / np.sqrt(LEVELS * (1 - LEVELS) / ess)).max() < 4
