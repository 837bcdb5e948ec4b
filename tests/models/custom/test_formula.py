"""A formula as the model."""

import numpy as np
import pandas as pd
import pytest
from helpers import refused, values
from hypothesis import given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.models.custom.formula import Formula

QUICK = {"mcmc": False, "budget": False}
METHANE = "langmuir_methane_mica"
LANGMUIR = "loading = q_max*affinity*pressure/(1 + affinity*pressure)"


def test_a_formula_is_fitted_saved_repeated_and_compared(cli):
    found = cli("fit --no-mcmc --json --out saved", LANGMUIR, METHANE).json
    for name, each in fitkit.fit("langmuir", METHANE, **QUICK).parameters.items():
        assert [found["parameters"][name][key] for key in ("value", "stderr")] == pytest.approx(
            [each.value, each.stderr]
        )
    assert cli("run saved --json").json == found
    assert cli("predict saved --at pressure=1e9 --json").json["predictions"]["value"] == pytest.approx([107.9], abs=0.1)
    ranking = cli(f"compare {METHANE} henry --no-mcmc --json --out ranked", LANGMUIR).json["ranking"]
    assert [each["model"] for each in ranking] == [LANGMUIR, "henry"]
    assert cli("run ranked --json").json["ranking"] == ranking
    assert cli("eval --at x=2,3 --set a=1.5 --json", "y = a*x^2").json["values"] == [6, 13.5]


def test_a_formula_joins_a_joint_fit(cli):
    joint = cli(
        f"fit langmuir {METHANE} --no-mcmc --no-budget --json --also",
        f"loading = q_max*pressure/(k + pressure)={METHANE}",
    )
    assert joint.json["parameters"]["k"]["value"] == pytest.approx(1 / joint.json["parameters"]["affinity"]["value"])


def test_any_columns_serve_as_variables():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"dose": rng.uniform(1, 9, 20), "hours (h)": rng.uniform(0, 5, 20)})
    frame["signal"] = 7 * frame.dose * np.exp(-0.4 * frame["hours (h)"])
    assert values(fitkit.fit("signal = a*dose*exp(-k*hours)", frame, **QUICK)) == pytest.approx({"a": 7, "k": 0.4})


def test_a_narrow_peak_far_from_zero_needs_no_start():
    x = np.linspace(1500, 1700, 120)
    y = 0.2 + 5 * np.exp(-(((x - 1643) / 6) ** 2)) + np.random.default_rng(0).normal(0, 0.02, x.size)
    result = fitkit.fit("y = base + height*exp(-((x - centre)/width)^2)", (x, y), **QUICK)
    assert values(result) == pytest.approx({"base": 0.2, "height": 5, "centre": 1643, "width": 6}, abs=0.05)
    assert result.verdict == "sound"


@pytest.mark.parametrize(
    ("right_side", "words"),
    [
        ("__import__('os').getcwd()", "not understood"),
        ("pressure.real*a", "not understood"),
        ("[a for a in pressure]", "not understood"),
        ("a*pressure # + b", "not understood"),
        ("2 pressure", "a \\* in every product"),
        ("a*e^pressure", "exp"),
        ("a*loading", "both sides"),
        ("a*b", "none of its names is a column"),
        ("+".join(["a*pressure"] * 100_000), "too long"),
        ("(" * 200 + "a*pressure" + ")" * 200, "too deep"),
        ("-" * 500 + "a*pressure", "too deep"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_arithmetic_is_refused(right_side, words):
    with refused("bad-expression", "model", words):
        fitkit.fit(f"loading = {right_side}", METHANE)


def test_a_tower_of_powers_overflows_at_once():
    with refused("model-failed", "model", "cannot be computed"):
        fitkit.fit("loading = a*pressure*9^9^9^9^9", METHANE)


PIECES = [*"abx019.e_ ()+-*/^=,:'\"[]\\\n\0²−", "exp(", "log", "pi", "1e999", "1j", "lambda", " if ", "True", "…"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_is_a_formula_or_a_refusal(text):
    try:
        expression = Formula(f"y = {text}").expression
    except fitkit.InputError as error:
        assert (error.code, error.field) == ("bad-expression", "model")
    else:
        assert expression(dict.fromkeys(expression.names, np.float64(0.7))).dtype == float


TREES = st.recursive(
    st.sampled_from([("a", 0.7), ("x", 1.9), ("2.5", 2.5), ("pi", np.pi)]),
    lambda inner: (
        st.builds(lambda one, two: (f"({one[0]} − {two[0]})", one[1] - two[1]), inner, inner)
        | st.builds(lambda one, two: (f"{one[0]}·{two[0]}", one[1] * two[1]), inner, inner)
        | st.builds(lambda one: (f"(-({one[0]})^2)", -(one[1] ** 2)), inner)
        | st.builds(lambda one: (f"tanh({one[0]})", np.tanh(one[1])), inner)
    ),
    max_leaves=8,
)


@given(TREES)
def test_arithmetic_that_is_written_out_reads_back(tree):
    text, value = tree
    found = Formula(f"y = {text}").expression({"a": np.float64(0.7), "x": np.float64(1.9)})
    assert found == pytest.approx(value, abs=1e-9)


LINE = {"p (bar)": [1, 2, 3, 4], "q (mmol/g)": [2.01, 3.99, 6.01, 7.99]}


@pytest.mark.parametrize("name", ["mass", "volume", "dose", "time", "current", "capacity", "z"])
def test_a_quantity_without_a_column_is_a_parameter(name):
    assert values(fitkit.fit(f"loading = {name}*pressure", LINE, **QUICK)) == pytest.approx({name: 2}, abs=0.01)


def test_a_quantity_with_a_column_is_a_variable_as_written():
    result = fitkit.fit("loading = k*pressure*dose", LINE | {"dose (kGy)": [4, 4, 4, 4]}, **QUICK)
    assert values(result) == pytest.approx({"k": 0.5}, abs=0.01)


def test_a_quantity_is_not_fitted_where_a_column_may_hold_it():
    data = LINE | {"duration (min)": [4, 4, 4, 4]}
    with refused("missing-column", "columns", "duration"):
        fitkit.fit("loading = time*pressure", data, **QUICK)
    result = fitkit.fit("loading = time*pressure", data, time="free", **QUICK)
    assert values(result) == pytest.approx({"time": 2}, abs=0.01)
    with refused("missing-column", "columns", "no column for concentration"):
        fitkit.fit("loading = k*concentration", LINE, **QUICK)
