"""The models of real fluids: check values, teqp, thermodynamic identities, and the stable root."""

import numpy as np
import pytest
import teqp
from hypothesis import given
from hypothesis import strategies as st
from quadratures import soft_sphere_integrals

import fitkit
from fitkit.models.fluids.pvt import Fluid
from fitkit.models.registry import declarations
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import lennard_jones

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
    ("pc-saft", {"segments": 1.2, "sigma": 3.2, "epsilon_k": 105}),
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


def test_lj_fluid_against_the_exact_b():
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
def test_soft_sphere_is_its_equation(tau):
    inverse_g, pull = soft_sphere_integrals(tau)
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


def test_the_exact_and_approximate_b_are_those_that_gonzalez_calvet_tabulates():
    temperature, unit = 120 * np.array([1, 2, 5, 10, 20, 40, 80]), lennard_jones.covolume(3.4) / 4
    exact = [-10.1523244, -2.5105008, 0.9733740, 1.8435008, 2.1014968, 2.0743000, 1.9191604]
    approximate = [-10.0126, -2.5062, 0.9790, 1.8560, 2.1158, 2.0846, 1.9220]
    assert at("lj-virial", None, LJ, temperature=temperature) / unit == pytest.approx(exact, abs=1e-6)
    assert at("lj-virial", None, LJ | {"b2": "approximate"}, temperature=temperature) / unit == pytest.approx(
        approximate, abs=1e-4
    )


def test_boyle_temperatures():
    def boyle(name, **more):
        return fitkit.evaluate(name, {"temperature": 300}, **LJ, **more).derived["boyle_temperature"] / 120

    assert (boyle("lj-virial"), boyle("mie-virial", repulsion=12)) == pytest.approx((3.417928, 3.417928), abs=1e-6)
    for width in (1.1, 1.5, 3):
        assert boyle("square-well-virial", well_width=width) == pytest.approx(1 / np.log1p(1 / (width**3 - 1)))
