"""Hysteresis loops, ranges of p/p₀ and negative pressures in plain tables. All numbers are made up."""

import numpy as np
import pytest
import writers
from helpers import codes, message, refused, values
from hypothesis import given
from hypothesis import strategies as st

import fitkit

QUICK = {"mcmc": False, "budget": False}
RISING, FALLING = np.array([2.0, 5, 10, 20, 35, 50, 70, 100]), np.array([80.0, 55, 30, 15, 6])


def langmuir(pressure, affinity=0.08):
    return (6 * affinity * pressure / (1 + affinity * pressure) + 0.004 * np.cos(7 * pressure)).round(4)


UP, DOWN = langmuir(RISING), langmuir(FALLING, 0.3)
MARKS = ["ads"] * 8 + ["des"] * 5


def table(pressures, loadings, header="p (kPa)", **others):
    return {header: np.concatenate(pressures), "q (mmol/g)": np.concatenate(loadings), **others}


LOOP = table([RISING, FALLING], [UP, DOWN])


def csv(headers, *columns):
    rows = ([str(each[row]) if row < len(each) else "" for each in columns] for row in range(max(map(len, columns))))
    return "\n".join([headers, *map(",".join, rows)]) + "\n"


@pytest.mark.parametrize(
    "data",
    [
        LOOP,
        table([RISING, FALLING], [UP, DOWN], "Ce (mg/L)"),
        table([FALLING, RISING], [DOWN, UP]),
        table([RISING, RISING[-1:], FALLING], [UP, UP[-1:], DOWN]),
        LOOP | {"branch": MARKS},
        LOOP | {"branch": [0] * 8 + [1] * 5},
        LOOP | {"step": ["Adsorption", *[""] * 7, "Desorption", *[""] * 4]},
        {name: np.array(cells)[np.argsort(LOOP["p (kPa)"])] for name, cells in (LOOP | {"type": MARKS}).items()},
    ],
)
def test_the_adsorption_is_kept_and_the_desorption_named(data):
    loaded = fitkit.load(data)
    assert loaded["loading"].tolist() == UP.tolist()
    assert 'read={"branch": "desorption"}' in message(loaded, "rows-left-out")
    other = fitkit.load(data, read={"branch": "desorption"})
    assert (set(other["loading"]) - {UP[-1]}, other.warnings) == (set(DOWN), [])
    assert len(fitkit.load(data, read={"branch": "both"})) == len(data["q (mmol/g)"])


@pytest.mark.parametrize("model", ["langmuir", "loading = q_max*affinity*pressure/(1 + affinity*pressure)"])
def test_each_branch_gives_its_own_affinity(model):
    for read, affinity in (({}, 0.08), ({"branch": "desorption"}, 0.3)):
        found = values(fitkit.fit(model, LOOP, read=read, **QUICK))
        assert found == pytest.approx({"q_max": 6, "affinity": affinity}, rel=0.01)


@pytest.mark.parametrize("others", [{}, {"branch": MARKS}])
def test_branches_that_coincide_are_one_curve(others):
    result = fitkit.fit("langmuir", table([RISING, FALLING], [UP, langmuir(FALLING)], **others), **QUICK)
    assert (result.to_dict()["n_points"], codes(result)) == (13, set())


def test_a_column_of_branches_can_choose_or_part_the_rows():
    data = LOOP | {"branch": MARKS}
    assert fitkit.load(data, where={"branch": "des"})["loading"].tolist() == DOWN.tolist()
    found = values(fitkit.fit("langmuir", data, by="branch", separate=["affinity"], **QUICK))
    assert [found["ads_affinity"], found["des_affinity"]] == pytest.approx([0.08, 0.3], rel=0.01)


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize(("header", "labels"), [("T (K)", (273, 298)), ("sample", ("A", "B"))])
def test_loops_of_several_isotherms(header, labels, interleaved):
    data = table([RISING, FALLING] * 2, [UP, DOWN, UP / 2, DOWN / 2], **{header: np.repeat(labels, 13)})
    order = np.argsort(np.arange(26) % 13, kind="stable") if interleaved else np.arange(26)
    assert sorted(fitkit.load({name: cells[order] for name, cells in data.items()})["loading"]) == sorted(
        [*UP, *UP / 2]
    )


def test_loops_are_found_in_each_part_of_a_joint_fit():
    data = table([RISING, FALLING] * 2, [UP, DOWN, UP / 2, DOWN / 2], powder=np.repeat(["A", "B"], 13))
    found = values(fitkit.fit("langmuir", data, by="powder", separate=["q_max"], **QUICK))
    assert found == pytest.approx({"A_q_max": 6, "B_q_max": 3, "affinity": 0.08}, rel=0.01)


def test_two_cycles_keep_both_ways_up():
    assert fitkit.load(table([RISING, FALLING] * 2, [UP, DOWN] * 2))["loading"].tolist() == [*UP, *UP]


@pytest.mark.parametrize(
    "data",
    [
        table([RISING] * 3, [UP, 1.2 * UP, 0.9 * UP]),
        table([RISING[::-1]] * 2, [UP[::-1], 1.2 * UP[::-1]]),
        table([RISING, FALLING], [UP, DOWN], **{"T (K)": [298] * 8 + [273] * 5}),
        {"p (kPa)": LOOP["p (kPa)"], "rho (mol/L)": LOOP["q (mmol/g)"]},
    ],
)
def test_other_tables_are_no_loop(data):
    loaded = fitkit.load(data)
    assert (len(loaded), loaded.warnings) == (len(data["p (kPa)"]), [])


@given(st.permutations(range(8)))
def test_one_curve_in_any_order_keeps_its_rows(order):
    assert len(fitkit.load(table([RISING[order]], [UP[order]]))) == 8


def test_a_fit_against_time_keeps_both_branches():
    result = fitkit.fit("loading = a + b*time", LOOP | {"time (h)": np.arange(13.0)}, **QUICK)
    assert (result.to_dict()["n_points"], "rows-left-out" in codes(result)) == (13, False)


def test_a_loop_is_found_before_a_range_cuts_it():
    assert fitkit.load(LOOP, ranges={"pressure": ":16kPa"})["loading"].tolist() == UP[:3].tolist()
    assert not fitkit.load(LOOP, ranges={"pressure": ":5kPa"}).warnings


def test_a_desorption_that_is_not_there():
    with refused("no-rows", "read", "no desorption"):
        fitkit.load(table([RISING], [UP]), read={"branch": "desorption"})


@pytest.mark.parametrize(
    "headers",
    [
        "p_ads (kPa),q_ads (mmol/g),p_des (kPa),q_des (mmol/g)",
        "Pads (kPa),Qads (mmol/g),Pdes (kPa),Qdes (mmol/g)",
        "压力 (kPa),吸附量 (mmol/g),压力 (kPa),脱附量 (mmol/g)",
        "p (kPa),q (mmol/g),p (kPa),q (mmol/g)",
        "p (kPa),Adsorption (mmol/g),p (kPa),Desorption (mmol/g)",
        "Pressure (kPa),Uptake (mmol/g),Desorption pressure (kPa),Desorption uptake (mmol/g)",
        "Adsorption,,Desorption,\np (kPa),q (mmol/g),p (kPa),q (mmol/g)",
    ],
)
def test_branches_side_by_side(write, headers):
    path = write(csv(headers, RISING, UP, FALLING, DOWN))
    data = fitkit.load(path)
    assert (data.values("pressure", "kPa").tolist(), data.values("loading", "mmol/g").tolist()) == (
        RISING.tolist(),
        UP.tolist(),
    )
    assert "desorption" in message(data, "tables-passed-over").lower()
    assert fitkit.load(path, read={"branch": "desorption"})["loading"].tolist() == DOWN.tolist()
    assert len(fitkit.load(path, read={"branch": "both"})) == 13


def test_nameless_pairs_that_both_rise_are_no_loop(write):
    headers = "p (kPa),q (mmol/g),p (kPa),q (mmol/g)"
    with refused("ambiguous-table", "table", "several tables"):
        fitkit.load(write(csv(headers, RISING, UP, RISING, UP / 2)))


def test_branches_that_share_their_pressures(write):
    path = write(csv("p (kPa),q ads (mmol/g),q des (mmol/g)", RISING, UP, langmuir(RISING, 0.3)))
    assert fitkit.load(path)["loading"].tolist() == UP.tolist()
    found = values(fitkit.fit("langmuir", path, by="series", separate=["affinity"], **QUICK))
    assert [found["ads_affinity"], found["des_affinity"]] == pytest.approx([0.08, 0.3], rel=0.01)


def test_branches_in_blocks_or_on_sheets(write):
    headers = "p (kPa),q (mmol/g)"
    blocks = f"Adsorption\n{csv(headers, RISING, UP)}\nDesorption\n{csv(headers, FALLING, DOWN)}"
    sheets = {"des": zip(FALLING, DOWN, strict=True), "ads": zip(RISING, UP, strict=True)}
    book = writers.workbook("xlsx", {name: [headers.split(","), *rows] for name, rows in sheets.items()})
    for content in (blocks, book):
        assert fitkit.load(write(content))["loading"].tolist() == UP.tolist()


@pytest.mark.parametrize(("name", "span"), [("p/p0", "0.05:0.2"), ("P/Po", "5:20%"), ("relative_pressure", "0.05:0.2")])
@pytest.mark.parametrize("other", [{"p0 (bar)": np.full(8, 2.0)}, {"p/p°": RISING / 200}])
def test_a_range_of_relative_pressure(name, span, other):
    data = fitkit.load(table([RISING], [UP], **other), ranges={name: span})
    assert data.values("pressure", "kPa").tolist() == [10, 20, 35]


def test_a_range_of_relative_pressure_needs_p0():
    with refused("missing-value", "ranges", "does not give p₀"):
        fitkit.load(table([RISING], [UP]), ranges={"p/p0": "0.05:0.3"})


def test_a_pressure_just_below_zero_is_left_out():
    data = fitkit.load(table([[-2.9], RISING], [[0.0], UP]))
    assert (data["loading"].tolist(), "below zero" in message(data, "rows-left-out")) == (UP.tolist(), True)
    with refused("bad-cell", "units", "impossible"):
        fitkit.load(table([[-3.1], RISING], [[0.0], UP]))["pressure"]
