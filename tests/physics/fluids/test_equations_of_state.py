"""Real fluids: check values, teqp, thermodynamic identities, and the stable root."""

import mpmath
import numpy as np
import pytest
import teqp
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import fitkit
from fitkit import gases
from fitkit.models.fluids.pvt import Fluid
from fitkit.models.registry import declarations
from fitkit.physics import taylor
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import cubic, kolafa_nezbeda, lennard_jones, potentials, soft_sphere
from fitkit.physics.fluids.equation import critical_point

LJ, CRITICAL = {"epsilon_k": 120, "sigma": 3.4}, {"t_critical": 150, "p_critical": 4.9}
IMPURE = {"impurity_fraction": 0.1, "impurity_energy_ratio": 1.5, "impurity_size_ratio": 1.1}
VARIANTS = [
    ("lj-fluid", LJ),
    ("lj-fluid", LJ | IMPURE),
    ("soft-sphere", LJ),
    ("soft-sphere", LJ | {"attraction": "integral", "g": "exact"}),
    ("van-der-waals", CRITICAL),
    ("redlich-kwong", CRITICAL),
    ("peng-robinson", CRITICAL | {"acentric": 0.2}),
    ("virial", {"b": -15, "c": 1100, "d": 2e4}),
    ("hard-sphere", {"sigma": 3.4}),
]
ONE = np.array([1.0])


def at(name, quantity, settings, **state):
    return fitkit.evaluate(name, state, predict=quantity, **settings).values


def test_the_variants_cover_every_model():
    assert {name for name, _ in VARIANTS} == {name for name, kind in declarations().items() if issubclass(kind, Fluid)}


@pytest.mark.parametrize(("name", "settings"), VARIANTS)
def test_identities_and_the_low_density_limit(name, settings):
    def of(quantity, density):
        return at(name, quantity, settings, density=density, temperature=200)

    nodes, weights = np.polynomial.legendre.leggauss(40)
    density = 7.5 * (nodes + 1)
    energy = 7.5 * weights @ ((of("z", density) - 1) / density)
    assert of("residual_helmholtz", 15) == pytest.approx([energy], rel=1e-10)
    assert of("chemical_potential", 15) == pytest.approx(energy + of("z", 15) - 1, rel=1e-10)
    assert at(name, "density", settings, pressure=of("pressure", density), temperature=200) == pytest.approx(
        density, rel=1e-11
    )
    assert (of("z", 0), of("chemical_potential", 0), at(name, "density", settings, pressure=0, temperature=200)) == (
        1,
        0,
        0,
    )
    if name not in ("virial", "hard-sphere"):
        second, third = (at(name, f"{order}_virial", settings, temperature=200) for order in ("second", "third"))
        assert ((of("z", 1e-3) - 1) / 1e-6 - second) / 1e-6 == pytest.approx(third, rel=1e-3)


@pytest.mark.parametrize(("tau", "rho", "z"), [(1.3, 0.2, 0.467228), (2, 0.5, 1.073921), (0.85, 0.86, 1.734126)])
def test_kolafa_nezbeda_check_values(tau, rho, z):
    density = rho / (PER_CUBIC_ANGSTROM * 3.4**3)
    assert at("lj-fluid", "z", LJ, density=density, temperature=120 * tau) == pytest.approx([z], abs=1e-6)


@given(st.floats(0.68, 20), st.floats(0, 1.05))
def test_lj_fluid_against_teqp(tau, rho):
    oracle = teqp.make_model({"kind": "LJ126_KolafaNezbeda1994", "model": {}})
    state = {"density": rho / (PER_CUBIC_ANGSTROM * 3.4**3), "temperature": 120 * tau}
    assert at("lj-fluid", "z", LJ, **state) == pytest.approx([1 + oracle.get_Ar01(tau, rho, ONE)], rel=1e-11, abs=1e-11)
    assert at("lj-fluid", "residual_helmholtz", LJ, **state) == pytest.approx(
        [oracle.get_Ar00(tau, rho, ONE)], abs=1e-11
    )


def test_lj_fluid_against_simulation_and_the_exact_b():
    table = fitkit.load("lj_fluid_monte_carlo").to_frame().query("rho_reduced < 0.01")
    z = kolafa_nezbeda.isotherm(table.T_reduced.to_numpy(), 1.0, 1.0).z(
        table.rho_reduced.to_numpy() / PER_CUBIC_ANGSTROM
    )
    np.testing.assert_allclose(z * table.rho_reduced * table.T_reduced, table.p_reduced, rtol=2e-3)
    temperature = np.geomspace(90, 1200, 9)
    np.testing.assert_allclose(
        *(at(name, "second_virial", LJ, temperature=temperature) for name in ("lj-fluid", "lj-virial")), atol=0.05
    )


@pytest.mark.parametrize(
    ("name", "oracle", "more"),
    [
        ("van-der-waals", teqp.vdWEOS([150], [4.9e6]), {}),
        ("peng-robinson", teqp.canonical_PR([150], [4.9e6], [0.2]), {"acentric": 0.2}),
    ],
)
def test_cubics_against_teqp(name, oracle, more):
    z = at(name, "z", CRITICAL | more, density=12, temperature=210)
    assert z == pytest.approx([1 + oracle.get_Ar01(210, 12000, ONE)], rel=1e-9)


@pytest.mark.parametrize(
    ("equation", "z"), [(cubic.VAN_DER_WAALS, 3 / 8), (cubic.REDLICH_KWONG, 1 / 3), (cubic.PENG_ROBINSON, 0.307401)]
)
def test_a_cubics_parameters_are_its_critical_point(equation, z):
    found = critical_point(lambda temperature: equation.isotherm(temperature, 150.0, 4.9, 0.2), 140, 10)
    assert (found.temperature, found.pressure) == pytest.approx((150, 4.9), rel=1e-9)
    assert found.pressure / (found.density * GAS_CONSTANT * 150) == pytest.approx(z, abs=1e-6)


@pytest.mark.parametrize("tau", [0.7, 1.0, 1.25, 1.33])
def test_the_stable_root_changes_at_teqps_saturation(tau):
    oracle = teqp.make_model({"kind": "LJ126_KolafaNezbeda1994", "model": {}})
    guesses = {0.7: (0.84, 0.002), 1.0: (0.7, 0.03), 1.25: (0.52, 0.13), 1.33: (0.39, 0.23)}
    liquid, vapour = oracle.pure_VLE_T(tau, *guesses[tau], 100)
    fluid, ideal = kolafa_nezbeda.isotherm(np.array(tau), 1.0, 1.0), vapour * (1 + oracle.get_Ar01(tau, vapour, ONE))
    found = fluid.density(ideal * np.array([1 - 1e-7, 1 + 1e-7]) / PER_CUBIC_ANGSTROM) * PER_CUBIC_ANGSTROM
    assert found == pytest.approx([vapour, liquid], rel=1e-4)
    densities = np.array([0.99 * vapour, 1.01 * vapour, (vapour + liquid) / 2, 0.99 * liquid, 1.01 * liquid])
    assert fluid.unstable(densities / PER_CUBIC_ANGSTROM).tolist() == [False, True, True, True, False]


@given(
    st.sampled_from([variant for variant in VARIANTS[:7] if "impurity_fraction" not in variant[1]]),
    st.floats(85, 400),
    st.floats(-3, 2),
)
def test_no_density_has_a_lower_gibbs_energy(variant, temperature, log_pressure):
    name, settings = variant
    model = fitkit.get_model(name, **settings).func.declaration
    fluid = model.isotherm(np.array(temperature), {key: np.array(value) for key, value in settings.items()})
    ideal, trials = 10**log_pressure / (GAS_CONSTANT * temperature), np.geomspace(1e-6, 0.99999, 3000) * fluid.densest

    def gibbs(density):
        return np.log(density) + fluid.residual_helmholtz(density) + ideal / density

    assert gibbs(fluid.density(ideal)) <= gibbs(trials).min() + 1e-12


@pytest.mark.parametrize("tau", [0.3, 1, 4, 60])
def test_the_soft_spheres_two_integrals(tau):
    inverse_g = integrate.quad(
        lambda x: np.exp(-x) * ((1 + np.sqrt(1 + x * tau)) / 2) ** -0.5, 0, np.inf, epsabs=1e-12
    )[0]
    pull = integrate.quad(lambda z: -4 * np.expm1(-4 * (z**4 - z**2) / tau) / z**2, 0, 1)[0]
    assert soft_sphere.softening(tau, exact=True) == pytest.approx(1 / inverse_g, rel=1e-9)
    assert soft_sphere.attraction(tau, exact=True) == pytest.approx(pull, rel=1e-11)
    assert soft_sphere.attraction(tau, exact=False) == pytest.approx(
        -32 / (3 * tau) - 256 / (105 * tau**2) - 2048 / (3465 * tau**3)
    )
    eta = 0.2
    z = at(
        "soft-sphere",
        "z",
        LJ | {"attraction": "integral", "g": "exact"},
        density=eta * 6 / (np.pi * PER_CUBIC_ANGSTROM * 3.4**3),
        temperature=120 * tau,
    )
    assert z == pytest.approx(
        [-5 / 3 + pull * eta - 8 / (9 * eta * inverse_g) * np.log(1 - 3 * eta * inverse_g)], rel=1e-8
    )


def test_gonzalez_calvets_table_2():
    temperature, unit = 120 * np.array([1, 2, 5, 10, 20, 40, 80]), lennard_jones.covolume(3.4) / 4
    exact = [-10.1523244, -2.5105008, 0.9733740, 1.8435008, 2.1014968, 2.0743000, 1.9191604]
    approximate = [-10.0126, -2.5062, 0.9790, 1.8560, 2.1158, 2.0846, 1.9220]
    assert at("lj-virial", None, LJ, temperature=temperature) / unit == pytest.approx(exact, abs=1e-6)
    assert at("lj-virial", None, LJ | {"b2": "approximate"}, temperature=temperature) / unit == pytest.approx(
        approximate, abs=1e-4
    )


def test_the_soft_spheres_critical_point_and_chart():
    found = soft_sphere.unit_critical_point(exact_attraction=True, exact_g=False)
    eta = np.pi / 6 * PER_CUBIC_ANGSTROM * found.density
    z = found.pressure / (found.density * GAS_CONSTANT * found.temperature)
    assert (found.temperature, eta, z) == pytest.approx((1.365837, 0.140227, 0.370966), abs=1e-6)
    assert 3 * eta / soft_sphere.softening(found.temperature, exact=False) == pytest.approx(
        (24**0.5 - 3) / 5, abs=1e-10
    )
    sigma = np.cbrt(6 * 0.140227 * 75 / (np.pi * 0.602214076))
    assert gases.from_critical_constants(150, 75) == pytest.approx((150 / 1.365837, sigma), rel=1e-6)
    assert fitkit.run("soft_sphere_chart").tables[0]["least Z"].tolist() == pytest.approx(
        [0.302, 0.476, 0.605, 0.702, 0.834, 0.973], abs=5e-4
    )


@pytest.mark.parametrize(("tau", "n", "m"), [(0.3, 7, 6), (0.6, 16, 6), (3, 60, 6), (50, 9, 4)])
def test_mie_against_quadrature(tau, n, m):
    def mayer(r):
        return -3 * np.expm1(-potentials.mie_prefactor(n, m) * (r**-n - r**-m) / tau) * r * r

    exact = 0.2**3 + sum(integrate.quad(mayer, *part, epsabs=1e-12)[0] for part in [(0.2, 1), (1, 2), (2, np.inf)])
    assert potentials.mie_virial(tau, n, m) == pytest.approx(exact, rel=1e-8)


def test_boyle_temperatures():
    def boyle(name, **more):
        return fitkit.evaluate(name, {"temperature": 300}, **LJ, **more).derived["boyle_temperature"] / 120

    assert (boyle("lj-virial"), boyle("mie-virial", repulsion=12)) == pytest.approx((3.417928, 3.417928), abs=1e-6)
    for width in (1.1, 1.5, 3):
        assert boyle("square-well-virial", well_width=width) == pytest.approx(1 / np.log1p(1 / (width**3 - 1)))


@given(st.floats(-0.5, 0.9))
def test_taylor_arithmetic_against_mpmath(x):
    def exact(v):
        return mpmath.exp(v * v) / (2 - v) + mpmath.log(1 + v) * mpmath.hyp2f1(1, 1, 2, v)

    found = taylor.derivatives(lambda v: taylor.exp(v * v) / (2 - v) + taylor.log1p(v) * taylor.log_ratio(v), x, 3)
    assert found == pytest.approx([float(value) for value in mpmath.diffs(exact, x, 3)], rel=1e-8, abs=1e-12)
