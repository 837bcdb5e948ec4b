"""Results as each released format stored them, less their figures, open whole and can be repeated."""

import json
import shutil

import pytest
from helpers import ROOT

import fitkit

FOLDERS = sorted((ROOT / "tests" / "released").glob("*/*"))
RESULTS = sorted(path.parent for path in (ROOT / "tests" / "released").rglob("result.json"))


def holds(found, stored):
    """Later releases may add keys."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_it_opens_whole_and_is_drawn_again(cli, tmp_path, folder):
    copy = shutil.copytree(folder, tmp_path / "copy")
    summary, page = ("batch.json", "index.html") if (copy / "batch.json").exists() else ("result.json", "report.html")
    assert holds(cli("report copy --json").json, json.loads((folder / summary).read_bytes()))
    assert "data:image/png" in (copy / page).read_text("utf-8")


@pytest.mark.parametrize("folder", RESULTS, ids=lambda path: path.name)
def test_its_recipe_repeats_it(folder):
    stored, again = fitkit.open_result(folder), fitkit.run(folder)
    assert type(again) is type(stored)
    for name, estimate in getattr(stored, "parameters", {}).items():
        assert again.parameters[name].value == pytest.approx(estimate.value, rel=1e-5)
