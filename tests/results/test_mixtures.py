"""Ideal adsorbed solution theory, against its closed form and against pyGAPS."""

import numpy as np
import pytest
from helpers import refused
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.physics.sorption import iast

QUICK = {"mcmc": False, "budget": False}
BARS = np.geomspace(0.05, 40, 14)


def langmuir(q_max, affinity):
    return iast.PureGas(lambda f: q_max * affinity * f / (1 + affinity * f), lambda f: q_max * np.log1p(affinity * f))


def fitted(q_max, affinity, noise=1e-7, seed=0, headers=("p (bar)", "q (mmol/g)"), factors=(1, 1), **more):
    loading = langmuir(q_max, affinity).loading(BARS) + np.random.default_rng(seed).normal(0, noise, BARS.size)
    return fitkit.fit("langmuir", {headers[0]: factors[0] * BARS, headers[1]: factors[1] * loading}, **QUICK | more)


def codes(frame):
    return {each.code for each in frame.attrs["warnings"]}


@given(st.lists(st.tuples(st.floats(1e-3, 1e3), st.floats(1e-4, 100)), min_size=2, max_size=5))
def test_equal_capacities_give_the_extended_langmuir_isotherm(gases):
    found = iast.mixture([langmuir(5, affinity) for affinity, _ in gases], [np.array([each]) for _, each in gases])
    activities = np.prod(gases, axis=1)
    assert found.loadings[:, 0] == pytest.approx(5 * activities / (1 + activities.sum()), rel=1e-8)


PEERS = {
    "langmuir": ("Langmuir", {"q_max": "n_m", "affinity": "K"}),
    "toth": ("Toth", {"q_max": "n_m", "affinity": "K", "exponent": "t"}),
    "henry": ("Henry", {"henry_constant": "K"}),
    "dual-site-langmuir": (
        "DSLangmuir",
        {"q_max_1": "n_m1", "affinity_1": "K1", "q_max_2": "n_m2", "affinity_2": "K2"},
    ),
}
GASES = {
    "dual-site-langmuir": {"q_max_1": 3, "affinity_1": 0.4, "q_max_2": 1.5, "affinity_2": 9},
    "toth": {"q_max": 3, "affinity": 0.3, "exponent": 0.7},
    "langmuir": {"q_max": 4, "affinity": 0.1},
    "henry": {"henry_constant": 0.05},
}


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore")
def test_four_kinds_of_isotherm_agree_with_pygaps():
    import pygaps
    from pygaps.modelling import get_isotherm_model
    from pygaps.prediction.iast import iast_point_fraction

    ours, theirs, fractions = [], [], [0.1, 0.2, 0.3, 0.4]
    for model, truth in GASES.items():
        loading = fitkit.evaluate(model, {"pressure": BARS}, **truth).values
        ours.append(fitkit.fit(model, {"p (bar)": BARS, "q (mmol/g)": loading}, **QUICK))
        peer = get_isotherm_model(PEERS[model][0], pressure_range=(0, 1e4), loading_range=(0, 10))
        peer.params = {PEERS[model][1][name]: value for name, value in truth.items()}
        theirs.append(pygaps.ModelIsotherm(model=peer, material="solid", adsorbate="methane", temperature=298))
    found = fitkit.iast(ours, fractions, {"pressure": [0.5, 5]})
    for _, row in found.iterrows():
        expected = iast_point_fraction(theirs, fractions, row["pressure"])
        assert [row[f"loading_{number}"] for number in (1, 2, 3, 4)] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "model", ["frumkin", "billiard", "sips", "freundlich", "virial-isotherm", "bet", "thermal-virial"]
)
def test_a_gas_mixed_with_itself_keeps_its_isotherm(model):
    bars, kelvin = np.tile(np.linspace(0.03, 0.33, 8), 2), np.repeat([280.0, 300], 8)
    data = {
        "p (bar)": bars,
        "q (mmol/g)": langmuir(5, 8 * np.exp(2000 / kelvin - 2000 / 300)).loading(bars),
        "T (K)": kelvin,
    }
    data = {name: each[8:] for name, each in data.items()} if model != "thermal-virial" else data
    result = fitkit.fit(model, data, **({"saturation_pressure": "1bar"} if model == "bet" else {}), **QUICK)
    found = fitkit.iast([result, result], "0.3,0.7", {"pressure": 0.2, "temperature": 300})
    alone = result.predict({"pressure": 0.2} | ({"temperature": 300} if model == "thermal-virial" else {}))["value"][0]
    assert (found["loading_1"][0], found["total_loading"][0]) == pytest.approx((0.3 * alone, alone), rel=1e-6)
    assert found["selectivity"][0] == pytest.approx(1, rel=1e-6)


def test_fits_in_other_units_give_the_same_mixture():
    expected = fitkit.iast([fitted(5, 2), fitted(3, 0.1)], [0.15, 0.85], {"pressure": 1})
    by_weight = fitted(5, 2, headers=("p (kPa)", "q (mg/g)"), factors=(100, 44.0098), adsorptive="CO2", gas="ideal")
    by_volume = fitted(3, 0.1, headers=("p (Torr)", "q (cm3(STP)/g)"), factors=(750.0617, 22.41397), adsorptive="N2")
    found = fitkit.iast([by_weight, by_volume], [0.15, 0.85], {"pressure": "1 bar"})
    assert found["selectivity"][0] == pytest.approx(expected["selectivity"][0], rel=1e-5)
    assert found["loading_2"][0] == pytest.approx(28.01348 * expected["loading_2"][0], rel=1e-5)
    assert found.attrs["units"]["total_loading"] == "mg/g"
    with refused("missing-value", "fits", "by weight"):
        fitkit.iast([fitted(5, 2, headers=("p (bar)", "q (mg/g)")), by_volume], [0.5, 0.5], {"pressure": 1})


@pytest.mark.thorough
def test_the_errors_are_the_scatter_of_repeats():
    def repeat(seed, **more):
        fits = [fitted(5, 2, 0.01, 2 * seed, **more), fitted(3, 0.1, 0.01, 2 * seed + 1, **more)]
        return fitkit.iast(fits, [0.15, 0.85], {"pressure": 1}).iloc[0]

    repeats = [repeat(seed) for seed in range(100)]
    for name in ("loading_1", "loading_2", "selectivity"):
        scatter = np.std([each[name] for each in repeats])
        assert np.mean([each[f"{name}_stderr"] for each in repeats]) == pytest.approx(scatter, rel=0.2)
    sampled = repeat(0, mcmc=True)
    for end in ("selectivity_low95", "selectivity_high95"):
        assert sampled[end] == pytest.approx(repeats[0][end], abs=0.2 * sampled["selectivity_stderr"])


def test_the_command(cli):
    for name, each in (("a", fitted(5, 2, 0.01)), ("b", fitted(3, 0.1, 0.01, temperature=298))):
        each.save(name)
    found = cli("iast a b --fractions 0.15,0.85 --at pressure=1bar,10bar --json").json
    assert found["predictions"]["pressure"] == [1, 10]
    assert found["predictions"]["loading_2"]["value"] == pytest.approx([0.16832, 0.30749], rel=0.02)
    assert set(found["predictions"]["selectivity"]) >= {"value", "stderr", "low95", "high95"}
    assert [each["code"] for each in found["warnings"]] == ["extrapolated"]
    assert "up to 10" in found["warnings"][0]["message"]
    assert "selectivity" in cli("iast a b --fractions 15%,85% --at pressure=1bar").out
    assert "--fractions add up to 0.9" in cli("iast a b --fractions 0.1,0.8 --at pressure=1").err


def test_what_is_no_mixture_is_refused():
    first, at = fitted(5, 2, temperature=298), {"pressure": 1}
    with refused("conflict", "fits", "273 K"):
        fitkit.iast([first, fitted(3, 0.1, temperature=273)], [0.5, 0.5], at)
    with refused("bad-value", "fractions", "3 value"):
        fitkit.iast([first, first], [0.2, 0.3, 0.5], at)
    with refused("missing-value", "fits", "two gases"):
        fitkit.iast([first], [1], at)
    with refused("missing-unit", "fits", "relative"):
        fitkit.iast([first, fitted(3, 0.1, headers=("p/p0", "q (mmol/g)"), factors=(0.01, 1))], [0.5, 0.5], at)
    with refused("wrong-result", "fits", "spreading pressure"):
        fitkit.iast([first, fitkit.fit("lj-virial", "argon_second_virial", **QUICK)], [0.5, 0.5], at)


def test_the_fits_warnings_are_passed_on():
    data = {"p (bar)": BARS, "q (mmol/g)": BARS**0.4}
    found = fitkit.iast([fitkit.fit("langmuir", data, **QUICK), fitted(3, 0.1)], [0.5, 0.5], {"pressure": "1 bar"})
    assert "structured-residuals" in codes(found)
    assert found["loading_1_quote_high95"][0] > found["loading_1_high95"][0]


def test_a_formula_gives_what_the_same_isotherm_of_fitkits_does():
    loading = langmuir(3, 0.1).loading(BARS) + np.random.default_rng(1).normal(0, 0.01, BARS.size)
    data, first = {"p (bar)": BARS, "q (mmol/g)": loading}, fitted(5, 2)
    found, expected = (
        fitkit.iast([first, fitkit.fit(model, data, budget=False)], [0.15, 0.85], {"pressure": [0.01, 1, 30]})
        for model in ("loading = q*k*pressure/(1 + k*pressure)", "langmuir")
    )
    for name, tolerance in (("selectivity", 1e-5), ("selectivity_stderr", 1e-3), ("selectivity_low95", 0.02)):
        assert found[name].tolist() == pytest.approx(expected[name].tolist(), rel=tolerance)
