"""The limits on rows and cells, and the quick reader of long files. The numbers are made up."""

import pickle
import subprocess
import sys

import pytest
import writers
from helpers import message, refused

import fitkit
from fitkit.data import limits
from fitkit.data.document import Document
from fitkit.data.read import bulk, delimited
from fitkit.data.read.lines import LineIndex
from fitkit.data.read_options import ReadOptions

ROWS = 6000
# The header, a row, and what follows every seventh row.
FORMS = {
    "plain": ("p,q", "{},2", ""),
    "comments": ("# logger 3\nTitle\np,q\nkPa,mmol/g", "{},2", "# pump restarted, 3 times\n"),
    "blank lines": ("p;q", "{};2,5", "\n \n;\n"),
    "spaces": ("# p q", "  {}   2.5", "% note\n\n"),
    "repeated headers": ("p\tq", "{}\t2", ""),
    "empty columns": ("p,q,,", "{},2,,", ",,,\n"),
    "rules": ("p | q", "{} | 2", "---|---\n"),
}


def long_text(form, rows=ROWS, end="\n"):
    header, row, extra = FORMS[form]
    repeated = f"{header}\n" * (form == "repeated headers")
    body = (row.format(n) + "\n" + extra * (n % 7 == 0) + repeated * (n % 50 == 0) for n in range(1, rows + 1))
    return f"{header}\n{''.join(body)}The end\n".replace("\n", end).encode()


def load(content):
    return fitkit.load(Document("long", content))


@pytest.fixture
def lines_parsed(monkeypatch):
    """How many lines were decoded at each attempt to parse."""
    counts, decoded = [], LineIndex.decoded

    def counting(*arguments):
        lines = decoded(*arguments)
        counts.append(len(lines))
        return lines

    monkeypatch.setattr(LineIndex, "decoded", counting)
    return counts


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("form", FORMS)
def test_the_quick_reader_gives_each_row_its_line(form, end, lines_parsed, monkeypatch):
    content = long_text(form, end=end)
    quick = load(content)
    assert max(lines_parsed) < ROWS / 3
    lines = content.decode().splitlines()
    assert [lines[place - 1] for place in quick.table.places] == [FORMS[form][1].format(n + 1) for n in range(ROWS)]
    assert {type(place) for place in quick.table.places} == {int}
    assert list(pickle.loads(pickle.dumps(quick)).table.places) == list(quick.table.places)
    monkeypatch.setattr(bulk, "FEWEST_LINES", 10**6)
    careful = load(content)
    assert list(careful.table.places) == list(quick.table.places)
    assert careful.to_frame().equals(quick.to_frame())
    assert careful.warnings == quick.warnings


def test_the_quick_reader_heeds_what_comments_say():
    rising = "".join(f"{n},2\n" for n in range(ROWS))
    pooled = load(f"p,q\n{rising}# second run\n{rising}#7,2\n1e9,2\n".encode())
    assert f"line {ROWS + 2}," in message(pooled, "several-series")
    assert message(pooled, "text-skipped").endswith(f"line {2 * ROWS + 3}.")
    labelled = load(f"p,q\n# T = 273 K\n{rising}# T = 298 K\n{rising}".encode())
    assert labelled["temperature"].tolist() == [273] * ROWS + [298] * ROWS


def test_a_unit_that_changes_in_a_long_file_is_converted():
    rows = ["1,kPa,2"] * ROWS
    rows[3000] = "1,bar,2"
    assert load("\n".join(["p,unit,q", *rows]).encode()).values("pressure", "kPa")[3000] == pytest.approx(100)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("limit", "most", "what"), [("MOST_ROWS", ROWS, "rows"), ("MOST_CELLS", 2 * ROWS, "cells")])
def test_the_limits_are_exact_and_tested_before_parsing(form, limit, most, what, lines_parsed, monkeypatch):
    monkeypatch.setattr(limits, limit, most)
    monkeypatch.setattr(delimited, "_read_quickly", lambda *_: None)
    assert len(load(long_text(form))) == ROWS
    lines_parsed.clear()
    with refused("too-large", "data", f"{most:,} {what}"):
        load(long_text(form, ROWS + 1))
    assert sum(lines_parsed) < ROWS / 3


@pytest.mark.parametrize(
    "written",
    [
        lambda rows: b"p,q\n" + b"1.5(1),2 mmol/g\n" * rows,
        lambda rows: b"p,q\n" + b"1,2\n" * 10 + b"T = 300 K\n" + b"1,2\n" * (rows - 10),
        lambda rows: b"\\begin{tabular}{rr}\np & q \\\\\n" + b"$1$ & 2 \\\\\n\\hline\n" * rows + b"\\end{tabular}",
        lambda rows: b"<table><tr><th>p<th>q" + b"<tr><td>1<td>2" * rows,
        lambda rows: b"data_a\nloop_\n_adsorp_pressure\n_adsorp_amount\n" + b"1.5 0.25\n" * rows,
        lambda rows: writers.biologic([(10, -0.5, 500 - 900j)] * rows),
        lambda rows: writers.gamry([(10, -0.5, 500 - 900j)] * rows),
    ],
)
@pytest.mark.parametrize("most", [20, ROWS])
def test_the_limit_on_rows_is_exact_in_every_form(written, most, monkeypatch):
    def rows_read(content):
        return [len(table) for table in Document("long", content).tables(ReadOptions())]

    monkeypatch.setattr(limits, "MOST_ROWS", most)
    assert sum(rows_read(written(most))) >= most  # Gamry's file has a second table, of one row.
    with refused("too-large", "data", f"{most:,} rows"):
        rows_read(written(most + 1))


def test_the_limit_on_a_line_counts_characters():
    table = "p,q\n1,2\n2,3\n"
    assert len(load(f"# {'γ' * (limits.LONGEST_LINE - 2)}\r\n{table}".encode())) == 2
    with refused("too-large", "data", "100,000 characters"):
        load(f"# {'γ' * (limits.LONGEST_LINE - 1)}\n{table}".encode())


def test_spaces_at_the_ends_of_an_instruments_lines_lose_no_table():
    content = writers.gamry([(10, -0.5, 500 - 900j)] * 3).replace(b"\r\n", b" \r\n")
    assert [len(table) for table in Document("padded", content).tables(ReadOptions())] == [1, 3]


def test_an_isotherm_file_gives_each_row_its_line():
    text = writers.aif([(1.5, 0.25), (2, 0.5), (4, 0.75)]).replace("\n2 ", "\n\n# checked\n2 ")
    table = load(text.encode()).table
    assert table.place_word == "line"
    assert [float(text.splitlines()[place - 1].split()[0]) for place in table.places] == [1.5, 2, 4]


CAPPED = """
import resource, sys, fitkit
from fitkit.data.document import Document
content = eval(sys.argv[1])
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (600 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
try:
    fitkit.load(Document("long", content))
except fitkit.InputError as error:
    print(error.code, error)
"""


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform != "linux", reason="The caps are Linux's.")
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (r"b'p,q\n' + b'1(1),2\n# note\n' * 2_000_001", "2,000,000 rows"),
        (r"b'p q\r' + b'1 2\r' * 30_000_000", "2,000,000 rows"),
        (r"b'p,q\n1,2\n' + b'#\n' * 50_000_000", "5,000,000 lines"),
        (r"b'p,q\n' + b'1,2\n' * 400 + (b'1,' * 999 + b'1\n') * 20_000 + b'1,2\n' * 400", "20,000,000 cells"),
        (r"(b'1 ' * 1999 + b'1\n#\n') * 10_001", "20,000,000 cells"),
        (r"(b'1,' * 40_000 + b'1\n') * 2000", "2,000 columns"),
        (r"(b'a,' * 40_000 + b'a\n') * 2000", "20,000,000 cells"),
    ],
)
def test_a_file_past_a_limit_is_refused_under_a_cap_on_memory(content, words):
    done = subprocess.run([sys.executable, "-c", CAPPED, content], capture_output=True, text=True, check=True)
    assert done.stdout.startswith("too-large")
    assert words in done.stdout
