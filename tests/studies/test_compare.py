"""Ranking models."""

import lmfit
import numpy as np
import pytest
from arviz_stats.base import array_stats
from helpers import codes
from scipy import stats

import fitkit
from fitkit.inference.pointwise import leave_one_out

X = np.geomspace(0.05, 30, 20)
NOISE = np.random.default_rng(4).normal(size=20)


def test_leave_one_out_against_arviz_and_exact_refits():
    data = {"p": X, "q": 0.5 * X + 0.1 * NOISE, "u_q": 0.1}
    groups = fitkit.fit("henry", data, priors={"henry_constant": "uniform(0.1, 1)"}, noise="stated").to_arviz()
    densities = groups["log_likelihood"]["y"].reshape(-1, 20)
    ours = leave_one_out(densities)
    weights, shapes = array_stats.psislw(densities.T.copy(), axis=-1)
    np.testing.assert_allclose(ours.pareto_k, shapes, atol=1e-6)
    np.testing.assert_allclose(ours.pointwise, np.log(np.sum(np.exp(weights + densities.T), axis=1)), atol=1e-6)
    rest = X @ X - X**2
    exact = stats.norm.logpdf(data["q"], X * (X @ data["q"] - X * data["q"]) / rest, 0.1 * np.sqrt(1 + X**2 / rest))
    np.testing.assert_allclose(ours.pointwise, exact, atol=0.06)
    assert array_stats.rhat(groups["posterior"]["henry_constant"]) < 1.02


@pytest.mark.thorough
def test_the_true_model_wins_and_the_criteria_are_the_textbooks(cli, write):
    y = fitkit.evaluate("billiard", {"pressure": X}, q_max=2, affinity=1).values + 0.003 * NOISE
    write("p,q\n" + "".join(f"{a},{b}\n" for a, b in zip(X, y, strict=True)))
    found = cli("compare data.csv langmuir freundlich billiard --json --out made").json
    best, second, _ = found["ranking"]
    assert (best["model"], second["model"], found["warnings"]) == ("billiard", "langmuir", [])
    assert second["elpd_difference"] < -4 * second["difference_se"] < 0
    noise = fitkit.fit("billiard", "data.csv", mcmc=False).to_dict()["noise"]["scale"]["value"]
    deviance = 20 * (np.log(2 * np.pi * noise**2 * 18 / 20) + 1)
    assert (best["aicc"], best["bic"]) == pytest.approx((deviance + 6 + 24 / 16, deviance + 3 * np.log(20)))
    assert best["elpd"] == pytest.approx(-deviance / 2 - 3, abs=1.5)
    assert cli("run made --json").json["ranking"] == found["ranking"]


@pytest.mark.parametrize("mcmc", [True, False])
def test_it_says_when_the_data_cannot_choose(mcmc):
    found = fitkit.compare("langmuir_methane_mica", ["billiard", "billiard:free_area=quadratic"], mcmc=mcmc)
    assert "cannot-choose" in codes(found)


def test_stated_errors_are_kept_for_all_if_one_model_meets_them():
    data = {"p": X, "q": X / (1 + X) + 0.01 * NOISE, "u_q": 0.01}
    good, bad = fitkit.compare(data, ["freundlich", "langmuir"], mcmc=False).to_dict()["ranking"]
    assert (good["n_parameters"], bad["n_parameters"]) == (2, 2)
    assert bad["aicc"] - good["aicc"] > 500
    assert "misfit" in bad["warnings"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("langmuir", "at least two"),
        ("langmuir bet", "saturation_pressure"),
        ("langmuir sips --set radius=2", "none of these"),
    ],
)
def test_comparisons_that_are_refused(cli, words, cause):
    assert cause in cli(f"compare langmuir_methane_mica {words} --no-mcmc").err


def test_your_own_models_are_compared_and_serve_as_rivals():
    line, curve = lmfit.Model(lambda x, a, b: a + b * x), lmfit.Model(lambda x, a, b, c: a + b * x + c * x**2)
    data = {"x": X, "y": 1 + X + 0.05 * X**2 + 0.1 * NOISE}
    assert [each["n_parameters"] for each in fitkit.compare(data, [line, curve]).to_dict()["ranking"]] == [4, 3]
    shift = fitkit.fit(line, data, rivals=[curve], mcmc=False).to_dict()["budget"]["variations"][-1]["shifts"]["b"]
    assert shift["shift"] == pytest.approx(np.polyfit(X, data["y"], 2)[1] - np.polyfit(X, data["y"], 1)[0], rel=1e-4)
    own = lmfit.Model(lambda pressure, q, k: q * k * pressure / (1 + k * pressure))
    first, second = fitkit.compare("langmuir_nitrogen_mica", ["langmuir", own], mcmc=False).to_dict()["ranking"]
    assert first["aicc"] == pytest.approx(second["aicc"])
