"""Strong adsorption: check values, thermodynamic routes, what a fit assumes, and real curves."""

import runpy

import numpy as np
import pytest
from helpers import ROOT, codes, message, refused
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import constants

import fitkit

MODEL = "ionic-adsorption"
QUICK = {"mcmc": False, "budget": False}
SOLUTION = {"salt": "KBr", "ionic_strength": 0.1, "free_area": "langmuir"}
HELD = {"e_pzc": -0.82, "q_saturation": 9.95}
IONS = {"ln_beta0": 10, "alpha": 90, "interaction": -65, "c_inner": 0.3}
VALENCY, AT_POTENTIAL = -0.69370, -5.0625
SPLINE = {f"c_inner_{k}": 0.3 + 0.1 * np.sin(k) for k in range(1, 13)} | {"inner": "spline"}
HEADERS = {"capacity": "C (F/m2)", "surface_tension": "γ (mN/m)", "surface_density": "Γ (µmol/m2)"}


def bromide(output="capacity", levels=(0.01,), noise=0.01, **changed):
    at = {"potential": np.tile(np.linspace(-1.3, -0.4, 46), len(levels)), "concentration": np.repeat(levels, 46)}
    exact = fitkit.evaluate(MODEL, at, predict=output, **(SOLUTION | HELD | IONS | changed)).values
    scatter = np.random.default_rng(3).normal(0, noise, exact.size) * (exact if output == "capacity" else 1)
    return {"E (V)": at["potential"], "c (mol/L)": at["concentration"], HEADERS[output]: exact + scatter}


def assert_holds(result, **truth):
    for name, value in truth.items():
        estimate = (result.parameters | result.derived)[name]
        assert abs(estimate.value - value) < 3.5 * estimate.stderr < 0.5 * abs(value), name


@pytest.mark.parametrize(
    ("settings", "capacity", "amount"),
    [
        ({}, [0.31462, 1.80757, 0.41524], [0.0280, 1.9352, 9.8750]),
        ({"free_area": "hard-squares"}, [0.31417, 1.55586, 0.52891], [0.0279, 1.7175, 9.8068]),
        ({"free_area": "hard-squares", "c_covered": 0.22}, [0.30982, 1.57068, 0.49305], [0.0243, 1.7120, 9.7675]),
    ],
)
def test_check_values(settings, capacity, amount):
    def at(output, **more):
        given = SOLUTION | HELD | IONS | {"concentration": 0.01, "permittivity": 78.375} | settings | more
        return fitkit.evaluate(MODEL, {"potential": [-1.2, -1, -0.6]}, predict=output, **given)

    np.testing.assert_allclose(at("capacity").values, capacity, atol=2e-5, rtol=0)
    np.testing.assert_allclose(at("surface_density").values, amount, atol=1e-4, rtol=0)
    derived = at("capacity").derived
    assert derived["electrosorption_valency"] == pytest.approx(VALENCY, abs=1e-5)
    assert derived["interaction_at_potential"] == pytest.approx(AT_POTENTIAL, abs=1e-4)
    assert derived["free_energy"] == pytest.approx(-10 * constants.R * 0.29815)
    if not settings:
        tensions = at("surface_tension", tension_pzc=400).values - 400
        np.testing.assert_allclose(tensions, [-16.378, -12.095, -207.423], atol=2e-3, rtol=0)


@given(
    st.sampled_from([{"c_inner": 0.25}, {"c_inner": 0.25, "c_covered": 0.15}, {"c_dielectric": 0.4}, SPLINE]),
    st.sampled_from([("KCl", -1), ("KCl", 1), ("Na2SO4", -2), ("LaCl3", -1), ("MgSO4", 2)]),
    st.sampled_from(["langmuir", "cubic", "hard-squares", "rsa"]),
    st.tuples(st.floats(-4, 10), st.floats(0, 90), st.floats(-8, 1), st.floats(-3, 0)),
)
def test_the_slope_of_the_tension_is_minus_the_charge(inner, ions, free_area, numbers):
    """Lippmann's equation, and its derivative, which gives the capacity."""
    ln_beta0, alpha, at_potential, log_concentration = numbers
    plain = {"salt": ions[0], "concentration": 10**log_concentration, "e_pzc": -0.3, **inner}
    adsorbing = {"valence": ions[1], "ln_beta0": ln_beta0, "alpha": -alpha * np.sign(ions[1]) - 1e-9 * ions[1]}
    adsorbing |= {"free_area": free_area, "q_saturation": 6, "interaction": at_potential - 0.012 * alpha**2}
    potentials = np.add.outer([-1e-5, 0, 1e-5], np.linspace(-0.9, 0.3, 7)).ravel()
    grahame = {name: value for name, value in plain.items() if name != "c_covered"}
    for model, settings in (("grahame", grahame), (MODEL, plain | adsorbing)):
        capacity = fitkit.evaluate(model, {"potential": potentials}, **settings)
        assume("unstable" not in codes(capacity))
        charge, tension = (
            fitkit.evaluate(model, {"potential": potentials}, predict=output, **settings, **more).values.reshape(3, -1)
            for output, more in (("charge", {}), ("surface_tension", {"tension_pzc": 426}))
        )
        np.testing.assert_allclose(1e-3 * (tension[2] - tension[0]) / 2e-5, -charge[1], rtol=1e-4, atol=1e-6)
        np.testing.assert_allclose((charge[2] - charge[0]) / 2e-5, capacity.values[7:14], rtol=1e-4)


@pytest.mark.parametrize("more", [{}, {"free_area": "hard-squares", "c_covered": 0.22}])
def test_the_tension_falls_with_the_activity_as_gibbs_says(more):
    def at(output, factor, **extra):
        settings = SOLUTION | HELD | IONS | more | extra | {"concentration": 0.01 * factor}
        return fitkit.evaluate(MODEL, {"potential": [-1.1, -0.9, -0.7]}, predict=output, **settings).values

    low, high = (at("surface_tension", np.exp(step), tension_pzc=426) for step in (-1e-4, 1e-4))
    np.testing.assert_allclose((low - high) / 2e-4, 1e-3 * constants.R * 298.15 * at("surface_density", 1), rtol=1e-6)


@pytest.mark.thorough
def test_the_bundled_voltammogram_gives_its_truth_with_a_posterior(tmp_path):
    made = runpy.run_path(str(ROOT / "datasets" / "make_voltammogram.py"))
    assert made["table"]() == (ROOT / "datasets" / "voltammogram_simulated.csv").read_text("utf-8")
    settings = {"free_area": "hard-squares", "roughness": 1, **HELD}
    result = fitkit.fit(MODEL, "voltammogram_simulated", **settings)
    assert result.verdict == "sound"
    assert_holds(result, electrosorption_valency=VALENCY, interaction_at_potential=AT_POTENTIAL, **IONS)
    valency = result.derived["electrosorption_valency"]
    assert valency.sd == pytest.approx(valency.stderr, rel=0.1)
    shifts = {each["label"]: each["shifts"] for each in result.to_dict()["budget"]["variations"]}
    for label, changed in (("q_saturation +10 %", {"q_saturation": 10.945}), ("e_pzc +0.05 V", {"e_pzc": -0.77})):
        other = fitkit.fit(MODEL, "voltammogram_simulated", **(settings | changed), **QUICK)
        for name in ("electrosorption_valency", "free_energy"):
            moved = other.derived[name].value - result.derived[name].value
            assert shifts[label][name]["shift"] == pytest.approx(moved, rel=0.03)
    result.save(tmp_path / "bromide")
    opened = fitkit.open_result(tmp_path / "bromide")
    assert {"voltammogram", "coverage"} <= set(opened.figures())
    coverage = opened.predict({"potential": [-0.9]}, predict="coverage").iloc[0]
    truth = fitkit.evaluate(MODEL, {"potential": -0.9}, predict="coverage", **made["SETTINGS"], **IONS).values[0]
    assert abs(coverage["value"] - truth) < 3.5 * coverage["stderr"] < 0.003
    assert "coverage" in opened.table(values=True)


@pytest.mark.thorough
def test_compare_tells_a_lattice_from_disks():
    names = [f"{MODEL}:free_area={name}" for name in ("cubic", "langmuir", "hard-squares")]
    found = fitkit.compare("voltammogram_simulated", names, roughness=1, mcmc=False, **HELD)
    assert found.to_dict()["ranking"][0]["model"] == names[-1]
    assert not found.warnings


@pytest.mark.parametrize(
    ("output", "levels", "noise", "made_with", "given", "truth"),
    [
        (
            "capacity",
            (0.01,),
            0.01,
            {"c_covered": 0.22},
            HELD | {"c_covered": "free", "roughness": 1},
            {"c_covered": 0.22},
        ),
        (
            "capacity",
            (0.001, 0.1),
            0.01,
            {"roughness": 1.6},
            {"q_saturation": 9.95},
            {"roughness": 1.6, "e_pzc": -0.82},
        ),
        ("surface_tension", (0.01,), 0.1, {"tension_pzc": 426}, {"q_saturation": 9.95}, {"tension_pzc": 426}),
        (
            "surface_density",
            (0.001, 0.1),
            0.05,
            {},
            {"e_pzc": -0.82, "c_inner": 0.3, "q_saturation": "free"},
            {"q_saturation": 9.95},
        ),
    ],
)
@pytest.mark.thorough
def test_strong_adsorption_needs_no_start(output, levels, noise, made_with, given, truth):
    result = fitkit.fit(MODEL, bromide(output, levels, noise, **made_with), **SOLUTION, **given, **QUICK)
    assert_holds(result, electrosorption_valency=VALENCY, interaction_at_potential=AT_POTENTIAL, **truth)
    assert not result.warnings


@pytest.mark.parametrize("control", ["potential", "charge"])
def test_an_electrocapillary_curve_without_adsorption(control):
    along = np.linspace(-1.2, 0, 30) if control == "potential" else np.linspace(-0.15, 0.1, 30)
    truth = {"tension_pzc": 426, "c_inner": 0.2} | ({"e_pzc": -0.45} if control == "potential" else {})
    solution = {"salt": "Na2SO4", "concentration": 0.05}
    tension = fitkit.evaluate("grahame", {control: along}, predict="surface_tension", **solution, **truth).values
    header = "E (V)" if control == "potential" else "charge (C/m2)"
    data = {header: along, "γ (mN/m)": tension + np.random.default_rng(0).normal(0, 0.1, 30)}
    result = fitkit.fit("grahame", data, inner="constant", **solution, **QUICK)
    assert_holds(result, **truth)
    assert result.parameters["roughness"].fixed


@pytest.mark.thorough
def test_one_curve_says_what_it_cannot_fix():
    def assumed(**settings):
        return message(fitkit.fit(MODEL, bromide(), **SOLUTION, **QUICK, **settings), "assumed-condition")

    assert "roughness was held at 1" in assumed(**HELD)
    assert "e_pzc=VOLTS" in assumed(q_saturation=9.95, roughness=1)
    assert "q_saturation" in assumed(e_pzc=-0.82, roughness=1)
    assert not assumed(e_pzc="-0.82±0.01", q_saturation="9.95±0.5", roughness="1±0.05")


@pytest.mark.thorough
def test_the_roughness_is_only_as_good_as_the_radius():
    data, settings = bromide(levels=(0.001, 0.1)), SOLUTION | QUICK | {"e_pzc": -0.82}
    exact = fitkit.fit(MODEL, data, radius=1.96, **settings)
    assert "roughness/radius²" in message(exact, "assumed-condition")
    assert exact.parameters["q_saturation"].value == pytest.approx(9.95 * (2.195 / 1.96) ** 2, rel=1e-3)
    uncertain = fitkit.fit(MODEL, data, radius="1.96±0.2", **settings)
    assert_holds(uncertain, roughness=1, q_saturation=9.95, electrosorption_valency=VALENCY)
    assert not uncertain.warnings


def test_a_radius_that_is_given_to_lmfit_late_still_counts():
    model, at = fitkit.get_model(MODEL, **SOLUTION), {"potential": np.array([-1.0]), "concentration": np.array([0.01])}
    late = model.eval(model.make_params(e_pzc=-0.82, **IONS), radius=2.195, **at)
    assert late == pytest.approx(fitkit.evaluate(MODEL, at, **SOLUTION, **HELD, **IONS).values, rel=2e-3)


@pytest.mark.thorough
def test_a_valency_beyond_the_valence_is_not_to_be_quoted():
    result = fitkit.fit(MODEL, bromide(roughness=3), **SOLUTION, **HELD, **QUICK)
    assert result.verdict == "do-not-quote"
    assert all(word in message(result, "outside-validity") for word in ("q_saturation", "area", "scan rate"))


def test_a_spline_that_hides_adsorption_names_it():
    data = bromide(levels=(0.001, 0.01, 0.1), ln_beta0=1, alpha=30, interaction=-10, ionic_strength=0.1)
    assert "ionic-adsorption" in message(fitkit.fit("grahame", data, **QUICK), "structured-residuals")


def test_what_a_fit_did_not_see_is_not_predicted():
    charges, settings = np.linspace(-0.1, 0.6, 20), SOLUTION | {"concentration": 0.01, "q_saturation": 9.95}
    coverage = fitkit.evaluate(MODEL, {"charge": charges}, predict="coverage", **settings, **IONS).values
    result = fitkit.fit(MODEL, {"charge (C/m2)": charges, "coverage": coverage.round(3)}, **settings, **QUICK)
    assert "electrosorption_valency" not in result.derived
    with refused("missing-value", "predict", "needs c_inner"):
        result.predict({"charge": [0.1]}, predict="capacity")


def test_a_covered_capacity_needs_a_constant_inner_layer():
    with refused("conflict", "settings", "c_covered needs"):
        fitkit.fit(MODEL, bromide(), c_covered="free", inner="spline")


@pytest.mark.parametrize(
    ("name", "concentration", "ionic_strength", "rms"),
    [
        ("kbr_100mM", 0.1, 0.15, 0.092),
        ("libr_100mM", 0.1, 0.15, 0.078),
        ("csbr_100mM", 0.1, 0.15, 0.115),
        ("csbr_10mM", 0.01, 0.01, 0.072),
        ("csbr_10mM_in_csf", 0.01, 0.05, 0.094),
    ],
)
@pytest.mark.thorough
def test_bromide_on_silver(validation, name, concentration, ionic_strength, rms):
    settings = {"salt": "KBr", "concentration": concentration, "ionic_strength": ionic_strength, **HELD}
    path, ranges = validation / "double-layer" / f"ag100_{name}.csv", {"potential": (-1.27, -0.3)}
    result = fitkit.fit(MODEL, path, free_area="hard-squares", ranges=ranges, budget=False, **settings)
    assert result.converged
    assert result.verdict == "caution"
    assert -0.76 < result.derived["electrosorption_valency"].median < -0.62
    assert result.to_dict()["relative_rms"] == pytest.approx(rms, abs=0.015)


@pytest.mark.thorough
def test_a_free_area_that_does_not_suit_ends_in_an_optimum_and_is_not_quoted(validation):
    path = validation / "double-layer" / "ag100_csbr_10mM_capacity.csv"
    settings = {"salt": "CsBr", "concentration": 0.01, "e_pzc": -0.82, "q_saturation": 9.95, "free_area": "equilibrium"}
    result = fitkit.fit("ionic-adsorption", path, mcmc=False, budget=False, **settings)
    assert (result.converged, result.verdict) == (True, "do-not-quote")


@pytest.mark.parametrize("free_area", ["virial", "equilibrium"])
def test_the_capacity_is_the_slope_of_the_charge_up_to_the_densest_layer(free_area):
    settings = {"salt": "KBr", "concentration": 0.1, "free_area": free_area, "q_saturation": 9.95, "e_pzc": -0.82}
    values = {"ln_beta0": 9.0, "alpha": 100.0, "c_inner": 0.26, "interaction": -62.0}
    potential = np.linspace(-1.2, 2, 33)

    def at(output, shift=0.0):
        return fitkit.evaluate(MODEL, {"potential": potential + shift}, predict=output, **settings, **values).values

    np.testing.assert_allclose(at("capacity"), (at("charge", 1e-5) - at("charge", -1e-5)) / 2e-5, rtol=1e-4)
