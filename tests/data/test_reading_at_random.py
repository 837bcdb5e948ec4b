"""Random tables are written and read back, and damaged files are read or refused."""

import csv
import io
import random
import zipfile

import numpy as np
import pytest
import writers
from helpers import refused
from hypothesis import given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.data import limits
from fitkit.data.document import Document
from fitkit.data.read import bulk
from fitkit.data.selection import Selection
from fitkit.fitting.inspection import inspect

SPELLINGS = [repr, "{:.17e}".format, lambda x: f"{x:.17E}".replace("E", "D"), lambda x: repr(x).replace("-", "−")]
NUMBERS = st.floats(-1e9, 1e9).filter(lambda x: x == 0 or abs(x) > 1e-12)


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(NUMBERS.map(abs), NUMBERS, st.sampled_from(["A", "lab 2", 'say "x", y; z'])), min_size=2, max_size=8
    ),
    st.sampled_from([(",", "."), (";", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", "."), (" ", "."), (" ", ",")]),
    st.sampled_from(SPELLINGS),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sets(st.sampled_from(["title", "comment", "units", "blank", "footer", "upper"])),
)
def test_a_random_table_is_read_back_or_its_ambiguity_is_named(rows, marks, spell, encoding, end, extras):
    (delimiter, decimal), text = marks, io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=end)
    text.write(f"Isotherm of May{end}" * ("title" in extras) + f"# p, q and 2, 3{end}" * ("comment" in extras))
    headers = (
        [["p", "q", "lab"], ["[bar]", "[mmol/g]", "-"]] if "units" in extras else [["p (bar)", "q (mmol/g)", "lab"]]
    )
    writer.writerows([[cell.upper() if "upper" in extras else cell for cell in row] for row in headers])
    for *numbers, lab in rows:
        writer.writerow([*(spell(x).replace(".", decimal) for x in numbers), "A" if delimiter == " " else lab])
        text.write(end * ("blank" in extras))
    text.write("End of the table" * ("footer" in extras))
    document = Document("random", text.getvalue().encode(encoding))
    try:
        data = fitkit.load(document)
        found = data.values("pressure", "bar"), data.values("loading", "mmol/g")
    except fitkit.InputError as error:
        assert (error.code, error.field) == ("bad-cell", "read")
        data = fitkit.load(document, read={"decimal": decimal})
        found = data.values("pressure", "bar"), data.values("loading", "mmol/g")
    assert list(zip(*found, strict=True)) == [row[:2] for row in rows]


def outcome(content):
    try:
        data = fitkit.load(Document("long", content))
        return data.to_frame().to_csv(), data["loading"].tobytes(), data.warnings, data.table.places[-1]
    except fitkit.InputError as error:
        return str(error)


@pytest.mark.parametrize("style", [(",", "."), (";", ","), (" ", ".")])
@pytest.mark.parametrize(
    "odd",
    [
        "a|1|2",
        "a|1|",
        "a|1",
        "a|1|2|3",
        "",
        "#a|1|2",
        "# note",
        "a|1|inf",
        "a|1|2(1)",
        '"a|b"|1|2',
        "lab|p|q",
        "a|1|1,234",
    ],
)
@pytest.mark.thorough
def test_the_quick_reader_of_long_files_agrees_with_the_careful_one(monkeypatch, style, odd):
    numbers = np.random.default_rng(0).lognormal(0, 5, (600, 2)).tolist()
    lines = ["Title", "lab|p|q", *(f"a|{p!r}|{q!r}" for p, q in numbers), "The end", ""]
    lines[400] = odd
    content = "\r\n".join(lines).replace(".", style[1]).replace("|", style[0]).encode()
    careful, quick, completed = outcome(content), [], bulk.completed
    monkeypatch.setattr(bulk, "FEWEST_LINES", 500)
    monkeypatch.setattr(bulk, "completed", lambda *given: quick.append(completed(*given)) or quick[0])
    assert outcome(content) == careful
    assert len(quick) == 1
    assert quick[0] is not None or odd != "a|1|2"


ROWS = [(1.5, 0.25), (2, 0.5), (4, 0.75)]
SPECTRUM = [(10, -0.5, 500 - 900j), (100, -0.5, 500 - 90j)]
SEEDS = [
    b"Title\n# T = 300 K\np (bar),q (mmol/g),u(q)\n1.5,0.25(2),0.1\n2,0.5,0.1\n\nTotal,1,2\n",
    "NaCl;;KCl;\n10³ m;γ±;m;γ±\nmol/kg;-;mol/kg;-\n1,5;0,9;1;0,8\n2;0,8;;\n".encode(),
    "E (V)   5 mM    0.1 M\n-0.5    20.0    30.0\n-0.4            31 ± 1\nT = 25 °C\n-0.3    22.0    32.0\n".encode(),
    writers.thermoml(
        writers.thermoml_block("Osmotic coefficient", ["Molality, mol/kg"], [(0.1, 0.9, 0.01)] * 2, components=(1, 2)),
        compounds=[("salt", "ClNa"), ("water", "H2O")],
    ).encode(),
    writers.aif(ROWS).encode(),
    writers.isodb(ROWS).encode(),
    writers.biologic(SPECTRUM, area="0.2"),
    writers.gamry(SPECTRUM, area="0.2"),
]
PIECES = [
    *(bytes([byte]) for byte in b"\n\t ,;\"'#()[]{}<>/-0.9e_\xff\x00"),
    b"1e308",
    b"null",
    b"10^99 ",
    "±".encode(),
    b"",
]


def damaged(content, rng):
    for _ in range(rng.randint(1, 4)):
        start, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        piece = rng.choice(PIECES) if rng.random() < 0.7 else content[other : other + rng.randint(1, 40)]
        content = content[:start] + piece + content[start + rng.choice((0, 1, 1, 3, 20)) :]
    return content


def read_or_refused(content):
    document = Document("damaged", content)
    try:
        tables = inspect(document, Selection()).tables
        data = fitkit.load(document)
        return len(tables) + sum(data[quantity].size for quantity in data.quantities) > 0
    except fitkit.InputError as error:
        return "damaged" in str(error) and str(error).endswith(".") and error.code != "bad-input"


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_damaged_files_are_read_or_clearly_refused(seed):
    rng = random.Random(seed)
    for content in (damaged(SEEDS[seed], rng) for _ in range(300)):
        assert read_or_refused(content), content


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_damaged_workbooks_are_read_or_clearly_refused(kind):
    whole, rng = writers.workbook(kind, {"data": [["p", "q"], *ROWS]}), random.Random(0)
    assert all(read_or_refused(damaged(whole, rng)) for _ in range(8))


def with_sheet(change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(writers.workbook("xlsx", {"data": [["p", "q"], *ROWS]}))) as source:
        members = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name, content in members.items():
            target.writestr(name, change(content) if "sheet1" in name else content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (lambda: b"p,q\n" + b"1,2\n" * 2_001_000, "too-large", "2,000,000 rows"),
        (lambda: b"1," * 3000 + b"\n", "too-large", "2,000 columns"),
        (lambda: b"x" * 200_000, "too-large", "characters in one line"),
        (lambda: b"<DataReport>" + b"<a>" * 100_000, "too-large", "nesting"),
        (lambda: b'{"a":' + b"[" * 100_000, "too-large", "nesting"),
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><DataReport>&b;</DataReport>', "unreadable-file", "entities"),
        (lambda: with_sheet(lambda sheet: sheet.replace(b'r="B4"', b'r="XFD1048576"')), "unreadable-file", "cells"),
        (lambda: b"BIO-LOGIC MODULAR FILE\x00", "unreadable-file", "Export it"),
        (lambda: b'{"name": 1}', "unreadable-file", "its keys are name"),
        (lambda: b"<html><p>1,2</p></html>", "unreadable-file", "<html>"),
    ],
)
def test_limits_and_foreign_files(content, code, words):
    with refused(code, "data", words):
        fitkit.load(Document("file", content()))


def test_limits_of_size(monkeypatch, write):
    with (path := write(b"")).open("wb") as sparse:
        sparse.truncate(limits.MOST_BYTES + 1)
    with refused("too-large", "data", "200,000,000 bytes"):
        fitkit.load(path)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 10**6)
    with refused("too-large", "data", "when unpacked"):
        fitkit.load(write(with_sheet(lambda sheet: sheet + b" " * 10**6)))
