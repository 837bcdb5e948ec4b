"""The gases' equations, against CoolProp's own evaluation of them and against a second thermodynamic route."""

import runpy

import numpy as np
import pytest
from CoolProp.CoolProp import PT_INPUTS, AbstractState, PropsSI
from helpers import ROOT
from scipy import constants, integrate

from fitkit.models.adsorption.adsorptive import gas_named

GASES = runpy.run_path(str(ROOT / "datasets" / "make_reference_gases.py"))["GASES"]


@pytest.mark.parametrize("name", GASES)
def test_every_gas_agrees_with_coolprop_up_to_condensation(name):
    gas, reference = gas_named(GASES[name][0]), AbstractState("HEOS", name)
    for kelvin in np.array([0.8, 0.995, 1.005, 1.1, 2]) * gas.critical_temperature:
        highest = min(0.995 * gas.vapour_pressure(kelvin), 6 * gas.critical_pressure, 70)
        pressures = highest * np.array([1e-4, 0.2, 0.6, 1])
        for pressure, density, coefficient in zip(pressures, *gas.state(pressures, kelvin), strict=True):
            reference.update(PT_INPUTS, 1e6 * pressure, kelvin)
            assert 1000 * density == pytest.approx(reference.rhomolar(), rel=1e-8)
            assert coefficient == pytest.approx(reference.fugacity_coefficient(0), rel=1e-8)
    cold = 0.8 * gas.critical_temperature
    assert 1e6 * gas.vapour_pressure(cold) == pytest.approx(PropsSI("P", "T", cold, "Q", 1, name), rel=5e-4)


def test_the_fugacity_is_the_integral_of_the_volume():
    gas, kelvin, pressures = gas_named("CO2"), np.array(318.0), np.linspace(1e-6, 12, 2001)
    state = gas.state(pressures, kelvin)
    z = pressures / (state.density * constants.R / 1000 * kelvin)
    by_volume = integrate.simpson((z * constants.R / gas.gas_constant - 1) / pressures, x=pressures)
    assert np.log(state.fugacity_coefficient[-1]) == pytest.approx(by_volume, abs=1e-6)


def test_a_liquid_has_no_state():
    assert np.isnan(gas_named("CO2").state(np.array([5.0, 7.0]), np.array(293.15)).density).tolist() == [False, True]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("n2", "nitrogen"),
        ("Nitrogen @ 77.35 K", "nitrogen"),
        ("CO₂", "carbon dioxide"),
        ("Carbon_Dioxide", "carbon dioxide"),
        ("n-Butane", "butane"),
        ("NEON", "neon"),
        ("Ethene", "ethylene"),
    ],
)
def test_names(written, name):
    assert gas_named(written).name == name
