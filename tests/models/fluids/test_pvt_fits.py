"""Fits of equations of state to pressures, densities and temperatures."""

import runpy

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from helpers import ROOT, codes, message

import fitkit
from fitkit.physics.constants import GAS_CONSTANT

TRUTH = {"epsilon_k": 110.0, "sigma": 3.6}
T, P = np.repeat([180.0, 250, 400], 5), np.tile([0.5, 3, 10, 25, 60], 3)
RHO = fitkit.evaluate("lj-fluid", {"pressure": P, "temperature": T}, **TRUTH).values
STATED = {
    "density (mol/m3)": 1000 * RHO,
    "rho (g/cm3)": RHO * 0.0280134,
    "Vm (dm3/mol)": 1 / RHO,
    "specific volume (m3/kg)": 1 / (RHO * 28.0134),
    "density (amagat)": RHO * 22.41396954,
    "V (amagat)": 1 / (RHO * 22.41396954),
    "Z": P / (RHO * GAS_CONSTANT * T),
}


def values(result):
    return {name: estimate.value for name, estimate in result.parameters.items()}


def fit(data, name="lj-fluid", **settings):
    return fitkit.fit(name, pd.DataFrame(data), mcmc=False, **settings)


@pytest.mark.parametrize("header", STATED)
@pytest.mark.parametrize("settings", [{"fluid": "nitrogen"}, {"molar_mass": "28.0134 g/mol"}])
@pytest.mark.thorough
def test_every_way_to_state_a_density(header, settings):
    assert values(fit({"T (K)": T, "p (MPa)": P, header: STATED[header]}, **settings)) == pytest.approx(TRUTH, rel=1e-4)


def test_z_against_density_and_one_isotherm():
    assert values(fit({"T (K)": T, "density (mol/L)": RHO, "Z": STATED["Z"]})) == pytest.approx(TRUTH)
    assert values(fit({"p (MPa)": P[:5], "density (mol/L)": RHO[:5]}, temperature=180)) == pytest.approx(TRUTH)


@pytest.mark.parametrize(
    ("column", "fitted"), [("u_p (%)", "pressure"), ("u_rho (%)", "density"), ("u_Z", "z"), ("note", "density")]
)
def test_the_residual_is_in_the_quantity_with_the_uncertainty(column, fitted):
    result = fit({"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO, "Z": STATED["Z"], column: 0.01})
    assert [name for name in result.to_dict()["columns"] if not name.startswith("u_")][-1] == fitted
    assert values(result) == pytest.approx(TRUTH)


@pytest.mark.parametrize(
    ("data", "settings", "words", "code", "field"),
    [
        ({"T (K)": T, "p (MPa)": P, "rho (g/L)": RHO}, {}, "fluid=NAME", "missing-value", "settings"),
        (
            {"T (K)": T, "p (MPa)": P, "rho (g/L)": RHO},
            {"fluid": "phlogiston"},
            "molar_mass",
            "unknown-name",
            "settings",
        ),
        ({"T (K)": T, "p (MPa)": P, "rho (g/L)": RHO}, {"molar_mass": 0.028}, "kg/mol", "bad-value", "settings"),
        ({"p (MPa)": P, "rho (mol/L)": RHO}, {}, "temperature=KELVIN", "missing-value", "settings"),
        ({"T (K)": T, "p (MPa)": P}, {}, 'columns={"density": ', "missing-column", "columns"),
        (
            {"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO},
            {"wall": "heat", "fluid": "N2"},
            "vessel_volume=VALUE",
            "missing-value",
            "settings",
        ),
        (
            {"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO},
            {"impurity_fraction": 0.01},
            "impurity_size_ratio=VALUE",
            "missing-value",
            "settings",
        ),
        ({"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO}, {"wall_t": -0.1}, "from 0 to 1", "bad-value", "settings"),
        (
            {"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO},
            {"wall_t": 0.1, "wall": "off"},
            "only with wall=constant",
            "conflict",
            "settings",
        ),
    ],
)
def test_refusals(data, settings, words, code, field):
    with pytest.raises(fitkit.InputError, match=words) as refusal:
        fit(data, **settings)
    assert (refusal.value.code, refusal.value.field) == (code, field)


def test_a_density_of_zero_is_refused():
    with pytest.raises(fitkit.InputError, match="zero"):
        fit({"T (K)": T, "p (MPa)": P, "rho (mol/L)": np.where(P > 1, RHO, 0)})


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("lj-fluid", TRUTH),
        ("lj-fluid", {"epsilon_k": 380, "sigma": 5.8}),
        ("soft-sphere", TRUTH),
        ("van-der-waals", {"t_critical": 647, "p_critical": 22}),
        ("peng-robinson", {"t_critical": 304, "p_critical": 7.4, "acentric": 0.22}),
    ],
)
@pytest.mark.parametrize("pressures", [[0.001, 0.01, 0.9, 2, 8], [2, 3, 5, 8, 12]], ids=["vapour and liquid", "liquid"])
@pytest.mark.thorough
def test_below_the_critical_point_with_no_start(name, truth, pressures):
    critical = truth | fitkit.evaluate(name, {"temperature": 300}, **truth).derived
    state = {
        "temperature": np.repeat([0.75, 0.8, 0.9], 5) * critical["t_critical"],
        "pressure": np.tile(pressures, 3) * critical["p_critical"],
    }
    density = fitkit.evaluate(name, state, **truth).values * np.random.default_rng(0).normal(1, 1e-4, 15)
    result = fit({"T (K)": state["temperature"], "p (MPa)": state["pressure"], "rho (mol/L)": density}, name)
    assert result.parameters.keys() == truth.keys()
    assert all(
        abs(estimate.value - truth[key]) < 4 * estimate.stderr < 0.1 * truth[key]
        for key, estimate in result.parameters.items()
    )


def test_points_in_the_two_phase_region_or_out_of_range_are_named():
    temperature, density = np.append(T, [110, 1500]), np.append(RHO, [10, 1])
    pressure = fitkit.evaluate("lj-fluid", {"temperature": temperature, "density": density}, predict="z", **TRUTH)
    assert "(density 10; temperature 110) is in the model's two-phase" in message(pressure, "outside-validity")
    said = message(fit({"T (K)": temperature, "rho (mol/L)": density, "Z": pressure.values}), "outside-validity")
    assert "(row 15) is in the model's two-phase" in said
    assert "(row 16) is outside the equation's range" in said


def test_the_virial_series_of_an_isotherm_and_keyess_plot(tmp_path):
    state = {"density": np.linspace(0.1, 2, 15), "temperature": 250}
    pressure = fitkit.evaluate("lj-fluid", state, predict="pressure", **TRUTH).values
    result = fitkit.fit("virial", {"T (K)": 250, "p (MPa)": pressure, "rho (mol/L)": state["density"], "u_p (%)": 1e-3})
    for name, quantity in (("b", "second_virial"), ("c", "third_virial")):
        (exact,) = fitkit.evaluate("lj-fluid", {"temperature": 250}, predict=quantity, **TRUTH).values
        assert abs(result.parameters[name].value - exact) < 2 * result.parameters[name].stderr < 0.1 * abs(exact)
    result.save(tmp_path)
    curve = fitkit.open_result(tmp_path).figures()["keyes"].axes[0].lines[-1]
    intercept = np.polynomial.polynomial.polyfit(curve.get_xdata(), curve.get_ydata(), 2)[0]
    assert intercept == pytest.approx(result.parameters["b"].value, rel=1e-6)
    assert (tmp_path / "keyes.pdf").exists()
    assert "theory-error" in codes(
        fit({"p (MPa)": pressure, "rho (mol/L)": state["density"]}, "virial", temperature=250, terms=1)
    )
    with pytest.raises(fitkit.InputError, match=r'ranges=\{"temperature": ') as refusal:
        fit({"T (K)": T, "p (MPa)": P, "rho (mol/L)": RHO}, "virial")
    assert (refusal.value.code, refusal.value.field) == ("several-series", "ranges")


@pytest.mark.parametrize(
    ("name", "depth", "sigma", "rms"), [("lj-fluid", 93.45, 3.628, 0.08), ("soft-sphere", 91.38, 3.564, 0.28)]
)
@pytest.mark.thorough
def test_measured_nitrogen(validation, name, depth, sigma, rms):
    result = fitkit.fit(name, validation / "gases" / "nitrogen_pvt.csv")
    assert result.converged
    assert values(result) == {"epsilon_k": pytest.approx(depth, abs=0.01), "sigma": pytest.approx(sigma, abs=0.001)}
    assert 100 * result.to_dict()["relative_rms"] == pytest.approx(rms, abs=0.01)


def test_measured_argon_agrees_with_the_reference_equations(validation):
    measured = fitkit.fit("lj-fluid", validation / "gases" / "argon_pvt.csv", fluid="argon")
    assert measured.converged
    assert values(measured) == pytest.approx(values(fitkit.fit("lj-fluid", "argon_pvt_computed", mcmc=False)), rel=0.01)


def test_the_computed_table_is_what_its_script_gives(write):
    again = write(runpy.run_path(str(ROOT / "datasets" / "make_argon_pvt.py"))["table"]())
    np.testing.assert_allclose(fitkit.load(again)["density"], fitkit.load("argon_pvt_computed")["density"], rtol=1e-5)
    assert fitkit.load("argon_pvt_computed").source.kind == "computed"


def test_argon_from_150_kelvin_and_better_potentials():
    data = fitkit.load("argon_second_virial", ranges={"temperature": "150:"})
    assert fitkit.fit("lj-virial", data, mcmc=False).to_dict()["noise"]["reduced_chi_square"] == pytest.approx(
        5.4, abs=0.1
    )
    *better, plain = fitkit.run("potentials_compared").to_dict()["ranking"]
    assert plain["model"] == "lj-virial"
    assert {each["model"] for each in better} == {"mie-virial", "square-well-virial"}
    # With the scale inferred, this is a χ² under a fifth of the other's.
    assert all(each["log_likelihood"] - plain["log_likelihood"] > 57 / 2 * np.log(5) for each in better)


@pytest.mark.parametrize("fluid", ["Propane", "Ammonia", "Water"])
@pytest.mark.parametrize("held", [False, True])
@pytest.mark.thorough
def test_a_vapour_is_not_left_in_the_liquid_root(fluid, held):
    """Computed from each fluid's reference equation. The fit must at least match the textbook constants."""
    book = {
        "t_critical": PropsSI("Tcrit", fluid),
        "p_critical": PropsSI("pcrit", fluid) / 1e6,
        "acentric": PropsSI("acentric", fluid),
    }
    temperature = np.repeat(np.linspace(0.76, 0.92, 4), 4) * book["t_critical"]
    pressure = np.tile([0.2, 0.4, 0.6, 0.8], 4) * PropsSI("P", "T", temperature, "Q", 1, fluid)
    data = {
        "T (K)": temperature,
        "p (Pa)": pressure,
        "rho (mol/m3)": PropsSI("Dmolar", "T", temperature, "P", pressure, fluid),
    }
    fitted = fit(data, "peng-robinson", **({"acentric": book["acentric"]} if held else {}))
    assert fitted.to_dict()["relative_rms"] < fit(data, "peng-robinson", **book).to_dict()["relative_rms"]


@pytest.mark.parametrize(
    ("quantity", "given"), [("z", "density"), ("pressure", "molar_volume"), ("density", "pressure")]
)
def test_lmfit_takes_the_variables_by_name(quantity, given):
    columns = {"z": STATED["Z"], "density": RHO, "pressure": P, "molar_volume": 1000 / RHO}
    result = fitkit.get_model("lj-fluid", predict=quantity).fit(
        columns[quantity], temperature=T, **{given: columns[given]}
    )
    assert result.best_values == pytest.approx(TRUTH)


def test_an_isotherms_coefficients_need_no_temperature_and_hold_at_one():
    assert values(fit({"rho (mol/L)": [1, 2, 3], "Z": [0.99, 0.98, 0.97]}, "virial", terms=1)) == pytest.approx(
        {"b": -10}
    )
    assert "outside-validity" in codes(
        fitkit.evaluate("virial", {"temperature": [200, 400], "pressure": 1}, terms=1, b=-42)
    )
