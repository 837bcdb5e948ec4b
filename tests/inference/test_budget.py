"""The budget, the cross-checks, and intervals that the data leave open."""

import lmfit
import numpy as np
import pytest
from helpers import codes
from scipy import stats

import fitkit

LINE = lmfit.Model(lambda x, a, b: a + b * x)
X = np.linspace(1, 10, 12)
NOISE = np.random.default_rng(5).normal(size=(3, 12))


def test_the_budgets_shifts_are_those_of_separate_fits(argon):
    variations = {each["label"]: each["shifts"] for each in argon.to_dict()["budget"]["variations"]}
    sigma = argon.parameters["sigma"].value
    assert sigma + variations["temperature ≥ 150 K"]["sigma"]["shift"] == pytest.approx(3.41274, abs=2e-5)
    assert sum(label.startswith("without") for label in variations) == 4
    mie = fitkit.fit("mie-virial", "argon_second_virial", mcmc=False).parameters["sigma"]
    assert sigma + variations["mie-virial"]["sigma"]["shift"] == pytest.approx(mie.value, abs=0.02 * mie.stderr)
    assert "range-dependent" in codes(argon)


@pytest.mark.thorough
def test_shifts_by_chance_are_as_large_as_the_budget_says():
    ratios = []
    for seed in range(60):
        y = 1 + 2 * X + np.random.default_rng(seed).normal(size=12)
        result = fitkit.fit(LINE, {"x": X, "y": y, "u_y": 1}, noise="stated", mcmc=False)
        ratios += [
            each["shifts"]["b"]["shift"] / each["shifts"]["b"]["chance"]
            for each in result.to_dict()["budget"]["variations"]
        ]
    assert np.std(ratios) == pytest.approx(1, abs=0.2)


@pytest.mark.thorough
def test_profile_and_bootstrap_on_a_line_are_students_interval():
    y = 1 + 2 * X + NOISE[0]
    found = fitkit.fit(LINE, {"x": X, "y": y}, cross_check=True, mcmc=False).parameters["b"]
    exact = stats.linregress(X, y)
    interval = exact.slope + stats.t.ppf([0.025, 0.975], 10) * exact.stderr
    assert found.profile95 == pytest.approx(interval, abs=0.005 * exact.stderr)
    assert found.bootstrap95 == pytest.approx(interval, abs=0.6 * exact.stderr)


@pytest.mark.thorough
def test_an_open_interval_is_reported_as_open():
    result = fitkit.fit("langmuir", {"p": X, "q": 0.1 * X + 0.02 * NOISE[0]}, cross_check=True)
    q_max = result.parameters["q_max"]
    assert (q_max.open, q_max.profile95[1]) == (["upper"], None)
    assert "above" in next(line for line in str(result).splitlines() if line.startswith("q_max"))


@pytest.mark.parametrize(
    ("model", "code"),
    [(lmfit.Model(lambda x, a, b: a * b * x), "not-identified"), (lmfit.Model(lambda x, a: a**2 * x), "multimodal")],
)
def test_what_the_data_cannot_fix_is_never_a_tight_interval(model, code):
    priors = dict.fromkeys(model.param_names, "uniform(-20, 20)")
    result = fitkit.fit(model, {"x": X, "y": 4 * X + 0.1 * NOISE[0]}, priors=priors, max_steps=600)
    assert code in codes(result)
    assert np.ptp(result.parameters["a"].interval95) > 3
    assert "Do not quote" in str(result)
