"""Diameters from strong solutions, and diameters that salts share."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, codes, message, refused, values
from hypothesis import given
from hypothesis import strategies as st

import fitkit

QUICK = {"mcmc": False, "budget": False}
MOLALITY = np.linspace(0.1, 3, 15)


def evaluate(quantity, amount, against="molality", **settings):
    return fitkit.evaluate("msa-extended", {against: amount}, predict=quantity, **settings).values


@pytest.mark.parametrize(
    ("settings", "ln_gamma", "osmotic"),
    [
        (("1:1", 3.9, -0.03, 0.07, 16.6, 1.8), [-0.253473, -0.423629, -0.051969], [0.931374, 0.936700, 1.244838]),
        (("2:1", 6, -0.2, 0.1, 17.8, 5.5), [-0.664379, -0.848940, 0.449141], [0.846145, 0.961092, 1.754786]),
    ],
)
def test_check_values(settings, ln_gamma, osmotic):
    names = ("salt", "d_cation", "d_slope", "permittivity_slope", "molar_volume", "molar_volume_slope")
    for quantity, expected in (("ln_gamma", ln_gamma), ("osmotic", osmotic)):
        found = evaluate(quantity, [0.1, 1, 6], **dict(zip(names, settings, strict=True)))
        assert found == pytest.approx(expected, abs=1e-6)


@given(
    st.sampled_from(["NaCl", "CaBr2", "Na2SO4", "LaCl3"]),
    st.floats(1e-3, 3),
    st.floats(2, 6),
    st.floats(-0.2, 0.05),
    st.floats(-0.02, 0.3),
)
def test_gibbs_duhem(salt, molality, d_cation, d_slope, alpha):
    m = molality * np.array([1 - 1e-5, 1 + 1e-5])
    settings = {"salt": salt, "d_cation": d_cation, "d_slope": d_slope, "permittivity_slope": alpha}
    ln_gamma, osmotic = (evaluate(quantity, m, **settings) for quantity in ("ln_gamma", "osmotic"))
    assert np.diff(m * osmotic) == pytest.approx(molality * np.diff(np.log(m) + ln_gamma), rel=1e-6, abs=1e-12)


def test_without_its_slopes_it_is_the_msa():
    sizes = {"salt": "CaCl2", "d_cation": 6, "d_anion": 3.5}
    plain = fitkit.evaluate("msa", {"molality": MOLALITY}, **sizes).values
    assert evaluate("gamma", MOLALITY, d_slope=0, permittivity_slope=0, **sizes) == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize(("salt", "diameter"), [("HCl", 5.21), ("LiCl", 5.19), ("NaCl", 3.88), ("KCl", 3.45)])
def test_the_chlorides_to_six_molal(salt, diameter):
    result = fitkit.fit("msa-extended", "activity_hamer_wu", where={"salt": salt}, predict="osmotic", **QUICK)
    assert result.parameters["d_cation"].value == pytest.approx(diameter, abs=0.006)
    assert result.to_dict()["noise"]["scale"]["value"] < 0.002
    assert result.verdict != "do-not-quote"


def test_the_quote_holds_the_diameter_of_a_shorter_range():
    def cation(top):
        data = fitkit.load("activity_hamer_wu", where={"salt": "NaCl"}, ranges={"molality": (None, top)})
        return fitkit.fit("msa-extended", data, predict="osmotic", **QUICK).parameters["d_cation"]

    quote = cation(6).quote
    assert 0.05 < quote.uncertainty < 0.4
    assert all(quote.holds(cation(top).value) for top in (1, 3, 4.5))
    # Up to 3 mol/kg the residuals are only rounding.
    assert all(cation(3).quote.holds(cation(top).value) for top in (1, 2, 4.5))


def test_the_drift_of_the_parameters_does_not_widen_the_curve():
    data = fitkit.load("activity_hamer_wu", where={"salt": "NaCl"}, ranges={"molality": ":3"})
    found = fitkit.fit("msa-extended", data, predict="osmotic", **QUICK).predict({"molality": 1}, predict="gamma")
    assert found.quote_high95[0] - found.value[0] == pytest.approx(found.high95[0] - found.value[0], rel=0.02)


def test_an_anion_of_unknown_size_is_named():
    data = {"molality": MOLALITY, "osmotic": 0.9 + 0.02 * MOLALITY + 1e-4 * np.cos(40 * MOLALITY)}
    assert "ClO4" in message(fitkit.fit("msa-extended", data, salt="NaClO4", **QUICK), "assumed-condition")
    assert "assumed-condition" not in codes(fitkit.fit("msa-extended", data, salt="NaClO4", d_anion=4.5, **QUICK))


@pytest.mark.parametrize("name", ["tcphc", "msa", "tcphc-resummed", "debye-huckel", "davies"])
def test_the_dilute_theories_point_here(name):
    result = fitkit.fit(name, "activity_hamer_wu", where={"salt": "KCl"}, **QUICK)
    assert "msa-extended" in message(result, "outside-validity")


TRUTH = {"d_Na": 4.1, "d_K": 3.5, "d_Cl": 3.62, "d_Br": 3.95}


def halides(*salts):
    frames, rng = [], np.random.default_rng(3)
    for number, (cation, anion) in enumerate(salts):
        sizes = {name: TRUTH[name] for name in (f"d_{cation}", f"d_{anion}")}
        slopes = {"d_slope": -0.02 - 0.005 * number, "permittivity_slope": 0.07 + 0.01 * number}
        exact = evaluate("osmotic", MOLALITY, salt=cation + anion, diameters="ions", **sizes, **slopes)
        frames.append(pd.DataFrame({"salt": cation + anion, "molality": MOLALITY, "phi": rng.normal(exact, 2e-4)}))
    return pd.concat(frames)


def by_ions(data, **settings):
    return fitkit.fit("msa-extended", data, by="salt", diameters="ions", **QUICK, **settings)


def test_each_ion_has_one_diameter_in_all_its_salts():
    result = by_ions(halides(("Na", "Cl"), ("K", "Cl"), ("Na", "Br"), ("K", "Br")), d_Cl=3.62)
    assert {name: values(result)[name] for name in TRUTH} == pytest.approx(TRUTH, abs=0.04)
    assert values(result)["KBr_permittivity_slope"] == pytest.approx(0.1, abs=0.005)
    assert result.verdict == "sound"


def test_one_ion_must_be_held():
    data = halides(("Na", "Cl"), ("K", "Cl"))
    assert "one must be held" in message(by_ions(data), "not-identified")
    assert "one must be held" not in message(by_ions(data, d_Cl="3.62±0.02"), "not-identified")


def test_a_held_ion_serves_only_the_salts_that_are_linked_to_it():
    result = by_ions(halides(("Na", "Cl"), ("K", "Br")), d_Cl=3.62)
    assert "KBr: The data fix the sum" in message(result, "not-identified")


def test_ions_need_a_formula():
    with refused("missing-value", "settings", "needs the salt's formula"):
        fitkit.fit("msa-extended", halides(("Na", "Cl")).drop(columns="salt"), diameters="ions")


def test_the_recipe_of_single_ions_agrees_with_each_salt_alone():
    found = values(fitkit.run(ROOT / "recipes" / "ion_diameters.toml"))
    alone = fitkit.fit(
        "msa-extended",
        "activity_hamer_wu",
        where={"salt": "KCl"},
        ranges={"molality": ":3"},
        predict="osmotic",
        **QUICK,
    )
    assert found["d_K"] == pytest.approx(values(alone)["d_cation"], abs=1e-4)
    assert found["d_Mg"] > found["d_Ca"] > found["d_Li"] > found["d_Na"] > found["d_K"]
