"""Data that cannot support a number must say so, and sound data must not."""

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import codes, message

import fitkit

X = np.linspace(0.1, 1, 12)
NOISE = np.random.default_rng(5).normal(0, 0.01, X.size)
CURVED = 2 * 5 * X / (1 + 5 * X)


def langmuir(loading, pressure=X, mcmc=False, **columns):
    return fitkit.fit("langmuir", pd.DataFrame({"pressure": pressure, "loading": loading, **columns}), mcmc=mcmc)


@pytest.mark.thorough
def test_sound_data_seldom_draw_a_warning():
    rng = np.random.default_rng(0)
    warned = [
        bool(langmuir(CURVED + rng.normal(0, 0.01, X.size), **extra).warnings) for extra in [{}, {"error": 0.01}] * 20
    ]
    assert sum(warned) <= 2


def test_stated_errors_are_absolute_until_the_residuals_belie_them():
    right, generous, tight = (langmuir(CURVED + NOISE, u_loading=error) for error in (0.01, 0.1, 0.001))
    inferred = langmuir(CURVED + NOISE)
    stderr = [result.parameters["q_max"].stderr for result in (right, generous, tight, inferred)]
    assert stderr[1] == pytest.approx(10 * stderr[0])
    assert stderr[2] == pytest.approx(stderr[3])
    assert ["misfit" in codes(result) for result in (right, generous, tight, inferred)] == [
        False,
        False,
        True,
        False,
    ]


def test_a_straight_isotherm_gives_only_the_henry_constant():
    result = langmuir(2 * X + NOISE, mcmc=True)
    low, high = result.parameters["q_max"].interval95
    assert "q_max × affinity" in message(result, "not-identified")
    assert high > 20 * low
    least, most = result.derived["henry_constant"].interval95
    assert least < 2 < most < 1.05 * least
    assert "Do not quote" in str(result)


def test_a_plateau_gives_no_affinity():
    assert "no upper limit on affinity" in message(langmuir(2 + NOISE - NOISE.mean()), "not-identified")


def test_a_long_tail_that_least_squares_cannot_see():
    result = langmuir(2 * 700 * X / (1 + 700 * X), mcmc=True, u_loading=0.007)
    affinity = result.parameters["affinity"]
    assert affinity.stderr < 0.3 * affinity.value < 0.1 * affinity.interval95[1]
    assert "affinity" in message(result, "not-identified")


def test_one_pressure_gives_no_errors():
    result = langmuir(1 + NOISE, np.ones_like(X))
    assert "not-identified" in codes(result)
    assert [estimate.stderr for estimate in result.parameters.values()] == [None, None]


def test_a_product_of_unbounded_parameters_is_not_sampled():
    result = fitkit.fit(lmfit.Model(lambda x, a, b: a * b * x), pd.DataFrame({"x": X, "y": 2 * X + NOISE}))
    assert "a × b" in message(result, "not-identified")
    assert (result.converged, result.samples) == (False, None)


def test_a_prior_that_cuts_off_the_optimum():
    result = fitkit.fit("lj-virial", "argon_second_virial", priors={"sigma": "uniform(3, 3.3)"}, mcmc=False)
    assert result.parameters["sigma"].value == pytest.approx(3.3)
    assert "sigma" in message(result, "at-bound")


def test_a_prior_that_the_data_contradict():
    result = fitkit.fit("lj-virial", "argon_second_virial", priors={"sigma": "normal(0.33 nm, 0.001 nm)"}, mcmc=False)
    assert "prior-conflict" in codes(result)


def test_a_narrow_range_of_temperature_has_two_solutions():
    data = fitkit.load("argon_second_virial", ranges={"temperature": (None, 100)})
    assert "multimodal" in codes(fitkit.fit("lj-virial", data, mcmc=False))


@pytest.mark.parametrize(
    ("code", "loading", "pressure"),
    [
        ("structured-residuals", np.sqrt(X) + 0.01 * NOISE, X),
        ("few-points", (CURVED + NOISE)[::4], X[::4]),
        ("exact-fit", CURVED, X),
        ("extrapolated", X / (1 + 0.05 * X) + 0.001 * NOISE, X),
    ],
)
def test_doubts_about_the_residuals(code, loading, pressure):
    assert code in codes(langmuir(loading, pressure))


def test_nothing_is_dropped_in_silence():
    result = langmuir(np.where(np.arange(12) == 4, np.nan, CURVED + NOISE), u_pressure=0.01)
    assert result.to_dict()["n_points"] == 11
    assert "row 4" in message(result, "rows-left-out")
    assert "u_pressure" in message(result, "unused-uncertainty")


def test_a_bare_range_in_another_unit_than_the_column():
    result = fitkit.fit("langmuir", fitkit.load("langmuir_nitrogen_mica", ranges={"pressure": ":10"}), mcmc=False)
    assert "MPa" in message(result, "range-unused")


def test_a_gas_too_cold_to_be_classical():
    assert "outside-validity" in codes(fitkit.evaluate("lj-virial", {"temperature": 20}, epsilon_k=10.2, sigma=2.56))


@pytest.mark.parametrize("header", ["dloading", "Δloading", "95% CI"])
def test_what_may_be_an_uncertainty_is_pointed_out(header):
    assert header in message(langmuir(CURVED + NOISE, **{header: 0.01}), "unused-uncertainty")


def test_noise_that_grows_with_the_signal():
    rng, pressure = np.random.default_rng(0), np.geomspace(0.1, 300, 30)
    results = [langmuir(0.5 * pressure / (1 + 0.1 * pressure) * rng.normal(1, 0.03, 30), pressure) for _ in range(10)]
    assert all("uneven-noise" in codes(result) for result in results)


def test_settings_and_values_that_look_like_slips():
    assert "molar_volume" in message(
        fitkit.evaluate("msa", {"molality": 0.01}, diameter=4, conversion="off", molar_volume=100), "unused-setting"
    )
    assert "sigma" in message(
        fitkit.evaluate("lj-virial", {"temperature": 300}, epsilon_k=120, sigma=3.4e-10), "unusual-value"
    )
    assert "MPa" in message(fitkit.evaluate("langmuir", {"pressure": "1,2,5bar"}, q_max=1, affinity=1), "mixed-units")
