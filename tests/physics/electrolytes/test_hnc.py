"""The HNC solver and its tables, against check values and simulation."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.physics.electrolytes import hnc, hnc_table
from fitkit.physics.electrolytes.salt import Salt


@pytest.mark.parametrize(
    ("salt", "diameters", "ln_gamma", "osmotic"),
    [
        (Salt(1, 1), (4.25, 4.25), [-0.10069, -0.22709, -0.12479], [0.96917, 0.94500, 1.09256]),
        (Salt(1, 1), (3, 6), [-0.09879, -0.21038, 0.07063], [0.97010, 0.95314, 1.19807]),
        (Salt(2, 1), (6, 3.6), [-0.31698, -0.64966], [0.90772, 0.85743]),
        (Salt(1, 2), (3.6, 6), [-0.31698, -0.64966], [0.90772, 0.85743]),
    ],
)
def test_check_values(salt, diameters, ln_gamma, osmotic):
    found = hnc.activity([0.01, 0.1, 1][: len(osmotic)], salt, 7.15, *diameters)
    np.testing.assert_allclose(found, [ln_gamma, osmotic], rtol=0, atol=1e-5)


def test_against_monte_carlo():
    data = fitkit.load("primitive_model_monte_carlo")
    found = hnc.activity(data["concentration"], Salt(1, 1), 7.1, 4.25, 4.25).osmotic
    assert (np.abs(found - data["osmotic"]) < np.maximum(data.uncertainty("osmotic"), 0.01 * data["osmotic"])).all()


@pytest.mark.parametrize("salt", [Salt(1, 1), Salt(2, 1), Salt(1, 2), Salt(3, 1)])
@pytest.mark.parametrize("diameters", [(3.6, 3.6), (7, 3.6), (3, 5)])
def test_it_converges_to_an_ionic_strength_of_3(salt, diameters):
    c = np.geomspace(1e-7, 3, 12) / salt.ionic_strength(1)
    ln_gamma, osmotic = hnc.activity(c, salt, 7.15, *diameters)
    assert np.isfinite(ln_gamma + osmotic).all()
    assert ln_gamma[0] == pytest.approx(-salt.z_cation * salt.z_anion * 7.15 * salt.kappa(c[0], 7.15) / 2, rel=0.01)


def test_a_result_does_not_depend_on_the_grid_that_its_companions_choose():
    alone, together = (hnc.activity(c, Salt(2, 1), 7.15, 6, 3.6) for c in ([0.5], [0.5, 1e-12, 0]))
    assert together.ln_gamma[0] == pytest.approx(alone.ln_gamma[0], abs=1e-6)
    assert (together.ln_gamma[2], together.osmotic[2]) == (0, 1)


@settings(max_examples=10)
@given(
    st.sampled_from([Salt(1, 1), Salt(2, 1), Salt(3, 1)]), st.floats(3.8, 7.5), st.lists(st.floats(1e-4, 1), max_size=5)
)
def test_the_table_against_the_solver(salt, diameter, strengths):
    c, size = np.array([1e-4, 1, *strengths]) / salt.ionic_strength(1), np.array([[diameter]])
    table, solver = (route.activity(c, salt, 7.15, size, size) for route in (hnc_table, hnc))
    np.testing.assert_allclose(table, solver, rtol=0, atol=1e-5)


@pytest.mark.parametrize(
    ("salt", "first", "second"), [(Salt(1, 1), [3.1, 5.2], [5.0, 3.3]), (Salt(2, 1), [5.9, 5.0], [3.5, 4.0])]
)
@pytest.mark.thorough
def test_the_table_of_two_diameters_against_the_solver(salt, first, second):
    c = np.geomspace(0.001, 1, 7) / salt.ionic_strength(1)
    table, solver = (route.activity(c, salt, 7.15, np.c_[first], np.c_[second]) for route in (hnc_table, hnc))
    np.testing.assert_allclose(table, solver, rtol=0, atol=1e-5)


@pytest.mark.thorough
@settings(max_examples=25, deadline=None)
@given(st.sampled_from([Salt(1, 1), Salt(2, 1)]), st.floats(1, 15), st.floats(1, 15))
def test_the_table_of_two_diameters_is_as_good_as_the_solver_wherever_a_sampler_may_go(salt, first, second):
    c = np.geomspace(0.001, 1, 7) / salt.ionic_strength(1)
    packing = salt.packing_fraction(c[-1], first, second)
    assume(first + second > 2.5 * salt.z_cation and packing < 0.4)
    table, solver = (route.activity(c, salt, 7.15, np.c_[first], np.c_[second]) for route in (hnc_table, hnc))
    tolerance = 1e-5 if packing < 0.12 else 5e-4 if packing < 0.28 else 1e-2
    np.testing.assert_allclose(table, solver, rtol=0, atol=tolerance)


@pytest.mark.thorough
def test_the_table_reaches_close_to_the_region_without_solutions():
    c, size = np.geomspace(1e-4, 1, 14), np.c_[[3.7, 4.0]]
    table, solver = (route.activity(c, Salt(2, 2), 7.15, size, size).ln_gamma for route in (hnc_table, hnc))
    assert np.isnan(table[0]).all()
    assert table[1] == pytest.approx(solver[1], abs=1e-5)


@pytest.mark.parametrize("diameter", [4.1, 4.2, 4.7])
def test_it_never_returns_the_unphysical_branch(diameter):
    """Near the region without solutions there is a second one, some 0.01 higher in ln γ±."""
    ln_gamma = hnc.activity(np.geomspace(0.001, 0.01, 20), Salt(2, 2), 7.151, diameter, diameter).ln_gamma
    assert np.abs(np.diff(ln_gamma, 3)).max() < 1e-4
