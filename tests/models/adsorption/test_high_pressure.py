"""Real gases, excess loadings and diluted gases, with data made from CoolProp's densities and fugacities."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PT_INPUTS, AbstractState
from helpers import codes, message, refused, values

import fitkit

QUICK = {"mcmc": False, "budget": False}
BARS = np.array([2.0, 5, 10, 15, 20, 30, 40, 55, 70, 90, 110, 130, 150])
METHANE = {"adsorptive": "CH4", "temperature": 298.15}


def gas(name, bars, kelvin):
    """The density in mol/L and the fugacity in bar."""
    state, found = AbstractState("HEOS", name), []
    for bar, temperature in np.broadcast(bars, kelvin):
        state.update(PT_INPUTS, 1e5 * bar, temperature)
        found.append((state.rhomolar() / 1000, bar * state.fugacity_coefficient(0)))
    return np.transpose(found)


def langmuir(fugacity, affinity=0.06):
    return 10 * affinity * fugacity / (1 + affinity * fugacity)


def noise(count, size=0.003, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


def methane_excess(header="uptake (mmol/g)", factor=1):
    density, fugacity = gas("Methane", BARS, 298.15)
    return pd.DataFrame(
        {"p (bar)": BARS, header: factor * (langmuir(fugacity) * (1 - density / 23) + noise(BARS.size))}
    )


def test_an_excess_gives_the_absolute_isotherm():
    found = fitkit.fit("langmuir", methane_excess(), amount="excess", **METHANE, budget=False)
    assert values(found) == pytest.approx({"q_max": 10, "affinity": 0.06, "adsorbed_density": 23}, rel=0.005)
    assert found.verdict == "sound"
    assert "Setzmann" in " ".join(found.to_dict()["notes"])


@pytest.mark.parametrize("model", ["toth", "sips", "frumkin", "dual-site-langmuir", "virial-isotherm", "freundlich"])
def test_every_isotherm_takes_an_excess(model):
    parameters = {name: each.value for name, each in fitkit.get_model(model).make_params().items()}
    parameters |= {name: value / 20 for name, value in parameters.items() if "affinity" in name}
    density, fugacity = gas("Methane", BARS, 298.15)
    absolute = fitkit.evaluate(model, {"pressure": fugacity}, **parameters).values
    at = {"pressure": [f"{each} bar" for each in BARS]}
    found = fitkit.evaluate(model, at, adsorbed_density=25, **METHANE, **parameters)
    assert found.values == pytest.approx(absolute * (1 - density / 25), rel=1e-8)


@pytest.mark.parametrize(("unit", "factor"), [("mmol/g", 1), ("mg/g", 16.0428), ("cm3(STP)/g", 22.41397)])
def test_an_adsorbed_volume_in_any_unit(unit, factor):
    density, fugacity = gas("Methane", BARS, 298.15)
    data = {"p (MPa)": BARS / 10, f"q ({unit})": factor * (langmuir(fugacity) - 0.4 * density + noise(BARS.size))}
    found = fitkit.fit("langmuir", data, adsorbed_volume=0.4, **METHANE, **QUICK)
    assert values(found) == pytest.approx({"q_max": 10 * factor, "affinity": 0.6}, rel=0.005)


def test_an_excess_at_several_temperatures_gives_the_enthalpy():
    bars, kelvin = np.tile(BARS, 3), np.repeat([273.15, 298.15, 323.15], BARS.size)
    density, fugacity = gas("Methane", bars, kelvin)
    affinity = 0.06 * np.exp(14 / 8.314462618e-3 * (1 / kelvin - 1 / 298.15))
    excess = langmuir(fugacity, affinity) * (1 - density / 23) + noise(bars.size)
    data = {"p (bar)": bars, "T (K)": kelvin, "q (mmol/g)": excess}
    found = fitkit.fit("langmuir", data, amount="excess", **METHANE, **QUICK)
    assert found.parameters["enthalpy"].value == pytest.approx(-14, abs=0.05)
    assert found.predict({"loading": 4}, predict="isosteric_heat")["value"][0] == pytest.approx(14, abs=0.05)
    virial = fitkit.fit("thermal-virial", data, amount="excess", adsorbed_density=23, adsorptive="CH4", **QUICK)
    assert virial.predict({"loading": 4}, predict="isosteric_heat")["value"][0] == pytest.approx(14, abs=0.3)


def test_a_real_gas_is_fitted_or_named():
    bars = np.linspace(1, 50, 12)
    data = {"p (bar)": bars, "q (mmol/g)": langmuir(gas("CO2", bars, 298.15)[1]) + noise(12)}
    known = {"adsorptive": "carbon dioxide", "temperature": 298.15, **QUICK}
    real = fitkit.fit("langmuir", data, gas="real", **known)
    assert values(real) == pytest.approx({"q_max": 10, "affinity": 0.06}, rel=0.005)
    assert not real.warnings
    assert f"{gas('CO2', 50, 298.15)[1, 0] / 50:.2f} times" in message(
        fitkit.fit("langmuir", data, **known), "non-ideal-gas"
    )
    assert "non-ideal-gas" in codes(fitkit.fit("langmuir", data, adsorptive="CO2", **QUICK))
    assert "non-ideal-gas" not in codes(fitkit.fit("langmuir", data, gas="ideal", **known))
    assert "non-ideal-gas" not in codes(fitkit.fit("langmuir", data, units={"pressure": "psi"}, **known))


@pytest.mark.parametrize("step", [1, 2])
def test_a_loading_that_falls_is_not_to_be_quoted(step):
    found = fitkit.fit("langmuir", methane_excess()[::step], **QUICK)
    assert "amount=" in message(found, "excess-loading")
    assert found.verdict == "do-not-quote"


def test_a_stated_excess_is_named_only_where_the_gas_is_dense():
    data = methane_excess("Excess uptake (mmol/g)")
    rising = data[data["p (bar)"] < 45]
    assert "excess-loading" in codes(found := fitkit.fit("langmuir", rising, **QUICK))
    assert found.verdict == "caution"
    assert "excess-loading" not in codes(fitkit.fit("langmuir", rising, amount="absolute", **QUICK))
    assert "excess-loading" not in codes(fitkit.fit("langmuir", rising, units={"pressure": "kPa"}, **QUICK))


def test_a_noisy_plateau_or_one_slip_is_no_excess():
    alarms = 0
    for seed in range(60):
        bars = np.geomspace(1, 2000, 8 + seed % 20)
        loading = langmuir(bars) * (1 + noise(bars.size, 0.03, seed))
        if seed % 3 == 0:
            loading[-1 - seed % 2] *= 0.8 if seed % 2 == 0 else 1.2
        alarms += "excess-loading" in codes(fitkit.fit("langmuir", {"p (bar)": bars, "q": loading}, **QUICK))
    assert alarms == 0


def test_what_a_real_gas_lacks_is_asked_for():
    data = methane_excess()
    with refused("missing-value", "settings", "adsorptive="):
        fitkit.fit("langmuir", data, amount="excess", temperature=298)
    with refused("missing-value", "settings", "temperature="):
        fitkit.fit("langmuir", data, gas="real", adsorptive="CH4")
    with refused("unknown-name", "settings", "methane"):
        fitkit.fit("langmuir", data, gas="real", adsorptive="methan", temperature=298)
    with refused("missing-unit", "units", "no unit"):
        fitkit.fit("langmuir", data.rename(columns={"p (bar)": "p"}), gas="real", **METHANE)
    with refused("bad-cell", "ranges", "condenses at 57.2. bar"):
        fitkit.fit("langmuir", data, gas="real", adsorptive="CO2", temperature=293.15)


def test_nitrogen_above_its_critical_point_gives_no_area():
    data = {"p (bar)": BARS / 150, "q (mmol/g)": langmuir(BARS) + noise(BARS.size)}
    assert "surface_area" in fitkit.fit("langmuir", data, adsorptive="N2", temperature=77.4, **QUICK).derived
    assert "surface_area" not in fitkit.fit("langmuir", data, adsorptive="N2", temperature=298, **QUICK).derived


@pytest.mark.parametrize(("header", "factor"), [("mole fraction CO2", 1), ("y CO2 (%)", 100)])
def test_a_diluted_gas_is_fitted_against_its_partial_pressure(header, factor):
    fractions = np.linspace(0.02, 0.9, 12)
    data = {
        "p (bar)": np.full(12, 60.0),
        header: factor * fractions,
        "q (mmol/g)": langmuir(60 * fractions) + noise(12),
    }
    found = fitkit.fit("langmuir", data, **QUICK)
    assert values(found) == pytest.approx({"q_max": 10, "affinity": 0.06}, rel=0.005)
    assert codes(found) == {"mixture"}
    assert "partial pressure" in message(found, "mixture")
    assert not found.to_dict()["unread_columns"]
    data["partial pressure (bar)"] = data.pop("p (bar)") * fractions
    assert values(fitkit.fit("langmuir", data, **QUICK)) == pytest.approx(values(found), rel=1e-6)
