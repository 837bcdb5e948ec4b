"""Tables as they are pasted and typed. The numbers are made up, and are no measurements."""

import numpy as np
import pytest
import writers
from helpers import message, refused

import fitkit
from fitkit.data.document import Document

VIRIAL = {"temperature": ("K", [150, 200, 300, 500]), "second_virial": ("cm3/mol", [-84.4, -47.9, -15.2, 7.1])}
ISOTHERM = {"pressure": ("kPa", [5, 10, 20, 35]), "loading": ("mmol/g", [0.37, 0.68, 1.15, 1.63])}
ACTIVITY = {"molality": ("mol/kg", [0.01, 0.1, 0.5, 1]), "gamma": ("", [0.903, 0.778, 0.681, 0.657])}
CAPACITY = {"potential": ("V", [-0.9, -0.7, -0.5, -0.3]), "capacity": ("µF/cm2", [21.5, 18.2, 24.6, 31.9])}
PVT = {
    "temperature": ("K", [300, 300, 350, 350]),
    "pressure": ("MPa", [1, 2, 1, 2]),
    "density": ("mol/L", [0.403, 0.811, 0.344, 0.69]),
}


def load(text, **selection):
    return fitkit.load(Document("pasted", text if isinstance(text, bytes) else text.encode()), **selection)


def rows(table, form):
    """One line a point, with its numbers in the places of the form's @ signs."""
    points = zip(*(values for _, values in table.values()), strict=True)
    return "".join(form.replace("@", "%s") % point + "\n" for point in points)


def across(table, form, separator):
    """One line a quantity, with all its numbers in the place of each @ sign."""
    return form.replace("@", "%s") % tuple(separator.join(map(str, values)) for _, values in table.values())


def assert_holds(data, table):
    for quantity, (unit, values) in table.items():
        assert data.values(quantity, unit) == pytest.approx(values, rel=1e-12)


def codes(data):
    return {notice.code for notice in data.warnings}


@pytest.mark.parametrize(
    ("table", "header", "form"),
    [
        (ISOTHERM, "Equilibrium    Amount\npressure       adsorbed\n(kPa)          (mmol/g)", "@              @"),
        (ISOTHERM, "Equilibrium Amount\npressure adsorbed\n(kPa) (mmol/g)", "@ @"),
        (ISOTHERM, "Equilibrium Amount\npressure adsorbed\nkPa mmol g−1", "@ @"),
        (ISOTHERM, "Equilibrium,Amount\npressure,adsorbed\n(kPa),(mmol/g)", "@,@"),
        (ISOTHERM, "Equilibrium\tAmount\npressure (kPa)\tadsorbed (mmol/g)", "@\t@"),
        (ISOTHERM, "\tAmount\nPressure\tadsorbed\nkPa\tmmol/g", "@\t@"),
        (ISOTHERM, "            Amount\nPressure    adsorbed\n(kPa)       (mmol g−1)", "@           @"),
        (ISOTHERM, "Pressure    Amount\n(kPa)       adsorbed\n            (mmol/g)", "@           @"),
        (ISOTHERM, "Equilibrium\npressure (kPa)\nAmount adsorbed\n(mmol/g)", "@ @"),
        (ISOTHERM, "Equilibrium\npressure\n(kPa)\nAmount\nadsorbed\n(mmol g−1)", "@ @"),
        (ISOTHERM, "Pressure (kPa) Amount adsorbed (mmol g−1)", "@ @"),
        (ISOTHERM, "Pressure\n(kPa) Amount ad-\nsorbed (mmol/g)", "@ @"),
        (ISOTHERM, "p/kPa q/mmol g−1", "@ @"),
        (ISOTHERM, "p / kPa q / mmol g-1", "@ @"),
        (ISOTHERM, "p (kPa)\nq (mmol/g)", "@\t@"),
        (ISOTHERM, "p\n(kPa)\nq\n(mmol/g)", "@\t@"),
        (VIRIAL, "Temperature\tSecond virial\n\tcoefficient\n(K)\t(cm3/mol)", "@\t@"),
        (VIRIAL, "T\n(K)\nB\n(cm3 mol−1)", "@ @"),
        (VIRIAL, "T\nK\nB\ncm3 mol−1", "@ @"),
        (VIRIAL, "T B\n(K) (cm3 mol−1)", "@ @"),
        (VIRIAL, "T B\nK cm3 mol−1", "@ @"),
        (VIRIAL, "T/K B/cm3 mol−1", "@ @"),
        (VIRIAL, "T/K B/(cm3 mol−1)", "@ @"),
        (VIRIAL, "T/K B/cm 3 mol −1", "@ @"),
        (VIRIAL, "T (K) B (cm 3 mol −1 )", "@ @"),
        (VIRIAL, "Temperature Second virial coefficient\n(K) (cm3 mol−1)", "@ @"),
        (
            VIRIAL,
            "Temperature   Second virial\n    (K)        coefficient\n               (cm3/mol)",
            "    @         @",
        ),
        (ACTIVITY, "m/mol kg−1 γ±", "@ @"),
        (ACTIVITY, "m\n(mol kg−1)\nγ±", "@ @"),
        (ACTIVITY, "m,γ±\nmol/kg,", "@,@"),
        (ACTIVITY, "m γ±\n(mol kg−1)", "@ @"),
        (ACTIVITY, "m γ±\nmol kg−1", "@ @"),
        (ACTIVITY, "Molality    Mean activity\n(mol/kg)    coefficient", "@         @"),
        (ACTIVITY, "Molality\n(mol kg−1)\nMean activity\ncoefficient", "@ @"),
        (CAPACITY, "E/V vs. SCE C/µF cm−2", "@ @"),
        (CAPACITY, "Electrode Differential\npotential capacity\n(V) (µF cm−2)", "@ @"),
        (CAPACITY, "E\n(V vs. SCE)\nC\n(µF cm−2)", "@ @"),
        (PVT, "T/K p/MPa ρ/mol dm−3", "@ @ @"),
        (PVT, "T p ρ\nK MPa mol dm−3", "@ @ @"),
        (PVT, "T\n(K)\np\n(MPa)\nρ\n(mol dm−3)", "@ @ @"),
    ],
)
@pytest.mark.parametrize("caption", ["", "Table 2. Results for sample A\n"])
def test_a_header_from_a_pdf_is_put_together(table, header, form, caption):
    data = load(f"{caption}{header}\n{rows(table, form)}")
    assert_holds(data, table)
    assert codes(data) == ({"text-skipped"} if caption else set())
    first = f"{caption}{header}".count("\n") + 2
    assert list(data.table.places) == list(range(first, first + 4))


def test_a_pdf_sets_signs_and_powers_apart():
    assert_holds(load("T/K B/cm3 mol−1\n" + rows(VIRIAL, "@ @").replace("-", "− ")), VIRIAL)
    data = load("m (mol/kg) γ±\n1.0 × 10−3 0.965\n1.0 × 10−2 0.903\n0.1 0.778\n")
    assert data["molality"].tolist() == [0.001, 0.01, 0.1]


@pytest.mark.parametrize("between", ["", "Table 2 (continued)\n"])
@pytest.mark.parametrize("header", ["T/K B/cm3 mol−1\n", "T\n(K)\nB\n(cm3 mol−1)\n"])
def test_a_table_goes_on_over_a_page(header, between):
    lines = rows(VIRIAL, "@ @").splitlines(keepends=True)
    assert_holds(load("".join([header, *lines[:2], between, header, *lines[2:]])), VIRIAL)


def test_salts_head_the_columns_of_a_pasted_table():
    text = "m/mol kg−1 NaCl KCl\n" + rows(ACTIVITY, "@ @ 0.5")
    assert_holds(load(text, columns={"gamma": "values"}, where={"salt": "NaCl"}), ACTIVITY)


def test_a_sentence_is_not_cut_into_headers():
    assert load("Amount adsorbed against pressure\n" + rows(ISOTHERM, "@ @")).table.headers == ("1", "2")


def test_a_dash_under_a_header_of_its_own_is_a_gap():
    data = load("T(K) p(bar) B(cm3/mol)\n500 − 7.1\n600 − 11.9\n")
    assert data["second_virial"].tolist() == [7.1, 11.9]


def test_headers_that_were_cut_by_guess_are_shown():
    data = load("T/K B/cm3 mol−1 Ref. no.\n" + rows(VIRIAL, "@ @ 7"))
    assert_holds(data, VIRIAL)
    assert "'T/K', 'B/cm3 mol−1', 'Ref. no.'" in message(data, "assumed-layout")


@pytest.mark.parametrize(
    ("table", "text", "lines"),
    [
        (VIRIAL, "T (K)\nB (cm3 mol−1)\n" + rows(VIRIAL, "@\n@"), [3, 5, 7, 9]),
        (VIRIAL, "Table 1\nT\n(K)\nB\n(cm3 mol−1)\n" + rows(VIRIAL, "@\n\n@\n") + "From a book", [6, 10, 14, 18]),
        (ISOTHERM, "p (kPa)\nq (mmol/g)\n" + rows(ISOTHERM, "@\n@").replace(".", ","), [3, 5, 7, 9]),
        (ISOTHERM, across(ISOTHERM, "p (kPa)\nq (mmol/g)\n@\n@", "\n"), [3, 4, 5, 6]),
        (ACTIVITY, across(ACTIVITY, "m\n(mol/kg)\n@\nγ±\n@", "\n"), [3, 4, 5, 6]),
        (PVT, "T/K\np/MPa\nρ/mol dm−3\n" + rows(PVT, "@\n@\n@"), [4, 7, 10, 13]),
    ],
)
def test_one_cell_a_line(table, text, lines):
    data = load(text)
    assert_holds(data, table)
    assert list(data.table.places) == lines
    assert "put into 4 rows" in message(data, "assumed-layout")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p (kPa)\nq (mmol/g)\n5\n0.37\n10\n20\n1.15\n35\n1.63", "7 cells do not fill whole rows"),
        ("p (kPa)\nq (mmol/g)\n1\n2\n3\n4\n5\n6\n7\n8", "does not show which of them belong together"),
        ("p\nT (K)\nq\n1\n1\n1\n2\n2\n2\n3\n3\n3\n4\n4\n4", "does not show which of them belong together"),
        ("p (kPa)\n5\n10\n20\n35\nq (mmol/g)\n0.37\n0.68\n1.15", "'p \\(kPa\\)' has 4, 'q \\(mmol/g\\)' has 3"),
        ("p (kPa)\nq (mmol/g)\n5\n0.37\n10\n0.68\n20\n1.15\n35\nlost\n50\n2.01", "line 11"),
    ],
)
def test_cells_that_cannot_be_paired_are_refused(text, cause):
    with refused("unreadable-file", "data", cause):
        load(text)


@pytest.mark.parametrize(
    ("table", "form", "separator"),
    [
        (ISOTHERM, "p (kPa),@\nq (mmol/g),@", ","),
        (ISOTHERM, "**p (kPa)**,@\n$q$ (mmol/g),@", ","),
        (ISOTHERM, "p (kPa): @\nq (mmol/g): @", ", "),
        (ISOTHERM, "p_kPa = [@]\nq_mmol_per_g = [@]", ","),
        (ISOTHERM, "Table 3. Simulated values\nRun 3 4\np (kPa) @\nq (mmol/g) @", " "),
        (ISOTHERM, "p,kPa,@\nq,mmol/g,@", ","),
        (ISOTHERM, "Isotherm of May\n\np_kPa;@;;\n\nq_mmol_per_g;@;;\nFrom a notebook", ";"),
        (ISOTHERM, "p (kPa) @\nAmount adsorbed (mmol g−1) @", " "),
        (ISOTHERM, "p/kPa @\nq/mmol g−1 @", " "),
        (ISOTHERM, "point,1,2,3,4\np (kPa),@\nq (mmol/g),@\nsample,a,a,b,b", ","),
        (ISOTHERM, ",0,1,2,3\np (kPa),@\nq (mmol/g),@", ","),
        (ISOTHERM, "sample,a,a,b,b\np (kPa),@\nq (mmol/g),@", ","),
        (VIRIAL, "T / K   @\nB / cm3 mol-1   @", "   "),
        (VIRIAL, "| *T* (K) | @ |\n|---|---|---|---|---|\n| *B* (cm<sup>3</sup>/mol) | @ |", " | "),
        (VIRIAL, "\\begin{tabular}{l*{4}{r}}\n$T$/K & @\\\\\n$B$ (cm$^3$/mol) & @\n\\end{tabular}", " & "),
        (ACTIVITY, "m\t(mol/kg)\t@\nγ±\t\t@", "\t"),
        (ACTIVITY, "m\tmol/kg\t@\nγ±\t-\t@", "\t"),
        (ACTIVITY, "molality @\ngamma @", " "),
        (CAPACITY, "E (V)\t@\nC (µF/cm2)\t@", "\t"),
        (PVT, "T (K),@\np (MPa),@\nrho (mol/L),@", ","),
    ],
)
def test_quantities_in_rows(table, form, separator):
    data = load(across(table, form, separator))
    assert_holds(data, table)
    assert data.table.place_word == "column"
    assert "assumed-layout" not in codes(data)


def test_a_transposed_sheet():
    sheet = [["p (kPa)", *ISOTHERM["pressure"][1]], ["q (mmol/g)", *ISOTHERM["loading"][1]]]
    data = load(writers.workbook("xlsx", {"data": sheet}))
    assert_holds(data, ISOTHERM)
    assert list(data.table.places) == [2, 3, 4, 5]


def test_a_transposed_table_names_the_column_at_fault():
    with refused("bad-cell", "data", "column 4.*'1.l5' is not a number"):
        load("p (kPa),5,10,20,35\nq (mmol/g),0.37,0.68,1.l5,1.63")["loading"]
    with refused("unreadable-file", "data", r"'q \(mmol/g\)' has 3 values where another row has 4"):
        load("p (kPa) 5 10 20 35\nq (mmol/g) 0.37 1.15 1.63")


def test_a_transposed_table_may_wrap_or_hold_series():
    wrapped = load("p (kPa) 5 10\nq (mmol/g) 0.37 0.68\n\np (kPa) 20 35\nq (mmol/g) 1.15 1.63")
    assert_holds(wrapped, ISOTHERM)
    assert (wrapped.table.place_word, list(wrapped.table.places)) == ("point", [1, 2, 3, 4])
    salts = across(ACTIVITY, "m (mol/kg),@\nγ±(NaCl),@\nγ±(KCl),0.9,0.77,0.65,0.6", ",")
    assert_holds(load(salts, where={"salt": "NaCl"}), ACTIVITY)
    blocks = across(ISOTHERM, "T = 273 K\np (kPa),5,10\nq (mmol/g),1,2\nT = 298 K\np (kPa),@\nq (mmol/g),@", ",")
    assert_holds(load(blocks, where={"temperature": 298}), ISOTHERM)


def test_a_transposed_table_keeps_its_remarks_and_its_labelled_rows():
    data = load(across(ISOTHERM, "p (kPa),@\nnote,,leak\nq (mmol/g),@", ","), where={"note": "leak"})
    assert data["loading"].tolist() == [0.68]
    series = across(ISOTHERM, "p (kPa) @\nq 273 K (mmol/g) 1 2 3 4\nq 298 K (mmol/g) @", " ")
    assert_holds(load(series, where={"temperature": 298}), ISOTHERM)


def test_rows_with_unknown_names_are_transposed_with_a_warning():
    text = "first,1,2,3,4,5\nsecond,2,4,6,8,10"
    data = load(text)
    assert data["second"].tolist() == [2, 4, 6, 8, 10]
    assert 'read={"quantities": "columns"}' in message(data, "assumed-layout")
    assert len(load(text, read={"quantities": "columns"})) == 2
    bare = load("x,5,10,20\ny,0.37,0.68,1.15", read={"quantities": "rows"})
    assert (bare["y"].tolist(), codes(bare)) == ([0.37, 0.68, 1.15], set())


@pytest.mark.parametrize(
    "text",
    [
        "lab,p (kPa),q (mmol/g)\nB,5,0.37\nC,10,0.68\nT,20,1.15\nV,35,1.63",
        "Temperature,298,299\nPressure,1,2\n\np (kPa),q (mmol/g)\n" + rows(ISOTHERM, "@,@"),
        "Ar,25 °C,1 bar\np (kPa),q (mmol/g)\n" + rows(ISOTHERM, "@,@"),
    ],
)
def test_an_ordinary_table_stays_as_it_is(text):
    assert_holds(load(text), ISOTHERM)


def test_labels_that_are_also_symbols_do_not_turn_a_table():
    assert load("sample,x,y,z\nB,1,2,3\nC,2,4,6")["y"].tolist() == [2, 4]


@pytest.mark.parametrize(
    ("table", "header", "form"),
    [
        (ISOTHERM, "pressure,loading", "@ kPa,@ mmol/g"),
        (ISOTHERM, "p;q", "@kPa;@mmol/g"),
        (ISOTHERM, "p (kPa)\tq", "@\t@ mmol g⁻¹"),
        (ISOTHERM, "p (kPa),q (mmol/g)", "@ kPa,@ mmol/g"),
        (ISOTHERM, "p q", "@ kPa @ mmol/g"),
        (ISOTHERM, "p        q", "@ kPa    @ mmol g-1"),
        (ISOTHERM, "sample,p,q", "5A,@ kPa,@ mmol/g"),
        (ISOTHERM, "p,unit,q,unit", "@,kPa,@,mmol/g"),
        (ISOTHERM, "p,,q,", "@,kPa,@,mmol/g"),
        (ISOTHERM, "| p | q |\n|:-:|:-:|", "| @ kPa | **@** mmol/g |"),
        (VIRIAL, "T B", "@ K @ cm3 mol−1"),
        (VIRIAL, "T,B", "@ K,@ cm³/mol"),
        (ACTIVITY, "m,gamma", "@ mol/kg,@"),
        (ACTIVITY, "molality,gamma", "@ m,@"),
        (ACTIVITY, "m gamma", "@ mol kg-1 @"),
        (CAPACITY, "E,C", "@ V,@ µF/cm²"),
        (CAPACITY, "E,C", "@ V vs. SCE,@e0 µF/cm²"),
        (PVT, "T,p,rho", "@ K,@ MPa,@ mol/L"),
    ],
)
def test_units_in_the_cells(table, header, form):
    data = load(f"{header}\n{rows(table, form)}")
    assert_holds(data, table)
    assert codes(data) == set()


@pytest.mark.parametrize(
    "text",
    [
        "p;q\n5000 Pa;0,37 mmol/g\n10 kPa;0,68 mol/kg\n0,2 bar;1150 µmol/g\n35 kPa;1,63 mmol/g",
        "p (kPa),q (mmol/g)\n5,0.37\n10,0.68\n0.2 bar,1.15\n0.35 bar,1.63",
        "p,unit,q (mmol/g)\n5,kPa,0.37\n10,kPa,0.68\n0.2,bar,1.15\n350,mbar,1.63",
        "p,50 mbar,100 mbar,0.2 bar,0.35 bar\nq,0.37 mmol/g,0.68 mmol/g,1.15 mmol/g,1.63 mmol/g",
    ],
)
def test_mixed_units_are_converted(text):
    assert_holds(load(text), ISOTHERM)


def test_temperatures_and_their_errors_are_converted_each_in_its_way():
    data = load("T,B\n25 ± 0.5 °C,(-15.8 ± 0.3) cm3/mol\n300 K ± 0.2 K,-0.0152(4) L/mol\n350.0(1) K,-7.2(3) cm3/mol")
    assert data["temperature"] == pytest.approx([298.15, 300, 350])
    assert data.uncertainty("temperature") == pytest.approx([0.5, 0.2, 0.1])
    assert data["second_virial"] == pytest.approx([-15.8, -15.2, -7.2])
    assert data.uncertainty("second_virial") == pytest.approx([0.3, 0.4, 0.3])


def test_a_unit_on_the_first_row_holds_for_the_rest_with_a_warning():
    data = load("p,q\n5 kPa,0.37 mmol/g\n10,0.68\n20,1.15\n35,1.63")
    assert_holds(data, ISOTHERM)
    assert "assumed-unit" in codes(data)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "p,q\n5 kPa,0.37 mmol/g\n10 kPa,30 mg/g\n20 kPa,1.15 mmol/g",
            "line 3.*'30 mg/g' cannot be converted to mmol/g",
        ),
        ("p,q\n5 kPa,0.37\n10,0.68\n0.2 bar,1.15", "line 3.*'10' has no unit"),
        ("p,q\n5,0.37\n10,0.68\n2 bar,1.15", "line 2.*'5' has no unit"),
        ("E,C\n0.1 V vs SCE,2 F/m2\n0.2 V vs SHE,3 F/m2", "line 3.*not measured against SCE"),
        ("10³ m,γ±\n1 mol/kg,0.96\n2 mol/kg,0.95", "power of ten"),
    ],
)
def test_units_that_leave_doubt_are_refused(text, cause):
    with refused("unreadable-file", "data", cause):
        load(text)


def test_gaps_slips_and_thousands_among_cells_with_units():
    assert load("p,q\n5 kPa,1 mmol/g\n10 kPa,\n20 kPa,3 mmol/g").values("pressure", "kPa").tolist() == [5, 10, 20]
    with refused("bad-cell", "data", "line 4.*'20 kPs'"):
        load("p,q\n5 kPa,1 mmol/g\n10 kPa,2 mmol/g\n20 kPs,3 mmol/gg")["pressure"]
    grouped = "p;q\n900 kPa;1 mmol/g\n1,250 kPa;2 mmol/g"
    with refused("bad-cell", "read", "line 3.*thousands"):
        load(grouped)
    assert load(grouped, read={"decimal": "point"})["pressure"] == pytest.approx([0.9, 1.25])


def test_cells_that_contradict_their_header_are_believed_with_a_warning():
    data = load("p (bar),q (mmol/g)\n" + rows(ISOTHERM, "@ kPa,@"))
    assert_holds(data, ISOTHERM)
    assert "believed over the header" in message(data, "assumed-unit")


def test_labels_that_look_like_amounts_stay_labels():
    text = "zeolite,dose,p,q\n5A,1 h,5,0.37\n13X,2 g,10,0.68\n5A,1 h,20,1.15"
    assert load(text, where={"zeolite": "5A", "dose": "1 h"})["loading"].tolist() == [0.37, 1.15]


def tabular(header, body, columns="rr"):
    return (
        f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header} \\\\\n\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n"
    )


@pytest.mark.parametrize(
    ("table", "header", "form"),
    [
        (VIRIAL, r"$T$ (K) & $B$ (cm$^3$\,mol$^{-1}$)", r"@ & $@$ \\"),
        (VIRIAL, r"\textbf{T (K)} & \textbf{B (cm\textsuperscript{3}/mol)}", r"@ & \textbf{@} \\ \hline"),
        (VIRIAL, r"$T/\mathrm{K}$ & $B_2/(\mathrm{cm^3\,mol^{-1}})$", r"@ & {\bf @}\\[2pt]"),
        (VIRIAL, r"{$T$ / \si{\kelvin}} & {$B$ / \si{\cubic\centi\metre\per\mole}}", r"\num{@} & \num{@} \\"),
        (VIRIAL, r"$T$ & $B$ \\ {[\unit{K}]} & [\unit{cm^3.mol^{-1}}]", r"@ & @\phantom{0} \\ % checked"),
        (VIRIAL, r"$T$ & $B$", r"\SI{@}{\kelvin} & \qty{@}{\centi\metre\cubed\per\mole} \\"),
        (VIRIAL, r"\multicolumn{1}{c}{$T$ (K)} & \multicolumn{1}{c}{$B$ (cm$^{3}$/mol)$^a$}", r"@ & @$^{b}$ \\"),
        (VIRIAL, r"\makecell{$T$\\(K)} & \begin{tabular}[c]{@{}c@{}}$B$\\(cm$^3$/mol)\end{tabular}", "@ &\n @ \\\\"),
        (VIRIAL, r"$\frac{T}{\mathrm{K}}$ & $\dfrac{B}{\mathrm{cm^3\,mol^{-1}}}$", r"\(@\) & \(@\) \tabularnewline"),
        (ACTIVITY, r"$m$ (mol\,kg$^{-1}$) & $\gamma_\pm$", r"@ & @ \\"),
        (ACTIVITY, r"$m/\text{mol kg}^{-1}$ & $\gamma_{\pm}^{\mathrm{exp}}$", r"@ & @\tnote{a} \\"),
        (ACTIVITY, r"$m$ & \multirow{2}{*}{$\gamma_{\pm}$} \\ (mol/kg) & ", r"@ & @ \\"),
        (ISOTHERM, r"$p$ [kPa] & $q_\mathrm{e}$ [mmol~g$^{-1}$]", r"\rowcolor{gray} @ & $@ \times 10^{0}$ \\"),
        (ISOTHERM, r"Equilibrium & Amount \\ pressure & adsorbed \\ \cmidrule(lr){1-2} (kPa) & (mmol/g)", r"@ & @ \\"),
        (CAPACITY, r"$E$ (V vs.\ SCE) & $C$ ($\mu$F\,cm$^{-2}$)", r"$@$ & @ \\"),
        (CAPACITY, r"$E$ / \si{\volt} & $C_\text{dl}$ / \si{\micro\farad\per\centi\meter\squared}", r"@ & @ \\"),
        (CAPACITY, r"$E$/V & $C/\mathrm{\mu F\,cm^{-2}}$", r"@ & @ \\"),
        (PVT, r"$T$/K & $p$/MPa & $\rho$/(mol$\cdot$dm$^{-3}$)", r"@ & @ & @ \\"),
    ],
)
@pytest.mark.parametrize("whole", [True, False])
def test_latex(table, header, form, whole):
    body = rows(table, form.replace("%", "%%"))
    data = load(tabular(header, body) if whole else f"{header} \\\\\n{body}")
    assert_holds(data, table)
    assert codes(data) == set()


def test_latex_in_a_document_keeps_its_lines_caption_and_comments():
    body = rows(ACTIVITY, r"@ & @ \\") + "% 2 & 0.668 \\\\\n"
    table = tabular(r"$m$ (mol/kg) & $\gamma_\pm$", body)
    data = load(
        f"We took 4 points in 2 days.\n\\begin{{table}}\n{table}\\caption{{At $35\\,^\\circ$C.}}\n\\end{{table}}"
    )
    assert_holds(data, ACTIVITY)
    assert list(data.table.places) == [7, 8, 9, 10]
    assert message(data, "text-skipped").endswith("line 11, 14.")
    assert "35 °C" in data.table.unread_temperature


@pytest.mark.parametrize(
    ("columns", "header", "first", "second"),
    [
        ("rr", "$B$ (cm$^3$/mol)", r"$-84.4 \pm 0.3$", r"--47.9\,$\pm$\,0.2"),
        ("rr", "$B$ (cm$^3$/mol)", r"$(-8.44 \pm 0.03) \times 10^{1}$", r"$-$47.9(2)"),
        ("rS", "{$B$ (cm$^3$/mol)}", "-84.4 +- 0.3", r"\num{-4.79(2)e1}"),
        (r"rr@{\,$\pm$\,}l", r"\multicolumn{2}{c}{$B$ (cm$^3$/mol)}", "-84.4 & 0.3", "-47.9 & 0.2"),
        ("rr@{.}l", r"\multicolumn{2}{c}{$B$ (cm$^3$/mol)}", "-84&4(3)", "-47&9(2)"),
        ("rrcl", r"\multicolumn{3}{c}{$B$ (cm$^3$/mol)}", r"-84.4 & $\pm$ & 0.3", r"-47.9 & $\pm$ & 0.2"),
    ],
)
def test_uncertainties_in_latex(columns, header, first, second):
    data = load(tabular(f"$T$ (K) & {header}", f"150 & {first} \\\\\n200 & {second} \\\\\n", columns))
    assert data["second_virial"] == pytest.approx([-84.4, -47.9])
    assert data.uncertainty("second_virial") == pytest.approx([0.3, 0.2])


def test_latex_cells_that_span_columns_and_rows():
    header = r"& \multicolumn{2}{c}{\ce{NaCl}} & \multicolumn{2}{c}{CaCl$_2$} \\ molality & $\gamma_\pm$ & $\phi$"
    wide = tabular(header + r" & $\gamma_\pm$ & $\phi$", rows(ACTIVITY, r"@ & @ & 0.9 & 0.5 & 0.8 \\"), "rrrrr")
    assert_holds(load(wide, where={"salt": "NaCl"}), ACTIVITY)
    assert load(wide, where={"salt": "CaCl2"})["gamma"].tolist() == [0.5] * 4
    body = r"\multirow{2}{*}{300} & 1 & 0.403 \\ & 2 & 0.811 \\ & 1 & 0.344 \\ \multirow{-2}{*}{350} & 2 & 0.69 \\"
    assert_holds(load(tabular(r"$T$/K & $p$/MPa & $\rho$ (mol/L)", body, "rrr")), PVT)


@pytest.mark.parametrize(
    "cell",
    [r"$0.68_{5}$", r"\sout{0.68}", "~~0.68~~", "<del>0.68</del>", r"\mine{0.68}"],
)
def test_a_mark_that_may_change_a_value_is_refused(cell):
    if "\\" in cell or "$" in cell:
        text = tabular("p & q", f"5 & 0.37 \\\\\n10 & {cell} \\\\\n20 & 1.15 \\\\\n")
    else:
        text = f"| p | q |\n|---|---|\n| 5 | 0.37 |\n| 10 | {cell} |\n| 20 | 1.15 |"
    with refused("bad-cell", "data", "is not a number"):
        load(text)["loading"]


@pytest.mark.parametrize("cell", ["$0.68^{1}$", r"0.68\textsuperscript{1}", "0.68<sup>1</sup>"])
def test_a_raised_digit_does_not_join_its_number(cell):
    assert load(f"p | q\n5 | 0.37\n10 | {cell}\n20 | 1.15").table.fields[1].cells.texts[1] == "0.68¹"


def test_an_html_table():
    head = (
        "<tr><th rowspan=2><i>T</i>/K<th colspan='2'>Results</tr>\n<tr><th><i>p</i>/MPa<th>&rho; (mol dm<sup>-3</sup>)"
    )
    body = "<tr><td rowspan=2>300<td>1<td>0.403\n<tr><td>2<td><b>0.811</b>\n<tr><td>350<td>1<td>0.344\n"
    data = load(f"<table>\n{head}\n{body}<tr>\n<td>350</td>\n<td>2</td>\n<td>0.69</td></tr></table>")
    assert_holds(data, PVT)
    assert list(data.table.places) == [4, 5, 6, 7]


def test_a_reduced_quantity_keeps_its_star():
    assert load(tabular("$T^*$ & $B^*$", "1 & -2.5 \\\\\n2 & -0.6 \\\\\n")).table.headers == ("T*", "B*")
    assert load("T*,B*\n1,-2.5\n2,-0.6").table.headers == ("T*", "B*")


def test_an_unclosed_brace_is_named():
    with refused("unreadable-file", "data", "line 6: a brace"):
        load(tabular("p & q", "5 & 0.37 \\\\\n10 & \\textbf{0.68 \\\\\n20 & 1.15 \\\\\n"))


@pytest.mark.parametrize(
    ("table", "header", "form"),
    [
        (VIRIAL, "| *T* (K) | *B* (cm<sup>3</sup>/mol) |\n|---:|---:|", "| @ | @ |"),
        (VIRIAL, "| **_T_ / K** | **_B_<sub>2</sub> / cm<sup>3</sup> mol<sup>&minus;1</sup>** |\n|-|-|", "|@|**@**|"),
        (VIRIAL, "T<br>(K) | B<br/>(cm^3^/mol)\n:-: | :-:", "`@` | <b>@</b><sup>a</sup>"),
        (VIRIAL, "| $T$ (K) | $B$ (cm$^3$ mol$^{-1}$) |\n| -- | -- |", "| $@$ | $@$[^1] |"),
        (VIRIAL, "┌───┬───┐\n│ T (K) │ B (cm3/mol) │\n├───┼───┤", "│ @ │ @ │"),
        (VIRIAL, "$T$ (K),$B$ (cm$^3$/mol)", "@,@"),
        (VIRIAL, "<i>T</i> (K)\t<i>B</i> (cm<sup>3</sup>/mol)", "@\t@"),
        (ACTIVITY, "| *m* (mol&nbsp;kg<sup>-1</sup>) | &gamma;<sub>&plusmn;</sub> |\n|---|---|", "| _@_ | __@__ |"),
        (ACTIVITY, "| molality | $\\gamma_\\pm$ | note |\n|---|---|---|", "| @ | @ | a \\| b |"),
        (ISOTHERM, "| p\\_kPa | *q*~e~ \\[mmol/g\\] |\n|---|---|", "| @ | <span style='color:red'>@</span> |"),
        (CAPACITY, "| ***E*** (V) | *C*<sub>dl</sub> (&micro;F/cm&sup2;) |\n|---|---|", "| @ | @ |"),
    ],
)
def test_markdown(table, header, form):
    data = load(f"{header}\n{rows(table, form)}")
    assert_holds(data, table)
    assert codes(data) == set()


@pytest.mark.parametrize(
    "opening", ["# Results\n\nWe took 4 points, in 2 days, at 1 site.\n", "<!-- draft -->", "<b>Table 1</b>"]
)
def test_markdown_among_prose(opening):
    table = "| *p* (kPa) | *q* (mmol/g) |\n|---|---|\n" + rows(ISOTHERM, "| @ | @ |")
    assert_holds(load(f"{opening}\n\n{table}\n*Measured on 3 May 2020.*\n"), ISOTHERM)


@pytest.mark.parametrize(
    "text",
    [
        "p (kPa),q (mmol/g),file\n" + rows(ISOTHERM, r"@,@,\\server\R&D\run"),
        "$$\\begin{array}{c} q \\end{array}$$\n\n| p (kPa) | q (mmol/g) |\n|---|---|\n" + rows(ISOTHERM, "| @ | @ |"),
        "p q\n" + rows(ISOTHERM, "@ kPa @ mmol/g") + "Four words of footer",
    ],
)
def test_chance_likenesses_do_not_change_the_reading(text):
    assert_holds(load(text), ISOTHERM)


def test_labels_in_a_plain_file_are_not_taken_for_markup():
    data = load("p,q,sample\n5,0.37,*a*\n10,0.68,_b_\n20,1.15,*a*", where={"sample": "*a*"})
    assert np.array_equal(data["loading"], [0.37, 1.15])


def test_two_blocks_of_whole_numbers_are_no_cells_with_decimal_commas(write):
    path = write("Pressure (bar),q\n1,2\n2,3\n3,4\n\nPressure (kPa),q\n100,2\n200,3\n400,5\n")
    assert fitkit.load(path, table=2).values("pressure", "bar") == pytest.approx([1, 2, 4])


@pytest.mark.parametrize("header", ["10^310^31e308", "10³¹⁰ m (mol/kg)", f"1{'0' * 400} m (mol/kg)"])
def test_a_power_of_ten_beyond_any_number_names_no_quantity(write, header):
    assert fitkit.load(write(f"{header},gamma\n1,0.9\n2,0.8\n")).quantities == ["gamma"]


def test_a_header_with_markup_can_be_named_as_it_is_written(write):
    path = write("p (kPa),**signal** $x_1$\n1,2.5\n2,4.5\n")
    assert fitkit.load(path, columns={"loading": "**signal** $x_1$"})["loading"].tolist() == [2.5, 4.5]
