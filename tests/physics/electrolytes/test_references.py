import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import fitkit
from fitkit.physics.electrolytes import moller, solvent
from fitkit.physics.electrolytes.references import REFERENCES


@pytest.mark.parametrize(
    ("salt", "expected"), [("NaCl", [0.93221, 0.93717, 1.04869]), ("KCl", [0.92608, 0.89916, 0.93988])]
)
def test_archers_values(salt, expected):
    assert REFERENCES[salt].osmotic([0.1, 1, 3]) == pytest.approx(expected, abs=1e-5)


def test_sodium_chloride_away_from_25_degrees():
    assert REFERENCES["NaCl"].osmotic(1, [273.15, 523.15]) == pytest.approx([0.91737, 0.80167], abs=1e-5)


@pytest.mark.parametrize("salt", REFERENCES)
def test_the_stated_error_covers_hamer_and_wus_table(salt):
    table, reference = (
        fitkit.load("activity_hamer_wu", where={"salt": salt}, ranges={"molality": (0.1, None)}),
        REFERENCES[salt],
    )
    misses = np.abs(reference.osmotic(table["molality"]) - table["osmotic"])
    assert 1 < np.max(misses / np.linalg.norm(reference.errors(table["molality"], 298.15), axis=0)) < 2.2


@pytest.mark.parametrize("file", ["kcl_against_nacl.csv", "kcl_against_nacl_524K.csv"])
def test_the_two_references_agree_with_measured_pairs(validation, file):
    for kelvin, pairs in pd.read_csv(validation / "electrolytes" / file).groupby("T_K"):
        measured = pairs.m_NaCl * REFERENCES["NaCl"].osmotic(pairs.m_NaCl, kelvin) / pairs.m_KCl
        assert abs(np.median(measured - REFERENCES["KCl"].osmotic(pairs.m_KCl, kelvin))) < 0.003


def test_a_phi():
    kelvin = [298.15, 373.15, 473.15, 573.15]
    assert moller.a_phi(kelvin) == pytest.approx([0.39148, 0.46052, 0.62281, 0.95942], abs=1e-5)
    cool = np.linspace(273.15, 383.15, 12)
    assert moller.a_phi(cool) == pytest.approx(solvent.water_a_phi(cool), rel=0.01)


def test_waters_molar_mass():
    assert pytest.approx(PropsSI("M", "water"), rel=1e-5) == solvent.WATER_MOLAR_MASS
