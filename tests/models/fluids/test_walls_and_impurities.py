"""The gas models' corrections for walls and impurities."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import fitkit
from fitkit import gases
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids import lennard_jones

LJ = {"epsilon_k": 120, "sigma": 3.4}
IMPURITY = {"impurity_energy_ratio": 2, "impurity_size_ratio": 1.2}
VESSEL = {"vessel_volume": 20, "fluid": "argon"}
TEMPERATURE = np.geomspace(100, 600, 20)


def second_virial(temperature, depth, sigma):
    return lennard_jones.covolume(sigma) * lennard_jones.reduced_second_virial(np.divide(temperature, depth))


def virial_and_slope(temperature, depth=120, sigma=3.4):
    above, centre, below = (second_virial(temperature + step, depth, sigma) for step in (1e-3, 0, -1e-3))
    return float(centre), float(above - below) / 2e-3


def virial_frame(temperature=TEMPERATURE, name="lj-virial", **settings):
    virial = fitkit.evaluate(name, {"temperature": temperature}, **LJ, **settings).values
    return pd.DataFrame({"T (K)": temperature, "B (cm3/mol)": virial, "u_B": 0.01})


def test_the_forms_with_walls_are_the_plain_ones_on_disturbed_data():
    settings = LJ | VESSEL | {"adsorption_heat": 17}
    below, seen, above = fitkit.evaluate("lj-virial", {"temperature": [119.999, 120, 120.001]}, **settings).values
    disturbed, t = (seen, (above - below) / 0.002), float(gases.adsorption_parameter(120, 17, 39.95, 20))
    true = virial_and_slope(120)
    assert gases.characteristic_distance(120, *true, t, 17) == pytest.approx(
        gases.characteristic_distance(120, *disturbed)
    )
    assert gases.rough_well_depth(120, *true, 410, t, 17) == pytest.approx(gases.rough_well_depth(120, *disturbed, 410))


def test_a_fixed_wall_shifts_sigma_by_its_cube_root():
    result = fitkit.fit("lj-virial", virial_frame(wall_t=0.03), wall_t=0.03, mcmc=False)
    assert result.parameters["sigma"].value == pytest.approx(3.4)
    assert result.to_dict()["shifts"] == pytest.approx({"epsilon_k": 0, "sigma": 3.4 * (1 - 1.03 ** (-1 / 3))})
    assert "sigma by +0.0333" in str(result).replace("\n", " ")
    assert "not-identified" in codes(fitkit.fit("lj-virial", virial_frame(wall_t=0.03), wall="constant", mcmc=False))


@pytest.mark.parametrize(
    ("switch", "truth", "settings"),
    [
        ({"wall": "heat"}, {"adsorption_heat": 14}, VESSEL),
        ({"impurity": "on"}, {"impurity_fraction": 0.03}, IMPURITY),
        (
            {"impurity": "on"},
            {"impurity_fraction": 0.03},
            IMPURITY | VESSEL | {"adsorption_heat": 10, "impurity_heat": 15, "impurity_molar_mass": 131},
        ),
    ],
)
@pytest.mark.parametrize(("name", "shape"), [("lj-virial", {}), ("square-well-virial", {"well_width": 1.6})])
@pytest.mark.thorough
def test_corrections_are_recovered_from_b(switch, truth, settings, name, shape):
    data = virial_frame(name=name, **truth, **settings, **shape)
    found = fitkit.fit(name, data, mcmc=False, **switch, **settings, **shape).parameters
    assert {key: found[key].value for key in LJ | truth} == pytest.approx(LJ | truth, rel=1e-4)


def test_an_impuritys_b_is_the_mixtures():
    pairs = [(120, 3.4, 0.81), (120 * 2**0.5, 3.74, 0.18), (240, 4.08, 0.01)]
    expected = sum(share * second_virial(TEMPERATURE, depth, sigma) for depth, sigma, share in pairs)
    np.testing.assert_allclose(virial_frame(impurity_fraction=0.1, **IMPURITY)["B (cm3/mol)"], expected)
    # One fluid is exact to first order in the differences.
    near = {"impurity_fraction": 0.1, "impurity_energy_ratio": 1.02, "impurity_size_ratio": 1.01}
    effects = [virial_frame(name=name, **near) - virial_frame(name=name) for name in ("lj-virial", "lj-fluid")]
    np.testing.assert_allclose(*(effect["B (cm3/mol)"] for effect in effects), rtol=0.02, atol=0.002)


@pytest.mark.thorough
def test_pvt_data_have_their_density_corrected_not_their_b():
    """With the amount dosed, the apparent V(Z − 1) is −tV + B/(1 + t)²."""
    density, t = np.array([0.001, 0.01]), 0.002
    z = fitkit.evaluate(
        "virial", {"density": density, "temperature": 300}, predict="z", terms=1, b=-50, wall_t=t
    ).values
    np.testing.assert_allclose((z - 1) * 1000 / density, -t / (1 + t) * 1000 / density - 50 / (1 + t) ** 2)
    temperature, pressure = np.repeat([200.0, 300], 6), np.tile(np.geomspace(0.05, 20, 6), 2)
    dosed = (1 + t) * fitkit.evaluate("lj-fluid", {"temperature": temperature, "pressure": pressure}, **LJ).values
    data = {"T (K)": temperature, "p (MPa)": pressure, "rho (mol/L)": dosed, "u_rho (%)": 0.01}
    result = fitkit.fit("lj-fluid", data, wall="constant", mcmc=False)
    assert [estimate.value for estimate in result.parameters.values()] == pytest.approx([120, 3.4, t])
    assert abs(result.to_dict()["shifts"]["epsilon_k"]) > 0.1
    clean = fitkit.fit("lj-fluid", data | {"rho (mol/L)": dosed / (1 + t) * 0.99995}, wall="constant", mcmc=False)
    assert {"upper-limit", "at-bound", "not-identified"} & codes(clean) == {"upper-limit"}


def test_the_virial_series_corrects_b_for_an_impurity():
    density = np.linspace(0.05, 0.5, 8)
    pressure = density * GAS_CONSTANT * 273 * (1 + (0.81 * -60 + 0.18 * -130 + 0.01 * -340) * density / 1000)
    settings = {"impurity_fraction": 0.1, "cross_virial": -130, "impurity_virial": -340, "terms": 1, "temperature": 273}
    result = fitkit.fit("virial", {"p (MPa)": pressure, "rho (mol/L)": density}, mcmc=False, **settings)
    assert result.parameters["b"].value == pytest.approx(-60)


def test_a_fitted_correction_is_never_presented_as_a_detection():
    data = virial_frame(np.geomspace(200, 600, 20), adsorption_heat=14, **VESSEL).assign(u_B=0.1)
    assert {"upper-limit", "theory-error"} <= codes(fitkit.fit("lj-virial", data, wall="heat", mcmc=False, **VESSEL))
