"""Headers in words and in other languages, and those that only look like a quantity's. All numbers are made up."""

import pytest
from helpers import codes, message, refused

import fitkit
from fitkit.data import words
from fitkit.data.headers import read_auxiliary_header, read_header
from fitkit.data.quantities import QUANTITIES

# Under each of these headers, 2 is this much of the quantity in this unit.
WORDED = {
    ("pressure", 2, "kPa"): (
        "Pressure, p (kPa) | Pressure p / kPa | Pressure (P, kPa) | P_KPA | pCO2 (kPa) | Partial pressure of CO2 (kPa)"
        " | Pabs (kPa) | p (kPa abs.) | p / kPa(a) | PressureKPa | Pressure..kPa. | Pressure² (kPa) | Druck in kPa"
        " | Pression d'équilibre (kPa) | Presión absoluta (kPa) | 压力（kPa） | 压力(千帕) | 平衡圧力 [kPa]"
    ),
    ("pressure", 2, ""): "Relative pressure, p/p0 | Relativdruck | 相对压力 (P/P0) | P/P₀",
    ("pressure", 2 * 98.0665, "kPa"): "p (kg/cm2) | p (ata) | p (kgf/cm² abs)",
    ("loading", 2, "mmol/g"): (
        "CO2 uptake (mmol/g) | Q_MMOL_G | LOADING_MOL_PER_KG | Amount of CO2 adsorbed (mmol g⁻¹) | q (mmolg-1)"
        " | Uptake (mmol CO2/g sorbent) | CO2 capacity (mmol/g) | Beladung q in mol/kg | Charge (mmol/g)"
        " | Quantité adsorbée (mmol/g) | Cantidad adsorbida (mmol/g) | CO2吸附量/(mmol·g-1) | 吸着量 [mmol/g]"
    ),
    ("loading", 2, "mg/g"): "Adsorption capacity, qe (mg g-1) | q (mg-P/g) | 吸附量(毫克/克)",
    ("loading", 20, "mg/g"): "q (g/100 g) | H2 uptake (wt%) | Q_WT_PCT | Beladung in Gew.-%",
    ("loading", 2 / 22.41396954, "mmol/g"): "q (Ncm3/g) | q (scc/g) | Quantity Adsorbed (cm³/g STP)",
    ("temperature", 275.15, "K"): (
        "Temperature (degrees Celsius) | TEMP_C | TempC | T (Â°C) | Temperatur ϑ / °C | Température (°C)"
        " | Temperatura (ºC) | 温度（℃）"
    ),
    ("second_virial", 2, "cm3/mol"): (
        "Second virial coefficient, B(T) (cm3/mol) | Virial coefficient (cm3/g-mol) | B_CM3_MOL"
        " | Zweiter Virialkoeffizient in cm³/mol | 第二维里系数 B/(cm3·mol-1)"
    ),
    ("molality", 2, "mol/kg"): (
        "Molality, m (mol/kg) | m (mol/1000 g) | m (molkg-1) | Molalität | Molalitaet (mol/kg) | Molalité"
        " | Molalidad, m (mol kg-1) | 质量摩尔浓度 m/(mol·kg-1) | 質量モル濃度 (mol/kg)"
    ),
    ("concentration", 2, "mg/L"): (
        "Equilibrium concentration, Ce (mg/L) | CE_MG_L | Pb(II) concentration (mgL-1) | Konzentration in mg/l"
        " | Concentration à l’équilibre (mg/L) | Concentración (mg/L) | 平衡浓度Ce/(mg·L-1) | 濃度 (mg/L)"
    ),
    ("gamma", 2, ""): (
        "Mean activity coefficient, γ± | γ ± | Act. coeff. | gamma_pm_m"
        " | Î³Â± | Mittlerer Aktivitätskoeffizient"
        " | Coefficient d’activité moyen | Coeficiente de actividad iónica media | 平均离子活度系数 | 平均活量係数 γ±"
    ),
    ("z", 2, ""): "Compressibility factor, Z | Z = pV/RT | p/(ρRT) | 压缩因子Z",
    ("capacity", 2, "µF/cm2"): (
        "Differential capacitance, C (µFcm-2) | C_UF_CM2 | Kapazität in µF/cm² | Capacité différentielle (µF/cm2)"
        " | 微分电容 Cd/(μF·cm-2)"
    ),
    ("potential", 2, "V"): "Potential (V vs. Hg/Hg2SO4) | Potentiel (V/ECS) | Potential gegen SCE (V) | 电位/V",
    ("surface_tension", 2, "mN/m"): "Surface tension σ (mN/m) | Oberflächenspannung (dyn/cm)",
}
OTHERS = (
    "pH | eV | run | notes | point | sample mass (mg) | Sample mass, m (g) | humidity (%) | p/q | P/Q (kPa g/mmol)"
    " | Ce/qe (g/L) | C/C0 | 1/q | 1/T (1/K) | log p | LN_Q | ln Ce | m^1/2 | m^1/2 (mol/kg)^1/2 | √m | p² | p² (kPa)"
    " | p-p0 | pV | Δp (kPa) | p0 (kPa) | Saturation pressure (kPa) | Co (mg/L) | Initial concentration (mg/L)"
    " | 初始浓度 (mg/L) | Equilibration time (min) | t (min) | Adsorption (%) | q_max | Pore volume (cm3/g) | T*"
    " | Heat of adsorption (kJ/mol) | Uptake rate (mmol/g/min) | 1/[Q(Po/P - 1)] | 1/C² | phi (deg) | z_mm_m"
)
ROWS = [(1, 0.81), (2, 1.22), (4, 1.69), (8, 2.02), (16, 2.27)]


@pytest.mark.parametrize(("meaning", "header"), [(key, each) for key in WORDED for each in WORDED[key].split(" | ")])
def test_worded_headers(meaning, header):
    quantity, value, unit = meaning
    assert fitkit.load({header: [2]}).values(quantity, unit) == pytest.approx([value])


@pytest.mark.parametrize("header", OTHERS.split(" | "))
def test_other_columns_are_not_taken_for_quantities(header):
    assert not read_header(header).understood
    data = fitkit.load({"p (kPa)": [1], header: [2], "CO2 uptake (mmol/g)": [3]})
    assert [*data.values("pressure", "kPa"), *data["loading"]] == [1, 3]


def test_every_listed_name_names_its_quantity():
    for quantity, entry in words.lists()["quantities"].items():
        unit = "mmol/g" if quantity == "loading" else QUANTITIES[quantity].unit
        read = read_auxiliary_header if entry.get("auxiliary") else read_header
        for name in (*entry.get("names", ()), *entry.get("lesser", ())):
            assert quantity in read(f"{name} ({unit})" if unit else name).quantities, name


@pytest.mark.parametrize("other", ["Excess uptake (mmol/g)", "Q (kJ/mol)"])
def test_the_plainer_header_wins(other):
    assert fitkit.load({"p": [1], other: [2], "uptake (mmol/g)": [3]})["loading"].tolist() == [3]


def test_equally_plain_headers_are_named():
    with refused("ambiguous-table", "table", "Excess.*Total"):
        fitkit.load({"p": [1], "Excess uptake (mmol/g)": [2], "Total uptake (mmol/g)": [3]})["loading"]


@pytest.mark.parametrize(
    "header", ["Standard uncertainty, u(B) (L/mol)", "Uncertainty, u", "SD (n=3)", "Unsicherheit", "误差 (L/mol)"]
)
def test_worded_uncertainties(header):
    assert fitkit.load({"B (L/mol)": [-20], header: [0.5]}).uncertainty("second_virial") == pytest.approx([500])


@pytest.mark.parametrize(
    ("header", "expected"), [("Rel. error (%)", 0.4), ("相对误差/%", 0.4), ("Expanded uncertainty U (%)", 1)]
)
def test_worded_uncertainties_of_a_percentage(header, expected):
    assert fitkit.load({"q (%)": [20], header: [2]}).uncertainty("loading") == pytest.approx([expected])


@pytest.mark.parametrize("form", ["CO2 uptake at {} K (mmol/g)", "Beladung bei {} K (mmol/g)", "{}K吸附量(mmol/g)"])
def test_worded_headers_of_a_wide_table(form):
    data = fitkit.load({"p": [1], form.format(280): [2], form.format(300): [3]})
    assert [*data["temperature"], *data["loading"]] == [280, 300, 2, 3]


def fitted(variable, loading, **choices):
    columns = dict(zip((variable, loading), zip(*ROWS, strict=True), strict=True))
    return fitkit.fit("langmuir", columns, mcmc=False, budget=False, **choices)


@pytest.mark.parametrize(
    ("variable", "loading", "guessed"),
    [
        ("Ce (mg/L)", "Ibuprofen uptake on biochar (mg/g)", "Ibuprofen uptake on biochar"),
        ("Supernatant concentration (mg/L)", "q (mg/g)", "Supernatant concentration"),
        ("Kammerdruck in bar", "Wasserbeladung (mg/g)", "Wasserbeladung"),
        ("p (bar)", "甲苯吸附量/(mg/g)", "甲苯吸附量"),
    ],
)
def test_a_guess_from_unknown_words_is_pointed_out(variable, loading, guessed):
    result = fitted(variable, loading)
    assert result.parameters["q_max"].value == pytest.approx(fitted("p", "q").parameters["q_max"].value)
    assert any(guessed in each.message for each in result.warnings if each.code == "assumed-column")


def test_a_guess_can_be_confirmed():
    header = "Ibuprofen uptake (mg/g)"
    assert "was taken for the loading" in message(fitted("p", header), "assumed-column")
    assert "assumed-column" not in codes(fitted("p", header, columns={"loading": header}))


@pytest.mark.parametrize(
    ("variable", "loading"),
    [
        ("Initial dye concentration (mg/L)", "q (mg/g)"),
        ("Anfangskonzentration (mg/L)", "q (mg/g)"),
        ("饱和压力 (kPa)", "q (mg/g)"),
        ("log pressure (kPa)", "q (mg/g)"),
        ("p (bar)", "Fitted uptake (mg/g)"),
        ("p (bar)", "Uptake time (min)"),
        ("p (bar)", "1/uptake (g/mg)"),
    ],
)
def test_words_that_change_the_meaning_stop_a_guess(variable, loading):
    with pytest.raises(fitkit.InputError) as caught:
        fitted(variable, loading)
    assert caught.value.code == "missing-column"
