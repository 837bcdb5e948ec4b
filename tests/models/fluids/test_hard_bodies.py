"""The models hard-sphere and hard-disk, against closed forms, simulation and the public functions."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fitkit
from fitkit import hard_bodies
from fitkit.models.registry import declarations

EQUATIONS = [(name, eos) for name in ("hard-sphere", "hard-disk") for eos in declarations()[name].options[0].choices]
MIXTURE = {"sizes": "1,0.4", "fractions": "0.3,0.7"}
SIZES, FRACTIONS = np.array([1, 0.4]), np.array([0.3, 0.7])


def at(eta, eos, quantity="z", name="hard-sphere", **more):
    more = more | ({"weight": 0.3} if eos == "mu-c" else {})
    variable = "virial_order" if quantity == "virial_coefficient" else "packing_fraction"
    return fitkit.evaluate(name, {variable: eta}, predict=quantity, eos=eos, **more).values


def test_the_equations_of_both_models_are_found():
    assert {("hard-sphere", "kolafa"), ("hard-disk", "henderson")} <= set(EQUATIONS)


@pytest.mark.parametrize(("name", "eos"), EQUATIONS)
def test_identities_and_the_low_density_limit(name, eos):
    nodes, weights = np.polynomial.legendre.leggauss(50)
    eta = 0.15 * (nodes + 1)
    energy = 0.15 * weights @ ((at(eta, eos, name=name) - 1) / eta)
    assert at(0.3, eos, "chemical_potential", name) == pytest.approx(energy + at(0.3, eos, name=name) - 1, rel=1e-10)
    coefficients = at(np.arange(2, 13), eos, "virial_coefficient", name)
    assert coefficients[0] == pytest.approx(4 if name == "hard-sphere" else 2, rel=1e-12)
    for dilute in (0, 1e-12, 1e-6, 0.006, 0.021):
        assert at(dilute, eos, name=name) == pytest.approx([1 + coefficients @ dilute ** np.arange(1.0, 12)], rel=1e-12)


@given(st.floats(0.01, 0.9))
def test_santoss_closed_forms(eta):
    log = np.log1p(-eta)
    forms = {
        "py-virial": (1 + 2 * eta + 3 * eta**2) / (1 - eta) ** 2,
        "py-compressibility": (1 + eta + eta**2) / (1 - eta) ** 3,
        "carnahan-starling": (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3,
        "py-mu": -9 * log / eta - 8 * (1 - 31 * eta / 16) / (1 - eta) ** 2,
        "mu-c-1": -18 * log / (5 * eta) - (13 - 50 * eta + 28 * eta**2) / (5 * (1 - eta) ** 3),
        "mu-c-2": -7 * log / (2 * eta) - (30 - 117 * eta + 65 * eta**2) / (12 * (1 - eta) ** 3),
    }
    assert {eos: at(eta, eos)[0] for eos in forms} == pytest.approx(forms, rel=1e-11)
    assert at(eta, "py-mu", "chemical_potential") == pytest.approx([7 * eta * (1 + eta / 14) / (1 - eta) ** 2 - log])


def test_kolafas_equations_and_simulation():
    for eos in ("kolafa", "pieprzyk"):
        assert at(np.pi / 12, eos) == pytest.approx([3.26941], abs=1e-5)
        assert at(np.pi / 12, eos) == pytest.approx([3.26937], abs=3 * 2e-5)
    for eos in ("kolafa-rottner", "kolafa-rottner-0.89", "kolafa-rottner-0.88"):
        assert at(np.pi / 10, eos, name="hard-disk") == pytest.approx([2.151444], abs=1e-6)
        assert at(np.pi / 10, eos, name="hard-disk") == pytest.approx([2.151439], abs=3 * 5e-6)


def test_gonzalez_calvets_forms():
    assert at(0.3, "power-law") == pytest.approx([-5 / 3 - 8 / 2.7 * np.log(0.1)])
    assert at(0.7, "exponential") == pytest.approx([np.exp(2.8 + 5 / 3 * 0.49 + 1.17175 * 0.343)], rel=1e-12)
    cubic = 1 - 4 * 0.3 + 6 * np.sqrt(3) / np.pi * 0.09 + 1.439544 * 0.027
    assert np.exp(-at(0.3, "cubic", "chemical_potential", "hard-disk")) == pytest.approx([cubic], abs=1e-7)
    assert np.exp(-at(0.3, "quadratic", "chemical_potential", "hard-disk")) == pytest.approx([0.16])
    for eos in ("cubic", "power-law"):
        assert at(3, eos, "virial_coefficient", "hard-disk") == pytest.approx([4 * 0.782004], abs=4e-6)
    assert at(0.5, "henderson", name="hard-disk") == pytest.approx([(1 + 0.25 / 8) / 0.25])


def test_mixtures():
    eta, (first, second, third) = 0.35, (FRACTIONS @ SIZES**power for power in (1, 2, 3))
    common, cube = 1 / (1 - eta) + 3 * first * second / third * eta / (1 - eta) ** 2, second**3 / third**2
    assert at(eta, "py-mu", **MIXTURE) == pytest.approx(
        [common - 9 * cube * (np.log1p(-eta) / eta + (1 - 1.5 * eta) / (1 - eta) ** 2)]
    )
    assert at(eta, "bmcsl", **MIXTURE) == pytest.approx([common + cube * eta**2 * (3 - eta) / (1 - eta) ** 3])
    for eos in ("py-mu", "bmcsl"):
        each = hard_bodies.mixture_chemical_potential(eta, SIZES, SIZES, FRACTIONS, eos)
        assert FRACTIONS @ each == pytest.approx(at(eta, eos, "chemical_potential", **MIXTURE)[0])
        assert hard_bodies.mixture_chemical_potential(eta, 0, SIZES, FRACTIONS, eos) == pytest.approx(-np.log1p(-eta))


def test_a_distribution_of_sizes():
    sizes = np.linspace(0.01, 4, 400)
    listed = {
        "sizes": ",".join(map(str, sizes)),
        "fractions": ",".join(map(str, stats.gamma.pdf(sizes, 25, scale=0.04))),
    }
    assert at(0.4, "mu-c-1", polydispersity=0.2) == pytest.approx(at(0.4, "mu-c-1", **listed))


def test_the_chemical_potential_route():
    eta = np.array([1e-9, 0.1, 0.45])
    potential, z = hard_bodies.chemical_potential_route(
        lambda core, e: 1 / (1 - e) + 1.5 * e / (1 - e) ** 2 * (2 - 1 / core), eta
    )
    np.testing.assert_allclose([potential, z], [at(eta, "py-mu", "chemical_potential"), at(eta, "py-mu")], rtol=1e-7)
    # Hard rods, whose contact value is exact and gives Tonks's equation.
    np.testing.assert_allclose(
        hard_bodies.chemical_potential_route(lambda core, e: 1 / (1 - e), eta, 1)[1], 1 / (1 - eta)
    )
    disks = hard_bodies.chemical_potential_route(
        lambda core, e: 1 / (1 - e) + e / (1 - e) ** 2 / (2 * core) * (2 * core - 1), eta, 2
    )
    np.testing.assert_allclose(disks[1], at(eta, "scaled-particle", name="hard-disk"))


def test_the_free_weight_lies_near_santoss_choices():
    eta = np.linspace(0.02, 0.49, 20)
    result = fitkit.fit("hard-sphere", {"packing_fraction": eta, "z": at(eta, "kolafa")}, eos="mu-c")
    assert list(result.parameters) == ["weight"]
    assert result.parameters["weight"].value == pytest.approx(7 / 18, abs=0.005)


def test_a_free_exponent_and_a_colloids_diameter():
    density = np.linspace(1e-8, 4e-7, 9)
    z = fitkit.evaluate("hard-sphere", {"density": density}, sigma=1000, exponent=3.2).values
    found = fitkit.fit("hard-sphere", pd.DataFrame({"density (mol/L)": density, "z": z}), eos="power-law", mcmc=False)
    assert [estimate.value for estimate in found.parameters.values()] == pytest.approx([1000, 3.2], rel=1e-6)


def test_beyond_the_range():
    frozen = fitkit.evaluate("hard-sphere", {"packing_fraction": [0.3, 0.52, 1.2]})
    assert np.isnan(frozen.values).tolist() == [False, False, True]
    assert "0.52" in message(frozen, "outside-validity")
    assert "theory-error" in codes(fitkit.evaluate("hard-sphere", {"packing_fraction": 0.45}, eos="py-virial"))


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"sizes": "1,2"}, "conflict"),
        (MIXTURE | {"polydispersity": 0.1}, "conflict"),
        (MIXTURE | {"eos": "kolafa"}, "conflict"),
        ({"sizes": "1,-2", "fractions": "1,1"}, "bad-value"),
    ],
)
def test_impossible_mixtures(settings, code):
    with pytest.raises(fitkit.InputError) as refusal:
        fitkit.evaluate("hard-sphere", {"packing_fraction": 0.3}, **settings)
    assert (refusal.value.code, refusal.value.field) == (code, "settings")
