"""The models tcphc and tcphc-resummed, against check values and the series itself."""

import numpy as np
import pytest

import fitkit
from fitkit import tcphc


def to_last_digit(text):
    """A check value, give or take one in its last digit."""
    return pytest.approx(float(text), abs=1.01 * 10.0 ** -len(text.partition(".")[2]) if "." in text else 1e-12)


@pytest.mark.parametrize(
    ("salt", "diameters", "ln_gammas"),
    [
        ("1:1", (4, 4), "-0.035638 -0.102235 -0.193626"),
        ("1:1", (3, 6), "-0.035257 -0.098897 -0.179593"),
        ("2:1", (6, 3.6), "-0.118640 -0.319938 -0.588999"),
        ("2:2", (4.5, 4.5), "-0.326976 -0.824534 -1.419329"),
    ],
)
def test_the_models_give_the_check_values(salt, diameters, ln_gammas):
    nu = tcphc.activity_coefficients(salt, *diameters, bjerrum_length=7.15)
    settings = {"salt": salt, "bjerrum_length": 7.15, "d_cation": diameters[0], "d_anion": diameters[1]}
    found = fitkit.evaluate("tcphc-resummed", {"concentration": [0.001, 0.01, 0.05]}, predict="ln_gamma", **settings)
    assert found.values.tolist() == [to_last_digit(text) for text in ln_gammas.split()]
    c = 0.05  # Far enough for some of these series to turn negative.
    terms = np.array([c**0.5, c, c * np.log(c), c**1.5, c**1.5 * np.log(c)]) * nu
    for order, count in ((1, 3), (1.5, 5)):
        gamma = fitkit.evaluate("tcphc", {"concentration": c}, order=order, **settings).values
        assert gamma == pytest.approx([1 + terms[:count].sum()], rel=1e-12)


@pytest.mark.parametrize("salt", ["1:1", "2:1", "1:3"])
def test_the_series_is_the_resummed_form_expanded(salt):
    """What is left falls as c², so by a hundred for each decade, less a little for its logarithm."""
    c = np.array([1e-6, 1e-7])
    whole = fitkit.evaluate("tcphc-resummed", {"concentration": c}, predict="osmotic", salt=salt, d_cation=5, d_anion=4)
    left = whole.values - tcphc.osmotic_coefficient(c, salt, 5, 4, many_body=False)
    assert 60 < left[0] / left[1] < 110


@pytest.mark.parametrize(("salt", "diameters"), [("1:1", (3, 6)), ("1:1", (4, 4)), ("2:1", (6, 3.6)), ("1:2", (3, 5))])
def test_the_asymptotic_procedure_inverts_exact_data(salt, diameters):
    nu = tcphc.activity_coefficients(salt, *diameters)
    assert pytest.approx(diameters, abs=1e-4) in tcphc.diameters_from_line(nu[1], nu[3], salt).solutions
    c = np.geomspace(1e-5, 1e-3, 8)
    gamma = fitkit.evaluate(
        "tcphc", {"concentration": c}, salt=salt, order=1.5, d_cation=diameters[0], d_anion=diameters[1]
    ).values
    found = tcphc.asymptotic_diameters(c, gamma, salt)
    assert (found.intercept, found.slope) == pytest.approx((nu[1], nu[3]), rel=1e-8)
