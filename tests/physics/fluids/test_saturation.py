"""Saturation and PC-SAFT as pure functions, against teqp and FeOs."""

import feos
import numpy as np
import pytest
import si_units as si
import teqp
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import cubic, kolafa_nezbeda, pc_saft
from fitkit.physics.fluids.saturation import coexistence, density_of_phase

ONE = np.array([1.0])
REDUCED = np.array([0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 0.999])
CHAINS = [(1.0, 3.7039, 150.03), (2.002, 3.6184, 208.11), (7.9849, 3.9869, 257.75), (20.0, 4.0, 260.0)]
MOLAR = si.MOL / si.LITER
QUANTITIES = ("vapour_pressure", "saturated_liquid_density", "saturated_vapour_density")


def saturation(name, temperature, **settings):
    return [fitkit.evaluate(name, {"temperature": temperature}, predict=each, **settings).values for each in QUANTITIES]


def feos_fluid(m, sigma, epsilon_k):
    record = feos.PureRecord(feos.Identifier(name="fluid"), 50.0, m=m, sigma=sigma, epsilon_k=epsilon_k)
    return feos.EquationOfState.pcsaft(feos.Parameters.new_pure(record))


@pytest.mark.parametrize("chain", CHAINS)
def test_pc_saft_against_feos(chain):
    oracle, values = feos_fluid(*chain), dict(zip(("segments", "sigma", "epsilon_k"), chain, strict=True))
    critical = feos.State.critical_point(oracle)
    expected = {
        "t_critical": critical.temperature / si.KELVIN,
        "p_critical": critical.pressure() / (si.MEGA * si.PASCAL),
        "critical_density": critical.density / MOLAR,
    }
    derived = fitkit.evaluate("pc-saft", {"temperature": 300}, predict="second_virial", **values).derived
    assert derived == pytest.approx(expected, rel=1e-7)
    temperature = REDUCED * expected["t_critical"]
    pairs = [feos.PhaseEquilibrium.pure(oracle, each * si.KELVIN) for each in temperature]
    theirs = [
        (each.vapor.pressure() / (si.MEGA * si.PASCAL), each.liquid.density / MOLAR, each.vapor.density / MOLAR)
        for each in pairs
    ]
    np.testing.assert_allclose(np.transpose(saturation("pc-saft", temperature, **values)), theirs, rtol=1e-7)
    for density in np.array([0.01, 1, 2.5]) * expected["critical_density"]:
        state = feos.State(oracle, temperature=1.2 * critical.temperature, density=density * MOLAR)
        ours = pc_saft.isotherm(1.2 * expected["t_critical"], *chain).z(density)
        assert ours == pytest.approx(state.compressibility(), rel=1e-7)


@pytest.mark.parametrize(
    ("name", "settings", "oracle", "critical", "per_molar"),
    [
        (
            "lj-fluid",
            {"epsilon_k": 1, "sigma": 1},
            teqp.make_model({"kind": "LJ126_KolafaNezbeda1994", "model": {}}),
            kolafa_nezbeda.unit_critical_point().temperature,
            PER_CUBIC_ANGSTROM,
        ),
        (
            "peng-robinson",
            {"t_critical": 369.83, "p_critical": 4.248, "acentric": 0.152},
            teqp.canonical_PR([369.83], [4.248e6], [0.152]),
            369.83,
            1000,
        ),
        (
            "van-der-waals",
            {"t_critical": 150, "p_critical": 4.9},
            teqp.make_model({"kind": "vdW", "model": {"Tcrit / K": [150], "pcrit / Pa": [4.9e6]}}),
            150,
            1000,
        ),
    ],
)
def test_saturation_against_teqp(name, settings, oracle, critical, per_molar):
    temperature = REDUCED * critical
    for hot, pressure, liquid, vapour in zip(temperature, *saturation(name, temperature, **settings), strict=True):
        # teqp starts a little away, so that it has to find the answer.
        theirs = oracle.pure_VLE_T(hot, 1.002 * liquid * per_molar, 0.998 * vapour * per_molar, 100)
        assert np.divide(theirs, per_molar) == pytest.approx([liquid, vapour], rel=1e-7)
        z = 1 + oracle.get_Ar01(hot, theirs[1], ONE)
        assert pressure == pytest.approx(theirs[1] / per_molar * GAS_CONSTANT * hot * z, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("redlich-kwong", {"t_critical": 150, "p_critical": 4.9}),
        ("soft-sphere", {"epsilon_k": 110, "sigma": 3.4}),
        ("soft-sphere", {"epsilon_k": 110, "sigma": 3.4, "attraction": "integral", "g": "exact"}),
    ],
)
def test_maxwells_equal_areas(name, settings):
    nodes, weights = np.polynomial.legendre.leggauss(200)
    (pressure,), (liquid,), (vapour,) = saturation(name, 130, **settings)
    density = vapour + (liquid - vapour) * (nodes + 1) / 2
    along = fitkit.evaluate(name, {"density": density, "temperature": 130}, predict="pressure", **settings).values
    area = (liquid - vapour) / 2 * weights @ (along / density**2)
    assert area == pytest.approx(pressure * (1 / vapour - 1 / liquid), rel=1e-8)


@given(st.floats(1, 100), st.floats(np.log(1e-6), np.log(0.7)))
def test_the_phases_are_in_equilibrium_with_or_without_a_start(segments, log_distance):
    temperature = 200 * pc_saft.unit_critical_point(segments)[0] * (1 - np.exp(log_distance))
    fluid = pc_saft.isotherm(temperature, segments, 3.5, 200)
    liquid, vapour, ideal = coexistence(fluid)
    assert vapour < liquid
    assert ideal == pytest.approx(vapour * fluid.z(vapour), rel=1e-9)
    assert liquid * fluid.z(liquid) == pytest.approx(ideal, abs=1e-9 * liquid)
    potentials = [np.log(each) + fluid.chemical_potential(each) for each in (liquid, vapour)]
    assert potentials[0] == pytest.approx(potentials[1], abs=1e-8)
    from_table = saturation("pc-saft", float(temperature), segments=segments, sigma=3.5, epsilon_k=200)
    assert from_table[1][0] == pytest.approx(float(liquid), rel=1e-6)


def test_a_batch_that_straddles_the_critical_point():
    critical = np.array([[299.9], [300.001], [400.0]])
    found = coexistence(cubic.PENG_ROBINSON.isotherm(np.array([150.0, 300.0]), critical, np.array(4.0), 0.2))
    assert np.isfinite(found.ideal).tolist() == [[True, False], [True, True], [True, True]]
    assert found.ideal[1, 1] * GAS_CONSTANT * 300 == pytest.approx(4, rel=1e-4)


def test_a_stated_phase_ends_at_its_spinodal():
    fluid = cubic.VAN_DER_WAALS.isotherm(np.array([0.9, 0.9, 0.9, 1.1]), np.array(1.0), np.array(1.0), 0)
    # At 0.9 T_c, van der Waals's liquid reaches down to 0.4198 p_c, and his vapour up to 0.7240 p_c.
    ideal = np.array([0.419, 0.6, 0.725, 0.6]) / (GAS_CONSTANT * np.array([0.9, 0.9, 0.9, 1.1]))
    liquid, vapour = (density_of_phase(fluid, ideal, liquid=each) for each in (True, False))
    assert np.isnan(liquid).tolist() == [True, False, False, False]
    assert np.isnan(vapour).tolist() == [False, False, True, False]
    assert (liquid[1] > 4 * vapour[1], liquid[3]) == (True, pytest.approx(vapour[3]))
