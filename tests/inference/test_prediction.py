"""Predictions and derived quantities from a finished fit."""

import lmfit
import numpy as np
import pytest
from helpers import refused
from scipy import stats

import fitkit

X = np.geomspace(0.05, 30, 20)
NOISE = np.random.default_rng(4).normal(size=20)


@pytest.mark.parametrize("mcmc", [True, False])
def test_predictions_from_a_saved_line_are_students(tmp_path, mcmc):
    y = 0.5 * X + 0.1 * NOISE
    fitkit.fit("henry", {"p (kPa)": X, "q": y}, mcmc=mcmc).save(tmp_path)
    result, slope = fitkit.open_result(tmp_path), X @ y / (X @ X)
    scatter = np.sqrt(np.sum((y - slope * X) ** 2) / 19)
    row = result.predict({"pressure": "0.04MPa"})
    for prefix, error in (("", 40 / np.sqrt(X @ X)), ("new_", np.sqrt(1 + 1600 / (X @ X)))):
        exact = 40 * slope + stats.t.ppf([0.025, 0.975], 19) * scatter * error
        assert [row[f"{prefix}low95"][0], row[f"{prefix}high95"][0]] == pytest.approx(exact, abs=0.15 * scatter * error)
    assert [flag.code for flag in row.attrs["warnings"]] == ["extrapolated"]
    assert result.derive("1/henry_constant").stderr == pytest.approx(scatter / np.sqrt(X @ X) / slope**2, rel=1e-5)


def test_a_derived_quantity_is_the_same_during_and_after_the_fit(cli):
    during = cli("fit lj-virial argon_second_virial --derive ratio=boyle_temperature/sigma^2 --json --out made").json
    after = cli("predict made --derive ratio=boyle_temperature/sigma^2 --json").json
    for key in ("value", "stderr", "median", "interval95"):
        assert after["derived"]["ratio"][key] == pytest.approx(during["derived"]["ratio"][key], rel=1e-6)
    assert after["warnings"] == during["warnings"]
    assert "temperature" in cli("predict made --at pressure=1").err


def test_your_own_model_predicts_until_it_is_saved(tmp_path):
    result = fitkit.fit(lmfit.Model(lambda x, a: a * x), {"x": X, "y": 2 * X + NOISE})
    assert result.predict({"x": [1]}).value[0] == result.parameters["a"].value
    result.save(tmp_path)
    assert fitkit.open_result(tmp_path).derive("2*a").sd == pytest.approx(2 * result.parameters["a"].sd)
    with pytest.raises(fitkit.InputError, match="no recipe"):
        fitkit.open_result(tmp_path).predict({"x": [1]})


def test_a_coverage_is_the_loading_over_the_capacity():
    result = fitkit.fit("langmuir", "langmuir_nitrogen_mica", mcmc=False, budget=False)
    loading, coverage = (result.predict({"pressure": 10}, predict=each).value[0] for each in ("loading", "coverage"))
    assert coverage == pytest.approx(loading / result.parameters["q_max"].value)


@pytest.mark.parametrize(
    ("model", "at", "quantity", "lacking"),
    [
        ("henry", {"pressure": 10}, "coverage", "henry_constant"),
        ("langmuir", {"concentration": 10}, "loading", "affinity"),
        ("langmuir", {"concentration": 10}, "surface_tension", "q_max"),
        ("langmuir", {"pressure": 10, "temperature": 80}, None, "enthalpy"),
    ],
)
def test_a_parameter_is_not_carried_to_where_it_means_something_else(model, at, quantity, lacking):
    result = fitkit.fit(model, "langmuir_nitrogen_mica", mcmc=False, budget=False)
    with refused("missing-value", "predict", f"needs {lacking}"):
        result.predict(at, predict=quantity)


def test_a_parameter_that_the_fit_could_not_see_is_asked_for():
    settings = {"salt": "NaF", "concentration": 0.01, "inner": "constant"}
    charge = np.linspace(-0.1, 0.1, 15)
    exact = fitkit.evaluate("grahame", {"charge": charge}, c_inner=0.25, roughness=1, e_pzc=0, **settings).values
    data = {"charge": charge, "capacity": np.random.default_rng(0).normal(exact, 1e-4)}
    with refused("missing-value", "predict", "needs e_pzc"):
        fitkit.fit("grahame", data, mcmc=False, budget=False, **settings).predict({"potential": 0.1})
