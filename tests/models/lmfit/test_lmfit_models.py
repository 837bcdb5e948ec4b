"""fitkit's models in lmfit, and lmfit's models in fitkit."""

import math
import pickle

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import codes

import fitkit

PRESSURE = np.geomspace(0.001, 100, 40)
NOISE = np.random.default_rng(3).normal(0, 0.01, PRESSURE.size)
ONE_SITE = 2 * 3 * PRESSURE / (1 + 3 * PRESSURE) + NOISE
LINE = pd.DataFrame({"x": np.linspace(1, 2, 40), "y": 1 + 2 * np.linspace(1, 2, 40) + NOISE})


def isotherm(loading=ONE_SITE):
    return pd.DataFrame({"pressure": PRESSURE, "loading": loading})


def test_a_sum_is_guessed_and_fitted():
    model = fitkit.get_model("langmuir", prefix="a_") + fitkit.get_model("langmuir", prefix="b_")
    loading = ONE_SITE + 3 * 0.1 * PRESSURE / (1 + 0.1 * PRESSURE)
    theirs = model.fit(loading, pressure=PRESSURE).best_values
    ours = fitkit.fit(model, isotherm(loading), mcmc=False).parameters
    assert sorted([theirs["a_affinity"], theirs["b_affinity"]]) == pytest.approx([0.1, 3], rel=0.05)
    assert sorted([ours["a_q_max"].value, ours["b_q_max"].value]) == pytest.approx([2, 3], rel=0.02)


def test_a_sum_with_one_of_lmfits_own():
    model = pickle.loads(pickle.dumps(fitkit.get_model("langmuir") + lmfit.models.LinearModel()))
    loading = ONE_SITE + 0.5 + 0.01 * PRESSURE
    expected = {"q_max": 2, "affinity": 3, "slope": 0.01, "intercept": 0.5}
    assert model.fit(loading, x=PRESSURE).best_values == pytest.approx(expected, rel=0.05)
    ours = fitkit.fit(model, isotherm(loading), mcmc=False).parameters
    assert {name: estimate.value for name, estimate in ours.items()} == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("x_scale", "y_scale"), [(1e20, 1e-20), (1e-20, 1e20), (1e9, 1e-6), (1e13, 1)])
def test_lmfits_own_fit_survives_any_scale(x_scale, y_scale):
    model = fitkit.get_model("langmuir")
    plain = model.fit(ONE_SITE, pressure=PRESSURE).params
    scaled = model.fit(ONE_SITE * y_scale, pressure=PRESSURE * x_scale).params
    assert scaled["q_max"].value / y_scale == pytest.approx(plain["q_max"].value, rel=1e-5)
    assert scaled["affinity"].stderr * x_scale == pytest.approx(plain["affinity"].stderr, rel=1e-3)


def test_misspelt_keywords_are_refused():
    with pytest.raises(fitkit.InputError, match="Did you mean 'temperature'"):
        fitkit.get_model("tcphc-resummed", temprature=300)
    with pytest.raises(fitkit.InputError, match="Did you mean 'sigma'"):
        fitkit.get_model("lj-virial").make_params(sigm=3)


def test_a_condition_is_no_parameter_and_is_not_ignored():
    model = fitkit.get_model("tcphc-resummed", salt="NaCl")
    assert model.param_names == ["diameter"]
    hot = fitkit.get_model("tcphc-resummed", salt="NaCl", temperature=350).eval(molality=0.01, diameter=4)
    assert model.eval(molality=0.01, diameter=4, temperature=350) == hot < model.eval(molality=0.01, diameter=4)


def test_a_parameter_given_to_get_model_is_held():
    model = fitkit.get_model("langmuir", q_max=2.1)
    assert model.fit(ONE_SITE, pressure=PRESSURE).best_values["q_max"] == 2.1
    estimate = fitkit.fit(model, isotherm(), mcmc=False).parameters["q_max"]
    assert (estimate.value, estimate.fixed) == (2.1, True)


def test_a_prefixed_model_keeps_its_units_and_priors(argon):
    result = fitkit.fit(fitkit.get_model("lj-virial", prefix="ar_"), "argon_second_virial", mcmc=False)
    ours, plain = result.parameters["ar_sigma"], argon.parameters["sigma"]
    assert (ours.unit, ours.prior, ours.value) == (plain.unit, plain.prior, pytest.approx(plain.value))


def test_a_function_that_cannot_take_a_batch():
    def line(x, slope, intercept):
        return math.fabs(slope) * x + intercept

    result = fitkit.fit(lmfit.Model(line), LINE, mcmc=False)
    slope, intercept = np.polyfit(LINE.x, LINE.y, 1)
    assert (abs(result.parameters["slope"].value), result.parameters["intercept"].value) == pytest.approx(
        (slope, intercept)
    )


def test_a_function_that_takes_a_batch_wrongly():
    def line(x, slope, intercept):
        return np.mean(slope) * x + intercept

    estimate = fitkit.fit(lmfit.Model(line), LINE, mcmc=False).parameters["slope"]
    assert estimate.stderr == pytest.approx(np.sqrt(np.polyfit(LINE.x, LINE.y, 1, cov=True)[1][0, 0]))


def test_a_narrow_peak_far_from_zero_with_lmfits_expressions():
    x = 1e6 + np.linspace(-5, 5, 40)
    frame = pd.DataFrame({"x": x, "y": np.exp(-((x - 1e6) ** 2) / 2) + 0.2 + NOISE})
    result = fitkit.fit(lmfit.models.GaussianModel() + lmfit.models.ConstantModel(), frame, mcmc=False)
    sigma, width = result.parameters["sigma"], result.derived["fwhm"]
    assert sigma.value == pytest.approx(1, abs=3 * sigma.stderr)
    assert result.parameters["center"].stderr == pytest.approx(sigma.stderr, rel=0.3)
    assert (width.value, width.stderr) == pytest.approx((2.35482 * sigma.value, 2.35482 * sigma.stderr), rel=1e-4)


def test_parameters_as_a_start_keep_their_constraints():
    model = lmfit.models.LinearModel()
    params = model.make_params(slope={"value": 1, "max": 1.5}, intercept={"value": 0.9, "vary": False})
    result = fitkit.fit(model, LINE, start=params, mcmc=False)
    assert [estimate.value for estimate in result.parameters.values()] == pytest.approx([1.5, 0.9])
    assert "at-bound" in codes(result)
    assert not model.param_hints


def test_variables_are_found_by_name_or_asked_for():
    model = lmfit.Model(lambda t, slope: slope * t)
    frame = pd.DataFrame({"signal (V)": [2.1, 3.9, 6.0], "t (s)": [1, 2, 3], "u_signal (mV)": 100})
    assert fitkit.fit(model, frame, mcmc=False).parameters["slope"].stderr == pytest.approx(0.1 / np.sqrt(14))
    with pytest.raises(fitkit.InputError, match="predict=HEADER"):
        fitkit.fit(model, frame.assign(other=[5, 6, 7]))
    chosen = fitkit.fit(model, frame.assign(other=[5, 6, 7]), predict="signal (V)", mcmc=False)
    assert chosen.parameters["slope"].stderr == pytest.approx(0.1 / np.sqrt(14))
    named = fitkit.load(frame.assign(other=[5, 6, 7]), columns={"y": "signal (V)"})
    assert fitkit.fit(model, named, mcmc=False).parameters["slope"].stderr == pytest.approx(0.1 / np.sqrt(14))


def test_a_result_evaluates_at_a_new_x():
    result = fitkit.get_model("langmuir").fit(ONE_SITE, pressure=PRESSURE)
    assert result.eval(x=3) == result.eval(pressure=3) == pytest.approx(1.8, rel=0.01)


def test_an_error_outside_a_functions_domain_only_rejects_that_point():
    result = fitkit.fit(lmfit.Model(lambda x, a=1, b=1: a * x + math.sqrt(b)), LINE, mcmc=False)
    assert result.parameters["b"].value == pytest.approx(1, abs=0.05)


def test_a_posterior_that_runs_away():
    freundlich = lmfit.Model(lambda pressure, k, n: k * pressure ** (1 / n))
    result = fitkit.fit(freundlich, {"pressure": [1, 2, 5, 10], "q": [1, 1.5, 2.1, 3.3]}, max_steps=300)
    assert "not-identified" in codes(result)


def test_a_users_function_is_told_of_celsius():
    data = {"temperature (°C)": [20, 30, 40, 50], "k": [2.1, 2.9, 4.1, 5]}
    assert "own-units" in codes(fitkit.fit(lmfit.Model(lambda temperature, a: a * temperature), data, mcmc=False))


@pytest.mark.parametrize(
    "call",
    [
        lambda: fitkit.fit("langmuir", isotherm(), start=[1, 2]),
        lambda: fitkit.fit("langmuir", isotherm(), priors="uniform(1,2)"),
        lambda: fitkit.fit("langmuir", {"p": [1, 2], "q": [1]}),
        lambda: fitkit.load("activity_hamer_wu", where="salt=KCl"),
        lambda: fitkit.evaluate(fitkit.get_model("langmuir"), {"pressure": 1}),
        lambda: fitkit.evaluate("davies", {"molality": 1}, permittivity=1e-300),
    ],
)
def test_arguments_of_the_wrong_kind(call):
    with pytest.raises(fitkit.InputError):
        call()


def test_a_prefixed_model_keeps_the_warnings_about_its_settings():
    model = fitkit.get_model("lj-virial", prefix="ar_", wall="constant", vessel_volume=10)
    assert {"theory-error", "unused-setting"} <= codes(fitkit.fit(model, "argon_second_virial", mcmc=False))


def test_a_bound_of_zero_on_a_signed_parameter_is_heeded():
    pressure = np.geomspace(0.1, 100, 12)
    loading = fitkit.evaluate("frumkin", {"pressure": pressure}, q_max=2, affinity=1, interaction=-1).values
    model = fitkit.get_model("frumkin")
    model.set_param_hint("interaction", min=0)
    result = fitkit.fit([model], {"p": pressure, "q": loading}, start=model.make_params(), mcmc=False, budget=False)
    again = fitkit.fit(model, {"p": pressure, "q": loading}, mcmc=False, budget=False)
    assert min(each.parameters["interaction"].value for each in (result, again)) >= 0
