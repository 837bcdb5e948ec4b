"""Errors that follow the fit, and errors that combine, on simulated data."""

import numpy as np
import pytest
from helpers import codes
from scipy import optimize

import fitkit

QUICK = {"mcmc": False, "budget": False}
X = np.linspace(1, 10, 200)
SCATTERED = 2 * X * (1 + np.random.default_rng(1).normal(0, 0.15, X.size))


def line(x, y, **columns):
    return {"p (MPa)": x, "q (mol/kg)": y, **columns}


@pytest.mark.parametrize(
    ("columns", "errors"), [({}, {"loading": "relative"}), ({}, {"loading": "15%"}), ({"u_q (%)": 15}, None)]
)
def test_relative_errors_are_shares_of_the_model(columns, errors, tmp_path):
    """The slope is then the mean of y/x. Shares of the data would put it 4 % lower."""
    result, ratios = fitkit.fit("henry", line(X, SCATTERED, **columns), errors=errors, budget=False), SCATTERED / X
    found = result.parameters["henry_constant"]
    spread = ratios.std(ddof=1) if errors == {"loading": "relative"} else 0.15 * ratios.mean()
    assert (found.value, found.stderr) == pytest.approx((ratios.mean(), spread / np.sqrt(200)), rel=1e-5)
    assert found.median == pytest.approx(found.value, abs=0.1 * found.stderr)
    result.save(tmp_path / "saved")
    (new,) = fitkit.open_result(tmp_path / "saved").predict({"pressure": 5}).itertuples()
    assert (new.new_high95 - new.new_low95) / 5 == pytest.approx(2 * 1.97 * spread, rel=0.03)


def test_students_standard_error_is_fishers():
    y = 2 * X + 0.1 * np.random.default_rng(2).standard_t(4, X.size)
    result = fitkit.fit("henry", line(X, y), likelihood="student", budget=False)
    found, scale = result.parameters["henry_constant"], result.to_dict()["noise"]["scale"]["value"]
    assert found.stderr == pytest.approx(scale * np.sqrt(7 / 5 / (X @ X)), rel=5e-3)
    assert found.stderr == pytest.approx(found.sd, rel=0.08)


@pytest.mark.parametrize("noise", [0, 0.002])
def test_the_bootstrap_keeps_stated_errors(noise):
    x = X[::10]
    data = line(x, 2 * x + np.random.default_rng(3).normal(0, noise, x.size), u_q=0.05)
    found = fitkit.fit("henry", data, cross_check=True, **QUICK).parameters["henry_constant"]
    assert np.ptp(found.bootstrap95) == pytest.approx(2 * 1.96 * 0.05 / np.sqrt(x @ x), rel=0.12)


def test_a_trend_within_stated_errors_is_seen():
    x = X[::8]
    y = 2 * x + 0.02 * np.sin(x) + np.random.default_rng(4).normal(0, 0.003, x.size)
    result = fitkit.fit("henry", line(x, y, u_q=0.02), **QUICK)
    assert result.to_dict()["noise"]["kind"] == "stated"
    assert "structured-residuals" in codes(result)


def test_a_bare_number_in_a_prediction_is_flagged_where_it_could_mean_another_unit():
    def warned(header, at):
        result = fitkit.fit("henry", {header: X, "q (mol/kg)": SCATTERED}, **QUICK)
        return [each.code for each in result.predict({"pressure": at}).attrs["warnings"]]

    assert warned("p (kPa)", 5) == ["assumed-unit"]
    assert warned("p (kPa)", "5 kPa") == warned("p (MPa)", 5) == []
    celsius = fitkit.load("argon_second_virial").to_frame().iloc[:, :2]
    celsius = {"t (°C)": celsius.iloc[:, 0] - 273.15, "B (cm3/mol)": celsius.iloc[:, 1]}
    (warning,) = fitkit.fit("lj-virial", celsius, **QUICK).predict({"temperature": 200}).attrs["warnings"]
    assert "K, and not in °C" in warning.message


def correlated(count, seed):
    rng = np.random.default_rng(seed)
    covariance = 0.01 * (0.6 ** np.abs(np.subtract.outer(*2 * [np.arange(count)])) + 0.5)
    return covariance, rng.multivariate_normal(np.zeros(count), covariance)


def test_a_covariance_with_errors_in_x_gives_total_least_squares():
    (covariance, noise), x, u_x = correlated(20, 5), X[::10], np.linspace(0.02, 0.08, 20)
    seen, y = x + u_x * np.random.default_rng(6).normal(size=20), 2 * x + noise

    def total(slope):
        return covariance + np.diag((slope * u_x) ** 2)

    best = optimize.minimize_scalar(lambda k: (y - k * seen) @ np.linalg.solve(total(k), y - k * seen), (1.9, 2.1)).x
    result = fitkit.fit("henry", line(seen, y, u_p=u_x), covariance=covariance, noise="stated", budget=False)
    found, error = result.parameters["henry_constant"], (seen @ np.linalg.solve(total(best), seen)) ** -0.5
    assert found.value == pytest.approx(best, abs=0.05 * error)
    assert (found.stderr, found.sd) == pytest.approx((error, error), rel=0.04)
    assert result.to_dict()["noise"]["uncertain_variables"] == ["pressure"]


@pytest.mark.parametrize("between_sets", [1, 0])
def test_a_covariance_over_the_sets_of_a_joint_fit_gives_generalised_least_squares(between_sets, tmp_path):
    (covariance, noise), x, sample = correlated(21, 7), X[5::9][:21], np.arange(21) % 3
    covariance = covariance * np.where(np.equal.outer(sample, sample), 1, between_sets)
    design = x[:, None] * np.equal.outer(sample, range(3))
    y = design @ [1, 2, 3] + noise
    expected = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))
    arguments = {"by": "sample", "separate": ["henry_constant"], "noise": "stated", "cross_check": True, "mcmc": False}
    result = fitkit.fit("henry", line(x, y, sample=np.array(list("abc"))[sample]), covariance=covariance, **arguments)
    found = list(result.parameters.values())
    assert [each.value for each in found] == pytest.approx(expected @ design.T @ np.linalg.solve(covariance, y))
    matrix = [list(row.values()) for row in result.to_dict()["covariance"].values()]
    assert np.array(matrix) == pytest.approx(expected, rel=1e-5, abs=1e-12)
    assert [np.ptp(each.bootstrap95) for each in found] == pytest.approx(3.92 * np.sqrt(np.diag(expected)), rel=0.15)
    result.save(tmp_path / "saved")
    saved = fitkit.open_result(tmp_path / "saved").predict({"pressure": 1}, set_name="c")
    assert saved["stderr"][0] == pytest.approx(np.sqrt(expected[2, 2]), rel=1e-5)
