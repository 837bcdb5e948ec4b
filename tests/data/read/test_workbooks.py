"""What a workbook shows beyond its values: merged cells, hidden sheets and formats. All numbers are made up."""

import datetime
import io
import re
import struct
import zipfile

import pytest
from helpers import codes, message, refused
from writers import Formatted, Merged, Raised, workbook

import fitkit
from fitkit.data.document import Document
from fitkit.data.read.cell_formats import xlsb
from fitkit.data.read.cell_formats.shown import percent_power

every_kind = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
ISOTHERM = [["p (kPa)", "q (mmol/g)"], [1, 0.5], [2, 0.75]]
OLD_ISOTHERM = [["p (kPa)", "q (mmol/g)"], [1, 5], [2, 7]]


def load(kind, rows, **choices):
    return fitkit.load(Document("book", workbook(kind, {"data": rows})), **choices)


def percent(number):
    return Formatted(number, "0.0%")


def rewritten(content, change):
    """`change` alters a dictionary of the workbook's members."""
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        members = {name: source.read(name).decode() for name in source.namelist()}
    change(members)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name, text in members.items():
            target.writestr(name, text)
    return Document("book", stream.getvalue())


@every_kind
@pytest.mark.parametrize("spelt", [int, str])
def test_a_merged_cell_holds_for_each_of_its_rows(kind, spelt):
    labels = [Merged("carbon", 2), None, Merged("silica", 3), None, None]
    rows = [[None, label, spelt(p), spelt(10 * p)] for p, label in enumerate(labels, 1)]
    heading = [[], [None, Merged("sample", 2), "p", "q"], [None, None, "kPa", "mg/g"]]
    assert load(kind, heading + rows, where={"sample": "silica"}).values("loading", "mg/g").tolist() == [30, 40, 50]


def test_repeated_rows_and_cells_of_an_ods_keep_the_places_of_its_formats():
    def repeat(members):
        gap = '<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>'
        text = members["content.xml"].replace("<table:table-row>", gap + "<table:table-row>", 1)
        margin = '<table:table-row><table:table-cell table:number-columns-repeated="2"/>'
        members["content.xml"] = text.replace("<table:table-row>", margin)

    rows = [["sample", "p", "coverage (%)"], [Merged("a", 2), 1, percent(0.1)], [None, 2, percent(0.3)]]
    data = fitkit.load(rewritten(workbook("ods", {"data": rows}), repeat), where={"sample": "a"})
    assert data["coverage"] == pytest.approx([0.1, 0.3])


@every_kind
@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_passed_over_but_keeps_its_number(kind, state):
    book = Document("book", workbook(kind, {"old": OLD_ISOTHERM, "NaCl": ISOTHERM}, {"old": state}))
    data = fitkit.load(book)
    assert (data["loading"].tolist(), data.conditions) == ([0.5, 0.75], {"salt": "NaCl"})
    assert "Table 2 was read, and not table 1 (hidden sheet old" in message(data, "tables-passed-over")
    assert fitkit.load(book, table=1)["loading"].tolist() == [5, 7]


def test_a_hidden_sheet_is_not_stacked_with_the_others():
    sheets = {"280 K": ISOTHERM, "290 K": OLD_ISOTHERM, "300 K": ISOTHERM}
    data = fitkit.load(Document("book", workbook("xlsx", sheets, {"290 K": "hidden"})))
    assert data["temperature"].tolist() == [280, 280, 300, 300]


def test_the_only_table_is_read_though_it_is_hidden():
    data = fitkit.load(Document("book", workbook("xlsx", {"cover": [["Results"]], "raw": ISOTHERM}, {"raw": "hidden"})))
    assert (data["loading"].tolist(), codes(data)) == ([0.5, 0.75], {"hidden-sheet"})


@every_kind
def test_a_percentage_is_read_as_it_is_shown(kind):
    rows = [
        ["p", "q (wt%)", "u(q)", "coverage", "u(coverage)", "z", "u_r(z)"],
        [1, percent(0.125), percent(0.02), percent(0.4), percent(0.01), 2, percent(0.03)],
        [2, 20, percent(0.05), percent(0.5), percent(0.01), 4, 0.03],
    ]
    data = load(kind, rows)
    assert data["loading"].tolist() == [12.5, 20]
    assert data["coverage"].tolist() == [0.4, 0.5]
    assert data.uncertainty("coverage") == pytest.approx([0.01, 0.01])
    assert data.uncertainty("z") == pytest.approx([0.06, 0.12])
    assert data.uncertainty("loading") == pytest.approx([2, 5])


@every_kind
@pytest.mark.parametrize("header", ["u(q)", "u(q) (%)", "error", "u_r(q)", "RSD (%)"])
def test_an_uncertainty_shown_as_a_percentage_is_relative(kind, header):
    data = load(kind, [["p", "q (mmol/g)", header], [1, 3, percent(0.02)], [2, 4, percent(0.05)]])
    assert data.uncertainty("loading") == pytest.approx([0.06, 0.2])


def test_uncertainties_of_which_only_some_are_percentages_are_refused():
    data = load("xlsx", [["p", "q (mmol/g)", "u(q)"], [1, 3, percent(0.02)], [2, 4, 0.05]])
    with refused("bad-cell", "data", "some uncertainties are percentages"):
        data.uncertainty("loading")


@pytest.mark.parametrize(
    ("form", "power"),
    [("0%", 2), ("0.0%;[Red]-0.0%", 2), ('0.0"%"', 0), ("0.0\\%", 0), ("0.0_%", None), ('0 "at 5% O2"', None)],
)
def test_only_a_bare_percent_sign_scales_a_number(form, power):
    assert percent_power(form) == power
    data = load("xlsx", [["p", "coverage"], [1, Formatted(0.5, form)], [2, 0.75]])
    assert data["coverage"].tolist() == [0.005 if power == 0 else 0.5, 0.75]


def isotherm_with(cell):
    return [["p (kPa)", "q (mmol/g)"], [1, 0.8], [2, cell], [4, 1.61], [8, 1.92], [16, 2.14]]


def fitted(kind, rows):
    return fitkit.fit("langmuir", Document("book", workbook(kind, {"data": rows})), mcmc=False, budget=False)


def test_a_percentage_under_another_unit_is_pointed_out():
    assert "'123%' was read as 1.23 (row 3)" in message(fitted("xlsx", isotherm_with(percent(1.23))), "scaled-column")


@every_kind
@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *((Raised("1.23", mark), 1.23) for mark in ("2", "12", "a", "b)", "(c)", "1,2", "*", "x")),
        (Raised("", "1", "1.23"), 1.23),
        (Raised("1.10", "2"), 1.1),
        (Raised("1.23", "a", " ± 0.02"), 1.23),
        (Raised("1.23×10", "-2"), 0.0123),
        (Raised("1.23 x 10", "2"), 123),
    ],
)
def test_a_raised_mark_does_not_join_its_number(kind, cell, value):
    assert load(kind, isotherm_with(cell))["loading"][1] == value


def test_a_raised_mark_is_pointed_out():
    assert "'1.23²' was read as 1.23 (row 3)" in message(
        fitted("xlsx", isotherm_with(Raised("1.23", "2"))), "text-skipped"
    )
    assert "'10²' was read as 100" in message(
        fitted("xlsx", [*isotherm_with(1.23), [Raised("10", "2"), 2.3]]), "text-skipped"
    )


def test_a_raised_mark_in_a_shared_string():
    def share(members):
        sheet = members["xl/worksheets/sheet1.xml"]
        runs = '<r><t>1.23</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>4</t></r>'
        namespace = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        members["xl/sharedStrings.xml"] = (
            f'<sst xmlns="{namespace}"><si><t>p</t></si><si><t>q</t></si><si>{runs}</si></sst>'
        )
        for place, index in (("A1", 0), ("B1", 1), ("B3", 2)):
            sheet = re.sub(f'<c r="{place}".*?</c>', f'<c r="{place}" t="s"><v>{index}</v></c>', sheet)
        members["xl/worksheets/sheet1.xml"] = sheet

    assert fitkit.load(rewritten(workbook("xlsx", {"data": ISOTHERM}), share))["loading"].tolist() == [0.5, 1.23]


@every_kind
def test_raised_parts_of_headers(kind):
    headers = [
        Raised("t (", "0", "C)"),
        Raised("B", "exp", " (L/mol)"),
        Raised("10", "3", " m (mol/kg)"),
        Raised("p", "a", " (bar)"),
        Raised("c", "1/2"),
        Raised("q (mmol/g)", "2"),
    ]
    data = load(kind, [headers, [25, -2, 5, 10, 3, 4], [35, -1, 6, 20, 4, 5]])
    assert data.quantities == ["temperature", "second_virial", "molality", "pressure", "loading"]
    assert [data[name][0] for name in data.quantities] == pytest.approx([298.15, -2000, 0.005, 1, 4])


def test_a_number_that_became_a_date_is_named():
    with refused("bad-cell", "data", "row 3.*a date"):
        load("xlsx", isotherm_with(datetime.date(2020, 5, 1)))["loading"]


def test_the_values_are_read_though_the_formats_cannot_be():
    def damage(members):
        members["styles.xml"] = "<cut"

    data = fitkit.load(rewritten(workbook("ods", {"data": ISOTHERM}), damage))
    assert (data["loading"].tolist(), codes(data)) == ([0.5, 0.75], {"formats-unread"})


@pytest.mark.parametrize(("form", "script", "plain"), [(0, 0, True), (10, 0, False), (164, 0, False), (0, 1, False)])
def test_an_xlsb_workbook_is_searched_for_formats_that_matter(form, script, plain):
    def record(kind, body):
        return kind + bytes([len(body)]) + body

    styles = (
        record(b"\x2c", struct.pack("<HI", 164, 4) + "0.0%".encode("utf-16-le")),
        record(b"\x2b", struct.pack("<4H", 220, 0, 400, script)),
        record(b"\x2f", struct.pack("<2H", 0, 9)),
        record(b"\xe9\x04", bytes(4)),
        record(b"\x2f", struct.pack("<2H", 0, form)),
    )
    with zipfile.ZipFile(io.BytesIO(), "w") as book:
        book.writestr("xl/styles.bin", b"".join(styles))
        assert xlsb.is_plain(book) == plain
