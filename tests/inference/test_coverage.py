"""Intervals hold the truth as often as they say."""

import runpy

import numpy as np
import pytest
from helpers import ROOT
from scipy import stats

STUDY = runpy.run_path(str(ROOT / "benchmarks" / "interval_coverage.py"))


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name in ("billiard", "lj-virial") else pytest.mark.thorough)
        for name in STUDY["TRUTHS"]
    ],
)
def test_a_short_study_of_coverage(name):
    count = 5 if name in ("tcphc-resummed", "joint, errors in x") else 16
    outcomes = np.transpose([STUDY["trial"](name, seed) for seed in range(count)], (2, 1, 0))
    distances, covered, converged, quote_covered, widening = outcomes
    assert (quote_covered >= covered).all()
    assert np.median(widening) == 1
    assert converged.all()
    assert covered.sum(axis=1).min() >= stats.binom.ppf(0.002, count, 0.95)
    low, high = stats.chi2.ppf([0.001, 0.999], count)
    assert low < np.sum(distances**2, axis=1).min() <= np.sum(distances**2, axis=1).max() < high
