"""Pitzer's equations when hot, over temperature, for two salts and for sulphuric acid, and their export."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused, values
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

import fitkit
from fitkit.physics.electrolytes import moller

QUICK = {"mcmc": False, "budget": False}
NACL = {"beta0": 0.0765, "beta1": 0.2664, "c_phi": 0.00127}
HCL = {"beta0": 0.1775, "beta1": 0.2945, "c_phi": 0.0008}
CACL2 = {"beta0": 0.3159, "beta1": 1.614, "c_phi": -0.00034}
SLOPES = {"beta0_t": 7e-4, "beta1_t": 1e-3, "c_phi_t": -1e-4}


def second(parameters):
    return {f"second_{name}": value for name, value in parameters.items()}


def evaluate(name, quantity, at, **settings):
    return fitkit.evaluate(name, at, predict=quantity, **settings).values


def noisy(exact, size):
    return np.random.default_rng(5).normal(exact, size)


def assert_gibbs_duhem(name, molality, others, **settings):
    m = molality * np.array([1 - 1e-5, 1 + 1e-5])
    ln_gamma, osmotic = (
        evaluate(name, each, {"molality": m, **others}, **settings) for each in ("ln_gamma", "osmotic")
    )
    assert np.diff(m * osmotic) == pytest.approx(molality * np.diff(np.log(m) + ln_gamma), rel=1e-6)


@given(st.floats(1e-3, 6), st.floats(273.15, 573.15), st.sampled_from(["NaCl", "CaCl2", "LaCl3"]))
def test_gibbs_duhem_over_temperature(molality, kelvin, salt):
    settings = NACL | {name: value / 10 for name, value in SLOPES.items()}
    assert_gibbs_duhem("pitzer-temperature", molality, {"temperature": kelvin}, salt=salt, **settings)


@given(st.floats(1e-4, 6), st.floats(0.15, 0.3), st.floats(0.003, 0.03))
def test_gibbs_duhem_of_sulphuric_acid(molality, beta0, constant):
    assert_gibbs_duhem("pitzer-bisulphate", molality, {}, beta0=beta0, dissociation_constant=constant)


@given(
    st.sampled_from([("NaCl", 2, "CaCl2", 3), ("Na2SO4", 3, "NaCl", 2), ("LaCl3", 4, "MgCl2", 3)]),
    st.floats(1e-3, 2),
    st.floats(1e-3, 2),
)
def test_gibbs_duhem_of_a_mixture(salts, first, other):
    """The second salt's γ± is that of the same mixture with the salts in the other order."""
    m = np.array([[first * (1 - 1e-5), first * (1 + 1e-5)], [other, other]])
    mixing, ions = {"theta": 0.07, "psi": -0.007}, np.array(salts[1::2])[:, None]
    orders = (
        (dict(zip(("molality", "second_molality"), m, strict=True)), salts[0], salts[2], NACL | second(CACL2)),
        (dict(zip(("second_molality", "molality"), m, strict=True)), salts[2], salts[0], CACL2 | second(NACL)),
    )
    ln_gammas, osmotics = (
        [evaluate("pitzer-mixture", each, at, salt=a, second_salt=b, **p, **mixing) for at, a, b, p in orders]
        for each in ("ln_gamma", "osmotic")
    )
    assert osmotics[0] == pytest.approx(osmotics[1], rel=1e-12)
    left, right = (
        np.sum(ions * m.mean(axis=1, keepdims=True) * np.diff(ln_gammas)),
        np.diff((osmotics[0] - 1) * np.sum(ions * m, axis=0)),
    )
    assert left == pytest.approx(right[0], rel=1e-5, abs=1e-12)


@pytest.mark.parametrize(("kelvin", "a_phi"), [(473.15, 0.62281), (573.15, 0.95942)])
def test_one_salt_in_hot_water(kelvin, a_phi):
    found = evaluate("pitzer", "osmotic", {"molality": 1}, salt="NaCl", temperature=kelvin, beta0=0, beta1=0, c_phi=0)
    assert found == pytest.approx(1 - a_phi / 2.2, abs=1e-5)


def test_hotter_water_is_refused():
    with refused("bad-value", "settings", "not at 600 K"):
        evaluate("pitzer", "osmotic", {"molality": 1}, temperature=600, **NACL)


def over_temperature():
    return {
        "molality": np.tile(np.geomspace(0.005, 4, 10), 4),
        "temperature": np.repeat([278.15, 298.15, 318.15, 333.15], 10),
    }


def test_the_slopes_of_mollers_sodium_chloride():
    at = over_temperature() | {"temperature": np.repeat([292.15, 296.15, 300.15, 304.15], 10)}
    data = {**at, "osmotic": moller.osmotic("NaCl", at["molality"], at["temperature"])}
    result = fitkit.fit("pitzer-temperature", data, salt="NaCl", order=2, **QUICK)
    slope = np.diff([moller._at(moller._SALTS["NaCl"][0], each) for each in (297.65, 298.65)])[0]
    assert values(result)["beta0_t"] == pytest.approx(slope, rel=0.01)
    assert result.to_dict()["relative_rms"] < 3e-4


def test_a_cell_over_temperature():
    at, truth = over_temperature(), HCL | SLOPES | {"e0": 0.2224, "e0_t": -6.5e-4}
    ln_gamma = evaluate("pitzer-temperature", "ln_gamma", at, salt="HCl", **HCL, **SLOPES)
    nernst = 2 * constants.R * at["temperature"] / 96485.332
    emf = 0.2224 - 6.5e-4 * (at["temperature"] - 298.15) - nernst * (np.log(at["molality"]) + ln_gamma)
    result = fitkit.fit("pitzer-temperature", {**at, "emf": noisy(emf, 1e-5)}, salt="HCl", **QUICK)
    for name, each in result.parameters.items():
        assert each.value == pytest.approx(truth[name], abs=3.5 * each.stderr)


def test_several_temperatures_are_sent_to_the_model_for_them():
    with refused("several-series", "ranges", "use pitzer-temperature"):
        fitkit.fit(
            "pitzer", {**over_temperature(), "osmotic": np.full(40, 0.9)}, salt="NaCl", units={"temperature": "K"}
        )


def test_coefficients_far_from_25_degrees_are_not_passed_off_as_its_values():
    at = over_temperature()
    at["temperature"] += 150
    data = {**at, "osmotic": noisy(moller.osmotic("NaCl", *at.values()), 1e-3)}
    assert "not the salt's values at 298.15 K" in message(
        fitkit.fit("pitzer-temperature", data, salt="NaCl", **QUICK), "extrapolated"
    )


HARNED = HCL | second(NACL) | {"psi": -0.004}


def harned_cell(acid, added):
    at = {"molality": acid, "second_molality": added}
    gamma = evaluate("pitzer-mixture", "gamma", at, salt="HCl", second_salt="NaCl", theta=0.036, **HARNED)
    return noisy(0.2224 - constants.R * 298.15 / 96485.332 * np.log(acid * (acid + added) * gamma**2), 2e-5)


@pytest.mark.parametrize(
    ("headers", "settings"),
    [
        (("molality", "m_NaCl"), {"salt": "HCl", "second_salt": "NaCl"}),
        (("m(HCl)/(mol/kg)", "m(NaCl)/(mol/kg)"), {"salt": "HCl", "second_salt": "NaCl"}),
        (("HCl (mol/kg)", "added NaCl (mol/kg)"), {"second_salt": "NaCl"}),
        (("molality", "second_molality (mol/kg)"), {"salt": "HCl", "second_salt": "NaCl"}),
    ],
)
@pytest.mark.parametrize("acid", [np.tile([0.005, 0.02, 0.1], 4), np.full(12, 0.01)])
def test_a_harned_cell_with_added_salt(headers, settings, acid):
    added = np.geomspace(0.01, 2, 12)
    data = pd.DataFrame({headers[0]: acid, headers[1]: added, "E (V)": harned_cell(acid, added)})
    found = values(fitkit.fit("pitzer-mixture", data, **settings, **HARNED, **QUICK))
    assert (found["e0"], found["theta"]) == (pytest.approx(0.2224, abs=3e-5), pytest.approx(0.036, abs=1e-3))


def test_one_background_can_be_set():
    acid = np.geomspace(0.005, 0.1, 8)
    data = {"molality": acid, "emf": harned_cell(acid, 0.1)}
    settings = {"salt": "HCl", "second_salt": "NaCl", "theta": 0.036, **HARNED, **QUICK}
    assert values(fitkit.fit("pitzer-mixture", data, second_molality=0.1, **settings))["e0"] == pytest.approx(
        0.2224, abs=3e-5
    )
    with refused("missing-column", "columns", "molality of the second salt"):
        fitkit.fit("pitzer-mixture", data, **settings)


@pytest.mark.parametrize("salts", [("NaCl", "KBr"), ("NaCl", "NaCl"), ("1:1", "2:1"), ("FeCl2", "Fe2(SO4)3")])
def test_two_salts_need_one_common_ion(salts):
    with refused("bad-value", "settings", "one ion in common"):
        fitkit.get_model("pitzer-mixture", salt=salts[0], second_salt=salts[1])


@pytest.mark.parametrize(
    ("file", "salts", "parameters", "expected"),
    [("nacl_cacl2_mixtures.csv", ("NaCl", "CaCl2"), NACL | second(CACL2), (0.084, -0.0094))],
)
def test_measured_mixtures(validation, file, salts, parameters, expected):
    settings = {"salt": salts[0], "second_salt": salts[1], "reference": salts[0], **parameters}
    found = values(fitkit.fit("pitzer-mixture", validation / "electrolytes" / file, **settings, **QUICK))
    assert (found["theta"], found["psi"]) == pytest.approx(expected, rel=0.01)


def test_harvie_moller_and_weares_sulphuric_acid():
    assert evaluate("pitzer-bisulphate", "gamma", {"molality": [0, 0.1, 1]}) == pytest.approx(
        [1, 0.2435, 0.1215], abs=5e-5
    )


def test_the_quote_holds_cleggs_standard_voltage(validation):
    result = fitkit.fit(
        "pitzer-bisulphate", validation / "electrolytes" / "h2so4_emf.csv", ranges={"molality": ":2"}, **QUICK
    )
    quote = result.parameters["e0"].quote
    assert quote.holds(0.61236)
    assert quote.uncertainty < 5e-4
    assert result.verdict == "sound"


def test_the_bisulphate_constant_is_that_of_25_degrees():
    assert "outside-validity" in codes(fitkit.evaluate("pitzer-bisulphate", {"molality": 1}, temperature=323.15))


MGSO4 = {"salt": "MgSO4", "beta0": 0.221, "beta1": 3.343, "beta2": -37.23, "c_phi": 0.025}


def magnesium_sulphate(low, high):
    m = np.geomspace(low, high, 14)
    return {"molality": m, "osmotic": noisy(evaluate("pitzer", "osmotic", {"molality": m}, **MGSO4), 1e-3)}


def test_beta2_is_held_only_without_dilute_data():
    def beta2(data, **settings):
        return fitkit.fit("pitzer", data, salt="MgSO4", **QUICK, **settings).parameters["beta2"]

    assert (beta2(magnesium_sulphate(0.1, 3)).value, beta2(magnesium_sulphate(0.1, 3)).fixed) == (-40, True)
    assert not beta2(magnesium_sulphate(0.1, 3), beta2="free").fixed
    assert beta2(magnesium_sulphate(0.001, 3)).value == pytest.approx(-37.23, abs=1.5)


def test_dilute_data_in_another_set_fix_beta2():
    sets = [
        pd.DataFrame(magnesium_sulphate(*ends)).assign(run=run) for run, ends in enumerate([(0.1, 3), (0.001, 0.05)])
    ]
    result = fitkit.fit("pitzer", pd.concat(sets), by="run", salt="MgSO4", **QUICK)
    assert list(result.parameters) == ["beta0", "beta1", "beta2", "c_phi"]
    assert values(result)["beta2"] == pytest.approx(-37.23, abs=1.5)


@pytest.mark.parametrize(("salt", "most"), [("NaCl", 6), ("CaCl2", 4), ("MgSO4", 3), ("LaCl3", 2)])
def test_the_limit_goes_by_the_charge_type(salt, most):
    settings = NACL | ({"beta2": -40} if salt == "MgSO4" else {})
    inside, outside = (fitkit.evaluate("pitzer", {"molality": m}, salt=salt, **settings) for m in (most, 1.05 * most))
    assert not inside.warnings
    assert f'":{most}"' in message(outside, "outside-validity")


def block_of(name, at, **settings):
    data = {**at, "osmotic": noisy(evaluate(name, "osmotic", at, **settings), 1e-4)}
    lines = fitkit.fit(name, data, **settings, **QUICK).table("phreeqc").splitlines()
    return [" ".join(line.split()) for line in lines if not line.startswith("#")]


def test_a_mixture_for_phreeqc():
    """PHREEQC 3.8.6, given this block after pitzer.dat, has φ = 1.19910 and γ± = 0.87583 at 1 mol/kg of each."""
    settings = {
        "salt": "NaCl",
        "second_salt": "CaCl2",
        "beta0": 0.09,
        "beta1": 0.3,
        "c_phi": 0.002,
        "theta": 0.11,
        "psi": -0.02,
    }
    settings |= second({"beta0": 0.35, "beta1": 1.4, "c_phi": -0.004})
    assert "|".join(
        block_of("pitzer-mixture", {"molality": [0.1, 1, 2], "second_molality": [2, 1, 0.1]}, **settings)
    ) == (
        "PITZER|-B0|Na+ Cl- 0.09|Ca+2 Cl- 0.35|-B1|Na+ Cl- 0.3|Ca+2 Cl- 1.4|-B2|Na+ Cl- 0|Ca+2 Cl- 0|-C0|Na+ Cl- 0.002|"
        "Ca+2 Cl- -0.004|-THETA|Na+ Ca+2 0.11|-PSI|Na+ Ca+2 Cl- -0.02|-use_etheta true"
    )
    ours = [
        evaluate("pitzer-mixture", each, {"molality": 1, "second_molality": 1}, **settings)[0]
        for each in ("osmotic", "gamma")
    ]
    assert ours == pytest.approx([1.19910, 0.87583], abs=2e-4)


def test_temperature_coefficients_in_phreeqcs_form():
    settings = NACL | SLOPES | {"beta0_tt": -6e-6, "beta1_tt": 1e-5, "c_phi_tt": 4e-7}
    a = [
        float(each)
        for each in block_of("pitzer-temperature", over_temperature(), salt="KCl", **settings)[2].split()[2:]
    ]
    t, usual = 353.15, 298.15
    theirs = np.dot(a, [1, 1 / t - 1 / usual, np.log(t / usual), t - usual, t**2 - usual**2])
    assert theirs == pytest.approx(0.0765 + 7e-4 * 55 - 6e-6 * 55**2, rel=1e-8)


def test_what_phreeqc_cannot_take():
    at = {"molality": np.linspace(0.1, 2, 5)}
    with refused("wrong-result", "settings", "names of the ions"):
        block_of("pitzer", at, salt="1:1", **NACL)
    with refused("wrong-result", "form", "solvent is water"):
        block_of("pitzer", at, salt="NaBr", permittivity=32.6, solvent_density=0.787, **NACL)
    with refused("bad-value", "form", "no table format 'phreeqc'"):
        block_of("davies", at, salt="NaCl", linear=0.3)


@pytest.mark.parametrize("quantity", [None, "gamma"])
def test_a_prediction_needs_every_variable_of_the_fit(quantity):
    at = over_temperature()
    data = {**at, "osmotic": noisy(moller.osmotic("NaCl", *at.values()), 1e-3)}
    result = fitkit.fit("pitzer-temperature", data, salt="NaCl", **QUICK)
    with refused("missing-value", "at", "a function of molality, temperature"):
        result.predict({"molality": 1}, predict=quantity)


def test_another_value_of_a_condition_is_an_extrapolation():
    acid = np.geomspace(0.005, 0.1, 8)
    settings = {"salt": "HCl", "second_salt": "NaCl", "second_molality": 0.1, "theta": 0.036, **HARNED, **QUICK}
    result = fitkit.fit("pitzer-mixture", {"molality": acid, "emf": harned_cell(acid, 0.1)}, **settings)
    for added, warned in ((0.1, False), (1, True)):
        found = result.predict({"molality": 0.01, "second_molality": added}, predict="gamma")
        assert any("second_molality are outside" in each.message for each in found.attrs["warnings"]) == warned


def test_sets_that_cannot_share_beta0_are_named():
    at = over_temperature()
    data = pd.DataFrame(
        {"molality": at["molality"], "T (K)": at["temperature"], "phi": moller.osmotic("NaCl", *at.values())}
    )
    assert "different temperatures" in message(
        fitkit.fit("pitzer", data, by="T (K)", salt="NaCl", **QUICK), "several-series"
    )
    assert "several-series" not in codes(fitkit.fit("pitzer-temperature", data, by="T (K)", salt="NaCl", **QUICK))
    assert "different salts" in message(fitkit.fit("pitzer", "activity_hamer_wu", by="salt", **QUICK), "several-series")
