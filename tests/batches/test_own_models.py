"""What a batch sends to its workers."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import refused

import fitkit
from fitkit.batches import running

PRESSURES = np.geomspace(0.1, 50, 8)
NOISE = np.random.default_rng(0).normal(0, 0.01, 8)
QUICK = {"by": "run", "mcmc": False, "budget": False, "reports": False, "jobs": 1}
SCRIPT = """
import fitkit

GAIN = {gain}


def shape(activity):
    return GAIN * activity / (1 + activity)


@fitkit.model("mine", predicts="loading", positive=("q_max", "affinity"))
def mine(pressure, q_max, affinity):
    return q_max * shape(affinity * pressure)


missing = []
summary = fitkit.batch(
    "mine", "runs.csv", by="run", mcmc=False, reports=False, jobs=1,
    progress=lambda stage, done, total: missing.append(total - done) if stage == "fitting" else None,
)
print(missing[0], round(summary.q_max[1]))
"""


def runs(count):
    each = (
        pd.DataFrame(
            {"run": run, "pressure": PRESSURES, "loading": (2 + 2 * run) * PRESSURES / (3 + PRESSURES) + NOISE}
        )
        for run in range(count)
    )
    return pd.concat(each, ignore_index=True)


@pytest.fixture
def sent(monkeypatch):
    """Tasks run in this process, after the pickling that would take them to a worker. It holds their pickles."""
    pickles = []

    def completed(tasks, count):
        for tag, task in tasks:
            pickles.append(pickle.dumps(task))
            yield tag, pickle.loads(pickles[-1])()

    monkeypatch.setattr(running.local, "completed", completed)
    return pickles


@pytest.mark.thorough
def test_a_scripts_own_model_runs_on_workers_and_is_fitted_again_only_when_its_code_changes(tmp_path):
    runs(2).to_csv(tmp_path / "runs.csv", index=False)

    def fits_made_and_amplitude(script):
        (tmp_path / "script.py").write_text(script)
        return subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True).split()

    assert fits_made_and_amplitude(SCRIPT.format(gain=1)) == ["2", "4"]
    assert fits_made_and_amplitude("# A remark.\n" + SCRIPT.format(gain=1)) == ["0", "4"]
    assert fits_made_and_amplitude(SCRIPT.format(gain=2)) == ["2", "2"]


def test_a_model_from_a_module_that_no_worker_can_import_brings_its_quantity(tmp_path):
    @fitkit.model(
        "swelling", predicts=fitkit.Quantity("thickness", "thickness", "nm", ("film",)), positive=("full", "half")
    )
    def swelling(pressure, full, half):
        return full * pressure / (half + pressure)

    frame = runs(2).rename(columns={"loading": "film (µm)", "pressure": "p (MPa)"})
    summary = fitkit.batch(swelling, frame, out=tmp_path, **QUICK)
    assert summary["full"].tolist() == pytest.approx([2000, 4000], rel=0.01)


def test_a_worker_is_sent_only_its_groups_rows(sent, tmp_path):
    sizes = []
    for count in (2, 40):
        runs(count).to_csv(tmp_path / "runs.csv", index=False)
        fitkit.batch("henry", tmp_path / "runs.csv", out=tmp_path / str(count), **QUICK)
        sizes.append(len(sent[-1]))
    assert len(sent) == 42
    assert sizes[1] < 1.05 * sizes[0]


def test_a_groups_result_is_that_of_a_fit_alone_and_repeats(sent, tmp_path):
    frame, errors = runs(3), {"loading": np.linspace(0.01, 0.03, 24)}
    formula = "loading = a*pressure/(b + pressure)"
    summary = fitkit.batch(formula, frame, out=tmp_path, errors=errors, ranges={"pressure": (0.2, None)}, **QUICK)
    alone = fitkit.fit(
        formula, frame, errors=errors, where={"run": 2}, ranges={"pressure": "0.2:"}, mcmc=False, budget=False
    )
    assert fitkit.open_result(tmp_path / summary.folder[2]).to_dict() == alone.to_dict()
    assert fitkit.run(tmp_path / summary.folder[2]).parameters == alone.parameters


def test_a_batch_speaks_python_and_can_be_cancelled(sent, tmp_path):
    with refused("unknown-name", "settings", "Did you mean 'q_max'"):
        fitkit.batch("langmuir", runs(2), out=tmp_path, qmax=3, **QUICK)
    failed = fitkit.batch("langmuir", runs(2), out=tmp_path, ranges={"pressure": (60, None)}, **QUICK)
    assert failed.error.str.contains("ranges=").all()

    def cancel(stage, done, total):
        if (stage, done) == ("fitting", 1):
            raise TimeoutError

    with pytest.raises(TimeoutError):
        fitkit.batch("langmuir", runs(3), out=tmp_path, progress=cancel, **QUICK)
    assert pd.read_csv(tmp_path / "summary.csv").status.tolist() == ["good", "pending", "pending"]
