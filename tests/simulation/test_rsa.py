"""Random sequential adsorption against geometry and published values."""

import runpy
from unittest import mock

import numpy as np
import pytest
from helpers import ROOT, codes
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay, KDTree

import fitkit
from fitkit.simulation.deposit import Deposit
from fitkit.simulation.kernels.cells import empty_cells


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


@settings(max_examples=25)
@given(st.floats(3, 12), st.floats(3, 12), st.booleans(), st.integers(0, 2**32))
def test_the_grid_of_disks_places_them_as_linked_lists_do(width, height, periodic, seed):
    def positions():
        deposit = Deposit(np.array([width, height]), np.random.default_rng(seed), periodic=periodic)
        deposit.grow()
        return deposit.positions

    on_grid = positions()
    with mock.patch("fitkit.simulation.deposit.empty_grid", empty_cells):
        np.testing.assert_array_equal(on_grid, positions())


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


@pytest.mark.thorough
def test_a_fit_to_an_open_box_is_warned_of_its_errors(tmp_path):
    fitkit.simulate("rsa", box="open", runs=10).save(tmp_path)
    assert "small-box" in codes(fitkit.fit("free-area", tmp_path / "table.csv", mcmc=False))
