"""The columns that stand beside an isotherm. All numbers are made up."""

import numpy as np
import pytest

import fitkit
from fitkit.data.sorption import is_relative_pressure_name, loading_is_excess, relative_pressure

# Under each of these headers, 2 is this much of the quantity in this unit.
IN_A_BATCH = {
    ("initial_concentration", 2, "mg/L"): (
        "C0 (mg/L) | Co (mg/L) | Ci (mg L-1) | C_0 (mg/L) | C₀ / mg L⁻¹ | C0_mg_L | C_in (mg/L) | Initial (mg/L)"
        " | Initial concentration, C0 (mg/L) | Initial dye concentration (mg/L) | Initial Pb(II) conc. (mg/L)"
        " | Anfangskonzentration in mg/l | Concentration initiale (mg/L) | 初始浓度 (mg/L) | C (mg/L)"
        " | Concentration (mg/L) | Dye concentration (mg/L)"
    ),
    ("mass", 2, "mg"): (
        "m (mg) | mass_mg | Adsorbent mass (mg) | Mass of adsorbent, m (mg) | W (mg) | Adsorbent dose (mg)"
        " | Sample weight (mg) | Einwaage in mg"
    ),
    ("volume", 0.002, "L"): "V (mL) | V/mL | Volume (ml) | Solution volume, V (mL) | V_mL | Volume of solution (cm3)",
    ("dose", 2, "g/L"): "dose (g/L) | Adsorbent dosage (g L-1) | m/V (g/L) | Dose (mg/mL) | 投加量 (g/L)",
}
BESIDE_A_GAS = {
    (
        "mole_fraction",
        0.2,
        "",
    ): "y | y_CO2 | yCO2 | y(CO2) | mole fraction CO2 | CO2 mole fraction (mol/mol) | Molenbruch",
    ("mole_fraction", 0.002, ""): "y (%) | Mole fraction (mol%) | y CO2 (vol%)",
    ("mole_fraction", 2e-7, ""): "y (ppm) | mole fraction (ppmv)",
    ("saturation_pressure", 0.2, "kPa"): "p0 (kPa) | Po/kPa | p° (kPa) | p_sat (kPa) | Saturation pressure (kPa)",
    ("isosteric_heat", 0.2, "kJ/mol"): "Qst (kJ/mol) | Isosteric heat (kJ mol-1) | Heat of adsorption (kJ/mol)",
}


def each_of(headers):
    return [(meaning, header) for meaning in headers for header in headers[meaning].split(" | ")]


@pytest.mark.parametrize(("meaning", "header"), each_of(IN_A_BATCH))
def test_the_columns_of_a_batch(meaning, header):
    quantity, value, unit = meaning
    data = fitkit.load({header: [2], "Ce (mg/L)": [1], "qe (mg/g)": [3]})
    assert data.values(quantity, unit) == pytest.approx([value])
    assert [*data.values("concentration", "mg/L"), *data["loading"]] == [1, 3]


@pytest.mark.parametrize(("meaning", "header"), each_of(BESIDE_A_GAS))
def test_the_columns_beside_a_gas(meaning, header):
    quantity, value, unit = meaning
    data = fitkit.load({"p (bar)": [1], header: [0.2], "uptake (mmol/g)": [3]})
    assert data.values(quantity, unit) == pytest.approx([value])
    assert [*data.values("pressure", "bar"), *data["loading"]] == [1, 3]


@pytest.mark.parametrize(
    "final",
    [
        "Equilibrium concentration",
        "Final concentration",
        "Residual conc.",
        "Cf",
        "C_eq",
        "Final ibuprofen concentration",
    ],
)
@pytest.mark.parametrize("bare", ["C", "Concentration"])
def test_a_bare_concentration_gives_way_to_the_final_one(bare, final):
    data = fitkit.load({f"{bare} (mg/L)": [10, 20], f"{final} (mg/L)": [1, 4], "q (mg/g)": [9, 16]})
    assert data.values("concentration", "mg/L").tolist() == [1, 4]


def test_a_lower_concentration_is_not_the_initial_one():
    assert "initial_concentration" not in fitkit.load({"C (mg/L)": [1, 2], "Ce (mg/L)": [3, 4], "q (mg/g)": [9, 16]})


@pytest.mark.parametrize("header", ["C0", "C_i (mg/L)", "C in (mg/L)", "Concentration (initial)", "Feed concentration"])
def test_a_lone_initial_concentration_is_not_the_concentration(header):
    assert "concentration" not in fitkit.load({header: [10, 20], "q (mg/g)": [9, 16]})


@pytest.mark.parametrize(
    ("headers", "quantities"),
    [
        (["m", "γ±"], ["molality", "gamma"]),
        (["p (bar)", "V", "T (K)"], ["pressure", "molar_volume", "temperature"]),
        (["p/p0", "V (cm3/g STP)"], ["pressure", "loading"]),
        (["p (bar)", "rho (mol/L)", "p_sat (bar)", "y"], ["pressure", "density", "vapour_pressure"]),
        (["p (bar)", "y"], ["pressure"]),
        (["C0", "Ce", "m", "V"], ["initial_concentration", "concentration", "mass", "volume"]),
    ],
)
def test_symbols_keep_their_meanings_elsewhere(headers, quantities):
    assert fitkit.load({header: [0.5] for header in headers}).quantities == quantities


def test_the_mole_fraction_is_that_of_the_gas_adsorbed():
    data = fitkit.load({"p (bar)": [1], "y N2": [0.85], "y CO2": [0.15], "CO2 uptake (mmol/g)": [3]})
    assert data["mole_fraction"].tolist() == [0.15]


@pytest.mark.parametrize("header", ["p/p°", "P/Po", "p/ps", "p/psat", "p/p_sat", "p/pº", "p/p⁰", "Relative pressure"])
def test_spellings_of_the_relative_pressure(header):
    assert is_relative_pressure_name(header)
    assert relative_pressure(fitkit.load({header: [0.2], "q": [1]}), 5.0).tolist() == [0.2]


@pytest.mark.parametrize("unit", ["cm3/g STP", "cc/g STP", "mL/g STP", "scc/g", "cc(STP)/g", "ml STP/g", "cm³ g⁻¹ STP"])
def test_standard_volumes(unit):
    assert fitkit.load({f"Volume adsorbed ({unit})": [22413.97]}).values("loading", "mol/g") == pytest.approx([1])


def test_a_plain_volume_stays_one():
    assert fitkit.load({"Quantity adsorbed (cc/g)": [2]}).values("loading", "cm³/g") == pytest.approx([2])


@pytest.mark.parametrize(
    ("header", "is_excess"),
    [
        *(
            (each, True)
            for each in ("Excess uptake (mmol/g)", "n_excess", "n_ex (mmol/g)", "q_exc (mg/g)", "过剩吸附量")
        ),
        *((each, False) for each in ("uptake (mmol/g)", "q_exp (mg/g)", "Absolute uptake (mmol/g)")),
    ],
)
def test_a_header_may_state_an_excess(header, is_excess):
    data = fitkit.load({"p (bar)": [1], header: [2]})
    assert (data["loading"].tolist(), loading_is_excess(data)) == ([2], is_excess)


@pytest.mark.parametrize(
    ("columns", "given", "expected"),
    [
        ({"p/p0 (%)": [10, 20, 30]}, None, [0.1, 0.2, 0.3]),
        ({"p (kPa)": [10, 20, 30], "p/p0": [0.1, 0.2, 0.4]}, None, [0.1, 0.2, 0.4]),
        ({"p (kPa)": [10, 20, 30], "p/p0": [0.1, 0.2, 0.4]}, 0.2, [0.05, 0.1, 0.15]),
        ({"p (kPa)": [10, 20, 30], "p0 (bar)": [1, np.nan, 3]}, None, [0.1, 0.1, 0.1]),
        ({"p (kPa)": [10, 20, 30]}, None, None),
    ],
)
def test_relative_pressure(columns, given, expected):
    found = relative_pressure(fitkit.load({**columns, "q": [1, 2, 3]}), given)
    assert found is None if expected is None else found == pytest.approx(expected)


def test_a_formula_may_head_its_own_share():
    data = fitkit.load({"p (bar)": [1], "H2O (ppm)": [9], "CO2 (vol%)": [15], "CO2 uptake (mmol/g)": [3]})
    assert data["mole_fraction"].tolist() == [0.15]


def test_the_share_of_another_gas_is_named_and_not_used():
    data = fitkit.load({"p (bar)": [1], "y_N2": [0.85], "CO2 uptake (mmol/g)": [3]})
    assert ("mole_fraction" in data, [each.code for each in data.warnings]) == (False, ["mixture"])


@pytest.mark.parametrize("header", ["Partial pressure (bar)", "pCO2 (bar)", "p/p0"])
def test_no_mole_fraction_applies_to_a_partial_pressure(header):
    assert "mole_fraction" not in fitkit.load({header: [0.15], "y": [0.15], "uptake (mmol/g)": [3]})


def test_columns_of_these_names_still_choose_rows_in_any_table():
    data = {"Mass": [1, 2, 3], "dose": ["low", "high", "high"], "T (K)": [280, 290, 300]}
    assert fitkit.load(data, ranges={"mass": ":2"}, where={"dose": "high"})["temperature"].tolist() == [290]


@pytest.mark.parametrize(("header", "cell"), [("CO2 concentration (%)", 15), ("CO2 fraction", 0.15)])
def test_a_gass_concentration_beside_a_varied_pressure_is_its_mole_fraction(header, cell):
    data = fitkit.load({"p (bar)": [1, 5], header: [cell, cell], "uptake (mmol/g)": [2, 3]})
    assert (data["mole_fraction"].tolist(), "concentration" in data) == ([0.15, 0.15], False)
