"""The lattice without nearest neighbours, against its whole transfer matrix and its known limits."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fitkit

SQUARES = fitkit.free_area("hard-squares")
RINGS = np.array(
    [ring for ring in itertools.product((0, 1), repeat=12) if not any(ring[k] and ring[k - 1] for k in range(12))]
)


def test_check_values():
    found = SQUARES.coverage(2 * np.array([0.1, 1, 3.7962, 20])) / 2
    np.testing.assert_allclose(found, [0.068679, 0.226580, 0.367732, 0.476021], atol=5e-7, rtol=0)


@given(st.floats(-9, 9))
def test_the_table_agrees_with_the_matrix_of_all_322_rings(log_fugacity):
    weights = np.exp(log_fugacity * RINGS.sum(axis=1) / 2)
    values, vectors = np.linalg.eigh(np.outer(weights, weights) * (RINGS @ RINGS.T == 0))
    activity = 2 * np.exp(log_fugacity)
    assert SQUARES.coverage(activity) == pytest.approx(vectors[:, -1] ** 2 @ RINGS.sum(axis=1) / 6, rel=1e-8)
    assert SQUARES.surface_pressure(activity) == pytest.approx(np.log(values[-1]) / 6, rel=1e-8)


def test_one_ion_blocks_five_sites_and_a_full_layer_has_only_single_vacancies():
    assert 1 - SQUARES(1e-6 * SQUARES.end) == pytest.approx(5 * 1e-6 / 2, rel=1e-4)
    assert 1 - SQUARES.coverage(2e6) == pytest.approx(1e-6, rel=1e-4)
