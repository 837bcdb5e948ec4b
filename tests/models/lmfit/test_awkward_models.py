"""Users' lmfit models that round, convolve, fail at a row or have an awkward prefix. The data are simulated."""

import lmfit
import numpy as np
import pytest
from helpers import refused, values

import fitkit

QUICK = {"mcmc": False, "budget": False}
P = np.geomspace(0.001, 0.2, 20)
LOADING = 150 * P / (1 + 50 * P) + np.random.default_rng(1).normal(0, 0.01, 20)


@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_a_model_that_rounds_has_the_errors_of_one_that_does_not(decimals):
    x = np.linspace(0, 5, 30)
    data = {"x": x, "y": 5 * np.exp(-0.7 * x) + np.random.default_rng(1).normal(0, 0.05, 30)}
    exact, rounded = (
        fitkit.fit(lmfit.Model(function), data, start={"a": 4, "k": 0.5}, **QUICK)
        for function in (lambda x, a, k: a * np.exp(-k * x), lambda x, a, k: np.round(a * np.exp(-k * x), decimals))
    )
    assert values(rounded, "stderr") == pytest.approx(values(exact, "stderr"), rel=0.03)
    assert values(rounded) == pytest.approx(values(exact), rel=2e-3)
    assert rounded.converged


@pytest.mark.parametrize(
    "operator", [lambda a, b: np.convolve(a, b / b.sum(), mode="same"), lambda a, b: a + b / np.mean(b)]
)
def test_an_operator_that_mixes_points_agrees_with_lmfit(operator):
    x, kernel = np.linspace(-5, 5, 61), lmfit.Model(lambda x, width=0.5: np.exp(-0.5 * (x / width) ** 2))
    model = lmfit.CompositeModel(lmfit.models.LorentzianModel(), kernel, operator)
    params = model.make_params(amplitude=3, center=0.3, sigma=0.6, width=0.5)
    y = model.eval(params, x=x) + np.random.default_rng(1).normal(0, 0.01, 61)
    expected, found = model.fit(y, params, x=x).params, fitkit.fit(model, {"x": x, "y": y}, start=params, **QUICK)
    for name, each in found.parameters.items():
        assert (each.value, each.stderr) == pytest.approx((expected[name].value, expected[name].stderr), rel=1e-3)


@pytest.mark.parametrize("prefix", ["q_", "a", "p", "q_max"])
def test_a_prefix_may_start_a_name(prefix):
    data, model = {"p (MPa)": P, "q (mol/kg)": LOADING}, fitkit.get_model("langmuir", prefix=prefix)
    expected = {prefix + name: value for name, value in values(fitkit.fit("langmuir", data, **QUICK)).items()}
    assert model.fit(LOADING, pressure=P).params.valuesdict() == pytest.approx(expected, rel=1e-5)
    assert values(fitkit.fit(model, data, **QUICK)) == pytest.approx(expected)
    held = fitkit.get_model("langmuir", prefix=prefix, q_max=3.1).fit(LOADING, pressure=P).params[f"{prefix}q_max"]
    assert (held.value, held.vary) == (3.1, False)


def test_conf_interval_does_not_depend_on_the_unit():
    ordinary, tiny = (
        np.array(fitkit.get_model("langmuir").fit(LOADING * unit, pressure=P).conf_interval(sigmas=[1])["q_max"])[:, 1]
        for unit in (1, 1e-14)
    )
    assert np.ptp(tiny) * 1e14 == pytest.approx(np.ptp(ordinary), rel=0.05)


def test_a_row_at_which_the_model_fails_is_named_and_can_be_dropped():
    x = np.array([4, 3, 2, 1, 0, 0.5])
    model, data = lmfit.Model(lambda x, a, b: a * x * np.log(x) + b), {"x": x, "y": [12.1, 7.6, 3.8, 1, 1, 0.3]}
    with refused("model-failed", "model", "for row 4 of DataFrame.*drop=4"):
        fitkit.fit(model, data, **QUICK)
    assert values(fitkit.fit(model, data, drop=4, **QUICK)) == pytest.approx({"a": 2, "b": 1}, abs=0.02)
