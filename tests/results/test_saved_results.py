import json
import shutil
from pathlib import Path

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import fitkit
from fitkit.results import folders


@pytest.fixture(scope="module")
def original(argon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved") / "argon"
    argon.save(folder)
    return folder


@pytest.fixture
def saved(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "argon"))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_result_opens_whole(argon, saved):
    again = fitkit.open_result(saved)
    assert again.to_dict() == argon.to_dict() == json.loads((saved / "result.json").read_bytes())
    assert again.samples.equals(argon.samples)
    files = contents(saved)
    for figure in ("fit", "residuals", "corner", "trace"):
        assert files[f"{figure}.png"].startswith(b"\x89PNG")
        assert files[f"{figure}.pdf"].startswith(b"%PDF")


@pytest.mark.thorough
def test_report_draws_the_same_page_again(cli, saved):
    before = contents(saved)
    (saved / "report.html").unlink()
    (saved / "fit.pdf").unlink()
    assert cli("report argon").status == 0
    assert contents(saved) == before


@pytest.mark.thorough
def test_the_recipe_repeats_the_run_wherever_the_folder_goes(cli, tmp_path):
    shutil.copy(ROOT / "datasets" / "argon_second_virial.csv", "my argon.csv")
    flags = "--range temperature=150: --seed 5 --prior sigma=normal(3.4,0.1) --unit temperature=K --json --out first"
    first = cli("fit lj-virial", "my argon.csv", *flags.split()).json
    Path("my argon.csv").unlink()
    Path("first").rename("moved")
    assert cli("run moved/recipe.toml --json --out second").json == first
    assert contents(tmp_path / "second") == contents(tmp_path / "moved")
    with Path("moved/input/my argon.csv").open("a") as file:
        file.write("900,20,1,new\n")
    assert "has changed" in cli("run moved").err


def test_a_dataframe_fit_can_be_repeated(tmp_path):
    frame = fitkit.load("langmuir_methane_mica").to_frame() / 3
    frame.insert(0, "sample", "#1")
    result = fitkit.fit(fitkit.get_model("langmuir"), fitkit.load(frame, ranges={"loading": (11, None)}), mcmc=False)
    result.save(tmp_path / "frame")
    assert fitkit.run(tmp_path / "frame").parameters == result.parameters


@pytest.mark.thorough
def test_a_users_model_opens_without_its_code(tmp_path):
    frame = pd.DataFrame({"x": np.arange(5.0), "y": [0.1, 1, 2.1, 2.9, 4]})
    result = fitkit.fit(lmfit.Model(lambda x, step: step * x), frame)
    result.save(tmp_path / "own")
    assert fitkit.open_result(tmp_path / "own" / "result.json").samples.equals(result.samples)
    assert not (tmp_path / "own" / "recipe.toml").exists()


def test_a_result_is_replaced_only_when_asked(cli, saved):
    (saved / "notes.txt").write_text("mine")
    before = contents(saved)
    refused = cli("fit langmuir langmuir_methane_mica --no-mcmc --out argon")
    assert (refused.status, contents(saved)) == (2, before)
    assert "--overwrite" in refused.err
    assert cli("fit langmuir langmuir_methane_mica --no-mcmc --out argon --overwrite").status == 0
    assert fitkit.open_result(saved).to_dict()["model"] == "langmuir"
    assert {"notes.txt", "samples.csv", "corner.png"} & set(contents(saved)) == {"notes.txt"}


def test_a_users_own_file_is_not_replaced(cli, write):
    write("mine", "report.html")
    assert "report.html" in cli("fit langmuir langmuir_methane_mica --out .").err


@pytest.mark.parametrize("failing_move", range(5))
def test_an_interrupted_overwrite_leaves_the_old_files(tmp_path, monkeypatch, failing_move):
    folders.write_files(tmp_path, {"a": b"old", "stale": b"old", "last": b"old"})
    before, moves, replace = contents(tmp_path), iter(range(99)), Path.replace

    def interrupted(source, target):
        if next(moves) == failing_move:
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        folders.write_files(tmp_path, {"a": b"new", "last": b"new"}, outdated=["stale"])
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_no_half_result(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(folders.os, "fsync", full)
    with pytest.raises(fitkit.InputError, match="No space left"):
        folders.write_files(tmp_path / "new", {"a": b"new"})
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["result.json", "points.json", "samples.csv"])
@pytest.mark.parametrize("kept", [0, 0.5, None])
def test_damage_is_named(saved, name, kept):
    content = (saved / name).read_bytes()
    (saved / name).unlink()
    if kept is not None:
        (saved / name).write_bytes(content[: int(kept * len(content))])
    with pytest.raises(fitkit.InputError, match=name):
        fitkit.open_result(saved)


def test_a_later_format_is_refused(saved):
    (saved / "result.json").write_text('{"format": 2}')
    with pytest.raises(fitkit.InputError, match="format 2"):
        fitkit.open_result(saved)
