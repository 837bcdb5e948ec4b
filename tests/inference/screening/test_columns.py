"""Columns that the fit does not read, in simulated tables."""

import re

import numpy as np
import pytest
from helpers import codes, message
from scipy import stats

import fitkit

QUICK = {"mcmc": False, "budget": False}
COUNT = 18
P = np.geomspace(5, 500, COUNT)
EXACT = 4 * P / (50 + P)
NOISE = np.random.default_rng(1).normal(0, 0.01, COUNT)
TURN = np.arange(COUNT) % 3
MASS = np.random.default_rng(2).uniform(20, 100, COUNT).round(1)


def fitted(loading, columns, model="langmuir", **more):
    return fitkit.fit(model, {"p (kPa)": P, "q (mmol/g)": loading, **columns}, **(QUICK | more))


@pytest.mark.parametrize(
    ("header", "cells", "loading", "effect"),
    [
        (
            "pH",
            np.where(TURN == 1, 7, 4),
            EXACT * np.where(TURN == 1, 1.15, 1),
            r'"7" are 1[45] % larger than those with "4"',
        ),
        ("run", TURN + 1, EXACT + 0.2 * (TURN == 2), r'"3" are 0.(19|2)'),
        ("操作者", np.where(TURN == 0, "乙", "甲"), EXACT - 0.2 * (TURN == 0), "mmol/g lower"),
        ("sample mass (mg)", MASS, EXACT * (1.1 - 0.002 * MASS), "% smaller where it is"),
        (
            "notes",
            ["leak" if row in (6, 10, 14) else "" for row in range(COUNT)],
            EXACT + 0.2 * np.isin(np.arange(COUNT), (6, 10, 14)),
            r'"leak" are 0.(19|2)',
        ),
        (
            "notes",
            ["" if row % 3 == 0 else f"remark {row}" for row in range(COUNT)],
            EXACT + 0.2 * (TURN > 0),
            "a remark",
        ),
        ("gauge", np.where(P < 60, "fine", "coarse"), EXACT + 0.3 * (P >= 60), "mmol/g"),
    ],
)
@pytest.mark.parametrize("errors", [None, {"loading": 0.01}])
def test_a_column_that_matters_is_named_with_its_effect(header, cells, loading, effect, errors):
    result = fitted(loading + NOISE, {header: cells, "humidity": MASS[::-1]}, errors=errors)
    said = message(result, "column-matters")
    assert f"'{header}'" in said
    assert re.search(effect, said)
    assert "humidity" not in said
    assert "where=" in said
    assert result.verdict == "caution"


def test_each_cure_works():
    loading, run = EXACT + 0.2 * (TURN == 2) + NOISE, {"run": TURN + 1}
    for cure in ({"where": {"run": 1}}, {"by": "run"}, {"lab_offset": "run"}):
        result = fitted(loading, run, **cure)
        assert "column-matters" not in codes(result)
        assert result.to_dict()["unread_columns"] == []
    assert "column-matters" in codes(fitted(loading, run, where={"run": [1, 3]}))


@pytest.mark.parametrize(("share", "fires"), [(0.97, False), (1.03, True)])
def test_the_alarm_is_where_the_f_test_puts_it(share, fires):
    """An offset and a factor are both tried, so each needs a chance of 0.0005."""
    others = np.linalg.qr(np.column_stack([P, np.ones(COUNT)]))[0]
    mark = (TURN == 1) - others @ (others.T @ (TURN == 1))
    noise = NOISE - others @ (others.T @ NOISE) - mark * (mark @ NOISE) / (mark @ mark)
    size = np.sqrt(stats.f.isf(0.0005, 1, COUNT - 3) * (noise @ noise) / (COUNT - 3) / (mark @ mark))
    result = fitted(
        0.01 * P + noise + share * size * mark, {"cell": np.where(TURN == 1, "B", "A"), "u_q": 0.01}, "henry"
    )
    assert ("column-matters" in codes(result)) == fires


@pytest.mark.parametrize("model", ["langmuir", "henry"])
def test_a_column_that_was_computed_from_the_data_is_not_blamed(model):
    exact = EXACT if model == "langmuir" else 0.01 * P
    loading = exact * (1 + NOISE)
    computed = {
        "inverse": 1 / loading,
        "logarithm": np.log(loading).round(4),
        "ratio": (P / loading).round(2),
        "free energy": -2.479 * np.log(loading / P),
        "other unit": 22.4 * loading,
        "deviation": (loading - 1.001 * exact).round(4),
        "per cent off": (100 * (1 - loading / exact)).round(2),
    }
    result = fitted(loading, computed, model)
    assert "column-matters" not in codes(result)
    assert result.to_dict()["unread_columns"] == list(computed)


def test_a_column_that_rises_with_x_is_not_blamed_for_a_misfit():
    rising = {
        "point": np.arange(COUNT),
        "minutes": np.cumsum(MASS),
        "day": np.arange(COUNT) // 6,
        "range": np.where(P < 50, "low", "high"),
    }
    result = fitted(4 * P**0.7 / (15 + P**0.7) + NOISE / 3, rising)
    assert "structured-residuals" in codes(result)
    assert "column-matters" not in codes(result)


def test_a_column_is_found_beneath_a_misfit():
    result = fitted(4 * P**0.7 / (15 + P**0.7) + 0.04 * (TURN == 1) + NOISE / 5, {"run": TURN})
    assert "'run'" in message(result, "column-matters")


def test_extreme_and_mixed_cells_do_no_harm():
    columns = {"huge": 1e300 * MASS, "tiny": 1e-300 * MASS, "empty": np.nan, "mixed": ["1", "x", 3] * 6}
    assert fitted(EXACT + NOISE, columns).verdict == "sound"


def test_the_unread_columns_are_listed_and_are_no_warning(tmp_path):
    result = fitted(EXACT + NOISE, {"<b>who</b>": ["me"] * COUNT, "T (K)": 298.15, "humidity": MASS})
    assert (result.to_dict()["unread_columns"], result.verdict) == (["<b>who</b>", "humidity"], "sound")
    assert "'<b>who</b>', 'humidity'" in str(result)
    result.save(tmp_path / "saved")
    assert "<code>&lt;b&gt;who&lt;/b&gt;</code>" in (tmp_path / "saved" / "report.html").read_text("utf-8")


def test_columns_that_gave_a_condition_or_a_quantity_were_read():
    molality = np.linspace(0.01, 0.1, 8)
    gamma = fitkit.evaluate("msa", {"molality": molality}, salt="NaCl", diameter=4).values + NOISE[:8] / 100
    table = {
        "salt": "NaCl",
        "m (mol/kg)": molality,
        "gamma": gamma,
        "density (g/cm3)": 0.99705 + 0.041 * molality,
        "cell": 1,
    }
    assert fitkit.fit("msa", table, **QUICK).to_dict()["unread_columns"] == ["cell"]
    density = np.linspace(0.1, 0.8, 8)
    z = fitkit.evaluate("hard-sphere", {"packing_fraction": np.pi / 6 * density}).values * (1 + NOISE[:8] / 10)
    reduced = {"rho_sigma3": density, "beta_p_sigma3": z * density, "steps": 1000}
    assert fitkit.fit("hard-sphere", reduced, **QUICK).to_dict()["unread_columns"] == ["steps"]


@pytest.mark.parametrize(("header", "named"), [("weights", True), ("WEIGHT", True), ("weight (mg)", False)])
def test_a_column_of_weights_is_named_and_not_used(header, named):
    result = fitted(EXACT + NOISE, {header: MASS})
    assert (f"'{header}'" in message(result, "unused-uncertainty")) == named
    assert result.to_dict()["noise"]["kind"] == "inferred"
