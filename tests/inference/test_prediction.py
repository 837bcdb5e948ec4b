"""Predictions and derived quantities from a finished fit."""

import lmfit
import numpy as np
import pytest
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
