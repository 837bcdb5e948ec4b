"""Equations of state as pure functions, against quadrature, teqp and simulation."""

import numpy as np
import pytest
import teqp
from quadratures import soft_sphere_integrals
from scipy import integrate

import fitkit
from fitkit import gases
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import cubic, kolafa_nezbeda, potentials, soft_sphere
from fitkit.physics.fluids.equation import critical_point

ONE = np.array([1.0])


def test_kolafa_nezbeda_against_simulation():
    table = fitkit.load("lj_fluid_monte_carlo").to_frame().query("rho_reduced < 0.01")
    assert not table.empty
    z = kolafa_nezbeda.isotherm(table.T_reduced.to_numpy(), 1.0, 1.0).z(
        table.rho_reduced.to_numpy() / PER_CUBIC_ANGSTROM
    )
    np.testing.assert_allclose(z * table.rho_reduced * table.T_reduced, table.p_reduced, rtol=2e-3)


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


@pytest.mark.parametrize("tau", [0.3, 1, 4, 60])
def test_the_soft_spheres_two_integrals(tau):
    inverse_g, pull = soft_sphere_integrals(tau)
    assert soft_sphere.softening(tau, exact=True) == pytest.approx(1 / inverse_g, rel=1e-9)
    assert soft_sphere.attraction(tau, exact=True) == pytest.approx(pull, rel=1e-11)
    assert soft_sphere.attraction(tau, exact=False) == pytest.approx(
        -32 / (3 * tau) - 256 / (105 * tau**2) - 2048 / (3465 * tau**3)
    )


def test_the_soft_spheres_critical_point():
    found = soft_sphere.unit_critical_point(exact_attraction=True, exact_g=False)
    eta = np.pi / 6 * PER_CUBIC_ANGSTROM * found.density
    z = found.pressure / (found.density * GAS_CONSTANT * found.temperature)
    assert (found.temperature, eta, z) == pytest.approx((1.365837, 0.140227, 0.370966), abs=1e-6)
    assert 3 * eta / soft_sphere.softening(found.temperature, exact=False) == pytest.approx(
        (24**0.5 - 3) / 5, abs=1e-10
    )
    sigma = np.cbrt(6 * 0.140227 * 75 / (np.pi * 0.602214076))
    assert gases.from_critical_constants(150, 75) == pytest.approx((150 / 1.365837, sigma), rel=1e-6)


@pytest.mark.parametrize(("tau", "n", "m"), [(0.3, 7, 6), (0.6, 16, 6), (3, 60, 6), (50, 9, 4)])
def test_mie_against_quadrature(tau, n, m):
    def mayer(r):
        return -3 * np.expm1(-potentials.mie_prefactor(n, m) * (r**-n - r**-m) / tau) * r * r

    exact = 0.2**3 + sum(integrate.quad(mayer, *part, epsabs=1e-12)[0] for part in [(0.2, 1), (1, 2), (2, np.inf)])
    assert potentials.mie_virial(tau, n, m) == pytest.approx(exact, rel=1e-8)
