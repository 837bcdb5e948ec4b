"""Fits to activity data, and the warnings that they give."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message

import fitkit
from fitkit.models.electrolytes.base import Electrolyte
from fitkit.models.registry import declarations

MODELS = [
    name for name, kind in declarations().items() if issubclass(kind, Electrolyte) and kind.forms == Electrolyte.forms
]
"""Those for any one salt at one temperature."""


def table(salt, top):
    return fitkit.load("activity_hamer_wu", where={"salt": salt}, ranges={"molality": (None, top)})


def diameter(name, data, **settings):
    return fitkit.fit(name, data, mcmc=False, **settings).parameters["diameter"].value


def synthetic(name, top, noise, count=14, **settings):
    c = np.geomspace(top / 100, top, count)
    gamma = fitkit.evaluate(name, {"concentration": c}, **settings).values
    return pd.DataFrame(
        {"c (M)": c, "gamma": gamma + np.random.default_rng(1).normal(0, noise, count), "u_gamma": noise}
    )


@pytest.mark.parametrize(
    ("salt", "top", "expected"),
    [
        ("NaCl", 0.02, (3.76, 4.42, 3.98, 3.96)),
        ("NaCl", 0.05, (3.46, 5.51, 3.91, 3.85)),
        ("KCl", 0.02, (3.53, 3.98, 3.62, 3.61)),
        ("KCl", 0.05, (3.29, 4.91, 3.57, 3.52)),
    ],
)
@pytest.mark.thorough
def test_the_diameter_by_each_theory(salt, top, expected):
    theories = [("tcphc", {}), ("tcphc", {"order": 1.5}), ("tcphc-resummed", {}), ("tcphc-hnc", {})]
    found = [diameter(name, table(salt, top), conversion="off", **settings) for name, settings in theories]
    assert found == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize(("salt", "added"), [("NaCl", 0.07), ("KCl", 0.11)])
@pytest.mark.thorough
def test_what_the_conversion_adds(salt, added):
    data = table(salt, 0.05)
    assert diameter("tcphc-resummed", data) - diameter("tcphc-resummed", data, conversion=False) == pytest.approx(
        added, abs=0.005
    )


def test_without_a_molar_volume_the_likely_error_is_named():
    data = table("NaCl", 0.05)
    result = fitkit.fit("tcphc-resummed", data, salt="1:1", mcmc=False)
    moved = diameter("tcphc-resummed", data, molar_volume=30) - result.parameters["diameter"].value
    assert f"diameter by {moved:+.2f} Å" in message(result, "approximate-scale")


@pytest.mark.parametrize("quantity", ["gamma", "osmotic"])
def test_pitzer_recovers_pitzer_and_mayorgas_kcl(quantity):
    found = fitkit.fit("pitzer", table("KCl", None), predict=quantity).parameters
    assert found["beta0"].value == pytest.approx(0.04835, abs=0.003)
    assert found["beta1"].value == pytest.approx(0.2122, abs=0.02)


def test_every_model_is_among_those_tested():
    assert len(MODELS) == 8


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.thorough
def test_the_standard_voltage_of_the_calomel_cell(name):
    held = {"beta0": 0.1775, "c_phi": 0} if name == "pitzer" else {}
    held |= {"d_slope": 0, "permittivity_slope": 0} if name == "msa-extended" else {}
    assert fitkit.fit(name, "emf_hcl_calomel", mcmc=False, **held).parameters["e0"].value == pytest.approx(
        0.2680, abs=1e-4
    )


def test_a_cell_wired_the_other_way():
    frame = fitkit.load("emf_hcl_calomel").to_frame()
    usual, reversed_ = (fitkit.fit("msa", frame * [1, sign], salt="HCl", mcmc=False).parameters for sign in (1, -1))
    assert (reversed_["diameter"].value, -reversed_["e0"].value) == pytest.approx(
        (usual["diameter"].value, usual["e0"].value)
    )


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("against", ["molality", "concentration"])
@pytest.mark.parametrize("quantity", ["gamma", "ln_gamma", "osmotic", "emf"])
@pytest.mark.thorough
def test_every_model_fits_every_form(name, against, quantity):
    usual = fitkit.get_model(name, predict=quantity).make_params()
    truth = {key: each.value * (1.1 if each.vary else 1) for key, each in usual.items()}
    assert truth
    amount = np.geomspace(0.001, 0.3, 9) * (0.01 if name == "tcphc" else 1)
    values = fitkit.evaluate(name, {against: amount}, predict=quantity, salt="CaCl2", **truth).values
    headers = {"molality": "molality", "concentration": "c (mol/L)", "emf": "emf (V)"}
    frame = pd.DataFrame({"salt": "CaCl2", headers[against]: amount, headers.get(quantity, quantity): values})
    found = fitkit.fit(name, frame, mcmc=False).parameters
    assert {key: estimate.value for key, estimate in found.items()} == pytest.approx(truth, rel=1e-5)


def test_a_named_column_is_the_one_fitted(cli):
    command = "fit msa activity_hamer_wu --where salt=KCl --range molality=:0.1 --no-mcmc --json"
    assert "gamma" in cli(command).json["columns"]
    assert "osmotic" in cli(command, "--column", "osmotic=osmotic_coefficient").json["columns"]


@pytest.mark.parametrize(
    ("name", "top", "settings", "expected"),
    [
        ("tcphc", 0.05, {}, "outside-validity"),
        ("tcphc", 0.05, {"order": 1.5}, "outside-validity"),
        ("tcphc", None, {"order": 1.5}, "outside-validity"),
        ("tcphc-resummed", 0.02, {}, None),
        ("tcphc-resummed", 0.05, {}, "theory-error"),
        ("tcphc-resummed", 1, {}, "outside-validity"),
        ("tcphc-hnc", 0.1, {}, None),
        ("tcphc-hnc", None, {}, "outside-validity"),
        ("debye-huckel", 0.05, {"form": "limiting"}, "outside-validity"),
        ("debye-huckel", 0.1, {}, None),
        ("debye-huckel", 1, {}, "outside-validity"),
        ("davies", 1, {}, "outside-validity"),
        ("pitzer", None, {}, None),
    ],
)
@pytest.mark.parametrize("salt", ["NaCl", "KCl"])
@pytest.mark.thorough
def test_validity(salt, name, top, settings, expected):
    found = codes(fitkit.fit(name, table(salt, top), mcmc=False, **settings)) & {"outside-validity", "theory-error"}
    assert found == ({expected} if expected else set())


def test_truncation_is_judged_beside_the_datas_errors():
    def warned(noise):
        data = synthetic("tcphc-hnc", 0.01, noise, salt="1:1", diameter=4)
        return "outside-validity" in codes(fitkit.fit("tcphc", data, salt="1:1", mcmc=False))

    assert (warned(1e-3), warned(1e-5)) == (False, True)
    evaluations = (fitkit.evaluate("tcphc", {"molality": m}, salt="NaCl", diameter=4) for m in (0.001, 0.1))
    assert [codes(evaluation) for evaluation in evaluations] == [set(), {"outside-validity"}]


@pytest.mark.parametrize("name", ["tcphc", "tcphc-resummed", "tcphc-hnc", "msa"])
@pytest.mark.thorough
def test_two_diameters_of_dilute_nacl_are_not_identified(name):
    result = fitkit.fit(name, table("NaCl", 0.05), diameters=2, mcmc=False)
    assert "d_smaller + 0.5" in message(result, "not-identified")
    assert "cannot be assigned" in message(result, "not-assignable")
    assert result.derived["mean_diameter"].value == pytest.approx(diameter(name, table("NaCl", 0.05)), abs=0.05)


@pytest.mark.thorough
def test_the_posterior_of_two_diameters_matches_quadrature():
    data = table("NaCl", 0.05)
    result = fitkit.fit("msa", data, diameters=2)
    mean, gap = np.meshgrid(np.linspace(2.8, 4.3, 500), (np.arange(300) + 0.5) / 300 * 6.6)
    smaller, larger = (np.ravel(mean + sign * gap / 2)[np.ravel(mean - gap / 2) > 1] for sign in (-1, 1))
    model = fitkit.get_model("msa", salt="NaCl", diameters=2)
    gamma = model.eval(molality=data["molality"], d_cation=smaller[:, None], d_anion=larger[:, None])
    weights = np.sum((gamma - data["gamma"]) ** 2, axis=1) ** (-len(data) / 2)
    assert result.converged
    assert (result.samples.d_cation <= result.samples.d_anion).all()
    for estimate, values in zip(result.parameters.values(), (smaller, larger), strict=True):
        levels = np.array([0.025, 0.5, 0.975])
        found = [
            weights[values < limit].sum() / weights.sum()
            for limit in (estimate.interval95[0], estimate.median, estimate.interval95[1])
        ]
        assert (np.abs(found - levels) < 4 * np.sqrt(levels * (1 - levels) / estimate.ess)).all()


def test_precise_data_give_the_smaller_and_the_larger():
    data = synthetic("msa", 1, 2e-5, salt="1:1", d_cation=6, d_anion=3)
    result = fitkit.fit("msa", data, salt="1:1", diameters=2)
    assert [(estimate.label, round(estimate.median, 1)) for estimate in result.parameters.values()] == [
        ("d_smaller", 3),
        ("d_larger", 6),
    ]
    assert "d_cation" not in str(result)
    assert {"not-identified", "multimodal", "not-assignable"} & codes(result) == {"not-assignable"}
    assigned = fitkit.fit("msa", data, salt="1:1", d_anion=3, mcmc=False)
    assert assigned.parameters["d_cation"].value == pytest.approx(6, abs=0.01)
    assert "not-assignable" not in codes(assigned)


@pytest.mark.parametrize("name", ["tcphc-resummed", "tcphc-hnc"])
@pytest.mark.thorough
def test_unequal_valences_tell_the_ions_apart(name):
    result = fitkit.fit(
        name, synthetic(name, 0.3, 2e-6, salt="2:1", d_cation=6, d_anion=3.6), salt="2:1", diameters=2, mcmc=False
    )
    assert [estimate.value for estimate in result.parameters.values()] == pytest.approx([6, 3.6], abs=0.05)
    assert not {"not-identified", "not-assignable"} & codes(result)


@pytest.mark.thorough
def test_nine_alkali_halides(validation):
    path = validation / "activity" / "alkali_halides.csv"
    salts = pd.read_csv(path).salt.unique()
    assert len(salts) == 9
    for salt in salts:
        data = fitkit.load(path, where={"salt": salt}, ranges={"molality": ":0.05"})
        assert diameter("tcphc-resummed", data) == pytest.approx(diameter("tcphc-hnc", data), abs=0.15)


def test_a_warning_offers_the_range_to_keep_to():
    (warning,) = fitkit.evaluate("davies", {"molality": 1}, salt="CaCl2").warnings
    assert (warning.code, warning.field) == ("outside-validity", "ranges")
    assert warning.cure.startswith('Keep to ranges={"molality": ":0.1667"}, or use pitzer')
