"""The isotherm of a free-area function, against check values and high precision."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import fitkit
from fitkit.physics.free_area import CLOSE_PACKING
from fitkit.physics.isotherms import Layer, critical_interaction
from fitkit.simulation.library import NAMES, find_free_area

FREE_AREAS = {name: find_free_area(name, 2)[0] for name in NAMES}


def test_critical_interactions():
    found = [critical_interaction(FREE_AREAS[name]) for name in ("langmuir", "quadratic", "cubic")]
    assert found == pytest.approx([4, 10.572, 11.126], abs=1e-3)


@pytest.mark.parametrize("interaction", [-30, 0, 10.5, 11.1])
def test_the_cubic_isotherm_against_mpmath_from_empty_to_full(interaction):
    mp = mpmath.mp.clone()
    mp.dps = 60
    second = 6 * mp.sqrt(3) / mp.pi
    third = (128 - 36 * second + 2 * (16 - 3 * second) ** 1.5) / 27
    end = (4 - mp.sqrt(16 - 3 * second)) / 3
    shares = [mp.mpf(10) ** -k for k in range(1, 14)] + [mp.mpf("0.55")] + [1 - mp.mpf(10) ** -k for k in range(1, 14)]
    thetas = [end * share for share in shares]
    packings = [theta * mp.pi / mp.sqrt(12) for theta in thetas]
    activities = [
        float(theta * mp.exp(-interaction * theta) / (1 - 4 * phi + second * phi**2 + third * phi**3))
        for theta, phi in zip(thetas, packings, strict=True)
    ]
    found = fitkit.free_area("cubic").coverage(activities, interaction)
    np.testing.assert_allclose(found, np.array(thetas, dtype=float), rtol=1e-12)


@given(st.sampled_from(NAMES), st.floats(-30, 30), st.floats(-25, 25))
def test_the_stable_root_has_the_highest_pressure(name, interaction, log_activity):
    """The pressure is the largest of θ(ln a − free energy) over all θ, so none on a grid may exceed it."""
    f, layer = FREE_AREAS[name], Layer(FREE_AREAS[name], interaction)
    theta = layer.saturation / (1 + np.exp(-np.linspace(-30, 30, 60001)))
    exclusion = -np.log(np.maximum(f(theta * CLOSE_PACKING[2]), 1e-300))
    energy = integrate.cumulative_trapezoid(exclusion, theta, initial=0)
    pressures = theta * (1 + log_activity - np.log(theta) + interaction * theta / 2) - energy
    assert layer.pressure(np.exp(log_activity)) == pytest.approx(pressures.max(), rel=1e-4)
    if np.ptp(theta[pressures > pressures.max() * (1 - 1e-5)]) < 0.01:
        assert layer.coverage(np.exp(log_activity)) == pytest.approx(theta[pressures.argmax()], rel=0.01)


def test_walkers_on_both_sides_of_the_critical_point_are_solved_at_once():
    interactions, activities = np.array([[-2.0], [11.0], [14.0], [25.0]]), np.geomspace(1e-4, 10, 50)
    together = Layer(FREE_AREAS["cubic"], interactions).coverage(activities)
    for row, interaction in zip(together, interactions[:, 0], strict=True):
        np.testing.assert_allclose(row, Layer(FREE_AREAS["cubic"], interaction).coverage(activities), rtol=1e-12)
