"""Viscosity, quantum and polar gases, and the names of fluids."""

import numpy as np
import pytest
from CoolProp import CoolProp
from helpers import codes, message, refused, values

import fitkit
from fitkit.models.fluids.substance import formula_of, molar_mass_of

ARGON = {"epsilon_k": 119.8, "sigma": 3.405}
HYDROGEN = {"epsilon_k": 37.0, "sigma": 2.928}
WATER = {"epsilon_k": 380, "sigma": 2.65, "dipole": 1.83}


def fit(name, data, **given):
    return fitkit.fit(name, data, mcmc=False, budget=False, **given)


def at(name, temperature, **settings):
    return fitkit.evaluate(name, {"temperature": temperature}, **settings)


def measured(name, temperature, header, error, **settings):
    noisy = at(name, temperature, **settings).values + np.random.default_rng(1).normal(0, error, len(temperature))
    return {"T (K)": temperature, header: noisy, "error": np.full(len(temperature), error)}


VISCOSITY = measured("lj-viscosity", np.linspace(250, 700, 10), "η (µPa s)", 0.05, fluid="argon", **ARGON)


def test_check_values():
    assert at("lj-viscosity", 300, molar_mass=39.948, **ARGON).values == pytest.approx([23.12196], abs=1e-5)
    assert at("lj-viscosity", 300, molar_mass=39.948, order=1, **ARGON).values == pytest.approx([23.06515], abs=1e-5)
    assert at("stockmayer-virial", 400, **WATER).values == pytest.approx([-344.54826], abs=1e-5)
    for name, shape in (("lj-virial", {}), ("mie-virial", {"repulsion": 12})):
        found = at(name, 100, quantum="on", molar_mass=2.016, **HYDROGEN, **shape)
        assert found.values == pytest.approx([-2.17140], abs=1e-5)
    boyle = found.derived["boyle_temperature"]
    assert at("lj-virial", boyle, quantum="on", molar_mass=2.016, **HYDROGEN).values == pytest.approx([0], abs=1e-7)


def test_viscosity_and_b_that_agree_narrow_each_other():
    virial = measured("lj-virial", np.geomspace(110, 700, 16), "B (cm3/mol)", 0.3, **ARGON)
    result = fitkit.fit(["lj-viscosity", "lj-virial"], [VISCOSITY, virial], fluid="argon", mcmc=False, budget=False)
    assert (result.warnings, values(result)) == ([], pytest.approx(ARGON, rel=0.003))
    assert result.parameters["sigma"].stderr < fit("lj-virial", virial).parameters["sigma"].stderr / 2


def test_real_argons_properties_disagree(cli):
    command = "fit lj-viscosity argon_viscosity_computed --also lj-virial=argon_second_virial --no-mcmc --no-budget"
    (said,) = (each["message"] for each in cli(command, "--json").json["warnings"] if "disagree" in each["code"])
    assert "viscosity alone gives epsilon_k = 146.1" in said
    assert "second_virial alone gives epsilon_k = 119.76" in said


@pytest.mark.parametrize(
    ("column", "is_dilute"),
    [
        ({"p (bar)": 1}, True),
        ({"p (bar)": 20}, False),
        ({"rho (kg/m3)": 15}, True),
        ({"rho (kg/m3)": 18}, False),
        ({"rho (mol/L)": 0.5}, False),
        ({"η (µPa s)": np.linspace(60, 30, 10)}, False),
        ({"η (µPa s)": 1000 * VISCOSITY["η (µPa s)"]}, False),
    ],
)
def test_the_gas_must_be_dilute(column, is_dilute):
    data = VISCOSITY | {header: np.broadcast_to(cells, 10) for header, cells in column.items()}
    assert ("dilute" not in message(fit("lj-viscosity", data, fluid="argon"), "outside-validity")) == is_dilute


def test_what_needs_a_molar_mass_asks_for_it():
    with refused("missing-value", "settings", "viscosity needs the molar mass"):
        fit("lj-viscosity", VISCOSITY)
    with refused("missing-value", "settings", "quantum=on needs the molar mass"):
        at("lj-virial", 100, quantum="on", **HYDROGEN)


def test_a_quantum_gas():
    quantum = {"quantum": "on", "fluid": "hydrogen"}
    data = measured("lj-virial", np.geomspace(120, 420, 12), "B (cm3/mol)", 0.2, **quantum, **HYDROGEN)
    classical, result = fit("lj-virial", data), fit("lj-virial", data, **quantum)
    assert values(classical)["epsilon_k"] < 33
    assert "quantum" in message(classical, "theory-error")
    assert (result.warnings, values(result)) == ([], pytest.approx(HYDROGEN, rel=0.01))


@pytest.mark.parametrize(("coldest", "expected"), [(45, set()), (25, {"theory-error"}), (15, {"outside-validity"})])
def test_the_series_own_error_replaces_the_limit_of_50_k(coldest, expected):
    neon = {"epsilon_k": 35.6, "sigma": 2.75, "quantum": "on", "fluid": "neon"}
    data = measured("lj-virial", np.geomspace(coldest, 400, 12), "B (cm3/mol)", 0.1, **neon)
    assert codes(fit("lj-virial", data, quantum="on", fluid="neon")) == expected


def test_a_polar_gas():
    data = measured("stockmayer-virial", np.arange(420.0, 741, 20), "B (cm3/mol)", 2.0, **WATER)
    assert "polar" in message(fit("lj-virial", data), "outside-validity")
    result = fit("stockmayer-virial", data, dipole="1.83 D")
    assert (result.warnings, values(result)) == ([], pytest.approx(WATER, rel=0.05))


def test_every_pure_refrigerant_of_coolprop_by_its_number():
    numbered = [name for name in CoolProp.FluidsList() if name[0] == "R" and name != "R13I1"]
    pure = [name for name in numbered if CoolProp.get_fluid_param_string(name, "pure") == "true"]
    assert len(pure) > 35
    assert [molar_mass_of(name) for name in pure] == pytest.approx(
        [1000 * CoolProp.PropsSI("M", name) for name in pure], rel=3e-4
    )


@pytest.mark.parametrize(
    "name", ["deuterium", "sulfur dioxide", "hydrogen sulfide", "propylene", "isobutane", "isopentane", "heptane",
             "octane", "nonane", "decane", "dodecane", "cyclohexane", "toluene", "methanol", "ethanol", "acetone",
             "dimethyl ether", "diethyl ether", "R600a", "R717", "R744", "R290", "R1270"]
)  # fmt: skip
def test_names_against_coolprop(name):
    assert molar_mass_of(name) == pytest.approx(1000 * CoolProp.PropsSI("M", name.replace(" ", "").upper()), rel=3e-4)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        *{"HFC32": "CH2F2", "CFC11": "CCl3F", "HCFC-22": "CHClF2", "HFO-1234ze(Z)": "C3H2F4", "F12": "CCl2F2"}.items(),
        *((name, name) for name in ("CF4", "C6F14", "HCN", "CH3OH", "F2", "HF")),
        *((name, None) for name in ("R410A", "R507", "FC72", "BCFC12", "H1301", "THF", "HFE7100")),
    ],
)
def test_a_trade_name_is_never_read_as_a_formula(name, formula):
    assert formula_of(name) == formula
