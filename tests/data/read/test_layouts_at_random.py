"""Random tables are written in every layout and read back, and random text is read or refused.

For a long search, set FITKIT_FUZZ_EXAMPLES to the number of examples that each test should try.
"""

import os
from datetime import timedelta

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.data.document import Document
from fitkit.data.read_options import ReadOptions

LONG_SEARCH = int(os.environ.get("FITKIT_FUZZ_EXAMPLES", 0))
# The deadline is far above any honest parse, and is only there to catch a search that explodes.
fuzzed = settings(
    max_examples=LONG_SEARCH or 150,
    derandomize=not LONG_SEARCH,
    database=None,
    deadline=timedelta(seconds=30),
    suppress_health_check=list(HealthCheck),
)

# Each column's quantity, its name in plain text and in LaTeX, and its unit as a PDF and as LaTeX spell it.
TEMPERATURE = ("temperature", "T", "$T$", "K", r"\si{\kelvin}")
FIELDS = [
    [TEMPERATURE, ("second_virial", "B", "$B$", "cm3 mol−1", r"cm$^3$\,mol$^{-1}$")],
    [("pressure", "Pressure", "$p$", "kPa", "kPa"), ("loading", "Amount adsorbed", "$q$", "mmol/g", "mmol/g")],
    [("molality", "m", "$m$", "mol kg−1", r"$\mathrm{mol\,kg^{-1}}$"), ("gamma", "γ±", r"$\gamma_\pm$", "", "")],
    [("potential", "E", "$E$", "V", r"\unit{V}"), ("capacity", "C", "$C$", "µF cm−2", r"$\mu$F/cm$^2$")],
    [("pressure", "p", "$p$", "MPa", "MPa"), TEMPERATURE, ("density", "ρ", r"$\rho$", "mol dm−3", "mol/dm$^3$")],
]
SIGNED = {"second_virial", "potential"}


def bracketed(name, unit):
    return f"{name} ({unit})" if unit else name


def headers(columns, between=" ", form="({})"):
    return [name + (between + form.format(unit) if unit else "") for _, name, _, unit, _ in columns]


def lines(rows, separator):
    return [separator.join(row) for row in rows]


def latex(columns, rows):
    header = [bracketed(name, unit) for _, _, name, _, unit in columns]
    body = [" & ".join(f"${cell.replace(',', '{,}')}$" for cell in row) + r" \\" for row in rows]
    return [r"\begin{tabular}{rrr}", " & ".join(header) + r" \\ \hline", *body, r"\end{tabular}"]


def markdown(columns, rows):
    header = [bracketed(f"*{name}*", unit.replace("−1", "<sup>-1</sup>")) for _, name, _, unit, _ in columns]
    marked = [[f"**{row[0]}**", *row[1:]] for row in rows]
    return [f"| {line} |" for line in lines([header, ["--:"] * len(header), *marked], " | ")]


def html(columns, rows):
    return ["<table>", *(f"<tr><td>{line}" for line in lines([headers(columns), *rows], "<td>")), "</table>"]


def aligned(columns, rows):
    names, units = [column[1] for column in columns], [bracketed("", column[3]).strip() for column in columns]
    return ["".join(cell.rjust(24) for cell in row) for row in (names, units, *rows)]


def typed(separator):
    def written(columns, rows):
        body = [[f"{cell} {column[3]}".strip() for cell, column in zip(row, columns, strict=True)] for row in rows]
        return lines([[column[1] for column in columns], *body], separator)

    return written


def transposed(separator):
    return lambda columns, rows: lines(zip(headers(columns), *rows, strict=True), separator)


LAYOUTS = {
    "run together": lambda columns, rows: lines([headers(columns), *rows], " "),
    "slashes": lambda columns, rows: lines([headers(columns, "/", "{}"), *rows], " "),
    "header down the page": lambda columns, rows: "\n".join(headers(columns, "\n")).split("\n") + lines(rows, " "),
    "aligned": aligned,
    "one cell a line": lambda columns, rows: [*headers(columns), *(cell for row in rows for cell in row)],
    "column after column": lambda columns, rows: [
        cell for column in zip(headers(columns), *rows, strict=True) for cell in column
    ],
    "latex": latex,
    "markdown": markdown,
    "html": html,
    **{f"typed, {name}": typed(mark) for name, mark in (("tabs", "\t"), ("semicolons", ";"), ("spaces", " "))},
    **{f"transposed, {name}": transposed(mark) for name, mark in (("tabs", "\t"), ("bars", " | "), ("spaces", " "))},
}


@st.composite
def tables(draw):
    """Some columns, and their numbers. The first rises, as a quantity that is set by hand does."""
    columns, count = draw(st.sampled_from(FIELDS)), draw(st.integers(4, 9))
    numbers = []
    for position, (quantity, *_) in enumerate(columns):
        hundredths = st.integers(-99999 if quantity in SIGNED else 1, 99999)
        drawn = draw(st.lists(hundredths, min_size=count, max_size=count, unique=True))
        numbers.append([each / 100 for each in (drawn if position else sorted(drawn))])
    return columns, numbers


@fuzzed
@given(
    tables(),
    st.sampled_from(sorted(LAYOUTS)),
    st.sampled_from(["{:g}", "{:.2f}", "{:.4e}"]),
    st.sets(st.sampled_from(["comma", "minus", "caption", "footer", "blank lines", "windows"])),
)
def test_a_table_in_any_layout_reads_back_the_same(table, layout, spelling, extras):
    columns, numbers = table
    signs = str.maketrans({".": "," if "comma" in extras else ".", "-": "−" if "minus" in extras else "-"})
    rows = [[spelling.format(number).translate(signs) for number in row] for row in zip(*numbers, strict=True)]
    written = ["Table 3. Simulated values"] * ("caption" in extras) + LAYOUTS[layout](columns, rows)
    written += ["Made up for a test"] * ("footer" in extras)
    end = ("\r\n" if "windows" in extras else "\n") * (1 + ("blank lines" in extras))
    try:
        data = fitkit.load(Document("random", end.join(written).encode()))
    except fitkit.InputError as error:
        # Random numbers need not show by their order which of them belong together.
        assert layout == "one cell a line"
        assert "belong together" in str(error)
        return
    for (quantity, _, _, unit, _), values in zip(columns, numbers, strict=True):
        assert data.values(quantity, unit) == pytest.approx(values, rel=1e-12)
    if data.table.place_word == "line":
        found = end.join(written).splitlines()
        assert all(
            row[0] in found[place - 1].replace("{,}", ",") for row, place in zip(rows, data.table.places, strict=True)
        )


PIECES = [
    *("\n", "\n", "\n", "\r", " ", " ", "   ", "\t", ",", ";", "|", '"', "#", "% ", "-", "−", "±", "(", ")", "[", "]"),
    *(
        "1",
        "2.5",
        "0,5",
        "1,250",
        "-3e2",
        "1e308",
        " 10^3 ",
        "10^3",
        "× 10−3",
        "1.2(3)",
        "NaN",
        "5 kPa",
        "25 °C",
        "0.1 M",
        "2 %",
    ),
    *(
        "p",
        "q",
        "T",
        "B",
        "m",
        "γ±",
        "u(q)",
        "unit",
        "kPa",
        "(K)",
        "(cm3 mol−1)",
        "mmol/g",
        "NaCl",
        "T = 300 K",
        "Mean",
    ),
    *("&", "\\\\", "\\", "{", "}", "$", "^", "_", r"\begin{tabular}{r@{.}l}", r"\end{tabular}", r"\hline", r"\pm"),
    *(r"\multicolumn{2}{c}{", r"\multirow{-2}{*}{", r"\multirow{3}{*}{", r"\si{\per", r"\caption{", r"\frac"),
    *(
        "*",
        "**",
        "`",
        "---",
        ":-:",
        "<sup>",
        "</sup>",
        "<br>",
        "&nbsp;",
        "<table>",
        "<tr>",
        "<td rowspan=2>",
        "<![",
        "│",
    ),
]
OPTIONS = [{}, {}, {}, {"quantities": "rows"}, {"header": "2"}, {"header": "none"}, {"delimiter": "space"}]


def assert_read_or_refused(text, options):
    document = Document("random", text.encode())
    try:
        for table in document.tables(ReadOptions.parse(options)):
            assert all(len(field.cells.parsed.numbers) == len(table) for field in table.fields)
            assert table.place_word != "line" or max(table.places) <= len(text.encode().splitlines())
        data = fitkit.load(document, read=options)
        assert all(data[quantity].size == len(data) for quantity in data.quantities)
    except fitkit.InputError as error:
        assert error.code != "bad-input"
        assert str(error).endswith(".")


@fuzzed
@given(st.lists(st.sampled_from(PIECES), max_size=60), st.sampled_from(OPTIONS))
def test_any_text_is_read_or_refused(pieces, options):
    assert_read_or_refused("".join(pieces), options)


@fuzzed
@given(
    tables(),
    st.sampled_from(sorted(LAYOUTS)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(["", *PIECES])), min_size=1, max_size=5),
    st.sampled_from(OPTIONS),
)
def test_a_damaged_table_is_read_or_refused(table, layout, damage, options):
    columns, numbers = table
    text = "\n".join(LAYOUTS[layout](columns, [list(map(str, row)) for row in zip(*numbers, strict=True)]))
    for share, length, piece in damage:
        start = int(share * len(text))
        text = text[:start] + piece + text[start + length :]
    assert_read_or_refused(text, options)
