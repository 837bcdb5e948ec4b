"""A simulated table of each field reads the same, however it is headed and saved."""

import csv
import io

import pytest
import writers
from helpers import codes

import fitkit
from fitkit.data.document import Document

# Each table has two quantities with their units, its rows, and its headers by language. The third column is an error.
TABLES = {
    "activity": (
        {"molality": "mol/kg", "gamma": ""},
        [(0.001, 0.965, 0.002), (0.05, 0.822, 0.002), (1.25, 0.656, 0.004), (6, 0.986, 0.01)],
        {
            "en": ("Molality, m (mol/kg)", "Mean activity coefficient, γ±", "Standard uncertainty"),
            "caps": ("M_MOL_KG", "GAMMA_PM", "GAMMA_PM_ERR"),
            "de": ("Molalität in mol/kg", "Aktivitätskoeffizient", "Unsicherheit"),
            "fr": ("Molalité (mol/kg)", "Coefficient d'activité moyen", "Incertitude"),
            "zh": ("质量摩尔浓度/(mol·kg-1)", "平均活度系数γ±", "标准偏差"),
            "ja": ("質量モル濃度 [mol/kg]", "平均活量係数", "誤差"),
        },
    ),
    "virial": (
        {"temperature": "°C", "second_virial": "cm3/mol"},
        [(-123.15, -86.2, 1), (0, -21.5, 0.5), (126.85, -1.125, 0.25), (1000, 23, 1.5)],
        {
            "en": ("Temperature, t (°C)", "Second virial coefficient, B (cm³/mol)", "Std. dev."),
            "caps": ("TEMP_C", "B_CM3_MOL", "U_B"),
            "de": ("Temperatur [°C]", "Zweiter Virialkoeffizient [cm³/mol]", "Fehler"),
            "fr": ("Température (°C)", "Second coefficient du viriel (cm³/mol)", "Écart-type"),
            "zh": ("温度/℃", "第二维里系数/(cm3/mol)", "误差"),
            "ja": ("温度（℃）", "第二ビリアル係数（cm3/mol）", "標準偏差"),
        },
    ),
    "pvt": (
        {"pressure": "bar", "density": "kg/m3"},
        [(1.013, 1.623, 0.002), (50, 82.5, 0.05), (250, 402.25, 0.2), (1250, 1003, 0.5)],
        {
            "en": ("Pressure (bar abs)", "Density, ρ (kg m⁻³)", "±"),
            "caps": ("P_BAR", "RHO_KG_M3", "SD"),
            "de": ("Druck p / bar(a)", "Dichte / (kg/m³)", "Standardabweichung"),
            "fr": ("Pression absolue (bar)", "Masse volumique (kg/m³)", "Erreur"),
            "zh": ("压力(bar)", "密度(kg/m3)", "不确定度"),
            "ja": ("圧力/bar", "密度/(kg/m3)", "不確かさ"),
        },
    ),
    "isotherm": (
        {"pressure": "kPa", "loading": "mmol/g"},
        [(0.5, 0.04, 0.001), (12.125, 0.781, 0.01), (100, 2.667, 0.03), (1500, 3.871, 0.04)],
        {
            "en": ("Equilibrium pressure (kPa)", "CO₂ uptake (mmol g⁻¹)", "Error"),
            "caps": ("P_KPA", "Q_MMOL_G", "Q_SD"),
            "de": ("Gleichgewichtsdruck (kPa)", "Beladung (mmol/g)", "Fehler (mmol/g)"),
            "fr": ("Pression d'équilibre (kPa)", "Quantité adsorbée (mmol/g)", "Incertitude (mmol/g)"),
            "zh": ("平衡压力（kPa）", "CO2吸附量（mmol/g）", "吸附量误差"),
            "ja": ("平衡圧 (kPa)", "吸着量 (mmol/g)", "誤差"),
        },
    ),
    "capacity": (
        {"potential": "V", "capacity": "µF/cm2"},
        [(-1.125, 16.2, 0.1), (-0.5, 21.75, 0.1), (0, 28, 0.2), (0.25, 41.5, 0.4)],
        {
            "en": ("Potential, E (V vs. SCE)", "Differential capacitance (µF/cm²)", "SEM"),
            "caps": ("E_V", "C_UF_CM2", "C_ERR"),
            "de": ("Potenzial in V", "Kapazität in µF/cm²", "Unsicherheit"),
            "fr": ("Potentiel (V/ECS)", "Capacité différentielle (µF/cm²)", "Incertitude"),
            "zh": ("电位/V", "微分电容/(μF·cm-2)", "误差"),
            "ja": ("電位 / V", "微分容量 / μF cm-2", "誤差"),
        },
    ),
}
# The language of the headers, the encoding, the delimiter and the decimal mark.
TEXTS = [
    ("en", "utf-8", ",", "."),
    ("en", "utf-8-sig", ";", ","),
    ("en", "utf-16", "\t", "."),
    ("caps", "ascii", " ", "."),
    ("de", "cp1252", ";", ","),
    ("de", "cp850", ";", ","),
    ("de", "utf-16-le", "\t", ","),
    ("fr", "latin-1", ";", ","),
    ("fr", "cp1252", ",", ","),
    ("zh", "gbk", ",", "."),
    ("zh", "utf-8-sig", "\t", "."),
    ("ja", "cp932", ",", "."),
    ("ja", "utf-16-be", "\t", "."),
]


def check(field, content):
    quantities, rows, _ = TABLES[field]
    data = fitkit.load(Document("table", content))
    x, y = quantities.items()
    found = zip(data.values(*x), data.values(*y), data.uncertainty(*y), strict=True)
    assert list(found) == [pytest.approx(row) for row in rows]
    assert codes(data) <= {"text-skipped", "tables-passed-over"}


@pytest.mark.parametrize("field", TABLES)
@pytest.mark.parametrize(("language", "encoding", "delimiter", "decimal"), TEXTS)
@pytest.mark.parametrize("untidy", [False, True])
def test_as_text(field, language, encoding, delimiter, decimal, untidy):
    _, rows, headers = TABLES[field]
    cells = [headers[language], *([str(number).replace(".", decimal) for number in row] for row in rows)]
    if untidy:
        cells = [["Simulated data"], [], *([*row, ""] for row in cells), [""] * 4]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(cells)
    check(field, text.getvalue().encode(encoding) + bytes(64 if untidy else 0))


@pytest.mark.parametrize("field", TABLES)
@pytest.mark.parametrize(("kind", "language"), [("xlsx", "en"), ("xls", "zh"), ("ods", "de")])
def test_as_a_workbook(field, kind, language):
    _, rows, headers = TABLES[field]
    body = [[None, None, x, y, writers.Formatted(error, "0.0")] for x, y, error in rows]
    body[0][1] = writers.Merged("batch A", len(rows))
    body[1][3] = writers.Raised(str(body[1][3]), "1")
    body[2][2] = f" {body[2][2]}\xa0"
    wrapped = [header.replace(" (", "\n(") for header in headers[language]]
    sheet = [
        ["Simulated data"],
        [],
        [None, "sample", *wrapped],
        *body,
        [],
        [None, writers.Raised("", "1", " Repeated")],
    ]
    sheets = {"draft": [headers[language], (1, 2, 3), (4, 5, 6)], "final": sheet, "empty": []}
    check(field, writers.workbook(kind, sheets, hidden={"draft": "hidden"}))
