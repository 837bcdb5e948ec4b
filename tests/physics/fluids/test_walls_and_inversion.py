"""Dudchik and Kuleshov's corrections, and the potential from B(T)."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import fitkit
from fitkit import gases
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids import inversion, lennard_jones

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


@pytest.fixture(scope="module")
def tables():
    return fitkit.run("dudchik_tables").tables


def test_table_1(tables):
    table = tables[0].set_index(["gas", "temperature (K)"])
    ratio = table["as printed"] / table["t V^(1/3) (m)"]
    assert gases.adsorption_parameter(1, 0, 1000, 1e6) == pytest.approx(1.150e-13, rel=5e-4)
    assert table["t V^(1/3) (m)"]["He"].tolist() == pytest.approx([7.1e-11, 6.5e-11, 6.2e-11, 6.0e-11], abs=1.01e-12)
    assert table["t V^(1/3) (m)"]["Xe", 250] == pytest.approx(5.8e-6, abs=1e-7)
    assert ratio["Xe", 250] == pytest.approx(5, abs=0.3)
    assert 0.25 < (ratio.drop(("Xe", 250)) - 1).abs().max() < 0.3


def test_table_2(tables):
    assert tables[1]["200 K, from the printed t"].tolist() == pytest.approx(
        [7.1e-11, 2e-8, 2e-7, 2e-6, 2e-5], rel=0.025
    )
    assert tables[1]["300 K, from the printed t"].tolist() == pytest.approx(
        [6.2e-11, 1.4e-10, 8e-10, 7.5e-9, 7.4e-8], rel=0.025
    )


def test_table_3(tables):
    printed = [
        [-219.3, -168.7, -163.7, -163.2, -163.1],
        [-188.2, -138.8, -133.9, -133.4, -133.3],
        [-185.1, -135.8, -130.9, -130.4, -130.3],
        [-184.8, -135.6, -130.6, -130.1, -130.0],
        [-184.8, -135.5, -130.6, -130.1, -130.0],
    ]
    np.testing.assert_allclose(tables[2].iloc[:, 1:], printed, atol=0.06)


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


def test_equations_23_and_27_are_the_plain_ones_on_disturbed_data():
    settings = LJ | VESSEL | {"adsorption_heat": 17}
    below, seen, above = fitkit.evaluate("lj-virial", {"temperature": [119.999, 120, 120.001]}, **settings).values
    disturbed, t = (seen, (above - below) / 0.002), float(gases.adsorption_parameter(120, 17, 39.95, 20))
    true = virial_and_slope(120)
    assert gases.characteristic_distance(120, *true, t, 17) == pytest.approx(
        gases.characteristic_distance(120, *disturbed)
    )
    assert gases.rough_well_depth(120, *true, 410, t, 17) == pytest.approx(gases.rough_well_depth(120, *disturbed, 410))


def test_the_rough_well_depth():
    ratios = [gases.rough_well_depth(120 * tau, *virial_and_slope(120 * tau), 120 * 3.417928) / 120 for tau in (1, 4)]
    assert ratios == pytest.approx([0.85, 1.71], abs=0.005)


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


@pytest.mark.parametrize("repulsion", [9, 15, 18])
@pytest.mark.parametrize(("depth", "sigma"), [(120, 3.4), (230, 4.1)])
def test_the_inversion_recovers_lennard_jones_from_a_wrong_first_potential(repulsion, depth, sigma):
    temperature = depth * np.geomspace(0.5, 10, 40)
    virial, errors = second_virial(temperature, depth, sigma), np.ones(40)
    smooth = inversion.smooth(temperature, virial, errors, inversion.best_degree(temperature, virial, errors))
    found = inversion.invert(smooth, temperature[0], temperature[-1], repulsion, 2)
    assert (found.well_depth, found.sigma) == pytest.approx((depth, sigma), rel=0.02)
    exact = 4 * depth * ((sigma / found.distance) ** 12 - (sigma / found.distance) ** 6)
    assert np.abs(found.energy - exact)[exact < 0].max() < 0.1 * depth


@pytest.mark.thorough
def test_the_study_on_noisy_disturbed_data_can_be_saved_and_repeated(cli, tmp_path):
    frame = virial_frame(np.geomspace(60, 1200, 50), wall_t=0.05)
    frame["B (cm3/mol)"] += np.random.default_rng(0).normal(0, 0.01, 50)
    frame.to_csv("b.csv", index=False)
    first = cli("run argon_potential --data b.csv --set repulsion=18 --set wall_t=0.05 --json --out well").json
    (_, depth, _, lowest, highest), (_, sigma, *_) = first["tables"][0]["rows"][:2]
    assert (depth, sigma) == (pytest.approx(120, rel=0.02), pytest.approx(3.4, rel=0.005))
    assert lowest <= depth <= highest
    (tmp_path / "b.csv").unlink()
    assert (
        cli("run well --json").json == cli("report well --json").json == fitkit.open_result("well").to_dict() == first
    )
    assert pd.read_csv("well/table-1.csv").value[0] == pytest.approx(depth)
    assert cli("run santos_table_1 --out well").status == 2


def test_data_too_hot_for_an_inversion():
    result = fitkit.run("argon_potential", data=virial_frame(np.geomspace(300, 1200, 20)))
    assert (result.converged, result.tables) == (False, [])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run santos_table_1 --set n=3", "no option"),
        ("run santos_table_1 --data argon_second_virial", "takes no data"),
        ("run argon_potential --set adsorption_heat=10", "vessel_volume"),
        ("run equations_compared --set models=lj-fluid,nothing", "no model 'nothing'"),
    ],
)
def test_studies_refuse_bad_input(cli, command, words):
    outcome = cli(command)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_a_fitted_correction_is_never_presented_as_a_detection():
    data = virial_frame(np.geomspace(200, 600, 20), adsorption_heat=14, **VESSEL).assign(u_B=0.1)
    assert {"upper-limit", "theory-error"} <= codes(fitkit.fit("lj-virial", data, wall="heat", mcmc=False, **VESSEL))


def test_the_functions_refuse_impossible_input():
    for call in (
        lambda: gases.adsorption_parameter(200, 17000, 28, 100),
        lambda: gases.adsorption_parameter([200, -20], 17, 28, 100),
        lambda: gases.from_critical_constants(-1, 74),
        lambda: fitkit.hard_bodies.mixture_chemical_potential([0.1, 0.2, 0.3], [1, 0.5], [1, 0.5], [0.3, 0.7]),
    ):
        with pytest.raises(fitkit.InputError):
            call()
