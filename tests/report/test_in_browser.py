"""Every kind of page fits a phone, and prints."""

import shutil

import pytest
from helpers import ROOT

WIDER_THAN_SCREEN = "document.documentElement.scrollWidth > innerWidth"
CUT_OFF = "[...document.querySelectorAll('table, img')].some(each => each.getBoundingClientRect().right > innerWidth)"
# In CSS pixels: A4 within the page's margins.
PAPER_WIDTH = 657


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["argon", "fit", "joint", "batch", "study", "simulation"])
def test_a_page_fits_a_phone_and_a_sheet_of_paper(browser, cli, argon, tmp_path, kind):
    folder = tmp_path / "saved"
    if kind == "argon":
        argon.save(folder)
    else:
        shutil.copytree(ROOT / "tests/released/format-1" / kind, folder)
        cli("report saved")
    page = browser.new_page(viewport={"width": 375, "height": 700})
    page.goto((folder / ("index.html" if kind == "batch" else "report.html")).as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.locator("script").count() == 0
    assert page.locator("img").count() > 0
    assert not page.evaluate(WIDER_THAN_SCREEN)
    page.set_viewport_size({"width": PAPER_WIDTH, "height": 1000})
    page.emulate_media(media="print")
    assert not page.evaluate(CUT_OFF)
    page.close()
