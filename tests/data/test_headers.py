"""What a header says of its column's quantity, unit and scale."""

import numpy as np
import pandas as pd
import pytest

import fitkit


@pytest.mark.parametrize(
    ("header", "quantity", "value"),
    [
        ("temperature (K)", "temperature", 2),
        ("t/°C", "temperature", 275.15),
        ("p [bar]", "pressure", 0.2),
        ("PRESSURE (MPA)", "pressure", 2),
        ("p (mPa)", "pressure", 2e-9),
        ("p (psia)", "pressure", 0.013789515),
        ("Pressure_kPa", "pressure", 0.002),
        ("B/(dm³ mol⁻¹)", "second_virial", 2000),
        ("B_m3_per_mol", "second_virial", 2e6),
        ("m / mmol kg⁻¹", "molality", 0.002),
        ("b (molal)", "molality", 2),
        ("c_mM", "concentration", 0.002),
        ("C (µF cm-2)", "capacity", 0.02),
        ("gamma_mN_per_m", "surface_tension", 2),
        ("γ±", "gamma", 2),
        ("-ln γ±", "ln_gamma", -2),
        ("−B (cm3/mol)", "second_virial", -2),
        ("B (10^-6 m3/mol)", "second_virial", 2),
        ("m / 10⁻³ mol kg⁻¹", "molality", 0.002),
        ("10³ m / mol kg⁻¹", "molality", 0.002),
        ("10^3 m (mol/kg)", "molality", 0.002),
        ("m × 10³ (mol/kg)", "molality", 0.002),
        ("-10⁶B/(m³ mol⁻¹)", "second_virial", -2),
        ("t (°F)", "temperature", 256.48333),
        ("Temperature (F)", "temperature", 256.48333),
        ("p (torr)", "pressure", 2 * 0.101325 / 760),
        ("P (MBAR)", "pressure", 2e-4),
        ("C (MM)", "concentration", 0.002),
        ("E / mV vs. SCE", "emf", 0.002),
        ("E (V vs Ag/AgCl)", "emf", 2),
        ("p (Mbar)", "pressure", 2e5),
        ("log γ±", "ln_gamma", 2 * np.log(10)),
        ("p (mm Hg)", "pressure", 2 * 0.101325 / 760),
        ("m (mol/kg H2O)", "molality", 2),
        ("c (mol/kg)", "molality", 2),
        ("V (cm3 STP/g)", "loading", 2),
        ("Bexp/(cm3/mol)", "second_virial", 2),
        ("pV/RT", "z", 2),
        ("-E/V (SCE)", "emf", -2),
        ("Ce (mmol/L)", "concentration", 0.002),
        ("rho (amagat)", "density", 2 / 22.41396954),
    ],
)
def test_headers(header, quantity, value):
    data = fitkit.load(pd.DataFrame({header: [2]}))
    assert data.quantities == [quantity]
    assert data[quantity] == pytest.approx([value])


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("u_second_virial (cm3/mol)", 0.5),
        ("u_B", 500),
        ("u(B)", 500),
        ("U(B)", 250),
        ("B_err", 500),
        *(
            (header, 500)
            for header in ("error", "SEM", "S.D.", "Std. Dev.", "standard deviation", "+/-", "Berr", "s(B)")
        ),
        ("RSD (%)", 100),
        ("U(B) (k = 4)", 125),
        ("u_r(B)", 10000),
        ("2σ", 250),
        ("error (95%)", 250),
        ("100 u_r(B)", 100),
        ("sigma (cm3/mol)", 0.5),
        ("u_B (%)", 100),
    ],
)
def test_uncertainties(header, expected):
    data = fitkit.load(pd.DataFrame({"T (K)": [300], "B (L/mol)": [-20], header: [0.5]}))
    assert data.uncertainty("second_virial") == pytest.approx([expected])
    assert data.uncertainty("temperature") is None


def test_an_uncertainty_in_celsius_is_a_difference():
    assert fitkit.load(pd.DataFrame({"T (°C)": [25], "u_T (°C)": [0.1]})).uncertainty("temperature") == pytest.approx(
        [0.1]
    )


@pytest.mark.parametrize("unit", ["mol/kg", "mmol/kg"])
def test_a_power_of_ten_is_applied_once(write, unit):
    data = fitkit.load(write("10³ m,γ±,u(m)\n2,0.95,0.1\n"), units={"molality": unit})
    assert [*data["molality"], *data.uncertainty("molality")] == pytest.approx([0.002, 0.0001])


def test_errors_follow_their_columns_scale():
    assert fitkit.load({"coverage (%)": [10], "u_r(coverage)": [0.02]}).uncertainty("coverage") == pytest.approx(
        [0.002]
    )
    logarithm = fitkit.load({"log_gamma": [-0.1], "log_gamma_err": [0.01]})
    assert logarithm.uncertainty("ln_gamma") == pytest.approx([0.01 * np.log(10)])
    pressure, loading = [1, 2, 4, 8], np.array([1.0, 1.5, 2.0, 2.4])
    plain, scaled = (
        fitkit.fit("langmuir", {"p": pressure, name: k * loading}, covariance=np.eye(4) * (0.1 * k) ** 2, mcmc=False)
        for name, k in (("q", 1), ("10³ q", 1000))
    )
    assert scaled.parameters["q_max"].stderr == pytest.approx(plain.parameters["q_max"].stderr)
