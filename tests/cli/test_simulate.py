"""`fitkit simulate`: its refusals, its files, and their use by a model."""

import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import fitkit
from fitkit.parallel import threads as workers

SMALL = "simulate rsa --particles 300"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("rsa --particles 1e15", "memory"),
        ("rsa --dim 3 --particles 9e8", "memory"),
        ("equilibrium --particles 9e8 --sweeps 20", "memory"),
        ("rsa --particles 5", "too small"),
        ("rsa --particles -5", "too small"),
        ("equilibrium --dim 3 --particles 30 --at packing_fraction=0.4", "at least 49"),
        ("rsa --box open --side 3", "too small"),
        ("rsa --box open --side 1e4", "periodic"),
        ("rsa --box open --dim 3 --depth 1", "2 or more"),
        ("rsa --at packing_fraction=0.6", "saturates at 0.547"),
        ("equilibrium --at packing_fraction=0.95", "crystal"),
        ("equilibrium --dim 3 --at packing_fraction=0.1,0.65", "jamming"),
        ("equilibrium --at packing_fraction=0", "nothing to simulate"),
        ("equilibrium --at packing_fraction=nan", "'nan'"),
        ("equilibrium --at density=0.2", "packing_fraction="),
        ("equilibrium --sweeps 7", "multiple of 20"),
        ("rsa --dim 4", "2 for disks"),
        ("rsa --runs 0", "from 1"),
        ("rsa --runs 2.5", "whole number"),
        ("rsa --jobs 0", "1 or more"),
        ("rsa --seed -1", "seed"),
        ("rsa --side 20", "--box open"),
        ("rsa --box open --particles 20", "--box periodic"),
        ("rsa --box open --depth 3", "--dim 3"),
        ("rsa --box round", "periodic, open"),
    ],
)
def test_refusals(cli, monkeypatch, command, cause):
    monkeypatch.setattr(workers, "available_memory", lambda: 16e9)
    outcome = cli(f"simulate {command} --out made")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert not Path("made").exists()


def test_only_a_simulation_that_runs_imports_numba():
    code = """
import contextlib, sys, fitkit
fitkit.evaluate("hard-disk", {"packing_fraction": 0.2}, free_area="rsa")
with contextlib.suppress(fitkit.InputError):
    fitkit.simulate("rsa", particles=2)
print("numba" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.thorough
def test_a_second_process_finds_the_kernels_compiled():
    fitkit.simulate("rsa", particles=100)
    code = """
import fitkit
from fitkit.simulation.kernels import darts
fitkit.simulate("rsa", particles=100)
print([len(kernel.stats.cache_misses) for kernel in (darts.throw, darts.settle, darts.split)])
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[0, 0, 0]"


def test_fewer_runs_go_at_once_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(workers, "available_memory", lambda: 2.5e9)
    assert workers.worker_count(8, 1e9) == 2


def test_an_interruption_stops_the_other_runs():
    started = threading.Event()

    def interrupted(tick):
        started.wait()
        raise KeyboardInterrupt

    def endless(tick):
        while True:
            started.set()
            tick(0.5)

    with pytest.raises(KeyboardInterrupt):
        workers.run_all([interrupted, endless], [1, 1], 2, lambda share: None)


def test_the_progress_bar_stays_off_standard_output(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    fitkit.simulate("rsa", particles=100, progress=True)
    shown = capsys.readouterr()
    assert "Simulating" in shown.err
    assert not shown.out


@pytest.mark.parametrize(
    "command",
    [
        SMALL,
        "simulate rsa --box open --runs 3",
        "simulate rsa --box open --dim 3 --runs 3 --side 5",
        "simulate equilibrium --dim 3 --particles 100 --sweeps 40 --at packing_fraction=0.3,0.1,0.55",
    ],
)
@pytest.mark.thorough
def test_a_saved_simulation_opens_and_repeats(cli, command):
    first = cli(f"{command} --seed 3 --json --out made").json
    assert set(first["free_area"]) == {"packing_fraction", "value", "stderr"}
    opened = fitkit.open_result("made")
    assert opened.to_dict() == first == cli("run made --json").json == cli("report made --json").json
    np.testing.assert_array_equal(fitkit.load("made/table.csv")["free_area"], first["free_area"]["value"])
    np.testing.assert_array_equal(opened.positions, fitkit.run("made").positions)
    assert Path("made/report.html").read_text("utf-8").count("data:image/png") == 2
    assert fitkit.free_area("made")(0.2) == opened.free_area(0.2)


@pytest.mark.thorough
def test_a_users_table_is_never_replaced_unasked(cli, write):
    mine = write("mine", "made/table.csv")
    assert "table.csv" in cli(f"{SMALL} --out made").err
    assert cli("fit langmuir langmuir_nitrogen_mica --no-mcmc --out made --overwrite").status == 0
    assert mine.read_text() == "mine"
    assert cli(f"{SMALL} --out made --overwrite").status == 0
    assert cli("fit langmuir langmuir_nitrogen_mica --no-mcmc --out made --overwrite").status == 0
    assert not list(Path("made").glob("configuration.*"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda saved: saved.update(format=2), "Upgrade"),
        (lambda saved: saved["free_area"]["value"].pop(), "differ in length"),
        (lambda saved: saved["function"].update(energy=[-40]), "does not fall"),
        (lambda saved: saved["function"].update(end=0), "damaged"),
        (lambda saved: saved.update(dim=3), "dimensions"),
    ],
)
def test_a_damaged_simulation_is_refused(cli, change, cause):
    saved = fitkit.simulate("rsa", particles=100).to_dict()
    change(saved)
    Path("result.json").write_text(json.dumps(saved))
    for command in ("report .", "eval hard-disk --at packing_fraction=0.1 --set free_area=."):
        outcome = cli(command)
        assert outcome.status == 2
        assert cause in outcome.err


@pytest.mark.thorough
def test_a_fit_keeps_the_simulation_that_it_used(cli, write, monkeypatch):
    cli(f"{SMALL} --out rsa")
    write("surface_density (umol/m2),z\n1,1.12\n2,1.26\n3,1.43\n4,1.62\n5,1.85\n")
    fit = "fit hard-disk data.csv --no-mcmc --json --set"
    first = cli(f"{fit} free_area=./rsa --out fitted").json
    assert "ambiguous-name" in cli(f"{fit} free_area=rsa").out
    assert "--dim 3" in cli("eval hard-sphere --at packing_fraction=0.1 --set free_area=./rsa").err
    assert "not a simulation" in cli(f"{fit} free_area=fitted").err
    shutil.rmtree("rsa")
    cli("report fitted --out elsewhere/copy")
    monkeypatch.chdir("elsewhere")
    assert cli("run copy --json").json["parameters"] == first["parameters"]


@pytest.mark.thorough
def test_each_set_of_a_joint_fit_keeps_its_own_simulation(cli):
    for seed in (1, 2):
        fitkit.simulate("rsa", particles=300, seed=seed).save(f"run{seed}")
    sets = "billiard langmuir_nitrogen_mica --also billiard=langmuir_methane_mica --separate q_max,affinity"
    first = cli(f"fit {sets} --set set1_free_area=run1 --set set2_free_area=run2 --no-mcmc --json --out made").json
    for seed in (1, 2):
        shutil.rmtree(f"run{seed}")
    assert cli("run made --json").json["parameters"] == first["parameters"]
