"""Smith's iteration from B(T) to a pair potential."""

import numpy as np
import pytest

from fitkit.physics.fluids import inversion, lennard_jones


def second_virial(temperature, depth, sigma):
    return lennard_jones.covolume(sigma) * lennard_jones.reduced_second_virial(np.divide(temperature, depth))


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
