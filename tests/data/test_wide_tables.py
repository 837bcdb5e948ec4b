import re

import numpy as np
import pytest
import writers
from helpers import codes, message, refused

import fitkit

SALTS = [
    "m (mol/kg),γ±(NaCl),γ±(KCl)\n0.1,0.78,0.77\n0.2,0.74,0.72\n0.5,0.68,\n",
    "m (mol/kg),gamma_NaCl,gamma_KCl\n0.1,0.78,0.77\n0.2,0.74,0.72\n0.5,0.68,-\n",
    "m (mol/kg),γ±,\n,NaCl,KCl\n0.1,0.78,0.77\n0.2,0.74,0.72\n0.5,0.68,\n",
    "m_NaCl (mol/kg),gamma,m_KCl (mol/kg),gamma.1\n0.1,0.78,0.1,0.77\n0.2,0.74,0.2,0.72\n0.5,0.68,,\n",
    "NaCl,,,KCl,\nm,γ±,,m,γ±\nmol/kg,-,,mol/kg,-\n0.1,0.78,,0.1,0.77\n0.2,0.74,,0.2,0.72\n0.5,0.68,,,\n",
    "molality,gamma\nNaCl\n0.1,0.78\n0.2,0.74\n0.5,0.68\nKCl\n0.1,0.77\n0.2,0.72\n",
    "salt,molality,gamma\nNaCl,0.1,0.78\n,0.2,0.74\n,0.5,0.68\nKCl,0.1,0.77\n,0.2,0.72\n",
    "# NaCl\nmolality gamma\n0.1 0.78\n0.2 0.74\n0.5 0.68\n\n# KCl\nmolality gamma\n0.1 0.77\n0.2 0.72\n",
    writers.workbook(
        "xlsx",
        {
            "NaCl": [["molality", "gamma"], [0.1, 0.78], [0.2, 0.74], [0.5, 0.68]],
            "KCl": [["molality", "gamma"], [0.1, 0.77], [0.2, 0.72]],
        },
    ),
]


def points(data):
    kept = np.isfinite(data["gamma"])
    return list(zip(data["molality"][kept], data["gamma"][kept], strict=True))


@pytest.mark.parametrize("content", SALTS, ids=range(len(SALTS)))
def test_each_layout_of_salts_gives_each_salt_its_own_rows(write, content):
    path = write(content)
    assert points(fitkit.load(path, where={"salt": "KCl"})) == [(0.1, 0.77), (0.2, 0.72)]
    first = fitkit.load(path, where={"salt": "NaCl"})
    assert points(first) == [(0.1, 0.78), (0.2, 0.74), (0.5, 0.68)]
    with refused("several-series", "where", r'several values.*where=\{"salt"'):
        fitkit.fit("davies", path, mcmc=False)
    result = fitkit.fit("debye-huckel", first, mcmc=False, budget=False)
    assert result.to_dict()["settings"]["salt"]["value"] == "NaCl"


def test_columns_under_bare_salts_need_their_quantity(cli, write):
    path = write("m (mol/kg),NaCl,CaCl2\n0.01,0.903,0.73\n0.02,0.872,0.66\n0.05,0.822,0.58\n")
    assert "--column gamma=values" in cli("fit debye-huckel", path).err
    one = cli("fit debye-huckel --no-mcmc --json --column gamma=CaCl2 --out one", path).json
    assert one["settings"]["salt"]["value"] == "CaCl2"
    for command in ("--column gamma=values --where salt=CaCl2", "--column gamma=3", "--column gamma=values --table 2"):
        assert cli(f"fit debye-huckel --no-mcmc --json {command}", path).json["parameters"] == one["parameters"]
    assert cli("run one --json").json["parameters"] == one["parameters"]


@pytest.mark.parametrize(
    ("header", "units"),
    [
        ("E (V),C 5 mM (µF/cm2),C 0.1 M (µF/cm2)", {}),
        ("E (V),C_0.005M_uF_per_cm2,C_0.1M_uF_per_cm2", {}),
        ("E,5 mM NaF,100 mM NaF\nV,µF/cm²,µF/cm²", {}),
        ("E (V),c = 0.005 mol/L,c = 0.1 mol/L", {"capacity": "uF/cm2"}),
        ("E (V),C 5×10⁻³ M (µF/cm2),C 10^-1 M (µF/cm2)", {}),
        ("E (V),0.005,0.1", {"capacity": "uF/cm2", "concentration": "M"}),
    ],
)
def test_a_column_for_each_concentration_is_one_table(write, header, units):
    data = fitkit.load(write(header + "\n-0.5,20,30\n-0.4,21,31\n"), units=units)
    assert data["concentration"] == pytest.approx([0.005, 0.005, 0.1, 0.1])
    assert data["potential"].tolist() == [-0.5, -0.4] * 2
    assert data["capacity"] == pytest.approx([0.2, 0.21, 0.3, 0.31])


def test_isotherms_at_two_temperatures_keep_their_errors(write):
    path = write("p (bar),q 0 °C (mmol/g),±,q 298 K (mmol/g),±\n1,3,0.3,2,0.2\n2,5,0.5,4,0.4\n")
    data = fitkit.load(path)
    assert data["temperature"] == pytest.approx([273.15, 273.15, 298, 298])
    assert data.uncertainty("loading") == pytest.approx(data["loading"] / 10)


@pytest.mark.parametrize("header", ["p,q,p,q", "p1,q1,p2,q2", "p_CO2,q_CO2,p_N2,q_N2"])
def test_unlabelled_pairs_are_pooled_only_on_request(cli, write, header):
    path = write(header + "\n1,1,1,2\n2,1.6,3,4.1\n4,2.3,5,5\n8,3,,\n")
    assert "--table 1,2" in cli("fit langmuir", path).err
    assert fitkit.load(path, table=2)["loading"].tolist() == [2, 4.1, 5]
    assert fitkit.load(path, columns={"pressure": 3, "loading": 4})["loading"].tolist() == [2, 4.1, 5]
    assert len(fitkit.load(path, table="1-2")) == 7
    assert len(cli("fit langmuir --by series --no-mcmc --json", path).json["sets"]) == 2


@pytest.mark.parametrize("more", ["p_min,p_max", "B_calc,B_lit", "T_in,T_out", "x1,x2"])
def test_further_columns_make_no_wide_table(write, more):
    assert fitkit.load(write(f"T (K),B (cm3/mol),{more}\n300,-15,1,2\n400,-1,3,4\n"))["second_virial"].tolist() == [
        -15,
        -1,
    ]


DILUTE = "molality,gamma\n0.01,0.9\n0.02,0.87\n0.05,0.82\n"


@pytest.mark.parametrize(
    "title",
    ["# T = 35 °C", "T/K = 308.15", "NaCl, 35 °C", "# NaCl at 35 °C", "T = (308.15 ± 0.01) K", "Temperature (°C),35"],
)
def test_a_temperature_over_the_table_is_its_condition(write, title):
    assert fitkit.load(write(f"{title}\n{DILUTE}")).conditions["temperature"] == "308.15 K"


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        ("# Dried at 120 °C\n" + DILUTE, "assumed-condition", "line 1 .*give temperature="),
        (DILUTE.replace("\n", ",50\n").replace("a,50", "a,T_bath (°C)"), "assumed-condition", '"temperature": "T_bath'),
        (DILUTE + "# second batch\n0.01,0.91\n0.02,0.88\n", "several-series", "line 5"),
        ("molality,gamma,sample\n0.01,0.9,a\n0.02,0.87,a\n0.01,0.91,b\n0.02,0.88,b", "several-series", '"sample": "a"'),
    ],
)
def test_what_a_fit_may_be_wrong_to_ignore_is_named(write, content, code, words):
    assert re.search(
        words, message(fitkit.fit("debye-huckel", write(content), salt="1:1", mcmc=False, budget=False), code)
    )


def test_a_wide_table_names_the_columns_that_it_cannot_place(write):
    rows = "\n0.1,30,25,20\n0.2,31,26,21"
    assert "columns-passed-over" in codes(fitkit.load(write("E (V),0.1 M,0.01 M,saturated" + rows)))
    with refused("conflict", "table", "differ in"):
        fitkit.load(write("E (V),0.1 M NaF,0.01 M NaF,0.001 M KCl" + rows))
    assert fitkit.load(write("E (V),C (µF/cm2),σ (µC/cm2),σ" + rows))["charge"] == pytest.approx([0.25, 0.26])


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks(write, kind):
    rows = [["Argon"], [], [None, "t", "B"], [None, "°C", "cm³/mol"], [None, 1.234, -21.5], [None, 100, "−4,5"]]
    notes = [["year", "pages"], [1990, 12], [1991, 14]]
    data = fitkit.load(write(writers.workbook(kind, {"notes": notes, "data": rows}), "misnamed.csv"))
    assert data["temperature"] == pytest.approx([274.384, 373.15])
    assert data["second_virial"].tolist() == [-21.5, -4.5]
    assert "not table 1 (notes" in message(data, "tables-passed-over")
    with refused("ambiguous-table", "table", r"1 \(first; 2 rows\), 2 \(second.*table="):
        fitkit.load(write(writers.workbook(kind, {"first": rows, "second": rows})))


def test_a_saved_choice_of_tables_is_not_applied_to_other_data(write, tmp_path):
    def isotherms(*temperatures):
        rows = (
            ",".join(map(str, [p, *(p / (p + t - 270) + 0.001 * (p % 3) for t in temperatures)]))
            for p in (1, 5, 20, 60)
        )
        return write(",".join(["p (bar)", *(f"q {t} K" for t in temperatures)]) + "\n" + "\n".join(rows))

    fitkit.fit("langmuir", isotherms(280, 300), mcmc=False, budget=False).save(tmp_path / "saved")
    assert fitkit.run(tmp_path / "saved", data=isotherms(280, 290, 300)).to_dict()["n_points"] == 12
