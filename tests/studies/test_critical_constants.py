"""The chart of the soft-sphere gas's corresponding states."""

import pytest

import fitkit


def test_the_minima_of_the_soft_spheres_chart():
    assert fitkit.run("soft_sphere_chart").tables[0]["least Z"].tolist() == pytest.approx(
        [0.302, 0.476, 0.605, 0.702, 0.834, 0.973], abs=5e-4
    )
