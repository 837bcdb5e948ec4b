"""The simulations against geometry, published values and their own scatter."""

import runpy

import numpy as np
import pytest
from helpers import ROOT, codes
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import Delaunay, KDTree

import fitkit
from fitkit.physics.fluids.hard_bodies import DISKS, SPHERES
from fitkit.simulation.deposit import Deposit
from fitkit.simulation.equilibrium import is_steady, mean_and_error

ACCURATE = {2: DISKS["kolafa-rottner"], 3: SPHERES["kolafa"]}


def closest(positions, box=None):
    return KDTree(positions, boxsize=box).query(positions, k=2)[0][:, 1].min()


def widest_hole(positions, side):
    """The farthest that any point is from every centre, which is at the circumcentre of a Delaunay simplex."""
    dim = positions.shape[1]
    shifts = (np.indices((3,) * dim).reshape(dim, -1).T - 1) * side
    images = (positions + shifts[:, None]).reshape(-1, dim)
    images = images[(np.abs(images - side / 2) < side / 2 + 2.5).all(axis=1)]
    corners = images[Delaunay(images).simplices]
    edges = corners[:, 1:] - corners[:, :1]
    solid = np.abs(np.linalg.det(edges)) > 1e-9
    offsets = np.linalg.solve(2 * edges[solid], np.sum(edges[solid] ** 2, axis=2)[..., None])[..., 0]
    return KDTree(positions, boxsize=side).query((corners[solid, 0] + offsets) % side)[0].max()


@settings(max_examples=25)
@given(st.sampled_from([2, 3]), st.floats(0, 1), st.integers(0, 2**32))
def test_a_saturated_deposit_has_no_overlap_and_no_hole(dim, size, seed):
    side = 4 + size * {2: 50, 3: 6}[dim]
    deposit = Deposit(np.full(dim, side), np.random.default_rng(seed))
    deposit.grow()
    assert closest(deposit.positions, side) >= 1
    assert widest_hole(deposit.positions, side) < 1


@pytest.mark.parametrize(("dim", "packing"), [(2, 0.001), (2, 0.5), (2, 0.78), (3, 0.3), (3, 0.58)])
def test_the_fluid_has_no_overlap(dim, packing):
    run = fitkit.simulate("equilibrium", dim=dim, at=[packing], particles=150, runs=1, sweeps=100)
    assert closest(run.positions, run.box) >= 1
    assert len(run.positions) * np.pi / (2 * dim) / np.prod(run.box) == pytest.approx(packing)


@pytest.mark.parametrize(("dim", "particles", "published"), [(2, 20000, 0.54707), (3, 6000, 0.38413)])
def test_saturation(dim, particles, published):
    found = fitkit.simulate("rsa", dim=dim, particles=particles, at=[0.2]).saturation
    assert abs(found.value - published) < 3 * found.stderr < 9e-4


def test_voxels_do_not_change_the_process():
    """Plain darts with a KD-tree, and plain probes, give the shipped f."""
    plain, rng, side = runpy.run_path(str(ROOT / "benchmarks" / "batched_rsa.py")), np.random.default_rng(3), 120.0
    positions = plain["adsorb"](round(0.5 * side**2 * 4 / np.pi), side, rng, 2)
    assert closest(positions, side) >= 1
    for packing, tolerance in ((0.3, 0.03), (0.45, 0.08), (0.5, 0.2)):
        tree = KDTree(positions[: round(packing * side**2 * 4 / np.pi)], boxsize=side)
        free = np.isinf(tree.query(rng.random((400_000, 2)) * side, distance_upper_bound=1)[0]).mean()
        assert free == pytest.approx(fitkit.free_area("rsa")(packing), rel=tolerance)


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


@pytest.mark.parametrize(
    "plan",
    [
        {"process": "rsa", "particles": 400, "at": [0.1, 0.3, 0.45]},
        {"process": "rsa", "particles": 5000, "runs": 1, "at": [0.1, 0.3, 0.45]},
        {"process": "equilibrium", "particles": 120, "runs": 2, "sweeps": 400, "at": [0.1, 0.45]},
    ],
    ids=["many runs", "one run", "equilibrium"],
)
@pytest.mark.thorough
def test_stated_errors_match_the_scatter_between_seeds(plan):
    results = [fitkit.simulate(seed=seed, **plan).to_dict() for seed in range(30)]
    pulls = []
    for name in filter(results[0].get, ("free_area", "z", "saturation")):
        values, errors = (np.array([each[name][key] for each in results]) for key in ("value", "stderr"))
        pulls += np.ravel(values.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))).tolist()
    low, high = np.sqrt(stats.chi2.ppf([0.001, 0.999], 29) / 29)
    assert low < min(pulls) <= max(pulls) < high
    assert np.mean(pulls) == pytest.approx(1, abs=0.2)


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


@pytest.mark.parametrize(
    "plan",
    [{"process": "rsa", "particles": 500}, {"process": "equilibrium", "particles": 100, "sweeps": 40, "at": 0.3}],
)
def test_one_seed_gives_one_result_on_any_number_of_workers(plan):
    one, three, other = (fitkit.simulate(**plan, seed=seed, jobs=jobs) for seed, jobs in ((4, 1), (4, 3), (5, 3)))
    assert one.to_dict() == three.to_dict()
    np.testing.assert_array_equal(one.positions, three.positions)
    assert one.to_dict()["free_area"] != other.to_dict()["free_area"]


def test_the_open_box_repeats_the_papers_figures():
    disks = fitkit.simulate("rsa", box="open")
    rows = disks.table[disks.table.packing_fraction < 0.42]
    quadratic, cubic = (
        fitkit.free_area(name)(rows.packing_fraction) - rows.free_area for name in ("quadratic", "cubic")
    )
    assert np.abs(cubic).max() < 0.015 < quadratic.max()
    assert disks.to_dict()["grid_saturation"]["value"] == pytest.approx(0.52, abs=0.02)
    assert closest(disks.positions) >= 1
    assert codes(disks) == {"small-box"}
    right, wrong = (fitkit.simulate("rsa", box="open", dim=3, depth=depth) for depth in (4, 2))
    # The paper fits an exponent of 3.2 with its wrong boundary, and 8/3 to the virial series.
    for run, low, high in ((right, 2.1, 8 / 3), (wrong, 2.9, 3.4)):
        table = run.table[["packing_fraction", "free_area"]]
        assert low < fitkit.fit("free-area", table, dim=3, mcmc=False).parameters["exponent"].value < high
    assert wrong.saturation.value - 0.1 > right.saturation.value > 0.38413 + 3 * right.saturation.stderr


def test_a_row_that_the_box_biases_is_named():
    assert "0.545" in fitkit.simulate("rsa", particles=1000, runs=200, at=[0.2, 0.545]).warnings[0].message


def test_tables_that_can_fix_no_term_still_give_a_function():
    dilute = fitkit.simulate("equilibrium", particles=100, runs=1, sweeps=200, at={"packing_fraction": [1e-6, 1e-5]})
    assert dilute.free_area(1e-3) == pytest.approx(1 - 4e-3, abs=1e-5)
    assert "short-run" in codes(dilute)
    merged = fitkit.simulate("rsa", particles=500, runs=4, at=[0.53, 0.1, 0.1001])
    assert len(merged.table) == 2
    assert merged.warnings


@pytest.mark.thorough
def test_a_fit_to_an_open_box_is_warned_of_its_errors(tmp_path):
    fitkit.simulate("rsa", box="open", runs=10).save(tmp_path)
    assert "small-box" in codes(fitkit.fit("free-area", tmp_path / "table.csv", mcmc=False))
