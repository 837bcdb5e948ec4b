"""The manual's examples run, and its lists are complete."""

import re
import runpy
import shlex

import pytest
from helpers import ROOT

import fitkit

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(language):
    return [block for page in PAGES for block in re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)]


SESSIONS = [
    pytest.param(
        lines, id=f"{page.stem}-{number}", marks=[] if page.stem in ("README", "batches") else pytest.mark.thorough
    )
    for page in PAGES
    # test_tutorials.py runs the tutorials, whose blocks build on each other.
    if page.parent.name != "tutorials"
    for number, block in enumerate(re.findall("```sh\n(.*?)```", page.read_text("utf-8"), re.S), 1)
    # The app serves until it is stopped, and has tests of its own.
    if (lines := re.findall(r"(?m)^fitkit (?!app\b).*", block))
]


@pytest.mark.parametrize("lines", SESSIONS)
def test_commands(cli, lines):
    for line in lines:
        outcome = cli("", *shlex.split(line)[1:])
        assert outcome.status == 0, (line, outcome.err)
        assert all(each.startswith("Fitting: ") for each in outcome.err.splitlines())


@pytest.mark.parametrize("code", blocks("python"), ids=range(len(blocks("python"))))
@pytest.mark.thorough
def test_python(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("text", blocks("toml"), ids=range(len(blocks("toml"))))
@pytest.mark.thorough
def test_recipes(text, write):
    assert fitkit.run(write(text, "recipe.toml")).converged


@pytest.mark.parametrize("script", ["write_model_pages.py", "write_api_page.py"])
def test_a_written_page_is_current(script):
    writer = runpy.run_path(str(DOCS / script))
    assert writer["page"]() == writer["PAGE"].read_text("utf-8"), f"Run python docs/{script}."


def test_the_api_reference_has_exactly_the_public_names():
    page = (DOCS / "api.md").read_text("utf-8")
    assert sorted(re.findall(r"(?m)^### `fitkit\.(\w+)`", page)) == sorted(fitkit.__all__)
    assert set(re.findall(r"(?m)^#### `Result\.(\w+)`", page)) == {
        name for name in dir(fitkit.Result) if not name.startswith("_")
    }


def test_the_api_reference_explains_every_name():
    without_signatures = re.sub(r"(?s)```.*?```", "", (DOCS / "api.md").read_text("utf-8"))
    assert re.findall(r"(?m)^###+ (.*)\s+(?=^#|\Z)", without_signatures) == []
    assert re.findall(r"(?m)^- `\w+`$", without_signatures) == []


def test_every_link_leads_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8")) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                page.name,
                anchor,
            )


def test_every_warning_is_explained():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "fitkit").rglob("*.py"))
    raised = set(re.findall(r'Notice(?:\.of)?\(\s*"([a-z-]+)"', source))
    assert raised
    assert raised <= set(re.findall("`([a-z-]+)`", (DOCS / "results.md").read_text("utf-8")))
