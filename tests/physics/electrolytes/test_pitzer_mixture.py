import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.physics.electrolytes import pitzer
from fitkit.physics.electrolytes.pitzer_mixture import PairTerms, ion_activities, j_integral
from fitkit.physics.electrolytes.salt import Salt


@pytest.mark.parametrize("x", [1e-3, 0.1, 1, 10, 80])
def test_j_and_its_slope_against_mpmath(x):
    def exact(x):
        def integrand(y):
            q = -x / y * mpmath.exp(-y)
            return (1 + q + q**2 / 2 - mpmath.exp(max(q, -1000))) * y**2

        return mpmath.quad(integrand, sorted([0, x / 10, 0.5, 2, 5, 12, 30])) / x

    with mpmath.workdps(25):
        at, step = mpmath.mpf(x), mpmath.mpf("1e-6")
        expected = exact(at), (exact(at * (1 + step)) - exact(at * (1 - step))) / (2 * step)
    assert j_integral(x) == pytest.approx([float(each) for each in expected], rel=1e-6)


def test_sodium_with_calcium_chloride_as_pytzer_gives_it():
    one = np.ones(1)
    sodium, calcium = PairTerms(1, one, (0.0765, 0.2664), 0.00127), PairTerms(2, one, (0.3159, 1.614), -0.00034)
    na, ca, cl, osmotic = np.ravel(ion_activities(sodium, calcium, 1, 0.391516, 0.07, -0.007))
    assert (osmotic, (na + cl) / 2, (ca + 2 * cl) / 3) == pytest.approx((1.152180, -0.236403, -0.512451), abs=1e-6)


valences = st.integers(1, 3)


def terms(valence, common, molality):
    return PairTerms(
        valence, np.asarray(molality), (0.2, 1.1, -20)[: 1 + len(pitzer.exponents(Salt(valence, common)))], 0.01
    )


@given(valences, valences, valences, st.floats(1e-4, 3))
def test_without_the_second_ion_it_is_one_salt(first, second, common, molality):
    salt = Salt(first, common)
    own = terms(first, common, salt.counts[0] * molality)
    ions = ion_activities(own, terms(second, common, 0.0), common, 0.39, 0.05, -0.01)
    mean = np.dot(salt.counts, [ions.ln_gamma_first, ions.ln_gamma_common]) / salt.ions
    assert (mean, ions.osmotic) == pytest.approx(pitzer.activity(molality, salt, 0.39, own.betas, own.c_phi), abs=1e-11)


@given(valences, valences, valences, st.floats(1e-3, 2), st.floats(1e-3, 2), st.floats(-1, 1))
def test_gibbs_duhem_along_any_path(first, second, common, m_first, m_second, direction):
    """Σ m d ln γ = d[(φ − 1) Σ m]."""
    steps = np.array([-1e-5, 1e-5])
    m = np.array([m_first * (1 + steps), m_second * (1 + direction * steps)])
    *ln_gammas, osmotic = ion_activities(
        terms(first, common, m[0]), terms(second, common, m[1]), common, 0.39, 0.05, -0.01
    )
    m = np.vstack([m, (first * m[0] + second * m[1]) / common])
    left, right = m.mean(axis=1) @ np.diff(ln_gammas), np.diff((osmotic - 1) * m.sum(axis=0))
    assert left == pytest.approx(right, rel=1e-6, abs=1e-12)
