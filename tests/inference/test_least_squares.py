import re

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import codes, message
from hypothesis import given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.inference import descent, least_squares

X = np.linspace(0.1, 1, 12)
NOISE = np.random.default_rng(5).normal(0, 0.01, X.size)


def langmuir(loading, pressure=X, **options):
    return fitkit.fit("langmuir", pd.DataFrame({"pressure": pressure, "loading": loading}), **options)


def test_argon(argon):
    depth, sigma = argon.parameters["epsilon_k"], argon.parameters["sigma"]
    noise = argon.to_dict()["noise"]
    assert depth.value == pytest.approx(119.756, abs=1e-3)
    assert sigma.value == pytest.approx(3.43333, abs=1e-5)
    assert noise["reduced_chi_square"] == pytest.approx(25.5, abs=0.1)
    assert depth.stderr / noise["scale"]["value"] == pytest.approx(0.095, abs=1e-3)
    assert depth.sd == pytest.approx(0.49, abs=0.02)
    assert "misfit" in codes(argon)


def test_argon_from_150_kelvin():
    result = fitkit.fit(
        "lj-virial", fitkit.load("argon_second_virial", ranges={"temperature": (150, None)}), mcmc=False
    )
    assert result.parameters["epsilon_k"].value == pytest.approx(119.960, abs=1e-3)
    assert result.parameters["sigma"].value == pytest.approx(3.41274, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "expected", "digits"),
    [
        ("langmuir_nitrogen_mica", (38.89, 0.47, 0.1584, 0.0051, 0.387), (2, 2, 4, 4, 3)),
        ("langmuir_methane_mica", (107.9, 2.3, 0.1222, 0.0089, 2.889), (1, 1, 4, 4, 3)),
    ],
)
def test_langmuirs_own_data(name, expected, digits):
    result = fitkit.fit("langmuir", name, mcmc=False)
    q_max, affinity = result.parameters.values()
    found = (
        q_max.value,
        q_max.stderr,
        affinity.value,
        affinity.stderr,
        result.to_dict()["noise"]["scale"]["value"],
    )
    assert tuple(map(round, found, digits)) == expected
    assert (q_max.unit, affinity.unit) == ("mm3", "1/barye")


@pytest.mark.parametrize(("x_scale", "y_scale"), [(1, 1), (1e-20, 1e-20), (1e20, 1e20), (1e-20, 1e20), (1e20, 1e-20)])
def test_nist_misra1d(validation, x_scale, y_scale):
    text = (validation / "nist_strd" / "Misra1d.dat").read_text()
    certified = np.array(re.findall(r"b\d =\s+\S+\s+\S+\s+(\S+)\s+(\S+)", text), dtype=float)
    y, x = np.loadtxt(text.splitlines()[60:]).T
    result = langmuir(y * y_scale, x * x_scale)
    assert result.converged
    for estimate, (value, error), scale in zip(
        result.parameters.values(), certified, (y_scale, 1 / x_scale), strict=True
    ):
        assert estimate.value / scale == pytest.approx(value, rel=1e-8)
        assert estimate.stderr / scale == pytest.approx(error, rel=1e-6)


@settings(max_examples=12)
@given(st.integers(-60, 60), st.integers(-60, 60))
@pytest.mark.thorough
def test_the_fit_is_the_same_at_any_scale(x_power, y_power):
    loading = 2 * 5 * X / (1 + 5 * X) + NOISE
    plain, scaled = (
        langmuir(loading, mcmc=False),
        langmuir(loading * 10.0**y_power, X * 10.0**x_power, mcmc=False),
    )
    for name, scale in (("q_max", 10.0**y_power), ("affinity", 10.0**-x_power)):
        assert scaled.parameters[name].value / scale == pytest.approx(plain.parameters[name].value, rel=1e-8)
        assert scaled.parameters[name].stderr / scale == pytest.approx(plain.parameters[name].stderr, rel=1e-6)


@settings(max_examples=15)
@given(st.floats(30, 600), st.floats(2.5, 7))
def test_any_gas_is_found_with_no_start(depth, sigma):
    temperature = depth * np.geomspace(0.8, 5, 12)
    virial = fitkit.evaluate("lj-virial", {"temperature": temperature}, epsilon_k=depth, sigma=sigma).values
    result = fitkit.fit("lj-virial", pd.DataFrame({"T (K)": temperature, "B (cm3/mol)": virial}), mcmc=False)
    assert [estimate.value for estimate in result.parameters.values()] == pytest.approx([depth, sigma], rel=1e-8)
    assert "exact-fit" in codes(result)


def test_with_every_parameter_fixed_the_data_test_the_values(argon, tmp_path):
    result = fitkit.fit("lj-virial", "argon_second_virial", epsilon_k=119.756, sigma=3.43333)
    assert result.to_dict()["noise"]["reduced_chi_square"] == pytest.approx(25.5 * 55 / 57, abs=0.1)
    assert (result.converged, result.samples) == (True, None)
    result.save(tmp_path)
    assert fitkit.open_result(tmp_path).to_dict() == result.to_dict()


def test_a_guess_of_almost_zero_does_not_set_the_scale():
    frame = pd.DataFrame({"x": X, "y": 2 * X + NOISE})
    result = fitkit.fit(lmfit.Model(lambda x, a, b: a * x + b), frame, start={"a": 2, "b": 1e-17}, mcmc=False)
    values, covariance = np.polyfit(X, frame.y, 1, cov=True)
    assert (result.parameters["b"].value, result.parameters["b"].stderr) == pytest.approx(
        (values[1], covariance[1, 1] ** 0.5)
    )


def test_a_bad_start_does_no_harm(argon):
    result = fitkit.fit("lj-virial", "argon_second_virial", start={"epsilon_k": 4000, "sigma": 25}, mcmc=False)
    assert result.parameters["sigma"].value == pytest.approx(argon.parameters["sigma"].value, rel=1e-7)


def test_an_optimiser_that_stalls_is_caught(monkeypatch):
    monkeypatch.setattr(descent, "minimise", lambda objective, starts, *_: (starts, objective.cost(starts)))
    monkeypatch.setattr(least_squares, "_RESTARTS", 1)
    model = lmfit.Model(lambda x, a, b: a * np.exp(b * x))
    result = fitkit.fit(model, pd.DataFrame({"x": X, "y": 3e4 * np.exp(-17 * X) + NOISE}), mcmc=False)
    assert not result.converged
    assert "not an optimum" in message(result, "not-converged")


def test_of_equal_solutions_the_users_start_leads():
    frame = pd.DataFrame({"x": X, "y": 4 * X + NOISE})
    for start in (1, -1):
        result = fitkit.fit(lmfit.Model(lambda x, a: a * a * x), frame, start={"a": start}, mcmc=False)
        assert result.parameters["a"].value == pytest.approx(2 * start, rel=0.01)
        assert "multimodal" in codes(result)
