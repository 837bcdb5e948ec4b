"""What the tutorials print and claim is what their commands give."""

import csv
import re
import shlex
import shutil

import numpy as np
import pytest
from helpers import ROOT

import fitkit

TUTORIALS = ROOT / "docs" / "tutorials"
BLOCK = re.compile(r"(?s)```(\w+)\n(.*?)```")
# A figure has a decimal point, and may have an uncertainty.
FIGURE = re.compile(r"(?<![\d.])\d+\.\d+(?: ± \d+\.\d+)?(?!\.?\d)")


def on_one_line(text):
    return " ".join(text.split())


def first_missing_line(excerpt, whole):
    """An excerpt keeps the order, but it may wrap lines, cut off a table's last columns, and leave things out."""
    rest = on_one_line(whole)
    for line in excerpt.splitlines():
        found = re.search(rf"(?<![\d.-]){re.escape(on_one_line(line.strip('…')))}(?!\.?\d)", rest)
        if not found:
            return line
        rest = rest[found.end() :] if line.strip("… ") else rest
    return None


@pytest.mark.parametrize(
    ("excerpt", "missing"),
    [
        ("a  1.25\n…\nb 3", None),
        ("a 1.2", "a 1.2"),
        ("5 ± 0.1", "5 ± 0.1"),
        ("b 3\na 1.25", "a 1.25"),
    ],
)
def test_an_excerpt_must_keep_every_digit_and_the_order(excerpt, missing):
    assert first_missing_line(excerpt, "a 1.25 ± 0.1\nb 3") == missing


@pytest.mark.parametrize("page", sorted(TUTORIALS.glob("*.md")), ids=lambda page: page.stem)
@pytest.mark.thorough
def test_a_tutorial_shows_what_its_commands_give(page, cli, tmp_path):
    """A block of text is from the commands above it or, before any command, from the tutorial's file."""
    text = page.read_text("utf-8")
    files = [TUTORIALS / name for name in re.findall(r"\]\((\w+\.(?:csv|txt))\)", text)]
    for file in files:
        shutil.copy(file, tmp_path)
    latest = known = "".join(file.read_text("utf-8") for file in files)
    for language, block in BLOCK.findall(text):
        if language == "text":
            assert first_missing_line(block, latest) is None, latest
            continue
        outcomes = [cli("", *shlex.split(line)[1:]) for line in re.findall(r"(?m)^fitkit .*", block)]
        assert [each.err for each in outcomes if each.status] == []
        latest = "".join(each.out for each in outcomes)
        known += latest
    sentences = re.sub(r"Python [\d.]+", "", on_one_line(BLOCK.sub("", text).replace("\n>", "\n")))
    claimed = FIGURE.findall(sentences)
    assert claimed
    assert [figure for figure in claimed if first_missing_line(figure, known)] == []


def rows_of(data, *quantities):
    return sorted(zip(*(data[name] for name in quantities), strict=True))


@pytest.mark.parametrize(
    ("file", "choice", "bundled", "where", "quantities"),
    [
        ("chlorides.txt", {"table": 1}, "activity_hamer_wu", {"salt": "NaCl"}, ["molality", "gamma"]),
        ("chlorides.txt", {"table": 2}, "activity_hamer_wu", {"salt": "KCl"}, ["molality", "gamma"]),
        ("argon.csv", {}, "argon_second_virial", {}, ["second_virial", "temperature"]),
        ("silver.csv", {"table": "1-5"}, "capacity_ag111_naf", {}, ["potential", "capacity", "concentration"]),
    ],
)
def test_a_file_holds_the_published_values(file, choice, bundled, where, quantities):
    own = np.array(rows_of(fitkit.load(TUTORIALS / file, **choice), *quantities))
    published = rows_of(fitkit.load(bundled, where=where), *quantities)
    np.testing.assert_allclose(own[np.isfinite(own).all(axis=1)], published, rtol=1e-12)


def test_the_isotherm_differs_from_langmuirs_only_by_its_slip():
    own = list(csv.reader((TUTORIALS / "mica.csv").read_text("utf-8").splitlines()))[4:]
    published = list(csv.reader((ROOT / "datasets" / "langmuir_nitrogen_mica.csv").read_text("utf-8").splitlines()))[1:]
    differing = [(row[1:], true) for row, true in zip(own, published, strict=True) if row[1:] != true]
    assert differing == [(["9.5", "29.3"], ["9.5", "23.9"])]
