"""The electrolyte models: thermodynamic consistency, scales, conditions and textbook forms."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message
from scipy import constants, integrate

import fitkit
from fitkit.data.salts import parse_salt
from fitkit.models.electrolytes.base import Electrolyte
from fitkit.models.electrolytes.molar_volumes import published_volume
from fitkit.models.registry import declarations
from fitkit.physics.electrolytes import solvent
from fitkit.physics.electrolytes.salt import Salt

TWO = {"d_cation": 6, "d_anion": 4}
VARIANTS = [
    ("tcphc", TWO),
    ("tcphc", TWO | {"order": 1.5}),
    ("tcphc", TWO | {"order": 1.5, "expansion": "ln_gamma"}),
    ("tcphc-resummed", TWO),
    ("tcphc-resummed", TWO | {"molar_volume": 40, "molar_volume_slope": 25}),
    ("tcphc-hnc", TWO),
    ("msa", TWO),
    ("msa-extended", TWO | {"d_slope": -0.1, "permittivity_slope": 0.1}),
    ("debye-huckel", {"form": "limiting"}),
    ("debye-huckel", {"diameter": 4, "linear": 0.1}),
    ("davies", {}),
    ("pitzer", {"beta0": 0.2, "beta1": 1.5, "c_phi": 0.03}),
]


def predict(name, quantity, amount, against="molality", **settings):
    return fitkit.evaluate(name, {against: amount}, predict=quantity, **settings).values


def test_the_variants_cover_every_model():
    """The others, for special solutions, are in test_pitzer_models.py."""
    others = {"pitzer-bisulphate", "pitzer-mixture", "pitzer-temperature"}
    every = {name for name, kind in declarations().items() if issubclass(kind, Electrolyte)}
    assert {name for name, _ in VARIANTS} == every - others


@pytest.mark.parametrize(("name", "settings"), VARIANTS)
@pytest.mark.parametrize("salt", ["NaCl", "CaCl2", "Na2SO4", "LaCl3", "MgSO4"])
@pytest.mark.parametrize("against", ["molality", "concentration"])
def test_gibbs_duhem(name, settings, salt, against):
    """d(m φ) = m d ln(m γ±)."""
    strength = 0.001 if name == "tcphc" else 0.5
    amount = strength / parse_salt(salt).valences.ionic_strength(1) * np.array([0.9999, 1.0001])
    settings = settings | {"salt": salt} | ({"beta2": -30} if (name, salt) == ("pitzer", "MgSO4") else {})
    ln_gamma, osmotic = (predict(name, quantity, amount, against, **settings) for quantity in ("ln_gamma", "osmotic"))
    molality = amount
    if (name, against) == ("pitzer", "concentration"):  # Its φ stays the practical, molal one.
        molality = amount / (1 - amount * published_volume(parse_salt(salt)) / 1000)
    left, right = np.diff(molality * osmotic), molality.mean() * np.diff(np.log(amount) + ln_gamma)
    assert left == pytest.approx(right, rel=2e-5 if name == "tcphc-hnc" else 1e-6)


@pytest.mark.parametrize(("name", "settings"), VARIANTS)
def test_the_limiting_law_and_pure_solvent(name, settings):
    ln_gamma, osmotic = (
        predict(name, quantity, [0, 1e-10], salt="CaCl2", **settings) for quantity in ("ln_gamma", "osmotic")
    )
    law = -0.3915 * 2 * np.sqrt(3e-10)
    assert (ln_gamma[0], osmotic[0]) == (0, 1)
    assert (ln_gamma[1], osmotic[1] - 1) == pytest.approx((3 * law, law), rel=5e-4)


def test_the_slope_follows_the_temperature_and_the_solvent():
    def slope(**settings):
        return predict("debye-huckel", "ln_gamma", 1, form="limiting", salt="1:1", **settings)[0]

    ratio = (78.375 * 298.15 / (solvent.water_permittivity(348.15) * 348.15)) ** 1.5
    assert slope(temperature="75 °C") / slope() == pytest.approx(
        ratio * (solvent.water_density(348.15) / 0.997045) ** 0.5, rel=1e-4
    )
    other = slope(temperature=200, permittivity=40, solvent_density="900 kg/m3")
    assert other / slope() == pytest.approx((78.375 * 298.15 / 8000) ** 1.5 * (0.9 / 0.997045) ** 0.5, rel=1e-4)


def test_another_solvent_gets_none_of_waters_values_in_silence():
    found = fitkit.evaluate("msa", {"molality": 0.01}, salt="NaCl", diameter=4, permittivity=33)
    assert "solvent_density" in message(found, "assumed-condition")
    assert "approximate-scale" in codes(found)
    assert "1:1" in message(fitkit.evaluate("davies", {"molality": 0.01}), "assumed-condition")


@pytest.mark.parametrize(
    ("settings", "words", "code"),
    [
        ({"temperature": 25}, "not kelvin", "bad-value"),
        ({"permittivity": 30, "bjerrum_length": 9}, "Keep one", "conflict"),
        ({"solvent_density": 786}, "kg/m3", "bad-value"),
        ({"diameters": 3}, "1, 2", "bad-value"),
    ],
)
def test_impossible_conditions(settings, words, code):
    with pytest.raises(fitkit.InputError, match=words) as refusal:
        predict("msa", "gamma", 0.1, diameter=4, **settings)
    assert (refusal.value.code, refusal.value.field) == (code, "settings")


def test_an_unknown_salt_is_refused():
    with pytest.raises(fitkit.InputError, match="valences"):
        predict("msa", "gamma", 0.1, diameter=4, salt="Unobtainium")


@pytest.mark.parametrize(
    ("text", "valences"),
    {
        "NaCl": (1, 1), "CaCl2": (2, 1), "Na2SO4": (1, 2), "LaCl3": (3, 1), "MgSO4": (2, 2), "Ca(NO3)2": (2, 1),
        "(NH4)2SO4": (1, 2), "Al2(SO4)3": (3, 2), "FeCl3": (3, 1), "FeCl2": (2, 1), "CuSO4": (2, 2), "CaCl₂": (2, 1),
        "kcl": (1, 1), "2:1": (2, 1), "K3PO4": (1, 3), "CH3COONa": (1, 1), "(CH3COO)2Mg": (2, 1),
    }.items(),
)  # fmt: skip
def test_salts(text, valences):
    assert parse_salt(text).valences == Salt(*valences)


@pytest.mark.parametrize(
    ("salt", "volume"),
    {"NaCl": 16.62, "KCl": 26.85, "NaI": 35.0, "CsBr": 46.0, "MgSO4": -7.2, "K2SO4": 32.0, "Ca(NO3)2": 40.1}.items(),
)
def test_ionic_volumes_add_up_to_other_published_salts(salt, volume):
    assert published_volume(parse_salt(salt)) == pytest.approx(volume, abs=0.11)


def test_the_conversion_is_the_stated_formula():
    m, volume, density = 0.8, 0.03, solvent.water_density(298.15)
    c = m * density / (1 + m * density * volume)
    settings = {"salt": "1:1", "diameter": 4}
    ln_gamma, osmotic = (
        predict("msa", quantity, c, "concentration", **settings) for quantity in ("ln_gamma", "osmotic")
    )
    assert predict("msa", "osmotic", m, molar_volume=30, **settings) == pytest.approx(osmotic * (1 - c * volume))
    expected = ln_gamma + np.log(c / (m * density)) - c * volume * osmotic
    assert predict("msa", "ln_gamma", m, molar_volume=30, **settings) == pytest.approx(expected)


def solution_frame(slope=0.0):
    """Computed: MSA with a known molar volume, and the densities that this volume implies."""
    m = np.linspace(0.05, 1, 8)
    gamma = predict("msa", "gamma", m, salt="NaCl", diameter=4, molar_volume=25, molar_volume_slope=slope)
    density = (1 + 0.05844 * m) / (1 / 0.997045 + m * (25 + slope * np.sqrt(m)) / 1000)
    return pd.DataFrame({"molality": m, "gamma": gamma, "density (g/cm3)": density})


@pytest.mark.parametrize("slope", [0, 2])
@pytest.mark.parametrize("settings", [{"salt": "NaCl"}, {"salt": "1:1", "molar_mass": 58.44}])
def test_a_density_column_beats_the_shipped_volume(slope, settings):
    result = fitkit.fit("msa", solution_frame(slope), mcmc=False, **settings)
    assert result.parameters["diameter"].value == pytest.approx(4, abs=1e-4)
    assert result.to_dict()["settings"]["molar_volume"]["value"] == pytest.approx(25, abs=0.01)


@pytest.mark.parametrize(
    ("density", "salt", "words", "code", "field"),
    [
        (0.997, "NaCl", "does not change", "unsuitable-data", "data"),
        (np.linspace(0.79, 0.83, 8), "NaCl", "does not fit", "unsuitable-data", "data"),
        (None, "1:1", "molar_mass", "missing-value", "settings"),
    ],
)
def test_densities_that_cannot_be_used(density, salt, words, code, field):
    frame = solution_frame() if density is None else solution_frame().assign(**{"density (g/cm3)": density})
    with pytest.raises(fitkit.InputError, match=words) as refusal:
        fitkit.fit("msa", frame, salt=salt)
    assert (refusal.value.code, refusal.value.field) == (code, field)


def test_davies_and_debye_huckel_are_their_textbook_forms():
    root, slope = np.sqrt(0.3), 3 * 0.3915 / np.log(10)
    davies = predict("davies", "gamma", 0.1, salt="CaCl2")
    assert np.log10(davies) == pytest.approx(-2 * slope * (root / (1 + root) - 0.3 * 0.3), rel=3e-4)
    inverse_length = 6 * 0.3915 / 7.151
    extended = predict("debye-huckel", "gamma", 0.1, salt="CaCl2", diameter=5, linear=0.04)
    assert np.log10(extended) == pytest.approx(-2 * slope * root / (1 + inverse_length * 5 * root) + 0.012, rel=3e-4)


@pytest.mark.parametrize(
    ("salt", "source", "top", "beta0", "beta1", "c_phi"),
    [
        ("HCl", "activity_hamer_wu", 6, 0.1775, 0.2945, 0.0008),
        ("KCl", "activity_hamer_wu", 4.8, 0.04835, 0.2122, -0.00084),
        ("CaCl2", "activity_goldberg", 2.5, 0.3159, 1.614, -0.00034),
    ],
)
def test_pitzer_and_mayorgas_parameters_give_the_tabulated_osmotic_coefficients(salt, source, top, beta0, beta1, c_phi):
    data = fitkit.load(source, where={"salt": salt}, ranges={"molality": (None, top)})
    found = predict("pitzer", "osmotic", data["molality"], salt=salt, beta0=beta0, beta1=beta1, c_phi=c_phi)
    np.testing.assert_allclose(found, data["osmotic"], rtol=0.01)


def test_pitzer_for_a_2_2_salt():
    def osmotic(m):
        root = np.sqrt(4 * m)
        pairs = 0.2 + 3 * np.exp(-1.4 * root) - 35 * np.exp(-12 * root)
        return -4 * 0.3915 * root / (1 + 1.2 * root) + m * pairs + 0.025 * m**2

    settings = {"salt": "MgSO4", "beta0": 0.2, "beta1": 3, "beta2": -35, "c_phi": 0.025}
    ln_gamma = osmotic(0.1) + integrate.quad(lambda m: osmotic(m) / m, 0, 0.1)[0]
    assert predict("pitzer", "ln_gamma", 0.1, **settings) == pytest.approx(ln_gamma, rel=3e-4)
    m = np.geomspace(0.001, 3, 20)
    noisy = predict("pitzer", "osmotic", m, **settings) + np.random.default_rng(0).normal(0, 0.001, m.size)
    result = fitkit.fit("pitzer", pd.DataFrame({"molality": m, "osmotic": noisy}), salt="MgSO4")
    assert list(result.parameters) == ["beta0", "beta1", "beta2", "c_phi"]
    assert all(abs(estimate.value - settings[name]) < 3 * estimate.sd for name, estimate in result.parameters.items())


@pytest.mark.parametrize(("salt", "slope", "mean"), [("HCl", 2, 1), ("ZnCl2", 1.5, 4 ** (1 / 3)), ("CuSO4", 1, 1)])
def test_the_cell_voltage_is_nernsts(salt, slope, mean):
    thermal = constants.R * 298.15 / constants.value("Faraday constant")
    activity = mean * 0.01 * predict("davies", "gamma", 0.01, salt=salt)
    assert predict("davies", "emf", 0.01, salt=salt, e0=0.2) == pytest.approx(0.2 - slope * thermal * np.log(activity))
