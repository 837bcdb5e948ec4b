"""The isosteric heat against loading."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused, values
from scipy import constants, optimize

import fitkit

QUICK = {"mcmc": False, "budget": False}
R = constants.R / 1000
KELVIN = (273.15, 298.15, 323.15)
BARS = np.geomspace(0.005, 20, 20)
SITES = ((1.5, 10.0, 36.0), (2.5, 0.3, 24.0))


def activities(bars, kelvin):
    return [affinity * bars * np.exp(heat / R * (1 / kelvin - 1 / 298.15)) for _, affinity, heat in SITES]


def two_sites(bars, kelvin):
    return sum(site[0] * each / (1 + each) for site, each in zip(SITES, activities(bars, kelvin), strict=True))


def true_heat(loading):
    """The sites' heats, weighted by how fast each fills."""
    bars = optimize.brentq(lambda each: two_sites(each, 298.15) - loading, 1e-9, 1e6)
    weights = [site[0] * each / (1 + each) ** 2 for site, each in zip(SITES, activities(bars, 298.15), strict=True)]
    return np.average([site[2] for site in SITES], weights=weights)


def isotherms(noise=0.002, seed=0):
    bars, kelvin = np.tile(BARS, 3), np.repeat(KELVIN, BARS.size)
    loading = two_sites(bars, kelvin) * (1 + np.random.default_rng(seed).normal(0, noise, bars.size))
    return pd.DataFrame({"p (bar)": bars, "T (K)": kelvin, "q (mmol/g)": loading})


def heats(result, loadings, **more):
    return result.predict({"loading": loadings, **more}, predict="isosteric_heat")


def test_two_sites_give_their_weighted_heat():
    result = fitkit.fit("dual-site-langmuir", isotherms(1e-7), temperature=298.15, **QUICK)
    found = heats(result, [0.5, 1.5, 3])
    assert found["value"].tolist() == pytest.approx([true_heat(each) for each in (0.5, 1.5, 3)], rel=1e-5)
    assert (found.attrs["unit"], found.attrs["warnings"]) == ("kJ/mol", [])
    assert "heat" in result.figures()
    beyond = heats(result, [3.99, 5])
    assert {each.code for each in beyond.attrs["warnings"]} == {"extrapolated", "outside-validity"}
    assert np.isnan(beyond["value"][1])


def test_a_formula_gives_its_heat_too():
    data = isotherms().assign(
        **{"q (mmol/g)": lambda each: 1 / (1 + 1 / activities(each["p (bar)"], each["T (K)"])[0])}
    )
    formula = "loading = q/(1 + 1/(k*pressure*exp(h/0.008314462618*(1/temperature - 1/298.15))))"
    found = heats(fitkit.fit(formula, data, **QUICK), [0.2, 0.7])
    assert found["value"].tolist() == pytest.approx([36, 36], rel=1e-5)


def test_the_thermal_virial_equation_is_linear_regression():
    data = isotherms()
    n, kelvin = data["q (mmol/g)"].to_numpy(), data["T (K)"].to_numpy()
    design = np.column_stack([*(n**i / kelvin for i in range(4)), *(n**i for i in range(2))])
    expected, squares = np.linalg.lstsq(design, np.log(data["p (bar)"] / n), rcond=None)[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares / (n.size - 6))
    found = fitkit.fit("thermal-virial", data, a_terms=4, b_terms=2, **QUICK)
    assert list(values(found).values()) == pytest.approx(expected, rel=1e-5)
    assert list(values(found, "stderr").values()) == pytest.approx(errors, rel=1e-3)
    assert heats(found, 2)["value"][0] == pytest.approx(-R * np.polyval(expected[3::-1], 2), rel=1e-5)
    pressure = found.predict({"loading": 2, "temperature": 300})["value"][0]
    assert found.predict({"pressure": pressure, "temperature": 300})["value"][0] == pytest.approx(2, rel=1e-8)


def test_the_criterion_finds_the_terms_that_made_the_data():
    n, kelvin = np.tile(np.linspace(0.1, 5, 25), 3), np.repeat(KELVIN, 25)
    pressure = n * np.exp((-3600 + 200 * n - 15 * n**2) / kelvin + 9 + np.random.default_rng(0).normal(0, 0.003, 75))
    found = fitkit.fit("thermal-virial", {"p (kPa)": pressure, "T (K)": kelvin, "q (mmol/g)": n}, budget=False)
    assert values(found) == pytest.approx({"a0": -3600, "a1": 200, "a2": -15, "b0": 9}, rel=0.01)
    assert found.verdict == "sound"
    named = fitkit.fit("thermal-virial", {"p (kPa)": pressure, "T (K)": kelvin, "q (mmol/g)": n}, a3=0, **QUICK)
    assert values(named) == pytest.approx(values(found) | {"a3": 0}, rel=1e-6)


@pytest.mark.parametrize("model", ["thermal-virial", "toth"])
def test_the_quoted_band_holds_the_heat_of_a_model_that_misfits(model):
    loadings = np.linspace(0.4, 3, 8)
    found = heats(fitkit.fit(model, isotherms(), **QUICK), loadings, temperature=298.15)
    truth = np.array([true_heat(each) for each in loadings])
    assert ((found["quote_low95"] < truth) & (truth < found["quote_high95"])).all()
    assert np.median(found["quote_high95"] - found["value"]) < (4 if model == "thermal-virial" else 12)
    assert ("thermal-virial" in " ".join(each.message for each in found.attrs["warnings"])) == (model == "toth")


@pytest.mark.parametrize("model", ["dual-site-langmuir", "thermal-virial"])
def test_a_file_for_each_temperature_is_one_family(model, tmp_path):
    data = isotherms()
    files = [each for _, each in data.groupby("T (K)")]
    fitkit.fit(model, files, **QUICK).save(tmp_path / "fit")
    joint, pooled = fitkit.open_result(tmp_path / "fit"), fitkit.fit(model, data, **QUICK)
    assert set(joint.parameters) == set(pooled.parameters)
    found, expected = (heats(each, [1, 2]) for each in (joint, pooled))
    assert found["value"].tolist() == pytest.approx(expected["value"].tolist(), abs=2 * expected["stderr"].max())
    assert not found.attrs["warnings"]
    assert "extrapolated" not in codes(joint)


def test_sets_with_constants_of_their_own_are_not_linked():
    found = fitkit.fit("langmuir", isotherms(), by="temperature", separate=["affinity"], **QUICK)
    assert not any("enthalpy" in name for name in found.parameters)
    assert len(found.parameters) == 4
    assert "enthalpy" in fitkit.fit("langmuir", isotherms(), by="temperature", separate=["q_max"], **QUICK).parameters


def test_one_isotherm_has_no_heat():
    one = isotherms()[:20]
    with refused("wrong-result", "predict", "several temperatures"):
        heats(fitkit.fit("langmuir", one, **QUICK), 1)
    with refused("unsuitable-data", "data", "several temperatures"):
        fitkit.fit("thermal-virial", one, **QUICK)


def test_rows_with_no_logarithm_are_named():
    data = isotherms()
    data.loc[0, ["p (bar)", "q (mmol/g)"]] = 0
    assert "positive" in message(fitkit.fit("thermal-virial", data, **QUICK), "rows-left-out")


def test_butane_on_carbon_agrees_with_its_isosteres(validation):
    data = pd.read_csv(validation / "sorption" / "pygaps" / "bax1500_butane.csv", comment="#")
    found = heats(fitkit.fit("thermal-virial", data, **QUICK), [2, 4, 6, 8])
    for row in found.itertuples():
        isostere = {
            1 / kelvin: np.interp(row.loading, each["loading (mmol/g)"], np.log(each["pressure (bar)"]))
            for kelvin, each in data.groupby("temperature (K)")
        }
        assert row.quote_low95 < -R * np.polyfit(list(isostere), list(isostere.values()), 1)[0] < row.quote_high95
        assert row.quote_high95 - row.value < 10


def test_a_temperature_or_a_prior_for_all_the_sets_does_not_part_them():
    files = [each for _, each in isotherms().groupby("T (K)")]
    more = {"temperature": 298.15, "priors": {"affinity_2": "uniform(1, 100)"}}
    found = values(fitkit.fit("dual-site-langmuir", files, **more, **QUICK))
    assert (found["affinity_2"], found["enthalpy_2"]) == pytest.approx((10, -36), rel=0.02)
