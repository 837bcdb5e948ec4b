"""BibTeX, as a real parser reads it."""

import html
import re
import tomllib
from pathlib import Path

import pytest
import writers
import yaml
from helpers import ROOT
from hypothesis import example, given
from hypothesis import strategies as st
from pybtex.database import parse_string

import fitkit
from fitkit.models.registry import declarations
from fitkit.report import references
from fitkit.report.works import works_in

COMMANDS = re.compile(r"\\([A-Za-z]+)")
# These only print a character.
HARMLESS = re.compile(
    r"text(backslash|bar|braceleft|braceright|asciitilde|asciicircum)|symbol|pm|cdot|circ|[a-zA-Z]{1,2}"
)


def entries_of(*citations):
    return parse_string(references.bibtex(references.cited("Model", each) for each in citations), "bibtex").entries


def names(entry):
    return [str(person) for person in entry.persons["author"]]


def test_a_report_has_an_entry_for_every_work_that_it_cites(cli, argon):
    argon.save("made")
    text = cli("export made --format bibtex").out
    entries = parse_string(text, "bibtex").entries
    assert list(entries) == [
        *("Jones1924", "Hirschfelder1954", "GonzalezCalvet2026"),
        *("Gilgen1994", "EwingTrusler1992", "Michels1949", "Whalley1953", "Virial"),
        *("KennedyOHagan2001", "ForemanMackey2013", "Vehtari2021", "Virtanen2020", "fitkit"),
    ]
    assert entries["Hirschfelder1954"].type == "book"
    assert names(entries["GonzalezCalvet2026"]) == [r"Gonz{\'a}lez Calvet, R."]
    assert text.isascii()
    assert text in html.unescape(Path("made/report.html").read_text("utf-8"))


def test_a_method_is_cited_only_if_it_was_used():
    result = fitkit.fit("langmuir", "langmuir_nitrogen_mica", mcmc=False, budget=False, likelihood="student")
    assert list(parse_string(result.table("bibtex"), "bibtex").entries) == [
        "Langmuir1918",
        "Lange1989",
        "Virtanen2020",
        "fitkit",
    ]
    earlier = fitkit.open_result(ROOT / "tests/released/format-1/fit").table("bibtex")
    assert "LMFIT" in earlier
    assert "version 0.1.0" in earlier


def test_fitkit_is_cited_as_its_citation_file_asks(argon):
    asked = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    entry = parse_string(argon.table("bibtex"), "bibtex").entries["fitkit"]
    assert entry.fields["title"] == "{" + asked["title"] + "}"
    assert names(entry) == ["{" + each["name"] + "}" for each in asked["authors"]]
    assert asked["version"] in entry.fields["note"]


def test_every_work_of_a_model_has_its_authors_and_year():
    entries = entries_of(*(citation for kind in declarations().values() for citation in kind.citations))
    assert len(entries) > 50
    assert [key for key, entry in entries.items() if not (entry.persons and entry.fields.get("year"))] == []
    assert [key for key in entries if "-" in key] == []


def test_the_further_facts_agree_with_the_citations():
    known = tomllib.loads((ROOT / "fitkit/report/works.toml").read_text("utf-8"))
    for text, facts in known.items():
        (work,) = works_in(text)
        assert text.startswith(work.surnames[0])
        assert "et al." in text or all(surname in text for surname in work.surnames)
        assert "pages" not in facts or f" {facts['pages'].partition('-')[0]} (" in text


@pytest.mark.parametrize(
    ("citation", "authors", "fields"),
    [
        (
            "de la Peña, Ångström & O'Neil, J. Test. A 12, 345 (1999), for the slope",
            [r"{de la Pe{\~n}a}", r"\AA{}ngstr{\"o}m", "O'Neil"],
            {"journal": "J. Test. A", "volume": "12", "pages": "345", "year": "1999"},
        ),
        (
            "Ames, A. B.[Alan]; Bell, C., Fluids & Solids 7, 10-19 (2012), doi:10.1000/a.b(1)",
            ["Ames, A. B.", "Bell, C."],
            {"journal": r"Fluids \& Solids", "volume": "7", "pages": "10--19", "year": "2012", "doi": "10.1000/a.b(1)"},
        ),
        (
            "Ames, Alan; Bell, C. D., Gas, 33-42 (2008), doi:10.1000/a_b",
            ["Ames, Alan", "Bell, C. D."],
            {"journal": "Gas", "pages": "33--42", "year": "2008", "note": r"doi:10.1000/a\_b"},
        ),
        (
            "Ames et al., Gas 1, 2 (2003)",
            ["Ames", "others"],
            {"journal": "Gas", "volume": "1", "pages": "2", "year": "2003"},
        ),
    ],
)
def test_an_article_is_taken_apart(citation, authors, fields):
    (entry,) = entries_of(citation).values()
    assert (entry.type, names(entry), dict(entry.fields)) == ("article", authors, fields)


@pytest.mark.parametrize(
    "citation", ["Ames, On gases, Gas 1, 2 (2003)", "Ames and Bell, Gas 1, 2 (2003)", "My notebook, page 7 (2003)"]
)
def test_what_is_not_plainly_an_article_is_kept_whole(citation):
    (entry,) = entries_of(citation).values()
    assert (entry.type, entry.fields["note"], entry.fields["year"]) == ("misc", citation, "2003")


def test_works_that_look_alike_get_keys_of_their_own():
    entries = entries_of("Ames, Gas 1, 2 (2003)", "AMES, Gas 1, 9 (2003)", "Ames, Gas 1, 2 (2003), for the slope")
    assert list(entries) == ["Ames2003", "AMES2003-2"]


PIECES = [*'{}\\@%#$&~^"_,;=\n\x00é中', r"\input{x}", "^^5cinput", "} @article{x,", " and ", "doi:10.1000/", "Ames"]


@given(st.lists(st.sampled_from(PIECES), min_size=1).map("".join), st.integers(0, 3))
@example("}", 3)
def test_any_text_gives_one_harmless_entry(text, place):
    forms = ["x{}", "{}, Gas 1, 2 (2003)", "Ames, G{} 1, 2 (2003)", "Ames, Gas 1, 2 (2003), doi:10.1000/{}"]
    written = references.bibtex([references.cited("Model", forms[place].format(text))])
    (key,) = parse_string(written, "bibtex").entries
    assert re.fullmatch(r"[A-Za-z]+\d*", key)
    assert all(HARMLESS.fullmatch(command) for command in COMMANDS.findall(written))
    assert written.count("@") == 1
    assert not re.search(r"(?<!\\)[%#&^~]", written)


def test_a_files_citation_stays_text(write):
    temperature, virial = "Temperature, K", "2nd virial coefficient, m3/mol"
    rows = [(200, -48e-6, 1e-6), (300, -15e-6, 1e-6), (400, -1e-6, 1e-6), (600, 12e-6, 1e-6)]
    path = write(writers.thermoml(writers.thermoml_block(virial, [temperature], rows), journal=r"}\input{x}%"))
    text = fitkit.fit("lj-virial", path, mcmc=False, budget=False).table("bibtex")
    assert r"\textbraceright{}\textbackslash{}input\textbraceleft{}x\textbraceright{}\%" in text
    assert "fitkit" in parse_string(text, "bibtex").entries
