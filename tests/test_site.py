"""The manual builds as a site, its pictures can be drawn again, and its notebooks run."""

import re
import runpy
import shutil
import subprocess
import sys

import nbformat
import pytest
from helpers import ROOT
from markdown_it import MarkdownIt
from nbclient import NotebookClient
from PIL import Image

DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
NOTEBOOKS = sorted((DOCS / "notebooks").glob("*.ipynb"))
DRAWING = runpy.run_path(str(DOCS / "draw_pictures.py"))


def build(root, site):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", site]
    return subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", errors="replace")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    built = build(ROOT, folder)
    assert built.returncode == 0, built.stderr
    return folder


def test_the_site_loads_nothing_from_elsewhere(site):
    for page in site.rglob("*.html"):
        assert re.findall(r'<(?:link|script|img)\b[^>]*(?:href|src)="(?:\w+:)?//[^"]*', page.read_text("utf-8")) == []


def test_the_site_has_every_file_that_it_links_to(site):
    assert "Hamer" in (site / "repository" / "datasets" / "CREDITS.html").read_text("utf-8")
    for page in set(site.rglob("*.html")) - {site / "404.html"}:
        for link in re.findall(r'(?:href|src)="(?!\w+:)([^"#]+)', page.read_text("utf-8")):
            assert (page.parent / link).exists(), (page.name, link)


def test_a_page_has_the_same_parts_on_the_site_as_in_the_repository(site):
    """MkDocs's Markdown differs from GitHub's. It needs a blank line before a list, for one."""

    def parts(html):
        return re.findall(r"<(h\d|tr|td|li|pre|img|em|strong|blockquote)\b", html)

    for page in PAGES:
        built = (site / page.relative_to(DOCS).with_suffix(".html")).read_text("utf-8")
        plain = MarkdownIt().enable("table").render(page.read_text("utf-8"))
        assert parts(re.search(r"(?s)<article.*</article>", built)[0]) == parts(plain), page.name


@pytest.mark.thorough
def test_a_broken_link_or_anchor_fails_the_build(tmp_path):
    (tmp_path / "docs").mkdir()
    shutil.copy(DOCS / "site_hooks.py", tmp_path / "docs")
    (tmp_path / "mkdocs.yml").write_text((ROOT / "mkdocs.yml").read_text("utf-8").partition("\nnav:")[0], "utf-8")
    (tmp_path / "docs" / "index.md").write_text("# Title\n\n[a](#no-heading) [b](../no-file.md)\n")
    built = build(tmp_path, tmp_path / "site")
    assert built.returncode != 0
    assert re.search("WARNING.*no-heading", built.stderr)
    assert re.search("WARNING.*no-file", built.stderr)


def test_every_picture_is_shown_and_can_be_drawn_again():
    shown = {
        (page.parent / name).resolve()
        for page in [ROOT / "README.md", *PAGES]
        for name in re.findall(r"!\[[^]]*\]\(([^)]+)\)", page.read_text("utf-8"))
    }
    assert shown == set(DOCS.rglob("*.png"))
    assert shown == {DOCS / name for name in DRAWING["PICTURES"]}
    assert [path.name for path in shown if path.stat().st_size > 100_000] == []


@pytest.mark.parametrize("name", DRAWING["PICTURES"])
@pytest.mark.thorough
def test_a_picture_is_drawn_at_the_size_that_the_manual_has(name, tmp_path, request):
    if name.startswith(("report", "app")):
        request.getfixturevalue("chromium")
    DRAWING["draw"](name, tmp_path / "new.png")
    with Image.open(tmp_path / "new.png") as new, Image.open(DOCS / name) as kept:
        assert new.size == kept.size
        assert len(new.getcolors()) > 10


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.thorough
def test_a_notebook_runs_and_shows_its_plots(path, tmp_path):
    assert f"(notebooks/{path.name})" in (DOCS / "notebooks.md").read_text("utf-8")
    notebook = nbformat.read(path, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Stored outputs would go stale."
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        assert [each.text for each in outputs if each.get("name") == "stderr" and "Warning" in each.text] == []
        if cell.cell_type == "code" and re.search(r"figures\(\)|plt\.show", cell.source):
            assert any("image/png" in each.get("data", {}) for each in outputs), cell.source
