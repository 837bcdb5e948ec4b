"""A package that is installed beside fitkit adds its models by an entry point."""

import csv
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import fitkit

PROJECT = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "lab-models"
version = "1.0"

[project.entry-points."fitkit.models"]
isotherms = "lab_models"
unfinished = "lab_models.unfinished"
"""
MODULE = '''
import numpy as np

import fitkit


@fitkit.model("jovanovic", predicts="loading", positive=("q_max", "affinity"))
def jovanovic(pressure, q_max, affinity):
    """Jovanović's isotherm."""
    return q_max * (1 - np.exp(-affinity * pressure))
'''


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the command where pip has installed the plug-in, in a folder that holds runs.csv."""
    folder = tmp_path_factory.mktemp("plug-in")
    (folder / "source" / "lab_models").mkdir(parents=True)
    (folder / "source" / "pyproject.toml").write_text(PROJECT, "utf-8")
    (folder / "source" / "lab_models" / "__init__.py").write_text(MODULE, "utf-8")
    (folder / "source" / "lab_models" / "unfinished.py").write_text("raise RuntimeError('not yet')", "utf-8")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", folder / "site", folder / "source"], check=True)
    pressures, rng = np.geomspace(1, 100, 14), np.random.default_rng(0)
    rows = (f"{size},{p},{size * (1 - np.exp(-p / 20)) + rng.normal(0, 0.01)}\n" for size in (2, 3) for p in pressures)
    (folder / "runs.csv").write_text("run,p (kPa),q (mmol/g)\n" + "".join(rows))
    paths = os.pathsep.join(filter(None, (str(folder / "site"), os.environ.get("PYTHONPATH"))))

    def run(command):
        words = [sys.executable, "-m", "fitkit", *command.split(), "--json"]
        return json.loads(subprocess.check_output(words, cwd=folder, env=os.environ | {"PYTHONPATH": paths}))

    run.folder = folder
    return run


def test_its_model_is_fitted_and_the_result_opens_where_it_is_not_installed(installed, cli):
    found = installed("fit jovanovic runs.csv --where run=3 --out saved")
    for name, truth in (("q_max", 3), ("affinity", 0.05)):
        assert found["parameters"][name]["median"] == pytest.approx(truth, abs=3 * found["parameters"][name]["sd"])
    assert found["verdict"] == "sound"
    assert installed("predict saved --at pressure=1000")["predictions"]["value"] == pytest.approx([3], abs=0.02)

    saved = installed.folder / "saved"
    result = fitkit.open_result(saved)
    assert result.to_dict() == found == cli("report --json", saved).json
    assert set(result.figures()) == {"fit", "residuals", "corner", "trace"}
    refusal = cli("predict --at pressure=5", saved)
    assert (refusal.status, "install its package" in refusal.err) == (2, True)


def test_its_model_is_compared_and_batched(installed):
    ranking = installed("compare runs.csv langmuir jovanovic --where run=2")["ranking"]
    assert [each["model"] for each in ranking] == ["jovanovic", "langmuir"]
    installed("batch jovanovic runs.csv --by run --jobs 2 --no-reports --out fits")
    with (installed.folder / "fits" / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["q_max_median"]) for row in csv.DictReader(file)] == pytest.approx([2, 3], abs=0.02)


def test_a_broken_plug_in_is_named_and_costs_no_other(installed):
    listed = installed("models")
    assert {"jovanovic", "langmuir"} <= {each["name"] for each in listed["models"]}
    assert [(each["code"], "not yet" in each["message"]) for each in listed["warnings"]] == [("plug-in-failed", True)]
