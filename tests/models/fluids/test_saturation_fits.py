"""Fits to vapour pressures and densities, and the choice of a phase."""

import json
import pickle

import feos
import numpy as np
import pytest
import si_units as si
from helpers import codes, message, refused, values
from scipy import optimize

import fitkit

PROPANE = {"segments": 2.002, "sigma": 3.6184, "epsilon_k": 208.11}
ARGON = {"epsilon_k": 119.8, "sigma": 3.405}
CUBIC = {"t_critical": 369.83, "p_critical": 4.248, "acentric": 0.152}
T = np.arange(200.0, 351, 10)
BOTH = ("vapour_pressure", "saturated_liquid_density")


def fit(name, data, **given):
    return fitkit.fit(name, data, **{"mcmc": False, "budget": False, **given})


def exact(name, quantity, truth, **at):
    return fitkit.evaluate(name, at or {"temperature": T}, predict=quantity, **truth).values


def table(name="peng-robinson", truth=CUBIC, noise=(0.003, 0.003), stated=(), temperature=T):
    rng, found = np.random.default_rng(3), {"T (K)": temperature}
    for header, quantity, size in zip(("Psat (MPa)", "rho_l (mol/L)"), BOTH, noise, strict=True):
        found[header] = exact(name, quantity, truth, temperature=temperature) * rng.normal(1, size, temperature.size)
    return found | {f"u_{each} (%)": np.full(temperature.size, u) for each, u in zip(BOTH, stated, strict=False)}


def assert_recovers(result, truth):
    for name, value in truth.items():
        estimate = result.parameters[name]
        assert abs(estimate.value - value) < 3.5 * estimate.stderr < 0.2 * value


@pytest.mark.parametrize(
    ("name", "truth", "temperature"),
    [
        ("lj-fluid", ARGON, np.linspace(90, 155, 12)),
        ("van-der-waals", {"t_critical": 150, "p_critical": 4.9}, np.linspace(70, 145, 12)),
        ("pc-saft", {"segments": 7.9849, "sigma": 3.9869, "epsilon_k": 257.75}, np.linspace(380, 720, 12)),
    ],
)
def test_a_table_of_saturation_is_fitted_in_all_its_quantities(name, truth, temperature):
    result = fit(name, table(name, truth, temperature=temperature))
    assert ([each["name"] for each in result.to_dict()["sets"]], result.warnings) == (list(BOTH), [])
    assert_recovers(result, truth)


def test_sets_with_no_errors_share_one_as_a_plain_fit_of_relative_residuals_does():
    data = table(noise=(0.005, 0.0005))
    measured = np.concatenate([data["Psat (MPa)"], data["rho_l (mol/L)"]])

    def model(p):
        return np.concatenate([exact("peng-robinson", each, dict(zip(CUBIC, p, strict=True))) for each in BOTH])

    result = fit("peng-robinson", data)
    sizes = model(list(values(result).values()))
    plain = optimize.least_squares(lambda p: (model(p) - measured) / sizes, list(CUBIC.values()), x_scale="jac")
    share = np.sqrt(2 * plain.cost / (measured.size - 3))
    errors = share * np.sqrt(np.diag(np.linalg.inv(plain.jac.T @ plain.jac)))
    assert (np.array(list(values(result).values())) - plain.x) / errors == pytest.approx([0, 0, 0], abs=0.01)
    assert list(values(result, "stderr").values()) == pytest.approx(errors, rel=0.01)
    noises = [each["noise"] for each in result.to_dict()["sets"]]
    assert [(each["scale"]["value"], each["dof"]) for each in noises] == [(pytest.approx(share, rel=0.01), 29)] * 2


def test_stated_errors_are_kept_if_they_hold_and_else_added_to_in_quadrature():
    kept = fit("peng-robinson", table(stated=(0.3, 0.3)))
    assert ([each["noise"]["kind"] for each in kept.to_dict()["sets"]], kept.warnings) == (["stated"] * 2, [])
    inferred, added = fit("peng-robinson", table()), fit("peng-robinson", table(stated=(0.15, 0.15)))
    whole, part = (each.to_dict()["noise"]["scale"]["value"] for each in (inferred, added))
    assert np.hypot(part, 0.0015) == pytest.approx(whole, rel=0.01)
    assert values(added, "stderr") == pytest.approx(values(inferred, "stderr"), rel=0.01)
    assert "in quadrature" in message(added, "misfit")
    apart = fit("peng-robinson", table(stated=(0.15, 0.15)), noise="scaled")
    assert [each["noise"]["kind"] for each in apart.to_dict()["sets"]] == ["scaled"] * 2


def test_the_posterior_and_a_reopened_fit_have_the_shared_error(tmp_path):
    result = fitkit.fit("peng-robinson", table(stated=(0.15, 0.15)), rivals=["redlich-kwong"])
    scale = result.to_dict()["noise"]["scale"]
    assert (scale["median"], scale["sd"]) == pytest.approx((scale["value"], scale["stderr"]), rel=0.15)
    assert values(result, "sd") == pytest.approx(values(result, "stderr"), rel=0.12)
    assert codes(result) == {"misfit"}
    assert {"coexistence", "clausius_clapeyron"} <= set(result.figures())
    result.save(tmp_path / "saved")
    for again in (fitkit.open_result(tmp_path / "saved"), pickle.loads(pickle.dumps(result))):
        new = again.predict({"temperature": 250}, predict="vapour_pressure").iloc[0]
        reach = (new.quote_high95 - new.quote_low95) / (2 * new.value)
        assert reach == pytest.approx(2.1 * np.hypot(scale["value"], 0.0015), rel=0.12)


def test_pc_saft_goes_to_feos(tmp_path):
    result = fit("pc-saft", "propane_saturation_computed")
    # Gross and Sadowski fitted the same properties, and CoolProp's propane has its critical point at 369.89 K.
    assert values(result) == pytest.approx(PROPANE, rel=0.005)
    assert 1.01 < result.derived["t_critical"].value / 369.89 < 1.04
    (path := tmp_path / "propane.json").write_text(result.table("feos"))
    assert json.loads(path.read_text())[0]["identifier"] == {"name": "propane", "formula": "C3H8"}
    theirs = feos.PhaseEquilibrium.pure(
        feos.EquationOfState.pcsaft(feos.Parameters.from_json(["propane"], str(path))), 300 * si.KELVIN
    )
    pressure, density = (result.predict({"temperature": 300}, predict=each).value[0] for each in BOTH)
    assert theirs.vapor.pressure() / (si.MEGA * si.PASCAL) == pytest.approx(pressure, rel=1e-7)
    assert theirs.liquid.mass_density() / (si.KILOGRAM / si.METER**3) == pytest.approx(44.097 * density, rel=1e-7)


def test_feos_gets_the_name_that_a_thermoml_file_has(validation):
    result = fit("pc-saft", validation / "fluids" / "furans.xml", fluid="furan")
    assert json.loads(result.table("feos"))[0]["identifier"] == {"name": "furan", "formula": "C4H4O"}


def test_a_saturation_table_and_a_comparison(cli):
    assert cli("fit peng-robinson propane_saturation_computed --no-mcmc --no-budget --out saved").status == 0
    rows = cli("export saved --values --format csv").out.splitlines()
    assert float(next(row for row in rows if row.startswith("300")).split(",")[1]) == pytest.approx(0.9977, rel=0.02)
    ranking = cli("compare propane_saturation_computed van-der-waals peng-robinson --no-mcmc --json").json["ranking"]
    assert [(each["model"], each["n_parameters"]) for each in ranking] == [("peng-robinson", 4), ("van-der-waals", 3)]


def test_bare_arrays_and_an_error_for_one_quantity():
    arrays = dict(zip(("temperature", *BOTH), table().values(), strict=True))
    result = fit("peng-robinson", arrays, errors={"vapour_pressure": "0.3%"})
    assert_recovers(result, CUBIC)
    assert [each["noise"]["reduced_chi_square"] is None for each in result.to_dict()["sets"]] == [False, True]


def test_vapour_pressures_alone():
    bare = {"T (K)": T, "p (MPa)": table()["Psat (MPa)"]}
    with refused("missing-column", "columns", r'is the vapour pressure, say so with columns=\{"vapour_pressure"'):
        fit("peng-robinson", bare)
    named = {"columns": {"vapour_pressure": "p (MPa)"}}
    assert "Fit a liquid density" in message(fit("peng-robinson", bare, **named), "theory-error")
    assert fit("peng-robinson", bare, acentric=0.152, **named).warnings == []


def test_nothing_is_saturated_above_the_critical_point():
    found = fitkit.evaluate("lj-fluid", {"temperature": [120, 161]}, predict="vapour_pressure", **ARGON)
    assert found.values == pytest.approx([1.0538967, np.nan], rel=1e-7, nan_ok=True)
    assert "critical point" in message(found, "outside-validity")


@pytest.mark.parametrize("phase", ["liquid", "stable", None])
def test_a_stated_phase(phase):
    settings = ARGON | ({"phase": phase} if phase else {})
    found = fitkit.evaluate("lj-fluid", {"temperature": 100, "pressure": [0.1, 0.5]}, **settings)
    # The model boils at 0.276 MPa, and its vapour at 0.1 MPa follows B alone.
    vapour = 1 / (8.31446 + exact("lj-virial", None, ARGON, temperature=100)[0] / 1000)
    expected = [32.979505 if phase == "liquid" else vapour, 33.017721]
    assert (found.values, found.warnings) == (pytest.approx(expected, abs=2e-4), [])


@pytest.fixture(scope="module")
def boiling():
    """A liquid at 1 bar, of which the two hottest points are superheated: this hexane boils at 342 K."""
    truth, temperature = {"t_critical": 507.6, "p_critical": 3.025, "acentric": 0.301}, np.arange(280.0, 351, 5)
    density = exact("peng-robinson", "density", truth | {"phase": "liquid"}, temperature=temperature, pressure=0.1)
    noisy = density * np.random.default_rng(0).normal(1, 3e-4, density.size)
    return truth, {"T (K)": temperature, "p (bar)": np.ones(density.size), "density (mol/L)": noisy}


def test_a_liquid_at_its_boiling_point_is_no_fault(boiling):
    truth, data = boiling
    result = fit("peng-robinson", data, acentric=0.301)
    assert result.warnings == []
    assert_recovers(result, {name: truth[name] for name in ("t_critical", "p_critical")})
    # Among the data it predicts their liquid, and far from them the stable vapour.
    predicted = result.predict({"temperature": [348, 348], "pressure": [0.1, 0.01]}).value
    assert list(predicted) == pytest.approx([data["density (mol/L)"][-1], 0.01 / (0.0083145 * 348)], rel=0.01)
    assert (
        fit("peng-robinson", data, acentric=0.301, phase="stable").to_dict()["parameters"]
        != result.to_dict()["parameters"]
    )


def test_a_stated_vapour_ends_at_its_spinodal():
    found = fitkit.evaluate("lj-fluid", {"temperature": 100, "pressure": [0.5, 5]}, phase="vapor", **ARGON)
    assert (0.6 < found.values[0] < 0.8, np.isnan(found.values[1])) == (True, True)
    assert "has no vapour at pressure = 5" in message(found, "outside-validity")


def test_a_point_whose_side_has_no_root_is_two_phase():
    temperature, pressure = np.array([200.0, 300, 450, 200, 300, 450, 100]), np.array([1.0, 1, 1, 20, 20, 20, 5])
    density = exact("lj-fluid", "density", ARGON, temperature=temperature, pressure=pressure)
    density[-1] = 0.3
    data = {"T (K)": temperature, "p (MPa)": pressure, "density (mol/L)": density}
    assert "(row 6) is across the model's two-phase" in message(fit("lj-fluid", data, **ARGON), "outside-validity")


@pytest.mark.parametrize(("hottest", "is_warned"), [(260, True), (600, False)])
def test_a_dilute_gas_needs_a_wide_range_of_temperature(hottest, is_warned):
    temperature, pressure = np.tile(np.linspace(200, hottest, 4), 3), np.repeat([0.3, 0.6, 1], 4)
    density = exact("lj-fluid", "density", ARGON, temperature=temperature, pressure=pressure)
    noisy = density * np.random.default_rng(0).normal(1, 1e-5, density.size)
    result = fit("lj-fluid", {"T (K)": temperature, "p (MPa)": pressure, "density (mol/L)": noisy})
    assert ("dilute" in message(result, "theory-error")) == is_warned


def test_the_pressure_beside_a_liquids_density():
    data = table()
    curve = {"T (K)": T, "p (MPa)": data["Psat (MPa)"], "liquid density (mol/L)": data["rho_l (mol/L)"]}
    assert fitkit.load(curve).quantities == ["temperature", *BOTH]
    assert fitkit.load(curve | {"p (MPa)": np.full(T.size, 5.0)}).quantities == ["temperature", "pressure", "density"]
    assert fitkit.load({"T (K)": T, "Saturation pressure (kPa)": T}).quantities == ["temperature", "vapour_pressure"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("first", "given", "second", "segments"),
    [
        ("propane.xml", "--table 1,2", "", 2.057),
        ("r236ea.xml", "--range temperature=:391 --table 1,3", "", 3.592),
        ("furans.xml", "--set fluid=2-methylfuran", "", 2.909),
        ("toluene_vapour_pressure.xml", "--set fluid=toluene", "toluene_density_1_bar.csv", 2.78),
    ],
)
def test_real_fluids(cli, validation, first, given, second, segments):
    also = ["--also", f"pc-saft={validation / 'fluids' / second}"] if second else []
    result = cli(f"fit pc-saft {given} --no-mcmc --no-budget --json", validation / "fluids" / first, *also).json
    assert (result["verdict"], len(result["sets"])) == ("caution", 2)
    assert max(each["relative_rms"] for each in result["sets"]) < 0.01
    assert result["parameters"]["segments"]["value"] == pytest.approx(segments, abs=0.02)
