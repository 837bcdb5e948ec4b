"""Batch experiments, against the closed form that Langmuir's isotherm has."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused, values
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import fitkit

QUICK = {"mcmc": False, "budget": False}
INITIAL = np.array([10.0, 20, 40, 60, 80, 100, 150, 200, 250, 300])


def left(initial, q_max=120, affinity=0.05, dose=1.0):
    middle = 1 + affinity * (dose * q_max - initial)
    return 2 * initial / (middle + np.sqrt(middle**2 + 4 * affinity * initial))


def experiment(initial=INITIAL, dose=1.0, seed=0):
    final = np.round(left(initial, dose=dose) * (1 + np.random.default_rng(seed).normal(0, 0.02, initial.size)), 3)
    return pd.DataFrame({"C0 (mg/L)": initial, "Ce (mg/L)": final, "qe (mg/g)": np.round((initial - final) / dose, 2)})


def by_closed_form(data, dose):
    """Least squares in the final concentration, with errors in proportion to the fit."""
    initial, final = data["C0 (mg/L)"].to_numpy(), data["Ce (mg/L)"].to_numpy()
    best = (120, 0.05)
    for _ in range(20):
        best, covariance = optimize.curve_fit(
            lambda x, q, k: left(x, q, k, dose), initial, final, best, left(initial, *best, dose)
        )
    return {"q_max": best[0], "affinity": best[1]}, np.sqrt(covariance[0, 0])


@given(st.floats(1e-3, 1e4), st.floats(1e-4, 100), st.floats(0.01, 50))
def test_the_balance_is_solved(q_max, affinity, dose):
    at = {"initial_concentration": INITIAL}
    found = fitkit.evaluate("langmuir", at, predict="concentration", q_max=q_max, affinity=affinity, dose=dose)
    assert found.values == pytest.approx(left(INITIAL, q_max, affinity, dose), rel=1e-8)


@pytest.mark.parametrize("dose", [1.0, 0.4, 2.5])
def test_the_dose_is_found_from_the_loading(dose):
    data = experiment(dose=dose)
    found, (expected, error) = fitkit.fit("langmuir", data, **QUICK), by_closed_form(data, dose)
    assert found.to_dict()["settings"]["dose"]["value"] == dose
    assert values(found) == pytest.approx(expected, rel=1e-4)
    assert found.parameters["q_max"].stderr == pytest.approx(error, rel=0.01)
    assert (found.warnings, found.to_dict()["unread_columns"]) == ([], [])
    loading = found.predict({"concentration": 20})
    share = 20 * expected["affinity"] / (1 + 20 * expected["affinity"])
    assert loading["value"][0] == pytest.approx(expected["q_max"] * share, rel=1e-4)
    assert (loading.attrs["quantity"], loading.attrs["unit"]) == ("loading", "mg/g")


def test_every_way_to_state_the_dose_gives_one_fit():
    data = experiment(dose=0.4)
    bare, expected = data.drop(columns="qe (mg/g)"), by_closed_form(data, 0.4)[0]
    for each, more in (
        (bare, {"dose": 0.4}),
        (bare, {"dose": "400 mg/L"}),
        (bare.assign(**{"dose (g/L)": 0.4}), {}),
        (bare.assign(**{"adsorbent mass (mg)": 20, "V (mL)": 50}), {}),
        (data.assign(**{"m (g)": 0.02, "V (L)": 0.05}), {}),
        (data.rename(columns={"C0 (mg/L)": "C0 (ppm)", "Ce (mg/L)": "Ce (ppm)"}), {}),
        (data.rename(columns=lambda header: header.split()[0]), {}),
        (bare.assign(**{"C0 (g/L)": INITIAL / 1000}).drop(columns="C0 (mg/L)"), {"dose": 0.4}),
    ):
        found = fitkit.fit("langmuir", each, **more, **QUICK)
        assert values(found) == pytest.approx(expected, rel=1e-4), list(each)
        assert (found.warnings, found.to_dict()["unread_columns"]) == ([], []), list(each)
        assert found.predict({"concentration": 1e9})["value"][0] == pytest.approx(expected["q_max"], rel=1e-4)
    without_final = fitkit.fit("langmuir", data.drop(columns="Ce (mg/L)"), dose=0.4, **QUICK)
    assert values(without_final) == pytest.approx(expected, rel=2e-3)


def test_a_series_of_doses():
    doses = np.geomspace(0.1, 5, 10).round(2)
    data = experiment(np.full(10, 100.0), doses).assign(**{"mass (g)": doses / 10, "V (mL)": 100})
    found = fitkit.fit("langmuir", data, budget=False)
    assert values(found) == pytest.approx(by_closed_form(data, doses)[0], rel=1e-4)
    assert found.figures()["fit"].axes[0].get_xlabel().startswith("dose")
    assert not found.warnings


def test_a_loading_in_moles_beside_a_concentration_by_weight():
    data = experiment()
    molar = data.assign(**{"qe (mmol/g)": (data["qe (mg/g)"] / 63.5).round(5)}).drop(columns="qe (mg/g)")
    for each in (molar, molar.assign(**{"dose (g/L)": 1.0})):
        found = fitkit.fit("langmuir", each, **QUICK).parameters["q_max"]
        assert (found.value, found.unit) == (
            pytest.approx(by_closed_form(data, 1)[0]["q_max"] / 63.5, rel=1e-3),
            "mmol/g",
        )


def test_the_loading_is_fitted_where_it_was_measured_or_is_asked_for():
    data = experiment()
    plain = values(fitkit.fit("langmuir", data.drop(columns="C0 (mg/L)"), **QUICK))
    for each, more in (
        (data, {"mass_balance": "off"}),
        (data, {"predict": "loading"}),
        (data, {"errors": {"loading": 1}}),
        (data, {"covariance": np.eye(10)}),
        (data, {"loading_scale": "1±1e-6"}),
        (data.assign(u_qe=1.0), {}),
    ):
        found = values(fitkit.fit("langmuir", each, **more, **QUICK))
        assert {name: found[name] for name in plain} == pytest.approx(plain, rel=1e-5), more
    data["qe (mg/g)"] *= 1 + np.random.default_rng(1).normal(0, 0.01, 10)
    assert "loading" in fitkit.fit("langmuir", data.round(2), **QUICK).to_dict()["columns"]


def test_blanks_and_slips_are_named():
    data = experiment()
    blank = pd.concat([pd.DataFrame(0.0, [0], data.columns), data])
    found = fitkit.fit("langmuir", blank, **QUICK)
    assert values(found) == pytest.approx(by_closed_form(data, 1)[0], rel=1e-4)
    assert codes(found) == {"rows-left-out"}
    slipped = fitkit.fit("langmuir", data.assign(**{"mass (mg)": 0.05, "V (mL)": 50}), **QUICK)
    assert "1e+03 times" in message(slipped, "implausible-value")
    with refused("missing-value", "settings", "dose="):
        fitkit.fit("langmuir", data.drop(columns="qe (mg/g)"))
    with refused("missing-column", "columns", "final one"):
        fitkit.fit("langmuir", data.drop(columns="Ce (mg/L)"))


def test_other_isotherms_and_formulas_are_compared():
    data = experiment()
    ranking = fitkit.compare(data, ["freundlich", "langmuir", "frumkin"], mcmc=False).to_dict()["ranking"]
    assert ranking[0]["model"] == "langmuir"
    formula = "loading = q*(1 - exp(-k*concentration))"
    assert fitkit.compare(data, ["langmuir", formula], mcmc=False).to_dict()["ranking"][0]["model"] == "langmuir"


def test_several_temperatures_give_the_enthalpy_and_a_saved_fit_predicts(tmp_path):
    kelvin, initial = np.repeat([288.0, 303, 318], 10), np.tile(INITIAL, 3)
    final = left(initial, affinity=0.05 * np.exp(20 / 8.314462618e-3 * (1 / kelvin - 1 / 303)))
    final *= 1 + np.random.default_rng(0).normal(0, 0.005, 30)
    data = {"C0 (mg/L)": initial, "Ce (mg/L)": final, "T (K)": kelvin}
    fitkit.fit("langmuir", data, dose=1, **QUICK).save(tmp_path / "fit")
    found = fitkit.open_result(tmp_path / "fit")
    assert found.parameters["enthalpy"].value == pytest.approx(-20, abs=0.4)
    assert found.predict({"loading": 50}, predict="isosteric_heat")["value"][0] == pytest.approx(20, abs=0.4)
    assert found.predict({"concentration": 20, "temperature": 303})["value"][0] == pytest.approx(60, rel=0.005)
