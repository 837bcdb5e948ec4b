import codecs
import io
import pickle
import sys

import pytest
from helpers import message, refused

import fitkit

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
    with refused("bad-cell", "data", f"line {line}"):
        fitkit.load(write("\n".join(lines)))["temperature"]


def test_a_row_marked_as_a_comment_is_named(write):
    result = fitkit.fit("lj-virial", write(CLEAN + "#200,4\n"), mcmc=False)
    assert any(flag.code == "text-skipped" and "line 5" in flag.message for flag in result.warnings)


@pytest.mark.parametrize(
    ("content", "code", "field", "words"),
    [
        ("p;q\n1,000;2\n2,000;3\n", "bad-cell", "read", r'thousands.*read=\{"decimal"'),
        ("p,q\n1,2\n2,5,3\n4,5\n", "unreadable-file", "data", "line 3"),
        ('p,q,note\n1,2,"open\n2,3,x\n', "unreadable-file", "data", "line 2"),
        ("1,2\n2,3\n", "missing-column", "columns", "headers are 1, 2.*columns="),
        ("p q r\n1 2 3\n4 6\n7 8 9\n", "unreadable-file", "data", "line 3.*cannot be placed"),
        (
            "p    q    r\n1.0  2.0  3.0\n4.0  6.0\n7.0  8.0  9.0\n",
            "unreadable-file",
            "data",
            "line 3.*cannot be placed",
        ),
        ("p,q\n1,2\n2,3\n4\n", "unreadable-file", "data", "line 4.*cannot be placed"),
        ("gas,p,q\nAr,1,2\nAr,2,3\nAr,4\n", "unreadable-file", "data", "line 4.*cannot be placed"),
        ("p,q\n1,2\n2,3\nsecond sample\n1,4\n2,5\n", "ambiguous-table", "table", "several tables.*table="),
        ("p,q\n1,2\n2,3\nlost,value\n3,4\n", "bad-cell", "data", "line 4.*not a number"),
        ("", "unreadable-file", "data", "empty"),
        ('p,q,sample\n1,1,A\n2,2,"\n5,3,"\n9,4,B\n', "unreadable-file", "data", "line 3.*runs on"),
        (b"PK\x03\x04\x00\x00\x01", "unreadable-file", "data", "not a workbook"),
    ],
)
def test_ambiguous_tables_are_refused(write, content, code, field, words):
    with refused(code, field, words):
        fitkit.load(write(content)).values("pressure", "")


def test_a_refusal_that_waits_in_a_column_survives_pickling(write):
    data = fitkit.load(write("E (V),C (µF)\n0,10\n0.1,12\n"))
    copy = pickle.loads(pickle.dumps(data))
    assert copy.columns == data.columns
    for each in (data, copy):
        with refused("missing-value", "read", "needs the electrode's area"):
            each["capacity"]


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
    with refused("missing-unit", "units", r'states no unit.*units=\{"second_virial"'):
        data["second_virial"]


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
    assert 'read={"encoding": NAME}' in message(fitkit.load(path), "assumed-encoding")
    assert len(fitkit.load(path, read={"encoding": "cp1251"}, where={"образец": "уголь"})) == 2
