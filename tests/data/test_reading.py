import codecs
import io
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import message
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.data.bundled import catalogue
from fitkit.data.units import convert, is_unit, reciprocal

CLEAN = "T (°C),B (cm3/mol)\n0.5,-21.5\n25.25,-15.8\n100,-4\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", " , ").replace("\n", ",\n\n"),
        CLEAN.replace("-", "−"),
        "# " + CLEAN,
        "Argon, run 2\n# a comment\n\n" + CLEAN + "\nMeasured in May\n",
        *(CLEAN.encode(page) for page in ("mac_roman", "cp850", "cp1251", "cp932", "utf-32")),
        CLEAN.encode() + b"# caf\xe9",
        CLEAN.replace("(°C)", "（°C）").replace("100", "１００"),
        CLEAN.upper(),
        CLEAN.lower(),
        CLEAN + "Mean,-13.8\nSource: a notebook, 2019\n3 rows\n",
        "Run 3, 12, 2020\n" + CLEAN,
        "Ar, 25 bar\n" + CLEAN,
        CLEAN.replace("mol)\n", "mol)\nfirst run\n").replace("100", "10²"),
        "Run 3 of 12 in 2020\n\n" + CLEAN.replace(",", " ") + "Measured on 3 May 2020\n",
        CLEAN.replace("\n100", "\nT (°C),B (cm3/mol)\n100"),
        "t / °C   B / cm3 mol-1\n------   -----\n0.5   -21.5\n25.25   -15.8\n100   -4\n",
        "| T (°C) | B (cm3/mol) |\n|---|---|\n| 0.5 | -21.5 |\n| 25.25 | -15.8 |\n| 100 | -4 |\n",
        "T B\n[°C] [cm3/mol]\n5.0D-1 -2.15d1\n2.525×10¹ −15.8\n1e2 -4.\n",
        "T (°C)  source  B (cm3/mol)\n0.5  A et al.  -21.5\n25.25  B et al.  -15.8\n100  C  -4\n",
        "T(°C) p(bar) B(cm3/mol)\n  0.5    1.0  -21.5\n25.25         -15.8\n  100   12.5     -4\n",
        CLEAN.replace("T (°C),B (cm3/mol)", "T,B\n°C,cm3/mol"),
        CLEAN.replace("T (°C),B (cm3/mol)", "T_C,B_cm3_per_mol\n-,-"),
    ],
)
def test_ordinary_ways_to_save_a_table(write, content):
    data = fitkit.load(write(content))
    assert data["temperature"] == pytest.approx([273.65, 298.4, 373.15])
    assert data["second_virial"].tolist() == [-21.5, -15.8, -4]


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


def test_overrides_beat_the_headers(write):
    path = write("T_K,Tc,value,sd\n1,25,-0.02,0.001\n2,50,-0.01,0.002\n")
    data = fitkit.load(
        path,
        columns={"temperature": "Tc", "second_virial": "value"},
        units={"temperature": "°C", "second_virial": "L/mol"},
    )
    assert data["temperature"] == pytest.approx([298.15, 323.15])
    assert data.uncertainty("second_virial") == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("selection", "kept"),
    [
        ({"ranges": {"temperature": "298.4:"}}, [-15.8, -4]),
        ({"ranges": {"temperature": (None, "25.25 °C")}}, [-21.5, -15.8]),
        ({"ranges": {"temperature": "0:30degC"}}, [-21.5, -15.8]),
        ({"where": {"T (°C)": "1e2"}}, [-4]),
        ({"where": {"temperature": "373.15 K"}}, [-4]),
    ],
)
def test_selections_are_inclusive_in_any_unit(write, selection, kept):
    assert fitkit.load(write(CLEAN), **selection)["second_virial"].tolist() == kept


@pytest.mark.parametrize("row", ["#DIV/0!,-10", "###,-10", "1O,-10", "inf,-10", "1_0,-10", "1e999,-10"])
@pytest.mark.parametrize("line", [2, 3, 5])
def test_a_damaged_row_is_never_passed_over(write, row, line):
    lines = CLEAN.splitlines()
    lines.insert(line - 1, row)
    with pytest.raises(fitkit.InputError, match=f"line {line}"):
        fitkit.load(write("\n".join(lines)))["temperature"]


def test_a_row_marked_as_a_comment_is_named(write):
    result = fitkit.fit("lj-virial", write(CLEAN + "#200,4\n"), mcmc=False)
    assert any(flag.code == "text-skipped" and "line 5" in flag.message for flag in result.warnings)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("p;q\n1,000;2\n2,000;3\n", "thousands.*--read decimal"),
        ("p,q\n1,2\n2,5,3\n4,5\n", "line 3"),
        ('p,q,note\n1,2,"open\n2,3,x\n', "line 2"),
        ("1,2\n2,3\n", "headers are 1, 2.*--column"),
        ("p q r\n1 2 3\n4 6\n7 8 9\n", "line 3.*cannot be placed"),
        ("p    q    r\n1.0  2.0  3.0\n4.0  6.0\n7.0  8.0  9.0\n", "line 3.*cannot be placed"),
        ("p,q\n1,2\n2,3\n4\n", "line 4.*cannot be placed"),
        ("gas,p,q\nAr,1,2\nAr,2,3\nAr,4\n", "line 4.*cannot be placed"),
        ("p,q\n1,2\n2,3\nsecond sample\n1,4\n2,5\n", "several tables.*--table"),
        ("p,q\n1,2\n2,3\nlost,value\n3,4\n", "line 4.*not a number"),
        ("", "empty"),
        ('p,q,sample\n1,1,A\n2,2,"\n5,3,"\n9,4,B\n', "line 3.*runs on"),
        (b"PK\x03\x04\x00\x00\x01", "not a workbook"),
    ],
)
def test_ambiguous_tables_are_refused(write, content, words):
    with pytest.raises(fitkit.InputError, match=words):
        fitkit.load(write(content)).values("pressure", "")


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
)
def test_numbers_survive_a_dataframe_and_a_file_exactly(tmp_path_factory, numbers, delimiter):
    frame = pd.DataFrame({"loading": numbers, "z": numbers[::-1]})
    path = tmp_path_factory.mktemp("table") / "data.csv"
    frame.to_csv(path, sep=delimiter, index=False)
    assert fitkit.load(frame)["loading"].tolist() == fitkit.load(path)["loading"].tolist() == numbers


def test_units():
    assert [convert(1, unit, "g/L") for unit in ("Mg/m3", "MG/L")] == pytest.approx([1000, 0.001])
    assert [reciprocal(unit) for unit in ("psia", "mm Hg", "p/p0", "%")] == ["1/psi", "1/mmHg", "", ""]
    assert convert(22.41396954, "cm³(STP)/g", "mmol/g") == pytest.approx(1)
    assert not any(map(is_unit, ["9**9**9", "__import__('os')", "m^", "furlongz", "100 kPa"]))
    assert [reciprocal(unit) for unit in ("bar", "mol/L", "mol kg-1", "", None)] == [
        "1/bar",
        "L/mol",
        "mol^-1 kg",
        "",
        None,
    ]


@pytest.mark.parametrize("name", catalogue())
def test_bundled_data_state_their_source_and_kind(name):
    data = fitkit.load(name)
    assert data.source.kind in {"measured", "smoothed", "digitised", "simulated", "computed"}
    assert data.source.citation
    assert len(data.to_frame()) == len(data) >= 5
    assert all(np.isfinite(data[quantity]).all() for quantity in data.quantities)


@pytest.mark.parametrize(
    ("cell", "value", "error"),
    [
        ("1.234(5)", 1.234, 0.005),
        ("-12.3(1.2)", -12.3, 1.2),
        ("1,2345(12)", 1.2345, 0.0012),
        ("1.234(5)e-3", 1.234e-3, 5e-6),
        ("120(15)", 120, 15),
        ("0.54 (0.03)", 0.54, 0.03),
        ("1.23 ± 0.05", 1.23, 0.05),
        ("1.23+/-0.05", 1.23, 0.05),
        ("(1.23 ± 0.05)×10⁻³", 1.23e-3, 5e-5),
        ("−2.0 ± 5%", -2, 0.1),
    ],
)
@pytest.mark.parametrize("delimiter", [";", "  "])
def test_an_uncertainty_in_its_cell(write, cell, value, error, delimiter):
    data = fitkit.load(write(f"T (K){delimiter}B (L/mol)\n" + f"300{delimiter}{cell}\n" * 2))
    assert data.values("second_virial", "L/mol") == pytest.approx([value] * 2)
    assert data.uncertainty("second_virial", "L/mol") == pytest.approx([error] * 2)


@pytest.mark.parametrize(
    ("cells", "read", "expected"),
    [
        (["1,250", "2,500"], {"decimal": "comma"}, [1.25, 2.5]),
        (["1,250", "2,500"], {"decimal": "point"}, [1250, 2500]),
        (["0,125", "2,500"], {}, [0.125, 2.5]),
        (["1,250.5", "2,500"], {}, [1250.5, 2500]),
        (["1.250,5", "2.500"], {}, [1250.5, 2500]),
        (["1 250,5", "12\u202f500"], {}, [1250.5, 12500]),
        (["0,5", "2.500"], {}, None),
        (["500", "2.500"], {}, None),
        (["0.5", "2,500"], {}, None),
    ],
)
def test_thousands_and_decimal_marks(write, cells, read, expected):
    data = fitkit.load(write("p;q\n" + "".join(f"1;{cell}\n" for cell in cells)), read=read)
    if expected:
        assert data["loading"].tolist() == expected
    else:
        with pytest.raises(fitkit.InputError, match=r"line 3.*--read decimal"):
            data["loading"]


@pytest.mark.parametrize("gap", ["", "NaN", "#N/A", "-", "n/a"])
@pytest.mark.parametrize("line", [2, 4, 6])
def test_a_row_with_a_gap_is_counted_and_named(write, gap, line):
    lines = (CLEAN + "200,4\n").splitlines()
    lines.insert(line - 1, f"50,{gap}")
    result = fitkit.fit("lj-virial", write("\n".join(lines)), mcmc=False, budget=False)
    assert result.to_dict()["n_points"] == 4
    assert message(result, "rows-left-out").endswith(f"is empty there: line {line}.")


def test_columns_by_number_without_a_header(write):
    path = write("Argon\n0.5 -21.5\n25.25 -15.8\n100 -4\n")
    data = fitkit.load(path, columns={"temperature": 1, "second_virial": 2}, units={"temperature": "°C"})
    assert data["temperature"] == pytest.approx([273.65, 298.4, 373.15])
    with pytest.raises(fitkit.InputError, match=r"states no unit.*--unit second_virial"):
        data["second_virial"]


@pytest.mark.parametrize("unit", ["mol/kg", "mmol/kg"])
def test_a_power_of_ten_is_applied_once(write, unit):
    data = fitkit.load(write("10³ m,γ±,u(m)\n2,0.95,0.1\n"), units={"molality": unit})
    assert [*data["molality"], *data.uncertainty("molality")] == pytest.approx([0.002, 0.0001])


@pytest.mark.parametrize(
    ("headers", "temperatures", "cure"),
    [
        ("T (K),B (cm3/mol)", (25, 50, 100, 150), "temperature=degC"),
        ("T (°C),B (cm3/mol)", (273.15, 298.15, 373.15, 423.15), "temperature=K"),
        ("T (K),B (m3/mol)", (273, 298, 373, 423), "second_virial=UNIT"),
    ],
)
def test_implausible_values_are_pointed_out(cli, write, headers, temperatures, cure):
    rows = zip(temperatures, (-21.5, -15.8, -4, 0.5), strict=True)
    path = write(headers + "".join(f"\n{t},{b}" for t, b in rows))
    for command in ("inspect", "fit lj-virial --no-mcmc --no-budget"):
        assert cure in " ".join(cli(command, path).out.split())


def test_standard_input_is_fitted_and_saved(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((CLEAN + "200,4\n").encode("utf-16"))))
    first = cli("fit lj-virial - --no-mcmc --json --out piped").json
    assert first["n_points"] == 4
    assert cli("run piped --json").json["parameters"] == first["parameters"]


def test_an_unknown_code_page_is_named_and_can_be_given(write):
    path = write("p,q,образец\n1,2,уголь\n2,3,уголь\n".encode("cp1251"))
    assert "--read encoding" in message(fitkit.load(path), "assumed-encoding")
    assert len(fitkit.load(path, read={"encoding": "cp1251"}, where={"образец": "уголь"})) == 2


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
