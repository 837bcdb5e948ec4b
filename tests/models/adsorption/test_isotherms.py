"""The isotherm models, against check values, Gibbs's equation and data of known parameters."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message
from scipy import constants

import fitkit
from fitkit.simulation.library import NAMES

CASES = {
    "langmuir": {"q_max": 3, "affinity": 2},
    "frumkin": {"q_max": 3, "affinity": 2, "interaction": 2.5},
    "billiard": {"q_max": 6, "affinity": 2, "interaction": -3},
    "virial-isotherm": {"henry_constant": 6, "b2": 0.3, "b3": 0.05},
    "henry": {"henry_constant": 0.4},
    "freundlich": {"coefficient": 1.5, "exponent": 0.4},
    "sips": {"q_max": 3, "affinity": 2, "exponent": 1.6},
    "toth": {"q_max": 3, "affinity": 2, "exponent": 0.45},
    "dual-site-langmuir": {"q_max_1": 2, "affinity_1": 0.5, "q_max_2": 1, "affinity_2": 60},
}


def options_of(model):
    return {"billiard": {"interaction": "free"}, "virial-isotherm": {"order": 3}}.get(model, {})


def noisy(values, size, seed=0):
    return values + np.random.default_rng(seed).normal(0, size, len(values))


def assert_recovered(result, truth):
    for name, value in truth.items():
        assert abs(result.parameters[name].value - value) < 3.5 * result.parameters[name].stderr < abs(value), name


@pytest.mark.parametrize(
    ("data", "free_area", "expected"),
    [
        ("nitrogen", "langmuir", ("38.89", "0.1584", "0.387")),
        ("nitrogen", "quadratic", ("94.70", "0.08104", "0.549")),
        ("nitrogen", "cubic", ("100.15", "0.07446", "0.525")),
        ("methane", "langmuir", ("107.9", "0.1222", "2.889")),
        ("methane", "quadratic", ("241.8", "0.07629", "1.727")),
        ("methane", "cubic", ("257.5", "0.06891", "1.720")),
    ],
)
def test_langmuirs_mica(data, free_area, expected):
    found = fitkit.fit("billiard", f"langmuir_{data}_mica", free_area=free_area, mcmc=False).to_dict()
    values = [found["parameters"][name]["value"] for name in ("q_max", "affinity")] + [found["noise"]["scale"]["value"]]
    for value, text in zip(values, expected, strict=True):
        assert value == pytest.approx(float(text), abs=10.0 ** -len(text.partition(".")[2]))


def test_frumkins_step_is_where_symmetry_puts_it():
    step = np.exp(-3)
    at = {"pressure": [0, step * (1 - 1e-9), step * (1 + 1e-9)]}
    found = fitkit.evaluate("frumkin", at, predict="coverage", affinity=1, interaction=6)
    assert found.values[0] == 0
    assert found.values[1] == pytest.approx(1 - found.values[2], abs=1e-8)
    assert found.values[1] < 0.1
    assert codes(found) == {"phase-transition"}


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        *CASES.items(),
        *(("billiard", CASES["billiard"] | {"free_area": name}) for name in NAMES),
        ("toth", {"q_max": 3, "affinity": 2e4, "exponent": 3}),
        ("toth", {"q_max": 3, "affinity": 2e4, "exponent": 0.1}),
    ],
)
def test_gibbs_equation(model, settings):
    c = np.geomspace(1e-3, 30, 12)
    liquid = {"predict": "surface_tension", "solvent_tension": 72, "gibbs_factor": 2, "temperature": 300}
    lower, upper = (
        fitkit.evaluate(model, {"concentration": c * np.exp(step)}, **liquid, **settings).values
        for step in (-1e-4, 1e-4)
    )
    excess = fitkit.evaluate(model, {"concentration": c}, **settings).values * 1e-6
    np.testing.assert_allclose((lower - upper) / 2e-4 * 1e-3, 2 * constants.R * 300 * excess, rtol=1e-6)
    assert fitkit.evaluate(model, {"concentration": 0}, **liquid, **settings).values == pytest.approx(72)


def test_the_baselines_are_their_textbook_formulas():
    x = np.array([0.01, 0.3, 5])

    def loading(model):
        return fitkit.evaluate(model, {"pressure": x}, **CASES[model]).values

    np.testing.assert_allclose(loading("sips"), 3 * (2 * x) ** 1.6 / (1 + (2 * x) ** 1.6))
    np.testing.assert_allclose(loading("toth"), 6 * x / (1 + (2 * x) ** 0.45) ** (1 / 0.45))
    q = loading("virial-isotherm")
    np.testing.assert_allclose(q * np.exp(0.6 * q + 0.075 * q**2), 6 * x, rtol=1e-12)
    attracting = fitkit.evaluate("virial-isotherm", {"pressure": [0.18, 0.19]}, henry_constant=1, b2=-1)
    assert np.isfinite(attracting.values).tolist() == [True, False]


@pytest.mark.parametrize("model", CASES)
@pytest.mark.parametrize("scale", [1e-9, 1e6])
@pytest.mark.thorough
def test_no_start_is_needed_in_any_units(model, scale):
    x = np.geomspace(0.003, 40, 30)
    exact = fitkit.evaluate(model, {"pressure": x}, **CASES[model]).values
    data = {"pressure (Pa)": x / scale, "loading (mol/kg)": noisy(exact, 0.005) * scale}
    found = fitkit.fit(model, data, mcmc=False, **options_of(model))
    assert found.to_dict()["noise"]["scale"]["value"] == pytest.approx(0.005 * scale, rel=0.3)
    assert {flag.code for flag in found.warnings} == ({"implausible-value"} if scale < 1 else set())


@pytest.mark.parametrize("model", CASES)
@pytest.mark.thorough
def test_the_enthalpy_from_several_temperatures(model):
    at = {"pressure": np.tile(np.geomspace(0.003, 40, 16), 3), "temperature": np.repeat([280.0, 300, 330], 16)}
    truth = CASES[model] | ({"enthalpy_1": -15, "enthalpy_2": -35} if "dual" in model else {"enthalpy": -24})
    exact = fitkit.evaluate(model, at, temperature=300, **truth).values
    data = {"p (bar)": at["pressure"], "T (K)": at["temperature"], "q (mmol/g)": noisy(exact, 0.004, seed=1)}
    assert_recovered(fitkit.fit(model, data, temperature=300, mcmc=False, **options_of(model)), truth)


def test_the_enthalpy_is_the_isosteric_one():
    """Clausius and Clapeyron: ∂ ln p/∂(1/T) at constant loading is ΔH/R."""
    pressures = np.exp(-24e3 / constants.R * (1 / np.array([280.0, 330]) - 1 / 300))
    values = fitkit.evaluate(
        "billiard", {"pressure": pressures, "temperature": [280, 330]}, **CASES["billiard"], enthalpy=-24
    ).values
    assert values[0] == pytest.approx(values[1], rel=1e-10)


def test_sizes_and_energies_follow_the_units():
    c = np.geomspace(0.01, 50, 15)
    theta = noisy(fitkit.evaluate("billiard", {"concentration": c}, predict="coverage", affinity=2).values, 1e-6)
    per_area = 1e20 / (constants.Avogadro * np.sqrt(3) / 2 * 5**2)
    for header, q_max, more in (
        ("loading (umol/m2)", 1e6 * per_area, {}),
        ("loading (mg/g)", 1e3 * per_area * 200 * 94, {"specific_area": 200, "molar_mass": 94}),
    ):
        found = fitkit.fit("billiard", {"c (mM)": c, header: q_max * theta}, temperature=300, **more).derived
        assert found["diameter"].median == pytest.approx(5, rel=1e-4)
        assert found["diameter"].sd > 0
        assert found["q_saturation"].value == pytest.approx(0.511676 * q_max, rel=1e-4)
        assert found["free_energy"].value == pytest.approx(-constants.R * 0.3 * np.log(2000), rel=1e-4)
    assert set(fitkit.fit("billiard", "langmuir_methane_mica", mcmc=False).derived) == {
        "q_saturation",
        "henry_constant",
    }


def test_bet_area_and_range():
    x = np.linspace(0.05, 0.6, 23)
    loading = noisy(50 * 100 * x / ((1 - x) * (1 + 99 * x)), 0.02)
    data = pd.DataFrame({"p/p0": x, "loading (cm3(STP)/g)": loading})
    found = fitkit.fit("bet", data[x < 0.31], cross_section=16.2, mcmc=False)
    assert found.derived["surface_area"].value == pytest.approx(50 / 22413.97 * constants.Avogadro * 16.2e-20, rel=1e-3)
    assert not found.warnings
    assert "outside-validity" in codes(fitkit.fit("bet", data, choose_range="off", mcmc=False))
    absolute = {"p (kPa)": 101.3 * x[:10], "loading": loading[:10]}
    assert fitkit.fit("bet", absolute, saturation_pressure="1.013bar", mcmc=False).parameters[
        "c"
    ].value == pytest.approx(100, rel=0.03)
    with pytest.raises(fitkit.InputError, match="saturation_pressure=") as refusal:
        fitkit.fit("bet", absolute)
    assert (refusal.value.code, refusal.value.field) == ("missing-value", "settings")
    with pytest.raises(fitkit.InputError, match="reach") as refusal:
        fitkit.fit("bet", absolute, saturation_pressure="10kPa")
    assert (refusal.value.code, refusal.value.field) == ("unsuitable-data", "ranges")


def tensions(model, cmc, seed=0, **truth):
    c = np.geomspace(0.02, 30, 30)
    liquid = {"predict": "surface_tension", "solvent_tension": 72, "gibbs_factor": 2, "cmc": cmc}
    return {
        "c (mM)": c,
        "surface tension (mN/m)": noisy(
            fitkit.evaluate(model, {"concentration": c}, **liquid, **truth).values, 0.2, seed
        ),
    }


LIQUID = {"gibbs_factor": 2, "temperature": 298.15, "mcmc": False}


def test_a_plateau_is_fitted_cut_off_or_named():
    truth = {"q_max": 3.5, "affinity": 0.7}
    data = tensions("langmuir", 8, **truth)
    fitted = fitkit.fit("langmuir", data, **LIQUID)
    assert_recovered(fitted, truth | {"cmc": 8, "solvent_tension": 72})
    assert fitted.derived["area_per_molecule"].value == pytest.approx(1e26 / (3.5 * constants.Avogadro), rel=0.05)
    assert not fitted.warnings
    cut = fitkit.fit("langmuir", data, plateau="cut", **LIQUID)
    assert_recovered(cut, truth)
    assert "6 row(s)" in message(cut, "rows-left-out")
    assert "outside-validity" in codes(fitkit.fit("langmuir", data, plateau="off", **LIQUID))
    assert "gibbs_factor" in message(fitkit.fit("langmuir", data, temperature=298, mcmc=False), "assumed-condition")


@pytest.mark.parametrize(
    ("model", "truth"),
    [("frumkin", {"q_max": 3, "affinity": 0.1, "interaction": 3.5}), ("billiard", {"q_max": 5, "affinity": 1})],
)
@pytest.mark.thorough
def test_no_plateau_is_found_where_there_is_none(model, truth):
    for seed in range(5):
        assert_recovered(found := fitkit.fit(model, tensions(model, 1e3, seed, **truth), **LIQUID), truth)
        assert "cmc" not in found.parameters


@pytest.mark.thorough
def test_measured_surface_tensions_give_the_published_cmcs(validation):
    published = pd.read_csv(validation / "isotherms" / "surface_tension_published_fits.csv")
    assert not published.empty
    for row in published.itertuples():
        data = fitkit.load(validation / "isotherms" / "surface_tension.csv", where={"surfactant": row.surfactant})
        found = fitkit.fit("langmuir", data, plateau="fit", mcmc=False).parameters["cmc"]
        assert found.value == pytest.approx(float(row.cmc_mean.split()[0]), rel=0.2), row.surfactant


@pytest.mark.thorough
def test_the_interaction_is_held_until_it_is_freed():
    def is_fixed(model="billiard", **more):
        return fitkit.fit(model, "langmuir_methane_mica", mcmc=False, **more).parameters["interaction"].fixed

    assert is_fixed()
    assert is_fixed(fitkit.get_model("billiard"))
    assert not is_fixed(interaction="free")
    assert not is_fixed(start={"interaction": 1})
    assert not is_fixed(priors={"interaction": "normal(0, 2)"})
    assert not is_fixed(fitkit.get_model("billiard", interaction="free"))


def test_two_sites_that_are_one_are_not_identified():
    x = np.geomspace(0.01, 50, 25)
    assert "not-identified" in codes(
        fitkit.fit("dual-site-langmuir", {"p": x, "q": noisy(x / (1 + x), 0.01)}, mcmc=False)
    )


def test_slips_that_would_give_a_confident_wrong_number():
    liquid = tensions("langmuir", 8, q_max=3.5, affinity=0.7)
    assert "outside-validity" in codes(fitkit.fit("langmuir", liquid, **LIQUID | {"temperature": 25}))
    x, temperatures = np.tile(np.geomspace(0.01, 0.9, 8), 2), np.repeat([297.0, 300], 8)
    y = noisy(10 * x / (1 + 10 * x), 0.002)
    drifting = fitkit.fit("langmuir", {"p/p0": x, "T (K)": temperatures, "q": y}, mcmc=False)
    assert "condensation" in message(drifting, "assumed-condition")
    assert "3 K apart" in message(drifting, "extrapolated")
    by_volume = fitkit.fit("langmuir", {"p": x, "q (cm3/g)": y}, cross_section=0.162, mcmc=False)
    assert {"unusual-value", "unused-setting"} <= codes(by_volume)
    assert "outside-validity" in codes(fitkit.fit("billiard", {"p": x, "coverage": y}, mcmc=False))
    with pytest.raises(fitkit.InputError, match="rises") as refusal:
        fitkit.fit("langmuir", {"c (M)": x, "surface_tension (mN/m)": 72 + 2 * x})
    assert (refusal.value.code, refusal.value.field) == ("unsuitable-data", "data")
    by_weight = fitkit.fit("langmuir", {"c (mg/L)": x, "q": y}, molar_mass=100, temperature=300, mcmc=False)
    assert by_weight.derived["free_energy"].value == pytest.approx(-constants.R * 0.3 * np.log(1e6), rel=0.01)


def test_an_evaluation_says_what_its_constants_refer_to():
    assert fitkit.evaluate("langmuir", {"pressure": "0,50kPa"}, q_max=4, affinity=0.02).values.tolist() == [0, 2]
    assert "mixed-units" in codes(fitkit.evaluate("langmuir", {"pressure": "1bar,5kPa"}, q_max=4, affinity=1))
    hot = fitkit.evaluate("langmuir", {"pressure": 1, "temperature": 400}, q_max=4, affinity=1, enthalpy=-20)
    assert "25 °C" in message(hot, "assumed-condition")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.thorough
def test_a_step_at_a_point_leaves_the_errors_finite(seed):
    x = np.geomspace(0.05, 20, 25)
    exact = fitkit.evaluate("frumkin", {"pressure": x}, q_max=3, affinity=0.05, interaction=6).values
    found = fitkit.fit("frumkin", {"p": x, "q": noisy(exact, 0.02, seed)}, mcmc=False)
    assert_recovered(found, {"q_max": 3, "interaction": 6})


def test_a_warning_names_its_argument_and_its_cure():
    hot = fitkit.evaluate("langmuir", {"pressure": 1, "temperature": 400}, q_max=4, affinity=1, enthalpy=-20)
    (warning,) = hot.warnings
    assert (warning.code, warning.field) == ("assumed-condition", "settings")
    assert warning.cure == "If not, give temperature=KELVIN."
    assert warning.message.endswith(warning.cure)
