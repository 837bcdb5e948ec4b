"""Moreira and Netz's series and its limits, through the public library."""

from itertools import pairwise

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import fitkit
from fitkit import tcphc
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes import hnc, resummed, series
from fitkit.physics.electrolytes.salt import Salt


def to_last_digit(text):
    """A check value, give or take one in its last digit."""
    return pytest.approx(float(text), abs=1.01 * 10.0 ** -len(text.partition(".")[2]) if "." in text else 1e-12)


@pytest.mark.parametrize(
    ("salt", "diameters", "coefficients"),
    [
        ("1:1", (4, 4), "-1.176046 2.134750 0 -8.187057 -1.355477"),
        ("1:1", (3, 6), "-1.176046 2.543772 0 -9.628770 -1.355477"),
        ("2:1", (6, 3.6), "-4.073944 -10.87294 -2.766170 -540.4403 -115.5095"),
        ("2:2", (4.5, 4.5), "-9.408371 -89.00452 0 304.5571 -694.0041"),
    ],
)
def test_check_values(salt, diameters, coefficients):
    nu = tcphc.activity_coefficients(salt, *diameters, bjerrum_length=7.15)
    assert nu.tolist() == [to_last_digit(text) for text in coefficients.split()]


def test_without_the_many_body_term():
    nu = tcphc.activity_coefficients("2:1", 6, 3.6, bjerrum_length=7.15, many_body=False)
    assert nu[3] == to_last_digit("-603.8547")


def test_the_many_body_integrals():
    for power, value in ((1, series.J1), (2, series.J2)):
        exact = mpmath.quad(lambda k, power=power: mpmath.atan(k / 2) ** 2 / (1 + k * k) ** power, [0, 2, mpmath.inf])
        assert value == pytest.approx(float(exact), abs=1e-10)


@pytest.mark.parametrize(("c", "ratio"), [(1e-5, "0.90"), (1e-6, "0.95")])
def test_hnc_beyond_two_bodies_tends_to_the_many_body_term(c, ratio):
    salt = Salt(2, 1)
    s3, s4 = (PER_CUBIC_ANGSTROM * c * salt.moment(power) for power in (3, 4))
    kappa = salt.kappa(c, 1)
    f_many = 4 * np.pi * series.J1 * s3**2 * s4 / kappa - s3**4 / kappa**3 * 8 * np.pi**2 * series.J2
    difference = hnc.activity(c, salt, 1, 2, 2).ln_gamma - resummed.activity(c, salt, 1, 2, 2).ln_gamma
    assert difference / (2.5 * f_many / (3 * PER_CUBIC_ANGSTROM * c)) == to_last_digit(ratio)


@given(st.floats(-80, 80))
def test_the_pair_sum_against_mpmath(x):
    with mpmath.workdps(80):
        exact = mpmath.fsum(mpmath.mpf(x) ** k / (mpmath.factorial(k) * (k - 3)) for k in range(400) if k != 3)
    assert series.pair_sum(x) == pytest.approx(float(exact), rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("y", [-9, -0.5, 0.01, 3.9, 4.1, 30])
def test_h_is_its_closed_form(y):
    with mpmath.workdps(40):
        y = mpmath.mpf(y)
        exact = (
            mpmath.mpf(11) / 6
            - 2 * mpmath.euler
            + mpmath.exp(-y) * (2 - y + y * y) / y**3
            + mpmath.ei(-y)
            - mpmath.log(abs(y))
        )
    assert tcphc.h_function(float(y)) == pytest.approx(float(exact), rel=1e-11)


@pytest.mark.parametrize(
    ("salt", "first", "second", "c"), [(Salt(1, 1), 2, 7, 1e-6), (Salt(3, 1), 3, 2, 0.3), (Salt(2, 2), 2, 2, 1e-4)]
)
def test_the_resummed_form_against_adaptive_quadrature(salt, first, second, c):
    kappa, density = salt.kappa(c, 7.15), PER_CUBIC_ANGSTROM * c
    energy = -(kappa**3) / (12 * np.pi)
    for weight, product, contact in salt.pairs(first, second):

        def integrand(r, product=product, contact=contact):
            q = -product * 7.15 * np.exp(-kappa * r) / r
            return r * r * ((np.expm1(q) if r > contact else -1) - q - q * q / 2)

        edges = [0, *np.geomspace(contact, contact + 20 / kappa, 30)]
        energy -= 2 * np.pi * weight * density**2 * sum(integrate.quad(integrand, *pair)[0] for pair in pairwise(edges))
    ln_gamma, osmotic = resummed.activity(c, salt, 7.15, first, second)
    assert ln_gamma - osmotic + 1 == pytest.approx(energy / (salt.ions * density), rel=1e-8)


@given(st.floats(0.1, 5), st.floats(0.3, 3), st.floats(0.3, 3))
def test_the_free_energy_does_not_depend_on_the_reference_ion(coupling, valence_ratio, diameter_ratio):
    swapped = tcphc.free_energy(
        1e-3 * diameter_ratio**3 / valence_ratio,
        coupling * valence_ratio**2 / diameter_ratio,
        1 / valence_ratio,
        1 / diameter_ratio,
    )
    # The ideal part's logarithms change with the unit of length.
    ideal_shift = 1e-3 * (1 + 1 / valence_ratio) * np.log(diameter_ratio**3)
    assert swapped / diameter_ratio**3 - ideal_shift == pytest.approx(
        tcphc.free_energy(1e-3, coupling, valence_ratio, diameter_ratio)
    )


def test_the_closed_forms_of_the_limiting_logarithmic_and_hard_core_terms():
    found = tcphc.coefficients(1.3, 0.5, 2)
    assert found.b_dh == pytest.approx(-2 / 3 * np.sqrt(np.pi * 1.3**3 * 1.5**3))
    assert found.b_2_log == pytest.approx(-np.pi / 6 * 1.3**3 * (1 - 0.5**2) ** 2)
    assert tcphc.coefficients(1e-9, 0.5, 2).b_2 == pytest.approx(tcphc.hard_core_coefficient(0.5, 2))
    assert tcphc.hard_core_coefficient() == pytest.approx(4 * 2 * np.pi / 3)


@pytest.mark.parametrize(("valence_ratio", "diameter_ratio"), [(1, 1), (0.5, 0.2), (1, 3)])
def test_strong_coupling_is_approached_as_one_over_the_coupling(valence_ratio, diameter_ratio):
    for contact_energy in (100, 400):
        coupling = contact_energy * (1 + diameter_ratio) / (2 * valence_ratio)
        exact = tcphc.coefficients(coupling, valence_ratio, diameter_ratio)
        ratios = np.array([exact.b_2, exact.b_5_2]) / tcphc.strong_coupling(coupling, valence_ratio, diameter_ratio)
        assert ratios == pytest.approx([1 + 4 / contact_energy] * 2, abs=25 / contact_energy**2)


def test_the_limits_of_validity():
    whole, fractional = tcphc.critical_concentrations("CaCl2", 6, 3.6)
    f = series.per_ion_coefficients(Salt(2, 1), 7.151, 6, 3.6)
    # The paper's logarithm is of the reduced density, not of the concentration.
    assert fractional == pytest.approx(abs(f[0] / (f[3] - f[4] * np.log(PER_CUBIC_ANGSTROM * 6**3))), rel=1e-3)
    assert 0 < fractional < whole
    assert tcphc.critical_densities(1e-9)[0] == pytest.approx(2 / tcphc.hard_core_coefficient())
    # Only for equal ions does the fractional limit grow without bound at weak coupling.
    assert tcphc.critical_densities(1e-3, 1, 1)[1] > 100 * tcphc.critical_densities(1e-3, 1, 0.1)[1]


@pytest.mark.parametrize(("coupling", "value"), [(0.5, "1.739153"), (2, "-19.52961")])
def test_the_colloid_limit(coupling, value):
    colloid, tiny = tcphc.colloid(coupling), (1e-7, 1e-5)
    assert colloid.b_2 == to_last_digit(value)
    assert colloid.b_2 - tcphc.one_component_plasma(coupling).b_2 == pytest.approx(np.pi * coupling / 2)
    general = tcphc.coefficients(coupling, *tiny)
    counterions = tcphc.hard_core_coefficient(*tiny) - 2 * np.pi / 3
    assert (general.b_dh, general.b_2 - counterions, general.b_2_log) == pytest.approx(colloid, rel=1e-4)
    gap = tcphc.colloid_free_energy(1e-8, coupling, 1e-5, 1e-4) - tcphc.free_energy(1e-8, coupling, 1e-5, 1e-4)
    assert abs(gap) < 1e-3 * abs(colloid.b_dh) * 1e-12


def test_the_effective_charge_gains_the_expelled_background():
    assert tcphc.effective_charge(100, 0.2 * 6 / np.pi) == pytest.approx(125)


@pytest.mark.parametrize(
    ("line", "length", "solutions"),
    [
        ((2.59, -9.94), 7.155, [(3.83, 5.33)]),
        ((2.59, -9.94), 7.14, [(4.47, 4.74)]),
        ((2.59, -9.94), 7.13, []),
        ((2.47, -6.00), 7.155, []),
    ],
)
def test_the_papers_two_lines(line, length, solutions):
    found = tcphc.diameters_from_line(*line, "NaCl", bjerrum_length=length)
    assert list(found.solutions) == [pytest.approx(pair, abs=0.0101) for pair in solutions]
    assert ("no solution" if not solutions else "cannot be assigned") in str(found)


def test_an_intercept_that_no_size_reaches_has_no_solution():
    assert all(not tcphc.diameters_from_line(intercept, -10, "NaCl").solutions for intercept in (-1e9, 1e9))


@pytest.mark.parametrize(
    ("call", "words", "code", "field"),
    [
        (lambda: tcphc.activity_coefficients("NaCl", -4, 4), "positive", "bad-value", "d_cation"),
        (lambda: tcphc.osmotic_coefficient(0.1, "NaCl", 4, 4, order=2), "1 or 1.5", "bad-value", "order"),
        (lambda: tcphc.osmotic_coefficient(-0.1, "NaCl", 4, 4), "negative", "bad-value", "concentration"),
        (lambda: tcphc.diameters_from_line(2.5, np.nan, "NaCl"), "finite", "bad-value", "slope"),
        (lambda: tcphc.asymptotic_diameters([0.1, 0.2], [0.8], "NaCl"), "one length", "bad-value", "gamma"),
        (lambda: tcphc.asymptotic_diameters([0.1], [0.8], "NaCl"), "two or more", "too-few-points", "concentration"),
    ],
)
def test_a_refusal_names_the_argument(call, words, code, field):
    with pytest.raises(fitkit.InputError, match=words) as refusal:
        call()
    assert (refusal.value.code, refusal.value.field) == (code, field)
