"""A full disk, a cap on memory and a console that lacks characters."""

import io
import os
import subprocess
import sys

import pytest

import fitkit
from fitkit.spelling import in_ascii

COMMAND = [sys.executable, "-m", "fitkit"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and caps on memory")


@on_linux
@pytest.mark.parametrize("words", ["--version", "datasets", "fit lj-virial argon_second_virial --no-mcmc --json"])
def test_a_full_disk(words):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run([*COMMAND, *words.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, "No space left on device" in line) == (2, True)


@on_linux
def test_a_simulation_that_would_not_fit_under_the_cap_is_refused():
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20, 1500 << 20))

    words = ["simulate", "rsa", "--particles=20000000", "--runs=1", "--jobs=1"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, preexec_fn=cap, env=environment)
    assert (done.returncode, "One run would need about 5 GB of memory" in done.stderr) == (2, True)


def test_memory_that_runs_out_is_one_line(cli, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("fitkit.fitting.run.analyse", exhausted)
    outcome = cli("fit lj-virial argon_second_virial")
    assert (outcome.status, outcome.err.count("\n"), "memory" in outcome.err) == (2, 1, True)


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("equilibrium --sweeps 1e12", "--sweeps"),
        ("equilibrium --sweeps 2e300", "--sweeps"),
        ("rsa --particles 1e9 --runs 1e5", "--runs"),
    ],
)
def test_a_simulation_of_years_is_refused(cli, words, flag):
    outcome = cli(f"simulate {words}")
    assert (outcome.status, flag in outcome.err, "1e+13" in outcome.err) == (2, True, True)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_result_prints_on_a_console_that_lacks_characters(argon, monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", stream)
    print(argon, flush=True)
    text = stream.buffer.getvalue().decode(encoding)
    assert "reduced chi" in text
    assert "\\" not in text


def test_spellings():
    assert in_ascii("Δε ≥ 3 ± 1 µm², γ-Al₂O₃, café") == "Deltaepsilon >= 3 +/- 1 um2, gamma-Al2O3, cafe"


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["α-Al2O3", "γ-Al2O3"], ["alpha_Al2O3", "gamma_Al2O3"]),
        (["活性炭", "沸石"], ["set_1", "set_2"]),
        (["a+b", "a-b"], ["a_b_1", "a_b_2"]),
        (["α-Al2O3", "SiO2"], ["Al2O3", "SiO2"]),
    ],
)
def test_each_label_gets_a_name_of_its_own(labels, names):
    table = {"sample": labels * 4, "p (kPa)": [1, 1, 2, 2, 3, 3, 4, 4], "q (mol/kg)": [1, 2, 2.1, 4, 2.9, 6.1, 4, 7.9]}
    result = fitkit.fit("henry", table, by="sample", separate=["henry_constant"], mcmc=False, budget=False)
    assert [each["name"] for each in result.to_dict()["sets"]] == names
    assert [each.value for each in result.parameters.values()] == pytest.approx([1, 2], abs=0.02)
