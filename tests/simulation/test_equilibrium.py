"""The hard-particle fluid against geometry and published values."""

import numpy as np
import pytest
from helpers import codes
from scipy.spatial import KDTree

import fitkit
from fitkit.physics.fluids.hard_bodies import DISKS, SPHERES
from fitkit.simulation.equilibrium import is_steady, mean_and_error

ACCURATE = {2: DISKS["kolafa-rottner"], 3: SPHERES["kolafa"]}


def closest(positions, box=None):
    return KDTree(positions, boxsize=box).query(positions, k=2)[0][:, 1].min()


@pytest.mark.parametrize(("dim", "packing"), [(2, 0.001), (2, 0.5), (2, 0.78), (3, 0.3), (3, 0.58)])
def test_the_fluid_has_no_overlap(dim, packing):
    run = fitkit.simulate("equilibrium", dim=dim, at=[packing], particles=150, runs=1, sweeps=100)
    assert closest(run.positions, run.box) >= 1
    assert len(run.positions) * np.pi / (2 * dim) / np.prod(run.box) == pytest.approx(packing)


@pytest.mark.parametrize(("dim", "density", "published", "densest"), [(2, 0.4, 2.151439, 0.5), (3, 0.5, 3.26937, 0.35)])
@pytest.mark.thorough
def test_equilibrium_against_published_simulations(dim, density, published, densest):
    run = fitkit.simulate("equilibrium", dim=dim, at=[density * np.pi / (2 * dim), densest])
    table = run.table
    assert not run.warnings
    assert table.z[0] == pytest.approx(published, rel=0.005)
    exact = ACCURATE[dim].chemical_potential(table.packing_fraction.to_numpy())
    np.testing.assert_allclose(table.chemical_potential, exact, rtol=0.01)
    np.testing.assert_allclose(table.free_area, np.exp(-table.chemical_potential))
    assert (np.abs(table.chemical_potential - exact) < 4 * table.u_chemical_potential).all()


def test_a_small_fluid_is_corrected_to_an_infinite_one():
    """Uncorrected, 50 disks would be high by 0.04 in the chemical potential, ten times the error here."""
    run = fitkit.simulate("equilibrium", at=[0.45], particles=50, sweeps=50000)
    row = run.table.iloc[0]
    assert abs(row.chemical_potential - ACCURATE[2].chemical_potential(0.45)) < 3 * row.u_chemical_potential < 0.015
    assert codes(run) == {"small-box"}


def test_errors_allow_for_correlation_and_drift_is_seen():
    rng = np.random.default_rng(1)
    noise = rng.normal(size=(300, 4, 60))
    for step in range(1, 60):
        noise[..., step] += 0.45 * noise[..., step - 1]
    series = noise[..., 40:]
    means, errors = np.array([mean_and_error(blocks) for blocks in series]).T
    assert means.std() / errors.mean() == pytest.approx(1, abs=0.13)
    assert np.mean([is_steady(blocks) for blocks in series]) > 0.98
    assert not is_steady(series[0] + 8 * np.exp(-np.arange(20) / 3))
    assert not is_steady(series[0] + np.array([[0], [0], [0], [5]]))


def test_unreliable_states_are_named_and_kept_out_of_the_function(cli):
    outcome = cli(
        "simulate equilibrium --dim 3 --particles 120 --sweeps 200 --at packing_fraction=0.2,0.45,0.56 --json"
    )
    warnings = {flag["code"]: flag["message"] for flag in outcome.json["warnings"]}
    assert outcome.status == 0
    assert "0.56" in warnings["freezing"]
    assert "0.45, 0.56" in warnings["few-insertions"]
    assert outcome.json["chemical_potential"]["value"][2] is None
    assert outcome.json["function"]["supported"] == 0.45


def test_a_fluid_that_has_not_mixed_is_not_converged(cli, monkeypatch):
    monkeypatch.setattr("fitkit.simulation.fluid._WARM_UP", (10, 30))
    outcome = cli("simulate equilibrium --particles 100 --sweeps 20 --at packing_fraction=0.66")
    assert outcome.status == 3
    assert "not-converged" in outcome.out
