"""Isopiestic pairs, water activities and freezing points, and the γ± that follows from them."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused, values
from scipy import optimize

import fitkit
from fitkit.physics.electrolytes import solvent
from fitkit.physics.electrolytes.references import REFERENCES

QUICK = {"mcmc": False, "budget": False}
KCL = {"beta0": 0.04835, "beta1": 0.2122, "c_phi": -0.00084}
CACL2 = {"beta0": 0.3159, "beta1": 1.614, "c_phi": -0.00034}
MOLALITY = np.linspace(0.1, 2.5, 13)


def pitzer(quantity, molality=MOLALITY, salt="KCl", parameters=KCL, **settings):
    return fitkit.evaluate(
        "pitzer", {"molality": molality}, predict=quantity, salt=salt, **parameters, **settings
    ).values


def partners(ions, osmotic, reference="NaCl", kelvin=298.15):
    """The molalities of the reference that are in equilibrium with MOLALITY, weighed to 0.02 %."""

    def gap(m, osmolality):
        return 2 * m * REFERENCES[reference].osmotic(m, kelvin) - osmolality

    exact = [optimize.brentq(gap, 0, 8, args=(each,)) for each in ions * MOLALITY * osmotic]
    return exact * np.random.default_rng(2).normal(1, 2e-4, MOLALITY.size)


@pytest.fixture(scope="module")
def pairs():
    return pd.DataFrame({"m_NaCl": partners(2, pitzer("osmotic")), "m_KCl": MOLALITY})


@pytest.fixture(scope="module")
def fitted(pairs):
    return fitkit.fit("pitzer", pairs, salt="KCl", reference="NaCl", mcmc=False)


def test_pairs_give_the_parameters(fitted):
    for name, truth in KCL.items():
        assert fitted.parameters[name].value == pytest.approx(truth, abs=3 * fitted.parameters[name].stderr)
    assert fitted.verdict == "sound"


@pytest.mark.parametrize(
    ("headers", "settings"),
    [
        (["m_NaCl", "m_KCl"], {"reference": "nacl"}),
        (["m(NaCl)", "m(KCl)"], {"salt": "KCl", "reference": "NaCl"}),
        (["m(NaCl)/(mol kg-1)", "m(KCl)/(mol kg-1)"], {"salt": "KCl", "reference": "NaCl"}),
        (["NaCl (mol/kg)", "KCl (mol/kg)"], {"salt": "KCl", "reference": "NaCl"}),
        (["m_nacl", "m_kcl"], {"reference": "NaCl"}),
        (["M_NACL", "M_KCL"], {"reference": "NaCl"}),
        (["mNaCl", "mKCl"], {"salt": "KCl", "reference": "NaCl"}),
        (["NaCl molality", "KCl molality"], {"salt": "KCl", "reference": "NaCl"}),
        (["m_ref", "molality"], {"salt": "KCl", "reference": "NaCl"}),
        (["reference_molality", "molality"], {"salt": "KCl", "reference": "NaCl"}),
        (["m_NaCl", "m_KCl"], {"columns": {"reference_molality": "m_NaCl"}}),
        (["m_NaCl", "m_KCl"], {"salt": "KCl", "reference": "NaCl", "ranges": {"molality": ":3"}}),
    ],
)
def test_the_ways_to_head_a_pair(pairs, fitted, headers, settings):
    result = fitkit.fit("pitzer", pairs.set_axis(headers, axis=1), **settings, **QUICK)
    assert values(result) == pytest.approx(values(fitted), rel=1e-6)


def test_pairs_as_arrays(pairs, fitted):
    data = {"molality": MOLALITY, "reference_molality": pairs.m_NaCl.to_numpy()}
    assert values(fitkit.fit("pitzer", data, salt="KCl", reference="NaCl", **QUICK)) == pytest.approx(values(fitted))


def test_pairs_in_another_unit(pairs, fitted):
    data = (1000 * pairs).set_axis(["m_NaCl (mmol/kg)", "m_KCl (mmol/kg)"], axis=1)
    assert values(fitkit.fit("pitzer", data, reference="NaCl", **QUICK)) == pytest.approx(values(fitted), rel=1e-6)


@pytest.mark.parametrize(("reference", "kelvin"), [("KCl", 298.15), ("NaCl", 473.15), ("KCl", 323.15)])
def test_another_valence_reference_and_temperature(reference, kelvin):
    osmotic = pitzer("osmotic", salt="CaCl2", parameters=CACL2, temperature=kelvin)
    data = {"T (K)": np.full(13, kelvin), "m_CaCl2": MOLALITY, "m_ref": partners(3, osmotic, reference, kelvin)}
    assert values(fitkit.fit("pitzer", pd.DataFrame(data), reference=reference, **QUICK)) == pytest.approx(
        CACL2, abs=0.01
    )


def test_a_third_cup_is_no_second_salt(pairs, fitted):
    data = pairs.assign(m_LiCl=pairs.m_NaCl * (1 - 0.05 * MOLALITY))
    assert values(fitkit.fit("pitzer", data, salt="KCl", reference="NaCl", **QUICK)) == pytest.approx(values(fitted))


def test_a_printed_osmotic_coefficient_is_used_unless_the_pairs_are_asked_for(pairs, fitted):
    data = pairs.assign(phi=pitzer("osmotic").round(4))
    assert fitkit.fit("pitzer", data, salt="KCl", **QUICK).to_dict()["columns"]["osmotic"] == "phi"
    assert values(fitkit.fit("pitzer", data, salt="KCl", reference="NaCl", **QUICK)) == pytest.approx(values(fitted))


def test_the_weighings_uncertainties_become_those_of_phi(pairs):
    noise = fitkit.fit("pitzer", pairs.assign(u_m_NaCl=2e-4 * pairs.m_NaCl), reference="NaCl", **QUICK).to_dict()[
        "noise"
    ]
    assert noise["kind"] == "stated"
    assert 0.4 < noise["reduced_chi_square"] < 2


def test_pairs_that_cannot_be_fitted(pairs):
    with refused("missing-column", "settings", 'salt="KCl" and reference="NaCl"'):
        fitkit.fit("pitzer", pairs)
    with refused("bad-value", "settings", "references NaCl, KCl, and not 'CaCl2'"):
        fitkit.fit("pitzer", pairs, reference="CaCl2")
    with refused("conflict", "settings", "column 'm_NaCl' says NaCl"):
        fitkit.fit("pitzer", pairs, reference="KCl", columns={"reference_molality": "m_NaCl", "molality": "m_KCl"})
    with refused("missing-value", "settings", "only if the salt is known"):
        fitkit.fit("pitzer", pairs.set_axis(["m_ref", "molality"], axis=1), reference="NaCl")
    with refused("bad-cell", "data", "no isopiestic pair"):
        fitkit.fit("pitzer", pairs.assign(m_KCl=np.r_[0, MOLALITY[1:]]), reference="NaCl")
    with refused("bad-value", "data", "not at 550 K"):
        fitkit.fit("pitzer", pairs, salt="NaCl", reference="KCl", temperature=550)


def test_the_references_error_is_what_shifting_the_data_gives(pairs, fitted):
    osmotic = pairs.m_NaCl * REFERENCES["NaCl"].osmotic(pairs.m_NaCl) / MOLALITY
    shifts = []
    for error in REFERENCES["NaCl"].errors(pairs.m_NaCl, 298.15)[:3]:
        data = {"molality": MOLALITY, "osmotic": osmotic + error * pairs.m_NaCl / MOLALITY}
        shifts.append(values(fitkit.fit("pitzer", data, salt="KCl", **QUICK))["beta1"] - values(fitted)["beta1"])
    beta1, budget = fitted.parameters["beta1"], fitted.to_dict()["budget"]
    assert budget["in_quote_only"] == ["reference"]
    assert budget["shares"]["beta1"]["reference"] == pytest.approx(np.linalg.norm(shifts), rel=0.02)
    assert beta1.quote.uncertainty == pytest.approx(np.hypot(beta1.stderr, np.linalg.norm(shifts)), rel=0.02)


def test_gamma_follows_with_a_band_that_has_the_references_error(fitted):
    found = fitted.predict({"molality": MOLALITY}, predict="gamma")
    assert found.value.to_numpy() == pytest.approx(pitzer("gamma"), abs=5e-4)
    assert ((found.quote_high95 - found.value) > 3 * (found.high95 - found.value)).all()
    assert (found.attrs["quantity"], found.attrs["warnings"]) == ("gamma", [])


def test_a_saved_or_pickled_fit_predicts_the_same(fitted, tmp_path, cli):
    fitted.save(tmp_path / "kcl")
    expected = fitted.predict({"molality": 1}, predict="water_activity").to_dict("list")
    shown = cli("predict kcl --at molality=1 --predict water_activity --json").json
    assert shown["predictions"] == {name: pytest.approx(each) for name, each in expected.items()}
    assert (
        pickle.loads(pickle.dumps(fitted)).predict({"molality": 1}, predict="water_activity").to_dict("list")
        == expected
    )
    assert "needs e0" in cli("predict kcl --at molality=1 --predict emf").err


def test_the_table_that_papers_print(fitted):
    table = pd.read_csv(io.StringIO(fitted.table("csv", values=True)))
    molality = table["molality (mol/kg)"].to_numpy()
    assert molality.tolist() == [*(np.arange(1, 11) / 10), 1.2, 1.4, 1.6, 1.8, 2, 2.5]
    for name in ("gamma", "osmotic", "water_activity"):
        assert (np.abs(table[name] - pitzer(name, molality)) < table[f"u_{name}"]).all()
    assert "| 1 | 0.60" in fitted.table(values=True)
    assert r"$\gamma$" in fitted.table("latex", values=True)


def test_a_model_without_such_a_table_says_so():
    with refused("wrong-result", "values", "no customary table"):
        fitkit.fit("henry", ([1, 2, 3], [1.1, 2, 2.9]), **QUICK).table(values=True)


def test_water_activity_by_its_definition():
    osmotic = pitzer("osmotic", salt="CaCl2", parameters=CACL2)
    data = {"molality": MOLALITY, "a_w": np.exp(-3 * MOLALITY * 0.01801528 * osmotic).round(6)}
    assert values(fitkit.fit("pitzer", data, salt="CaCl2", **QUICK)) == pytest.approx(CACL2, abs=1e-3)


def depressions():
    """Each is found by bisection, with the whole model at the solution's own temperature."""

    def gap(theta, m):
        ice = 9.68224e-3 * theta + 4.891e-6 * theta**2 - 1.022e-7 * theta**3
        return ice - 2 * m * 0.01801528 * pitzer("osmotic", m, temperature=273.15 - theta)[0]

    return np.array([optimize.brentq(gap, 0, 15, args=(m,), xtol=1e-10) for m in MOLALITY])


def test_freezing_points_take_a_phi_at_their_own_temperature():
    assert pitzer("freezing_depression") == pytest.approx(depressions(), abs=1e-8)
    assert pitzer("freezing_depression", 1e-8) == pytest.approx(2e-8 * 1.8607, rel=1e-3)
    assert solvent.water_a_phi(273.15) == pytest.approx(0.3765, abs=5e-4)


@pytest.mark.parametrize(
    ("header", "offset", "sign"),
    [
        ("freezing_depression (K)", 0, 1),
        ("ΔTf (°C)", 0, 1),
        ("ΔTf (K)", 0, -1),
        ("Freezing point (°C)", 0, -1),
        ("freezing point (K)", 273.15, -1),
    ],
)
def test_freezing_points_as_tables_give_them(header, offset, sign):
    data = pd.DataFrame({"molality": MOLALITY, header: (offset + sign * pitzer("freezing_depression")).round(4)})
    result = fitkit.fit("pitzer", data, salt="KCl", **QUICK)
    assert values(result) == pytest.approx(KCL, abs=3e-4)
    gamma = result.predict({"molality": 1}, predict="gamma").value[0]
    assert gamma == pytest.approx(pitzer("gamma", 1, temperature=273.15)[0], abs=1e-4)


def test_the_quotes_of_freezing_points_allow_for_the_heat_of_dilution():
    """β⁰ falls as the solution cools, which a fit at one temperature takes for a smaller C^φ."""
    theta = pitzer("freezing_depression")
    for _ in range(6):
        each_row = zip(MOLALITY, KCL["beta0"] - 1e-3 * theta, strict=True)
        theta = np.ravel([pitzer("freezing_depression", m, parameters=KCL | {"beta0": beta0}) for m, beta0 in each_row])
    data = {"molality": MOLALITY, "freezing_depression": np.random.default_rng(1).normal(theta, 1e-3)}
    c_phi = fitkit.fit("pitzer", data, salt="KCl", **QUICK).parameters["c_phi"]
    assert abs(c_phi.value - KCL["c_phi"]) > 10 * c_phi.stderr
    assert c_phi.quote.holds(KCL["c_phi"])


def test_a_freezing_point_from_warm_parameters_is_an_extrapolation(fitted):
    (warning,) = fitted.predict({"molality": 1}, predict="freezing_depression").attrs["warnings"]
    assert "those of 298.15 K" in warning.message


def test_the_quantities_of_water_need_water():
    with refused("conflict", None, "solutions in water"):
        pitzer("water_activity", permittivity=32.6, solvent_density=0.787)


def acid(quantity, molality, **settings):
    sizes = {"salt": "HCl", "d_cation": 5.21, "d_slope": -0.093, "permittivity_slope": 0.088}
    exact = fitkit.evaluate("msa-extended", {"molality": molality}, predict=quantity, **sizes, **settings).values
    return pd.DataFrame({"molality": molality, "emf (V)" if quantity == "emf" else quantity: exact.round(5)})


def test_a_standard_voltage_without_dilute_data():
    strong, dilute = (acid("emf", m, e0=0.2224) for m in (np.linspace(1, 6, 12), np.geomspace(0.002, 0.1, 8)))
    alone = fitkit.fit("pitzer", strong, salt="HCl", **QUICK)
    assert "E° rests on an extrapolation" in message(alone, "extrapolated")
    assert alone.parameters["e0"].quote.holds(0.2224)
    assert "extrapolated" not in codes(fitkit.fit("pitzer", strong, salt="HCl", e0=0.2224, **QUICK))
    both = pd.concat([strong.assign(run="strong"), dilute.assign(run="dilute")])
    assert "extrapolated" not in codes(fitkit.fit("pitzer", both, by="run", salt="HCl", **QUICK))


def test_gamma_from_osmotic_coefficients_without_dilute_data():
    result = fitkit.fit("pitzer", acid("osmotic", np.linspace(1, 6, 12)), salt="HCl", **QUICK)
    assert "extrapolated" not in codes(result)
    found = result.predict({"molality": 2}, predict="gamma")
    assert "γ± rests on an extrapolation" in found.attrs["warnings"][0].message
    assert found.quote_low95[0] < acid("gamma", np.array([2.0])).gamma[0] < found.quote_high95[0]


@pytest.mark.parametrize(
    ("file", "settings", "molality", "published"),
    [
        ("kcl_against_nacl.csv", {"reference": "NaCl", "where": {"T_K": 298.15}}, [0.1, 1, 3], [0.768, 0.604, 0.568]),
        ("cacl2_against_kcl.csv", {"reference": "KCl"}, [1], [0.4956]),
        ("nacl_freezing.csv", {"salt": "NaCl", "ranges": {"molality": ":3"}}, [0.1, 1], [0.7796, 0.634]),
    ],
)
def test_the_band_from_measurements_holds_the_published_gamma(validation, file, settings, molality, published):
    result = fitkit.fit("pitzer", validation / "electrolytes" / file, **settings, **QUICK)
    found = result.predict({"molality": molality}, predict="gamma")
    assert ((found.quote_low95 < published) & (published < found.quote_high95)).all()


def test_a_reference_that_is_set_for_a_printed_phi_adds_its_error():
    data = {"molality": MOLALITY, "osmotic": pitzer("osmotic").round(4)}
    plain, referred = (fitkit.fit("pitzer", data, salt="KCl", **each, **QUICK) for each in ({}, {"reference": "NaCl"}))
    assert values(plain) == values(referred)
    assert referred.parameters["beta1"].quote.uncertainty > 5 * plain.parameters["beta1"].quote.uncertainty


def test_inspect_knows_columns_that_are_headed_by_salts(pairs, cli, write):
    assert "--set reference=NaCl" in " ".join(cli("inspect", write(pairs.to_csv(index=False))).out.split())
    single = pd.DataFrame({"m_KCl": MOLALITY, "gamma": pitzer("gamma")}).to_csv(index=False)
    assert "pitzer" in cli("inspect --json", write(single)).json["tables"][0]["models"]
