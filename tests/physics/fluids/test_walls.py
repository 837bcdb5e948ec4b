"""Dudchik and Kuleshov's corrections for walls and impurities, as pure functions."""

import numpy as np
import pytest

import fitkit
from fitkit import gases
from fitkit.physics.fluids import lennard_jones


def second_virial(temperature, depth, sigma):
    return lennard_jones.covolume(sigma) * lennard_jones.reduced_second_virial(np.divide(temperature, depth))


def virial_and_slope(temperature, depth=120, sigma=3.4):
    above, centre, below = (second_virial(temperature + step, depth, sigma) for step in (1e-3, 0, -1e-3))
    return float(centre), float(above - below) / 2e-3


def test_the_perturbed_composition():
    dosed, own = np.array([0.9, 0.09, 0.01]), np.array([1e-4, 0.02, 3.0])
    gas, mean = gases.adsorbed_mixture(dosed, own)
    left = dosed - gas * own
    assert gas == pytest.approx(left / left.sum(), rel=1e-12)
    assert mean == pytest.approx(np.dot(gas, own))


def test_corrected_coefficients():
    assert (gases.corrected_virial(100, 0.1), gases.corrected_virial(100, 0.1, order=3)) == pytest.approx((110, 121))
    assert gases.pure_virial((0.81 * -60 + 0.18 * -130 + 0.01 * -340) / 1.02, 0.02, 0.1, -130, -340) == pytest.approx(
        -60
    )


def test_the_characteristic_distance():
    virial, slope = virial_and_slope(114, 142.5, 3.35)
    unit = lennard_jones.covolume(3.35)
    plain = gases.characteristic_distance(114, virial, slope)
    assert (virial / unit, 114 * slope / unit, plain / 3.35) == pytest.approx((-3.73423, 6.45414, 1.39589), abs=1e-5)
    constant = gases.characteristic_distance(114, virial, slope, np.array([1e-3, 5e-3, 1e-2, 5e-2]))
    assert 0.335 * constant / plain == pytest.approx([0.3349, 0.3344, 0.3339, 0.3296], abs=5e-5)
    assert 1 - (gases.characteristic_distance(114, virial, slope, 1e-3, heat=17) / plain) ** 3 == pytest.approx(
        0.025, abs=5e-4
    )


def test_the_rough_well_depth():
    ratios = [gases.rough_well_depth(120 * tau, *virial_and_slope(120 * tau), 120 * 3.417928) / 120 for tau in (1, 4)]
    assert ratios == pytest.approx([0.85, 1.71], abs=0.005)


@pytest.mark.parametrize(
    ("call", "code", "field"),
    [
        (lambda: gases.adsorption_parameter(200, 17000, 28, 100), "bad-value", "heat"),
        (lambda: gases.adsorption_parameter([200, -20], 17, 28, 100), "bad-value", "temperature"),
        (lambda: gases.from_critical_constants(-1, 74), "bad-value", "temperature"),
    ],
)
def test_the_functions_refuse_impossible_input(call, code, field):
    with pytest.raises(fitkit.InputError) as refusal:
        call()
    assert (refusal.value.code, refusal.value.field) == (code, field)
