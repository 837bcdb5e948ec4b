"""Other solvents, further salts and associating ones are used, refused or named, but never ignored."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused, values

import fitkit

QUICK = {"mcmc": False, "budget": False}
TRUTH = {"beta0": 0.2, "beta1": 0.4}
METHANOL = {"permittivity": 32.6, "solvent_density": 0.7866}
MOLALITY = np.geomspace(0.005, 1, 12)


def table(**solvent):
    exact = fitkit.evaluate("pitzer", {"molality": MOLALITY}, salt="NaBr", c_phi=0, **TRUTH, **solvent).values
    return pd.DataFrame({"molality": MOLALITY, "gamma": np.random.default_rng(4).normal(exact, 2e-4)})


def fit(data, **settings):
    return fitkit.fit("pitzer", data, **{"salt": "NaBr", "c_phi": 0, **QUICK, **settings})


def assert_right(result):
    assert {name: values(result)[name] for name in TRUTH} == pytest.approx(TRUTH, abs=0.01)
    assert result.verdict == "sound"


@pytest.mark.parametrize(
    "columns",
    [
        METHANOL,
        {"solvent": "methanol", "dielectric constant": 32.6, "solvent density (kg/m3)": 786.6},
        {"w(MeOH)": 1, "εr": 32.6, "solvent_density (g/cm3)": 0.7866},
    ],
)
def test_columns_describe_the_solvent(columns):
    assert_right(fit(table(**METHANOL).assign(**columns)))


@pytest.mark.parametrize(
    "columns",
    [
        {"solvent": "methanol"},
        {"Lösungsmittel": "Methanol"},
        {"solvent": "water + 20 % dioxane"},
        {"solvent": "propylene carbonate"},
        {"ethanol_mass_percent": 20},
        {"x_MeOH": 0.5},
        {"x_H2O": 0.8},
        {"% dioxane": 45},
        {"sucrose (mol/kg)": 0.5},
    ],
)
def test_another_solvent_needs_its_properties(columns):
    data = table(**METHANOL).assign(**columns)
    with refused("missing-value", "settings", "not plain water"):
        fit(data)
    assert_right(fit(data, **METHANOL))


@pytest.mark.parametrize(
    "columns", [{"solvent": ["water", "methanol"]}, {"w_EtOH": [0, 20]}, {"permittivity": [78.4, 32.6]}]
)
def test_one_fit_takes_one_solvent(columns):
    with refused("several-series", "where", "several values"):
        fit(table().assign(**{header: cells * 6 for header, cells in columns.items()}))


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("m_KBr", 0.1, "KBr"),
        ("m(KBr)/(mol/kg)", 0.1, "KBr"),
        ("KBr (mol/kg)", MOLALITY[::-1], "KBr"),
        ("added CaBr2", [0, 0.5] * 6, "CaBr2"),
        ("c_NaClO4 (mol/L)", 1, "NaClO4"),
        ("background", "0.1 M KNO3", "KNO3"),
        ("second_molality", 0.3, "a second salt"),
        ("ionic strength (mol/kg)", MOLALITY + 0.5, "a further salt"),
    ],
)
def test_a_second_salt_is_refused_by_name(header, cells, named):
    with refused("unsuitable-data", "data", f"holds {named} too.*pitzer-mixture"):
        fit(table().assign(**{header: cells}), columns={"molality": "molality"})


@pytest.mark.parametrize(
    "columns",
    [
        {"solvent": "water", "m_NaCl": 0, "run": range(12)},
        {"solvent": "H2O", "x_EtOH": 0, "x_H2O": 1},
        {"solvent": "deionised water", "cosolvent": "none"},
        {"x_water": 55.51 / (55.51 + 2 * MOLALITY)},
        {"I (mol/kg)": MOLALITY.round(3), "background": "none"},
        {"mass of NaBr (g)": 102.9 * MOLALITY},
        {"Mr": 102.89, "Kf": 1.86, "reference": "Hamer & Wu", "permittivity": 78.4},
    ],
)
def test_columns_that_change_nothing_raise_no_alarm(columns):
    assert_right(fit(table().assign(**columns)))


def test_the_rows_without_the_second_salt_can_be_fitted():
    data = pd.concat([table().assign(m_KBr=0), table().assign(m_KBr=0.1)])
    assert_right(fit(data, where={"m_KBr": 0}))


def test_a_header_names_the_salt():
    assert_right(fitkit.fit("pitzer", table().rename(columns={"molality": "m_NaBr"}), c_phi=0, **QUICK))


def test_data_that_defy_the_limiting_law_are_not_quoted(write):
    result = fit(write(table(**METHANOL).to_csv(index=False), "NaBr-methanol.csv"))
    assert "limiting law" in message(result, "outside-validity")
    assert "mentions methanol" in message(result, "assumed-condition")


@pytest.mark.parametrize("model", ["pitzer", "msa-extended", "davies"])
@pytest.mark.parametrize("salt", ["H2SO4", "H3PO4", "HF", "CH3COOH", "ZnCl2", "CdI2", "HgCl2", "PbBr2", "NaHSO4"])
def test_an_associating_salt_is_not_quoted(model, salt):
    result = fitkit.fit(model, table(), salt=salt, **QUICK)
    assert ("pitzer-bisulphate" in message(result, "ion-association")) == (salt == "H2SO4")
    assert ("ion-association" in codes(result), result.verdict) == (True, "do-not-quote")


@pytest.mark.parametrize("salt", ["HCl", "HClO4", "Zn(NO3)2", "Cd(ClO4)2", "NaF", "Na2SO4", "NaOH", "NaCH3COO"])
def test_a_strong_electrolyte_is_not_blamed(salt):
    assert not fitkit.evaluate("pitzer", {"molality": 1}, salt=salt, c_phi=0, **TRUTH).warnings


def test_the_molal_coefficient_goes_before_that_of_mole_fractions():
    data = table().rename(columns={"gamma": "miac_m"})
    assert_right(fit(data.assign(miac=data.miac_m * (1 + 0.036 * MOLALITY))))
    assert_right(fit(data.rename(columns={"miac_m": "miac"})))
