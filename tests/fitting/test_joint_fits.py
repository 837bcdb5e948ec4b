"""Shared, separate and tied parameters, and laboratories."""

import shutil

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import codes, message

import fitkit

LINE = lmfit.Model(lambda x, a, b: a + b * x)
X = np.linspace(1, 10, 12)
NOISE = np.random.default_rng(5).normal(size=(3, 12))


def test_shared_separate_and_tied_lines_against_linear_algebra():
    ys = [1 + 2 * X + 0.1 * NOISE[0], 4 + 2 * X + 0.3 * NOISE[1]]
    sets = [{"x": X, "y": y, "u_y": u} for y, u in zip(ys, (0.1, 0.3), strict=True)]
    weights, first = np.repeat([10, 1 / 0.3], 12), np.repeat([1.0, 0], 12)
    for tie, columns in (
        (None, [first, np.tile(X, 2), 1 - first]),
        ({"set2_a": "4 * set1_a"}, [4 - 3 * first, np.tile(X, 2)]),
    ):
        design = np.column_stack(columns) * weights[:, None]
        found = fitkit.fit(LINE, sets, separate=["a"], tie=tie, noise="stated").parameters.values()
        errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
        assert [each.value for each in found] == pytest.approx(
            np.linalg.lstsq(design, np.concatenate(ys) * weights, rcond=None)[0]
        )
        assert [each.stderr for each in found] == pytest.approx(errors, rel=1e-6)
        assert [each.sd for each in found] == pytest.approx(errors, rel=0.04)


def test_each_set_has_its_own_noise():
    ys = [5 + 0.05 * NOISE[0], 5 + 2 * NOISE[1]]
    result = fitkit.fit(lmfit.Model(lambda x, a: a + 0 * x), [{"x": X, "y": y} for y in ys])
    level = np.linspace(4.8, 5.2, 4001)
    mass = np.cumsum(np.prod([np.sum((y - level[:, None]) ** 2, axis=1) ** -6.0 for y in ys], axis=0))
    found = result.parameters["a"]
    assert found.interval95 == pytest.approx(np.interp([0.025, 0.975], mass / mass[-1], level), abs=0.15 * found.sd)
    scales = [each["noise"]["scale"] for each in result.to_dict()["sets"]]
    assert [scale["value"] for scale in scales] == pytest.approx(
        [ys[0].std(ddof=1), np.sqrt(np.mean((ys[1] - found.value) ** 2))], rel=0.01
    )
    assert [scale["median"] for scale in scales] == pytest.approx([scale["value"] for scale in scales], rel=0.06)


@pytest.mark.thorough
def test_chlorides_share_the_anion_and_the_result_repeats(cli, tmp_path):
    m, rng, frames = np.linspace(0.01, 0.8, 12), np.random.default_rng(1), []
    truth = {"LiCl": 4.9, "KCl": 3.0, "CaCl2": 6.2}
    for salt, size in truth.items():
        exact = {
            q: fitkit.evaluate("msa", {"molality": m}, predict=q, salt=salt, d_cation=size, d_anion=3.6).values
            for q in ("gamma", "osmotic")
        }
        frames.append(
            pd.DataFrame({"salt": salt, "molality": m} | {q: y + rng.normal(0, 1e-4, 12) for q, y in exact.items()})
        )
    pd.concat(frames).to_csv("salts.csv", index=False)
    found = cli("fit msa salts.csv --by salt --set diameters=2 --separate d_cation --json --out made").json
    for name, size in {f"{salt}_d_cation": size for salt, size in truth.items()}.items() | {("d_anion", 3.6)}:
        assert abs(found["parameters"][name]["median"] - size) < 3.5 * found["parameters"][name]["sd"] < 0.3
    assert "not-assignable" not in {flag["code"] for flag in found["warnings"]}
    shutil.move("salts.csv", "moved.csv")
    assert (
        cli("run made --json").json["parameters"] == found["parameters"] == cli("report made --json").json["parameters"]
    )
    predicted = cli("predict made --at molality=0.8 --set-name KCl --json").json["predictions"]
    assert predicted["value"][0] == pytest.approx(frames[1].gamma.iloc[-1], abs=4e-4)
    both = cli("fit msa moved.csv --where salt=KCl --predict gamma,osmotic --no-mcmc --json").json
    assert [each["name"] for each in both["sets"]] == ["gamma", "osmotic"]
    assert list(both["parameters"]) == ["diameter"]


@pytest.mark.thorough
def test_two_files_are_both_kept(cli, write):
    for name, seed in (("a/data.csv", 0), ("b/data.csv", 1)):
        write("p,q\n" + "".join(f"{x},{x / (1 + x) + 0.01 * e}\n" for x, e in zip(X, NOISE[seed], strict=True)), name)
    first = cli(
        "fit langmuir a/data.csv --also billiard=b/data.csv --separate q_max,affinity --set set2_interaction=1 "
        "--no-mcmc --json --out made"
    ).json
    assert first["parameters"]["set2_interaction"]["value"] == 1
    shutil.rmtree("a")
    shutil.rmtree("b")
    cli("report made --out copy")
    assert cli("run copy --json").json["parameters"] == first["parameters"]


LABS = pd.DataFrame({"x": np.tile(X, 3), "lab": np.repeat(["A, 1949", "<b>B", "C"], 12), "u_y": 0.05})


def test_laboratory_offsets_are_found_and_a_stray_one_is_named():
    data = LABS.assign(y=1 + 2 * LABS.x + np.repeat([-0.5, -0.5, 1], 12) + 0.05 * NOISE.ravel())
    assert "without C" in message(fitkit.fit(LINE, data, noise="stated", mcmc=False), "laboratories-disagree")
    free = fitkit.fit(LINE, data, lab_offset="lab")
    offsets = [free.parameters["offset_A_1949"], free.parameters["offset_b_B"], free.derived["offset_C"]]
    assert [each.median for each in offsets] == pytest.approx([-0.5, -0.5, 1], abs=0.04)
    assert "misfit" not in codes(free)
    known = fitkit.fit(LINE, data, lab_offset="lab=0.8", noise="stated", mcmc=False)
    covariance = 0.05**2 * np.eye(36) + 0.64 * np.equal.outer(*[data.lab.to_numpy()] * 2)
    marginal = fitkit.fit(LINE, data, covariance=covariance, noise="stated", mcmc=False).parameters["a"]
    assert (known.parameters["a"].value, known.parameters["a"].stderr) == pytest.approx(
        (marginal.value, marginal.stderr), rel=1e-5
    )
    assert known.to_dict()["budget"]["shares"]["a"]["laboratory offsets"] == pytest.approx(0.8 / np.sqrt(3), rel=0.01)


def test_laboratory_scales():
    data = LABS.assign(y=(1 + 2 * LABS.x) * np.repeat([1.1, 1, 1 / 1.1], 12) + 0.05 * NOISE.ravel())
    found = fitkit.fit(LINE, data, lab_scale="lab", mcmc=False)
    assert found.parameters["scale_A_1949"].value == pytest.approx(1.1, abs=0.005)
    assert found.parameters["b"].value == pytest.approx(2, abs=0.02)


def test_a_set_named_for_its_quantity_can_be_calibrated():
    data = fitkit.load("activity_hamer_wu", where={"salt": "KCl"}, ranges={"molality": ":0.05"})
    result = fitkit.fit("debye-huckel", data, predict="gamma,osmotic", gamma_scale="1±0.001", mcmc=False, budget=False)
    assert result.parameters["gamma_scale"].value == pytest.approx(1, abs=0.003)
