"""The exports of sorption analysers. The small files are made up, and the real ones are other people's."""

import json
import random

import numpy as np
import pandas as pd
import pytest
import writers
from helpers import codes, refused

import fitkit
from fitkit.data import units
from fitkit.data.document import Document
from fitkit.data.sorption import loading_is_excess, relative_pressure
from fitkit.report.batch import TABLE

UP = [(2.0, 30.5), (5.0, 41.25), (10.0, 50.0), (20.0, 58.5), (40.0, 70.0), (90.0, 120.0)]
DOWN = [(70.0, 115.0), (45.0, 99.5), (15.0, 56.0)]
TEXTS = {
    "BEL dat": writers.bel_dat(UP, DOWN),
    "BEL dat in Japanese": writers.bel_dat(UP, DOWN, japanese=True),
    "BEL csv": writers.bel_csv(UP, DOWN),
    "Quantachrome": writers.quantachrome(UP, DOWN),
    "pyGAPS": writers.pygaps(UP, DOWN),
}
WORKBOOKS = {"BEL xls": writers.bel_workbook, "Micromeritics": writers.micromeritics, "3P": writers.three_p}


def rows_of(data):
    return np.column_stack([data.values("pressure", "kPa"), data.values("loading", "cm3(STP)/g")])


def load(content, **choices):
    return fitkit.load(Document("nameless", content), **choices)


@pytest.mark.parametrize("kind", [*TEXTS, *WORKBOOKS])
def test_an_export_gives_its_branches_and_conditions(kind, capsys):
    document = Document("nameless", TEXTS.get(kind) or WORKBOOKS[kind](UP, DOWN))
    data = fitkit.load(document)
    assert rows_of(data) == pytest.approx(np.array(UP))
    assert rows_of(fitkit.load(document, table=2)) == pytest.approx(np.array(DOWN))
    assert data.values("saturation_pressure", "kPa") == pytest.approx(100 + 0.1 * np.arange(6))
    assert relative_pressure(data) == pytest.approx(np.array(UP)[:, 0] / (100 + 0.1 * np.arange(6)))
    conditions = data.conditions
    assert units.parse_amount(conditions.pop("saturation_pressure"), "kPa", "") == pytest.approx(100.4)
    if kind != "3P":
        assert units.parse_amount(conditions.pop("temperature"), "K", "") == pytest.approx(77.4)
    assert conditions == {"adsorptive": "N2"}
    assert (data.table.title, codes(data)) == ("adsorption of N2 on silica", {"tables-passed-over"})
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(("branch", "rows"), [("adsorption", UP), ("desorption", DOWN), ("both", UP + DOWN)])
def test_a_branch_can_be_asked_for(branch, rows):
    data = load(TEXTS["Quantachrome"], read={"branch": branch})
    assert rows_of(data) == pytest.approx(np.array(rows))
    assert not data.warnings


@pytest.mark.parametrize("kind", ["BEL dat", "BEL dat in Japanese", "BEL csv", "Quantachrome"])
def test_a_text_may_be_saved_again(kind):
    text = TEXTS[kind].decode("cp1252" if kind == "Quantachrome" else "shift_jis")
    commas = text.replace(",", ";") if kind == "BEL csv" else text
    for digit in "0123456789":
        commas = commas.replace(f"{digit}.", f"{digit},")
    forms = [text.encode("utf-16"), text.replace("\r\n", "\r").encode(), commas.encode()]
    forms.append(("\n\n" + text.replace("\r\n", " \n\n")).encode("utf-8-sig"))
    for content in forms:
        assert rows_of(load(content)) == pytest.approx(np.array(UP))


def test_rows_are_known_by_their_lines():
    line = TEXTS["BEL dat"].split(b"\r\n").index(b"2\t5.0\t100.1\t20.5\t41.25") + 1
    assert rows_of(load(TEXTS["BEL dat"], drop=[line])) == pytest.approx(np.delete(UP, 1, axis=0))


@pytest.mark.parametrize(
    ("kind", "old", "new", "words"),
    [
        ("BEL dat", b"\t100.1\t", b"\t", "line 13 has 4 cells"),
        ("BEL dat", b"41.25", b"4x.25", "line 13 has '4x.25'"),
        ("BEL dat", b"56.0\r\n0\t0\t0\t0\t0", b"5", "cut short"),
        ("BEL csv", b",41.25", b"", "line 10 has 6 cells"),
        ("Quantachrome", b"100.1", b"", "line 18 has 3 cells"),
        ("Quantachrome", b"Sample Weight: 0.25 g", b"", "the sample's weight"),
        ("Quantachrome", b"0.25 g", b"0 g", "weighs 0 g"),
        ("pyGAPS", b'"isotherm_data"', b'"isotherm_model"', "no points"),
    ],
)
def test_a_damaged_export_is_refused(kind, old, new, words):
    assert old in TEXTS[kind]
    with refused("unreadable-file", "data", words):
        load(TEXTS[kind].replace(old, new))


@pytest.mark.parametrize("kind", TEXTS)
def test_an_export_that_is_cut_anywhere_is_read_rightly_or_refused(kind):
    read = 0
    for end in [*random.Random(0).sample(range(len(TEXTS[kind])), 60), len(TEXTS[kind])]:
        try:
            rows = rows_of(load(TEXTS[kind][:end]))
        except fitkit.InputError:
            continue
        assert rows == pytest.approx(np.array(UP[: len(rows)]))
        read += 1
    assert read


def test_further_cycles_are_further_tables():
    content = writers.quantachrome(UP, [UP[-1], *DOWN, (30.0, 66.0), (60.0, 88.0)])
    assert [len(load(content, table=number)) for number in (1, 2, 3)] == [6, 4, 2]
    assert len(load(content)) == 6


def test_a_dvs_report():
    content = writers.dvs([(0, 0, 0.5), (20, 2, None), (30, None, 4), (60, 7, 7)], [(0, 0.5, 0.6), (60, 7.5, 7.5)])
    data = load(content)
    assert (relative_pressure(data).tolist(), data.values("loading", "%").tolist()) == ([0, 0.2, 0.6], [0, 2, 7])
    assert data.conditions == {"adsorptive": "Water", "temperature": "25 °C", "saturation_pressure": "23.8 torr"}
    assert [load(content, table=number)["loading"].tolist() for number in (2, 3)] == [[7, 4, 0.5], [0.5, 7.5]]


def test_the_modes_of_pygaps():
    data = load(writers.pygaps(UP, DOWN, pressure_mode="relative%", loading_basis="percent", loading_unit=None))
    assert (relative_pressure(data)[0], data.values("loading", "mg/g")[0]) == pytest.approx((0.02, 305))
    assert load(writers.pygaps(UP, DOWN, loading_basis="volume_liquid", loading_unit="cm3")).unit("loading") is None


def test_the_newer_tags_of_an_aif():
    text = writers.aif(UP).replace("_exptl_adsorptive", "_exptl_isotherm_type excess\n_adsorptive_name")
    data = load(text.replace("_units_loading", "_units_sorbed_amount").encode())
    assert (data.conditions["adsorptive"], data.unit("loading"), loading_is_excess(data)) == (
        "carbon dioxide",
        "mmol/g",
        True,
    )


def isodb_of_two(second, shares, **changes):
    entry = json.loads(writers.isodb(UP, **changes))
    entry["adsorbates"].insert(0, {"InChIKey": "B", "name": second})
    for point, share in zip(entry["isotherm_data"], shares, strict=True):
        point["species_data"][0]["composition"] = share
    return json.dumps(entry).encode()


def test_isodbs_water_is_the_solvent():
    data = load(isodb_of_two("Water", range(1, 7), compositionType="concentration"))
    assert (data.to_frame().to_numpy().tolist(), data.warnings) == ([[n, q] for n, (_, q) in enumerate(UP, 1)], [])


def test_isodbs_composition_is_a_mole_fraction():
    data = load(isodb_of_two("Nitrogen", [0.15] * 6, compositionType="molefraction"), table=2)
    assert (data["mole_fraction"].tolist(), codes(data)) == ([0.15] * 6, {"mixture"})
    assert "mole_fraction" not in load(writers.isodb(UP, compositionType="molefraction").encode())


def test_a_batch_takes_a_folder_of_exports(cli, write):
    for name, kind in (("a.DAT", "BEL dat"), ("b.raw", "Quantachrome"), ("c.json", "pyGAPS")):
        write(TEXTS[kind], f"in/{name}")
    assert cli("batch langmuir in --no-mcmc --no-budget --no-reports --range p/p0=:0.5 --jobs 1 --out o").status == 0
    assert pd.read_csv(f"o/{TABLE}")["n_points"].tolist() == [5, 5, 5]


# The rows of each branch, less those of a negative pressure, and the gas.
REAL = {
    "3p_zeolite_n2.xlsx": ([31, 19], "N2"),
    "bel_argon.dat": ([98, 52], "Ar"),
    "bel_dut32_n2.csv": ([293, 4], "N2"),
    "bel_dut67_n2.dat": ([45, 37], "N2"),
    "bel_japanese_n2.dat": ([40, 22], "N2"),
    "bel_propane.xls": ([21], "C3H8"),
    "dvs_carbon_water.xlsx": ([15, 14], "Water"),
    "micromeritics_3flex_n2.xls": ([100, 34], "N2"),
    "micromeritics_comma_c2h2.xls": ([73, 40], "C2H2"),
    "micromeritics_mmol_n2.xls": ([45, 21], "N2"),
    "micromeritics_silica_alumina_n2.xls": ([48, 36], "N2"),
    "quantachrome_dut13_n2.txt": ([43, 39], "Nitrogen"),
    "quantachrome_dut6_n2.txt": ([82, 24], "Nitrogen"),
    "quantachrome_dut75_n2.txt": ([100, 32], "Nitrogen"),
}


@pytest.mark.parametrize("name", REAL)
def test_real_exports(cli, validation, name):
    rows, gas = REAL[name]
    path = validation / "sorption/vendors" / name
    tables = cli("inspect --json", path).json["tables"]
    assert ([table["rows"] for table in tables], tables[0]["conditions"]["adsorptive"]) == (rows, gas)
    assert "langmuir" in tables[0]["models"]
    assert not [each for table in tables for each in table["warnings"] if each["code"] == "would-be-refused"]


@pytest.mark.parametrize(
    ("name", "low", "high", "reported"),
    [("micromeritics_silica_alumina_n2.xls", 0.05, 0.31, 194.7), ("3p_zeolite_n2.xlsx", 0, 0.031, 803.8)],
)
def test_the_rows_give_the_area_that_the_instrument_reports(validation, name, low, high, reported):
    data = fitkit.load(validation / "sorption/vendors" / name, ranges={"p/p0": (low, high)})
    x, moles = relative_pressure(data), data.values("loading", "mol/g")
    slope, intercept = np.polyfit(x, x / (moles * (1 - x)), 1)
    assert 6.02214e23 * 16.2e-20 / (slope + intercept) == pytest.approx(reported, rel=0.005)


@pytest.mark.parametrize("columns", [{"pressure": "Pe/kPa", "loading": "V/ml(STP) g-1"}, {"pressure": 2, "loading": 5}])
def test_columns_named_as_the_file_has_them_mean_what_they_always_did(columns):
    data = load(TEXTS["BEL dat"], table=1, columns=columns)
    assert rows_of(data)[:-1] == pytest.approx(np.array(UP))
    assert "assumed-layout" in codes(data)
    assert "assumed-layout" not in codes(load(TEXTS["BEL dat"], table=1, columns=columns, read={"layout": "plain"}))


def test_tables_keep_the_numbers_that_saved_recipes_have(validation):
    folder = validation / "sorption"
    for name, rows in (("vendors/bel_propane.xls", 21), ("isodb/phenanthrene_in_water.json", 7)):
        unasked, second = fitkit.load(folder / name), fitkit.load(folder / name, table=2)
        assert len(second) == rows
        assert second["loading"] == pytest.approx(unasked["loading"])
        assert not unasked.warnings
