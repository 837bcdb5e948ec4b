"""Slips in simulated tables."""

import re
import runpy

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, codes, message, refused, values
from scipy import optimize, stats

import fitkit
from fitkit.rounding import with_error

QUICK = {"mcmc": False, "budget": False}
PRESSURES = np.array([5, 10, 20, 35, 50, 75, 100, 150, 200, 300, 400, 500.0])
TEMPERATURES = np.array([120, 140, 160, 200, 250, 300, 350, 400, 500, 600, 700, 800.0])


def langmuir(pressure, q_max=4, affinity=0.02):
    return q_max * affinity * pressure / (1 + affinity * pressure)


def isotherm():
    loading = langmuir(PRESSURES) + np.random.default_rng(1).normal(0, 0.01, 12)
    return pd.DataFrame({"p (kPa)": PRESSURES, "q (mmol/g)": loading.round(3)})


def virial():
    exact = fitkit.evaluate("lj-virial", {"temperature": TEMPERATURES}, epsilon_k=119.8, sigma=3.405).values
    return pd.DataFrame({"T (K)": TEMPERATURES, "B (cm3/mol)": exact + np.random.default_rng(1).normal(0, 0.2, 12)})


def named(result):
    return [int(number) for number in re.findall(r"(?:row|line) (\d+) has", message(result, "suspect-row"))]


@pytest.mark.parametrize("row", [0, 5, 11])
@pytest.mark.parametrize(("column", "factor"), [(1, 10), (1, 0.1), (1, -1), (0, 10), (0, 0.1)])
@pytest.mark.parametrize(("model", "table"), [("langmuir", isotherm), ("lj-virial", virial)])
def test_a_shifted_point_or_a_lost_sign_is_named(model, table, column, factor, row):
    data = table()
    data.iloc[row, column] *= factor
    result = fitkit.fit(model, data, **QUICK)
    assert (named(result), result.to_dict()["n_points"]) == ([row], 12)


@pytest.mark.parametrize(
    "flags", ["--no-mcmc --no-budget", "", "--no-mcmc --error loading=0.01", "--no-mcmc --error loading=relative"]
)
def test_the_line_is_that_of_the_file_and_the_values_are_those_without_it(cli, write, flags):
    data = isotherm()
    data.iloc[5, 0] = 57
    path = write("# Simulated.\n\n" + data.to_csv(index=False))
    (warning,) = (
        each for each in cli(f"fit langmuir {path} --json {flags}").json["warnings"] if each["code"] == "suspect-row"
    )
    assert "line 9 has" in warning["message"]
    assert "--drop 9" in warning["cure"]
    if "error" not in flags:
        (q_max, _), covariance = optimize.curve_fit(langmuir, *data.drop(5).to_numpy().T, p0=(4, 0.02))
        assert f"q_max = {with_error(q_max, np.sqrt(covariance[0, 0]))} mmol/g" in warning["message"]


@pytest.mark.parametrize(("share", "expected"), [(0.97, []), (1.03, [6])])
def test_the_alarm_is_at_the_studentised_residual_that_has_a_chance_of_one_in_a_thousand(share, expected):
    x = np.arange(1.0, 13)
    y = 2 * x + np.random.default_rng(3).normal(0, 0.1, 12)
    others = np.arange(12) != 6
    slope = x[others] @ y[others] / (x[others] @ x[others])
    spread = np.sqrt(np.sum((y - slope * x)[others] ** 2) / 10 * (1 + x[6] ** 2 / (x[others] @ x[others])))
    y[6] = slope * x[6] + share * spread * stats.t.isf(0.001 / 24, 10)
    assert named(fitkit.fit("henry", {"p (kPa)": x, "q (mol/kg)": y, "u_q": 0.1}, **QUICK)) == expected


def test_two_slips_do_not_hide_one_another():
    data = isotherm()
    data.iloc[[3, 8], 1] += 0.5
    result = fitkit.fit("langmuir", data, **QUICK)
    assert named(result) == [3, 8]
    assert 'drop="3,8"' in message(result, "suspect-row")


def test_a_slip_in_one_set_of_a_joint_fit():
    slipped = isotherm()
    slipped.iloc[4, 1] *= 1.2
    result = fitkit.fit("langmuir", [isotherm(), slipped], **QUICK)
    assert named(result) == [4]
    assert message(result, "suspect-row").startswith("set2: ")


def test_the_end_of_a_smooth_misfit_is_no_slip():
    for salt in ("NaCl", "KCl", "HCl", "LiCl"):
        result = fitkit.fit("pitzer", "activity_hamer_wu", where={"salt": salt}, ranges={"molality": (0, 6)}, **QUICK)
        assert "suspect-row" not in codes(result)
    assert "suspect-row" not in codes(fitkit.fit("lj-virial", "argon_second_virial", **QUICK))


def test_a_row_within_its_stated_error_or_its_rounding_is_no_slip():
    data = isotherm().assign(u_q=0.3)
    data.iloc[5, 1] += 0.3
    assert "suspect-row" not in codes(fitkit.fit("langmuir", data, **QUICK))
    x = np.array([*np.linspace(1, 3, 11), 3.4])
    rounded = [float(f"{value:.3g}") for value in 2.957 * x]
    assert "suspect-row" not in codes(fitkit.fit("henry", {"p (kPa)": x, "q (mol/kg)": rounded}, **QUICK))


def test_dropped_lines_are_on_the_record(cli, write, tmp_path):
    text = isotherm().to_csv(index=False).splitlines()
    path = write("\n".join([*text[:6], "75,2.4o7", *text[7:]]))
    found = cli(f"fit langmuir {path} --drop 7,12-13 --no-mcmc --json --out saved").json
    expected = values(fitkit.fit("langmuir", isotherm().drop([5, 10, 11]), **QUICK))
    assert (found["n_points"], found["selection"], found["verdict"]) == (9, ["drop=7,12,13"], "sound")
    assert values(fitkit.run(tmp_path / "saved")) == pytest.approx(expected)
    assert len(fitkit.load(path, drop=[7])) == 11


def test_a_dropped_row_of_a_frame_is_dropped_again_by_the_recipe(tmp_path):
    data = isotherm().assign(remark=["two\nlines", *[""] * 11])
    result = fitkit.fit("langmuir", data, drop=[0, 5], **QUICK)
    result.save(tmp_path / "saved")
    expected = values(fitkit.fit("langmuir", isotherm().drop([0, 5]), **QUICK))
    assert values(result) == values(fitkit.run(tmp_path / "saved")) == pytest.approx(expected)


def test_a_batch_drops_a_line_from_the_group_that_has_it(write, tmp_path):
    path = write(pd.concat([isotherm().assign(sample=name) for name in "ab"]).to_csv(index=False))
    summary = fitkit.batch("langmuir", path, by="sample", drop=20, out=tmp_path / "all", jobs=1, reports=False, **QUICK)
    assert summary["n_points"].tolist() == [12, 11]


@pytest.mark.parametrize(
    ("drop", "code", "words"),
    [
        (99, "bad-value", "no row 99"),
        ("7;8", "bad-value", "names no line"),
        ([2.5], "bad-value", "names no line"),
        ("9-3", "bad-value", "names no line"),
        (range(12), "no-rows", "leaves no row"),
    ],
)
def test_lines_that_cannot_be_dropped(drop, code, words):
    with refused(code, "drop", words):
        fitkit.fit("langmuir", isotherm(), drop=drop)


def test_lines_are_not_dropped_from_several_files_at_once():
    with refused("conflict", "drop", "several data sets"):
        fitkit.fit("langmuir", [isotherm(), isotherm()], drop=3)


@pytest.mark.thorough
@pytest.mark.parametrize("model", ["langmuir", "lj-virial", "pitzer"])
def test_a_short_study_of_false_alarms(model):
    is_alarmed = runpy.run_path(str(ROOT / "benchmarks" / "false_alarms.py"))["is_alarmed"]
    assert sum(is_alarmed(model, seed) for seed in range(60)) <= 1


def test_a_sharp_peak_that_the_model_lacks_is_no_slip():
    x = np.linspace(1, 10, 90)
    line = np.random.default_rng(0).normal(2 * x, 0.004)
    peak = 0.3 / (1 + (np.arange(90) - 40) ** 2)
    with_peak, with_slip = (fitkit.fit("henry", (x, line + each), mcmc=False) for each in (peak, peak * (peak == 0.3)))
    assert "suspect-row" not in codes(with_peak)
    assert "suspect-row" in codes(with_slip)
