import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from fitkit.physics.fluids import lennard_jones as lj


@pytest.mark.parametrize("tau", [0.05, 0.2499, 0.2501, 0.8, 2, 3.4, 25, 1000])
def test_second_virial_is_the_mayer_integral(tau):
    def integrand(r):
        return -3 * mpmath.expm1(-4 * (r**-12 - r**-6) / tau) * r**2

    with mpmath.workdps(30):
        exact = mpmath.quad(integrand, [0, 0.4, 0.6, 0.8, 1, 1.12, 1.3, 2, 5, mpmath.inf])
    assert lj.reduced_second_virial(tau) == pytest.approx(float(exact), rel=1e-11)


def test_check_values():
    assert optimize.brentq(lj.reduced_second_virial, 2, 5) == pytest.approx(3.417928, abs=1e-6)
    assert lj.reduced_second_virial(0.8) == pytest.approx(-3.73423, abs=1e-5)


@given(st.lists(st.floats(0.1, 1e3), min_size=1, max_size=6))
def test_a_value_does_not_depend_on_its_batch(taus):
    alone = [lj.reduced_second_virial(tau) for tau in taus]
    np.testing.assert_allclose(lj.reduced_second_virial(taus), alone, rtol=1e-13, atol=1e-15)
