"""The study that computes Dudchik and Kuleshov's tables again."""

import numpy as np
import pytest

import fitkit
from fitkit import gases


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
