"""Results as each released format stored them, less their figures, open whole and can be repeated."""

import json
import shutil
from pathlib import Path

import pytest
from agreement import differences

import fitkit

HERE = Path(__file__).parent
FOLDERS = sorted(HERE.glob("format-*/*"))
RESULTS = sorted(path.parent for path in HERE.glob("format-*/**/result.json"))


def holds(found, stored):
    """Later releases may add keys."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


def test_every_kind_of_result_is_kept():
    later = ["0.2.0-bet", "0.2.0-discrepancy", "0.2.0-formula"]
    assert [folder.name for folder in FOLDERS] == [*later, "batch", "fit", "joint", "simulation", "study"]
    assert len(RESULTS) == 9


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_it_opens_whole_and_is_drawn_again(cli, tmp_path, folder):
    copy = shutil.copytree(folder, tmp_path / "copy")
    summary, page = ("batch.json", "index.html") if (copy / "batch.json").exists() else ("result.json", "report.html")
    assert holds(cli("report copy --json").json, json.loads((folder / summary).read_bytes()))
    assert "data:image/png" in (copy / page).read_text("utf-8")


@pytest.mark.parametrize("folder", RESULTS, ids=lambda path: path.name)
def test_its_recipe_repeats_it(folder):
    again = fitkit.run(folder)
    assert type(again) is type(fitkit.open_result(folder))
    assert differences(again.to_dict(), json.loads((folder / "result.json").read_bytes())) == []
