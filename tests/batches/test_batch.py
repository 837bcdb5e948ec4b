import csv
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
import writers
from helpers import until

import fitkit
from fitkit.batches.files import data_files

QUICK = "--no-mcmc --no-budget --no-reports --jobs 1"
PRESSURES = np.geomspace(0.1, 50, 8)


def isotherm(seed):
    loading = (2 + seed) * PRESSURES / (3 + PRESSURES) + np.random.default_rng(seed).normal(0, 0.02, PRESSURES.size)
    return list(zip(PRESSURES.round(4).tolist(), loading.round(4).tolist(), strict=True))


def write_isotherms(folder, count):
    folder.mkdir(exist_ok=True)
    for seed in range(count):
        (folder / f"run{seed}.csv").write_text(
            "p (bar),q (mmol/g)\n" + "".join(f"{p},{q}\n" for p, q in isotherm(seed))
        )


def summary(folder):
    with Path(folder, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def finished(folder):
    """Each finished fit, with what would change if it were written again."""
    return {
        path.parent.name: (path.stat().st_ino, path.stat().st_mtime_ns)
        for path in Path(folder).glob("fits/[!.]*/result.json")
    }


def test_groups_give_what_single_fits_give(cli):
    table = "two.csv"
    fitkit.load("activity_hamer_wu").to_frame().query("salt in ('NaCl', 'KCl')").to_csv(table, index=False)
    flags = "--range molality=:0.2 --seed 3"
    outcome = cli(f"batch debye-huckel {table} --by salt {flags} --out salts --jobs 1 --json")
    rows = {row["group"]: row for row in summary("salts")}
    assert outcome.status == 0
    assert list(rows) == ["KCl", "NaCl"]
    alone = cli(f"fit debye-huckel {table} --where salt=KCl {flags} --json").json
    assert fitkit.open_result(Path("salts", rows["KCl"]["folder"])).to_dict() == alone
    ends = [float(rows["KCl"][f"diameter_{end}95"]) for end in ("low", "high")]
    assert ends == alone["parameters"]["diameter"]["interval95"]
    index = Path("salts/index.html").read_text()
    assert f"{rows['KCl']['folder']}/report.html" in index
    assert "data:image/png" in index
    assert cli("report salts --json").json == outcome.json


def test_a_bad_file_stops_nothing_else(cli, write, tmp_path):
    write_isotherms(tmp_path / "in", 2)
    write("p,q\n1,2\n2,oops\n3,4\n4,5\n", "in/=<b>bad.csv")
    write(b"\x00\x01", "in/binary.dat")
    write("notes", "in/README.md")
    write(writers.aif(isotherm(2)), "in/deep/run0.aif")
    write(writers.workbook("xlsx", {name: [["p", "q"], *isotherm(3)] for name in ("one", "two")}), "in/book.xlsx")
    outcome = cli(f"batch langmuir in missing.csv in/run0.csv {QUICK} --out in/out")
    rows = summary("in/out")
    assert (outcome.status, "Traceback" in outcome.err) == (2, False)
    assert [(row["file"], row["table"], row["status"] == "failed") for row in rows] == [
        ("'=<b>bad.csv", "", True),
        ("binary.dat", "", True),
        ("book.xlsx", "1", False),
        ("book.xlsx", "2", False),
        ("deep/run0.aif", "", False),
        ("missing.csv", "", True),
        ("run0.csv", "", False),
        ("run1.csv", "", False),
    ]
    assert "line 3" in rows[0]["error"]
    assert "README.md" in outcome.out
    assert "<b>" not in Path("in/out/index.html").read_text()
    assert cli(f"batch langmuir in missing.csv {QUICK} --out in/out").status == 2
    assert summary("in/out") == rows


def test_only_what_is_missing_or_changed_is_fitted_again(cli, write):
    def table(*seeds):
        rows = (f"{name},{p},{q}\n" for name, seed in zip("aAbc", seeds, strict=True) for p, q in isotherm(seed))
        return write("sample,p,q\n" + "".join(rows))

    def redone(more=""):
        before = finished("fitkit-batch")
        assert cli(f"batch langmuir data.csv --by sample {QUICK} {more}").status == 0
        after = finished("fitkit-batch")
        return [row["group"] for row in summary("fitkit-batch") if after[name := row["folder"][5:]] != before.get(name)]

    table(0, 1, 2, 3)
    assert (redone(), redone()) == (list("aAbc"), [])
    table(0, 5, 2, 3)
    Path("fitkit-batch", summary("fitkit-batch")[3]["folder"], "points.json").write_text("{")
    shutil.rmtree(Path("fitkit-batch", summary("fitkit-batch")[2]["folder"], "input"))
    assert redone() == ["A", "b", "c"]
    assert float(summary("fitkit-batch")[1]["q_max"]) == pytest.approx(7, abs=0.1)
    assert redone("--range pressure=0.2:") == list("aAbc")
    assert "holds a batch of langmuir" in cli("batch toth data.csv").err


@pytest.mark.thorough
def test_a_group_with_no_row_in_range_is_listed_as_failed(tmp_path):
    table = fitkit.batch(
        "debye-huckel",
        "activity_hamer_wu",
        by="salt",
        range={"molality": ":0.05"},
        mcmc=False,
        reports=False,
        out=tmp_path,
    ).set_index("group")
    assert "leaves no row" in table.loc["HCl", "error"]
    assert table["error"].count() == 1


def test_groups_are_told_apart_exactly_and_rows_in_none_are_named(cli, write):
    labels = ["2024010100001", "2024010100002", "1.1", "1.10", "NA"]
    write("sample,p,q\n" + "".join(f"{name},{p},{q}\n" for name in (*labels, "") for p, q in isotherm(0)))
    found = cli(f"batch langmuir data.csv --by sample {QUICK} --json").json
    assert [(row["group"], row["n_points"]) for row in found["fits"]] == [(label, 8) for label in labels]
    assert "8 row(s) were left out" in found["warnings"][0]["message"]


@pytest.mark.skipif(os.name != "posix", reason="makes links and pipes")
def test_no_file_under_a_folder_is_passed_over_in_silence(tmp_path):
    (folder := tmp_path / "in").mkdir()
    write_isotherms(tmp_path / "elsewhere", 1)
    (tmp_path / "elsewhere" / "batch.json").write_text("{}")
    (folder / "link").symlink_to(tmp_path / "elsewhere")
    (folder / "loop").symlink_to(folder)
    os.mkfifo(folder / "pipe.dat")
    sources, warnings = data_files([folder], tmp_path / "out")
    assert [source.name for source in sources] == ["link/batch.json", "link/run0.csv"]
    assert "pipe.dat" in warnings[0].message


@pytest.mark.thorough
def test_a_study_runs_for_each_file(cli, write, tmp_path):
    write_isotherms(tmp_path / "in", 2)
    write('study = "compare"\n[set]\nmodels = "henry,langmuir"', "which.toml")
    assert cli("batch which.toml in --no-mcmc --jobs 1").status == 0
    assert [row["best_model"] for row in summary("fitkit-batch")] == ["langmuir"] * 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("langmuire in", "Did you mean 'langmuir'"),
        ("langmuir", "needs data"),
        ("langmuir nowhere.csv", "no file"),
        ("langmuir in --jobs 0", "--jobs"),
        ("langmuir in --jobs 2 --scheduler tcp://127.0.0.1:1", "Drop it"),
        ("langmuir in --out in", "where the batch writes"),
        ("langmuir in --out mine", "already holds summary.csv"),
        ("langmuir mine/summary.csv --out mine --overwrite", "where the batch writes"),
        ("langmuir in --set qmax=3", "Did you mean 'q_max'"),
        ("bad.toml in", "range.pressure"),
        ("random_disks in", "simulation"),
    ],
)
def test_refusals_come_before_any_work(cli, write, tmp_path, arguments, words):
    write_isotherms(tmp_path / "in", 1)
    write("my own", "mine/summary.csv")
    write('model = "langmuir"\n[range]\nloading = "1:"\npressure = 5', "bad.toml")
    outcome = cli(f"batch {arguments}")
    assert (outcome.status, words in outcome.err) == (2, True)
    assert not list(tmp_path.rglob("fits"))


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """A recipe that needs a further file, its data, and the summary of an undisturbed run on one core."""
    folder = tmp_path_factory.mktemp("reference")
    write_isotherms(folder / "in", 10)
    fitkit.simulate("rsa", particles=500, runs=4).save(folder / "disks")
    (folder / "fit.toml").write_text('model = "billiard"\ndata = "in/run0.csv"\n[set]\nfree_area = "disks"')
    fitkit.batch(folder / "fit.toml", folder / "in", out=folder / "local", jobs=1, reports=False)
    return folder, (folder / "local" / "summary.csv").read_bytes()


def started(folder, out, *more):
    command = [sys.executable, "-m", "fitkit", "batch", "fit.toml", "in", "--no-reports", "--out", out, *more]
    # A test run in the background has Ctrl-C ignored, and would hand that down.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL) if os.name == "posix" else None
    return subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=heed
    )


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGKILL", pytest.param("SIGINT", marks=pytest.mark.thorough)])
def test_a_killed_batch_loses_and_repeats_nothing(reference, tmp_path, name):
    folder, expected = reference
    with started(folder, tmp_path, "--jobs", "2") as first:
        until(lambda: len(finished(tmp_path)) >= 2)
        workers = [each for each in psutil.Process(first.pid).children() if "LokyProcess" in str(each.cmdline())]
        first.send_signal(getattr(signal, name))
        # The workers share this pipe, so it ends only when they have gone too.
        complaint = first.communicate(timeout=60)[1]
    before = finished(tmp_path)
    assert (len(workers), first.returncode) == (2, {"SIGKILL": -9, "SIGINT": 130}[name])
    assert 2 <= len(before) < 10
    assert "Traceback" not in complaint
    with started(folder, tmp_path, "--jobs", "2") as second:
        assert second.wait() == 0
    assert before.items() < finished(tmp_path).items()
    assert (tmp_path / "summary.csv").read_bytes() == expected


@pytest.fixture
def dask_cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder of their own."""
    (elsewhere := tmp_path / "cluster").mkdir()
    common = ["--scheduler-file", "scheduler.json", "--no-dashboard", "--host", "127.0.0.1"]
    common += ["--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen([sys.executable, "-m", "dask", *arguments, *common], cwd=elsewhere, **quiet)

    processes = [start("scheduler", "--port", "0")]
    processes += [start("worker", "--no-nanny", "--nthreads", threads) for threads in "12"]
    try:
        import distributed

        with distributed.Client(scheduler_file=elsewhere / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_results(reference, dask_cluster, tmp_path):
    (folder, expected), (address, processes) = reference, dask_cluster
    with started(folder, tmp_path / "out", "--scheduler", address) as batch:
        until(lambda: finished(tmp_path / "out") or batch.poll() is not None)
        processes[2].kill()
        # From here on, only a worker that was sent the files can fit them.
        (folder / "disks").rename(folder / "hidden")
        try:
            assert len(finished(tmp_path / "out")) < 10
            complaint = batch.communicate(timeout=240)[1]
            assert (batch.returncode, [line for line in complaint.splitlines() if line[:8] != "Fitting:"]) == (0, [])
        finally:
            (folder / "hidden").rename(folder / "disks")
    assert (tmp_path / "out" / "summary.csv").read_bytes() == expected
    for process, sizes in (
        ("rsa", {"particles": 500}),
        ("equilibrium", {"at": [0.2], "particles": 100, "sweeps": 400}),
    ):
        here, there = (fitkit.simulate(process, runs=4, scheduler=where, **sizes) for where in (None, address))
        assert here.to_dict() == there.to_dict()


@pytest.mark.thorough
def test_the_nine_alkali_halides(cli, validation):
    path = validation / "activity/alkali_halides.csv"
    assert cli("batch tcphc-resummed --by salt --range molality=:0.05 --no-reports", path).status == 0
    diameters = {row["group"]: float(row["diameter_median"]) for row in summary("fitkit-batch")}
    assert len(diameters) == 9
    assert diameters["LiCl"] > diameters["NaCl"] > diameters["KCl"] > 3


def test_shipped_recipes_are_listed_copied_and_run_from_the_copy(cli):
    listed = cli("recipes --json").json["recipes"]
    assert all(entry["description"] for entry in listed)
    assert "nacl_diameter" in cli("recipes").out
    assert cli("recipes nacl_diameter --out mine").status == 0
    assert Path("mine/nacl_diameter.toml").read_text("utf-8") == cli("recipes nacl_diameter").out
    assert "--overwrite" in cli("recipes nacl_diameter --out mine").err
    assert cli("run mine/nacl_diameter.toml --no-mcmc --json").json == cli("run nacl_diameter --no-mcmc --json").json
