"""Viscosity, quantum terms and dipoles, each against a direct integration."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from fitkit.physics.fluids import lennard_jones, potentials, quantum, stockmayer, viscosity


def scattering_integral(tau):
    """Ω⁽²˒²⁾ from the classical angle of deflection. The gas must be so hot that orbiting does not count."""
    nodes, weights = np.polynomial.legendre.leggauss(120)
    nodes, weights = (nodes + 1) / 2, weights / 2
    energy = (tau * 30 * nodes)[:, None, None]
    impact = (3.5 * nodes)[None, :, None]

    def radial(x):
        return 1 - (impact * x) ** 2 - 4 * (x**12 - x**6) / energy

    # The closest approach is the first zero in x = σ/r.
    grid = np.linspace(0, 3, 400)
    high = grid[(radial(grid) < 0).argmax(axis=-1)][..., None]
    low = high - grid[1]
    for _ in range(45):
        middle = (low + high) / 2
        low, high = np.where(radial(middle) > 0, middle, low), np.where(radial(middle) > 0, high, middle)
    swept = np.sum(weights * 2 * nodes * low / np.sqrt(np.abs(radial(low * (1 - nodes**2)))), axis=-1)
    section = 3 * 3.5 * (np.sin(np.pi - 2 * impact[..., 0] * swept) ** 2 * impact[..., 0]) @ weights
    return 30 * weights @ (np.exp(-30 * nodes) * (30 * nodes) ** 3 * section) / 6


@pytest.mark.parametrize("tau", [5, 30, 300])
def test_the_collision_integral(tau):
    assert viscosity.collision_integral(tau)[0] == pytest.approx(scattering_integral(tau), rel=3e-4)


@given(st.floats(0.31, 399))
def test_its_slope_and_the_second_order(tau):
    (below, above), _ = viscosity.collision_integral(tau * np.exp([-1e-5, 1e-5]))
    assert viscosity.collision_integral(tau)[1] == pytest.approx(np.log(above / below) / 2e-5, abs=1e-6)
    first, second = (viscosity.dilute_viscosity(tau, 1, 3, 40, second_order=each) for each in (False, True))
    assert 1 <= second / first < 1.008


@pytest.mark.parametrize(("tau", "n", "m"), [(0.5, 12, 6), (2.7, 12, 6), (80, 12, 6), (3, 8, 6), (1.5, 40, 4.5)])
def test_the_quantum_terms(tau, n, m):
    depth = float(potentials.mie_prefactor(n, m)) / tau

    def average(function):
        def integrand(r):
            u, force = depth * (r**-n - r**-m), depth * (m * r**-m - n * r**-n) / r
            curvature = depth * (n * (n + 1) * r**-n - m * (m + 1) * r**-m) / r**2
            return 3 * function(r, force, curvature) * mpmath.exp(-u) * r**2

        return float(mpmath.quad(integrand, [0.3, 0.6, 0.8, 0.9, 1, 1.1, 1.3, 2, 5, mpmath.inf]))

    first = average(lambda r, f, c: f**2) / 12
    second = -average(lambda r, f, c: c**2 + 2 * f**2 / r**2 + 10 / 9 * f**3 / r - 5 / 36 * f**4) / 120
    assert quantum.quantum_terms(tau, 1.0, n, m) == pytest.approx((first, second), rel=1e-9)


@pytest.mark.parametrize(("tau", "polarity"), [(0.5, 3.4), (1.05, 3.4), (8, 3.4), (0.6, 0.5), (2, 9)])
def test_stockmayers_series(tau, polarity):
    cosines, weights = np.polynomial.legendre.leggauss(60)

    def integrand(x):
        y, u = polarity / tau * x**3 * np.sqrt(1 + 3 * cosines**2), 4 / tau * (x**12 - x**6)
        if y.max() < 1e-3:
            return (np.expm1(-u) + np.mean(weights * y**2) * 30 / 6) / x**4
        return (weights @ (-np.expm1(-2 * y) * np.exp(y - u) / (2 * y)) / 2 - 1) / x**4

    expected = 1 / 8 - 3 * integrate.quad(integrand, 0, 2, points=[0.1, 0.8, 1, 1.2], epsrel=1e-10, limit=200)[0]
    assert stockmayer.stockmayer_virial(tau, polarity) == pytest.approx(expected, rel=1e-7)


@given(st.floats(0.3, 300), st.floats(0.01, 3))
def test_a_dipole_only_lowers_b(tau, polarity):
    plain = lennard_jones.reduced_second_virial(tau)
    assert stockmayer.stockmayer_virial(tau, 0) == pytest.approx(plain, rel=1e-12, abs=1e-13)
    assert stockmayer.stockmayer_virial(tau, polarity) < plain


def test_a_series_that_has_not_converged_gives_no_value():
    assert np.isnan(stockmayer.stockmayer_virial(0.05, 3.4))
    assert np.isnan(viscosity.collision_integral([0.29, 401])[0]).all()
