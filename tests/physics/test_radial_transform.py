"""Fourier transforms on panels, against closed forms."""

import numpy as np

from fitkit.physics.radial_transform import Panels


def test_the_radial_transform_of_a_sphere_and_a_yukawa_tail():
    radii, k = Panels(np.array([0, *2.0 ** np.arange(8)])), np.geomspace(1e-3, 80, 30)
    matrix = radii.transform(k)
    np.testing.assert_allclose((radii.nodes < 1) @ matrix, 4 * np.pi * (np.sin(k) - k * np.cos(k)) / k**3, atol=1e-8)
    np.testing.assert_allclose(np.exp(-radii.nodes / 4) / radii.nodes @ matrix, 4 * np.pi / (k**2 + 1 / 16), rtol=1e-4)
