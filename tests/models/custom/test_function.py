"""A user's own function or Declaration gets all that fitkit's models get."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import codes, refused, values
from hypothesis import given, settings
from hypothesis import strategies as st

import fitkit
from fitkit.data.quantities import QUANTITIES

QUICK = {"mcmc": False, "budget": False}
METHANE = "langmuir_methane_mica"


def declare_langmuir(name="mine"):
    @fitkit.model(name, predicts="loading", positive=("q_max", "affinity"))
    def mine(pressure, q_max, affinity):
        """Langmuir's isotherm again."""
        return q_max * affinity * pressure / (1 + affinity * pressure)

    return mine


def test_it_gives_what_the_built_in_model_gives(cli, tmp_path):
    function = declare_langmuir()
    ours, theirs = fitkit.fit("langmuir", METHANE), fitkit.fit("mine", METHANE)
    for key in ("value", "stderr"):
        assert values(theirs, key) == pytest.approx(values(ours, key), rel=1e-6)
    for name, each in ours.parameters.items():
        assert theirs.parameters[name].interval95 == pytest.approx(each.interval95, abs=0.25 * each.sd)
    shifts = [result.to_dict()["budget"]["variations"][0]["shifts"]["q_max"]["shift"] for result in (ours, theirs)]
    assert shifts[1] == pytest.approx(shifts[0], rel=0.01)
    assert theirs.predict({"pressure": 50}).stderr[0] == pytest.approx(ours.predict({"pressure": 50}).stderr[0])
    theirs.save(tmp_path / "saved")
    assert fitkit.run(tmp_path / "saved").to_dict() == theirs.to_dict()
    assert values(fitkit.fit(function, METHANE, **QUICK)) == values(theirs)
    assert fitkit.evaluate("mine", {"pressure": 2}, q_max=3, affinity=0.5).values == [function(2, 3, 0.5)] == [1.5]
    assert "Langmuir's isotherm again" in cli("models").out


def test_it_is_an_lmfit_model_and_a_rival():
    declare_langmuir()
    data = fitkit.load(METHANE).to_frame().to_numpy()[:, :2].astype(float)
    found = fitkit.get_model("mine").fit(data[:, 1], pressure=data[:, 0]).params["q_max"].value
    assert found == pytest.approx(values(fitkit.fit("langmuir", METHANE, **QUICK))["q_max"], rel=1e-5)
    rival = fitkit.fit("langmuir", METHANE, mcmc=False, rivals=["mine"]).to_dict()["budget"]["variations"][-1]
    assert (rival["label"], rival["shifts"]["q_max"]["shift"]) == ("mine", pytest.approx(0, abs=0.01))


@settings(max_examples=12)
@given(st.integers(-12, 9), st.integers(-12, 9))
def test_it_needs_no_start_at_any_scale(x_power, y_power):
    @fitkit.model("jovanovic", predicts="loading", positive=("q_max", "affinity"))
    def jovanovic(pressure, q_max, affinity):
        return q_max * (1 - np.exp(-affinity * pressure))

    pressure, truth = (
        np.geomspace(0.05, 5, 12) * 10.0**x_power,
        {"q_max": 3 * 10.0**y_power, "affinity": 10.0**-x_power},
    )
    loading = jovanovic(pressure, **truth) * (1 + 1e-4 * np.random.default_rng(0).normal(size=12))
    assert values(fitkit.fit("jovanovic", (pressure, loading), **QUICK)) == pytest.approx(truth, rel=1e-3, abs=0)


def test_a_function_that_takes_no_batch_of_parameters():
    @fitkit.model("plain", predicts="loading", positive="q_max")
    def plain(pressure, q_max, log_affinity):
        affinity = math.exp(min(log_affinity, 500))
        return [q_max * affinity * p / (1 + affinity * p) for p in pressure]

    expected = values(fitkit.fit("langmuir", METHANE, **QUICK))
    assert values(fitkit.fit("plain", METHANE, **QUICK))["q_max"] == pytest.approx(expected["q_max"], rel=1e-6)


def test_units_a_condition_and_a_default():
    @fitkit.model("second", predicts="density", units={"pressure": "bar", "b": "L/mol"})
    def second(pressure, temperature, b, gas_constant=0.083144626):
        return pressure / (gas_constant * temperature + b * pressure)

    bar = np.linspace(5, 50, 8)
    frame = pd.DataFrame({"p (kPa)": 100 * bar, "rho (mol/m3)": 1000 * second(bar, 300, -0.015)})
    result = fitkit.fit("second", frame, temperature="26.85 °C", **QUICK)
    assert values(result) == pytest.approx({"b": -0.015, "gas_constant": 0.083144626})
    assert (result.parameters["b"].unit, result.parameters["gas_constant"].fixed) == ("L/mol", True)
    assert values(fitkit.fit("second", frame.assign(T_K=300), **QUICK))["b"] == pytest.approx(-0.015)
    with refused("missing-value", "settings", "needs the temperature"):
        fitkit.fit("second", frame)


def test_a_declaration_brings_its_own_quantity_plot_and_warning(tmp_path):
    @fitkit.register
    class Andrade(fitkit.Declaration):
        """Andrade's equation."""

        name = "andrade"
        quantities = (fitkit.Quantity("fluidity", "fluidity", "1/(mPa s)", ("flow",), sign="positive"),)
        forms = (fitkit.Form(("temperature",), "fluidity"),)
        options = (fitkit.Option("melting_point", "below it there is no liquid", default=273.15, unit="K"),)

        def parameters(self):
            return fitkit.Parameter("limit", unit="1/(mPa s)", log_prior=True), fitkit.Parameter("barrier", unit="K")

        def function(self, x, p):
            return p["limit"] * np.exp(-p["barrier"] / x["temperature"])

        def derived(self):
            return (fitkit.Derived("energy", "of activation", "J/mol", lambda p: 8.314 * p["barrier"]),)

        def review(self, situation):
            if (situation.x["temperature"] < self.setting("melting_point")).any():
                yield fitkit.Notice.of("supercooled", "Some points are below the melting point.")

        def diagrams(self, situation):
            t = situation.x["temperature"]
            line = fitkit.Trace("fit", 1 / t, lambda p: np.log(self.function({"temperature": t}, p)))
            points = fitkit.Trace("fit", 1 / t, np.log(situation.fit.y))
            yield fitkit.Diagram("arrhenius", "Its Arrhenius plot.", "1/T (1/K)", "ln fluidity", (points, line))

    t = np.linspace(270, 350, 9)
    per_pascal = 1000 * 400 * np.exp(-1800 / t) + np.random.default_rng(0).normal(0, 1, 9)
    result = fitkit.fit("andrade", pd.DataFrame({"t (°C)": t - 273.15, "flow (1/(Pa s))": per_pascal}))
    assert values(result) == pytest.approx({"limit": 400, "barrier": 1800}, rel=0.01)
    assert result.derived["energy"].sd == pytest.approx(8.314 * result.parameters["barrier"].sd)
    assert (codes(result), result.verdict) == ({"supercooled"}, "caution")
    result.save(tmp_path)
    assert (tmp_path / "arrhenius.png").is_file()
    assert "Its Arrhenius plot." in (tmp_path / "report.html").read_text("utf-8")
    assert "arrhenius" in fitkit.open_result(tmp_path).figures()


@pytest.mark.parametrize(
    ("name", "arguments", "field", "words"),
    [
        ("langmuir", {}, None, "one of fitkit's own"),
        ("a,b", {}, None, "cannot be named"),
        ("mine", {"positive": ("qmax",)}, "positive", "Did you mean 'q_max'"),
        ("mine", {"predicts": "pressure"}, None, "which it predicts"),
    ],
)
def test_a_faulty_declaration_is_refused(name, arguments, field, words):
    with refused("bad-model", field, words):
        fitkit.model(name, **{"predicts": "loading"} | arguments)(lambda pressure, q_max: q_max * pressure)


def test_a_function_that_fails_is_named():
    fitkit.model("broken", predicts="loading")(lambda pressure, a: a * pressure.nothing)
    with refused("model-failed", "model", "broken failed, with AttributeError"):
        fitkit.fit("broken", METHANE)


@pytest.mark.parametrize(("name", "header"), [("mass", "mass (kg)"), ("time", "time (min)")])
def test_a_later_quantity_is_a_parameter_unless_the_data_have_it(name, header):
    functions = {
        "mass": lambda pressure, mass, offset: mass * pressure + offset,
        "time": lambda pressure, time, offset: time * pressure + offset,
    }
    fitkit.model("own-line", predicts="loading", positive=(name,))(functions[name])
    line = {"p (bar)": [1, 2, 3, 4], "q (mmol/g)": [3.01, 4.99, 7.01, 8.99]}
    without = fitkit.fit("own-line", line, mcmc=False, budget=False)
    assert values(without) == pytest.approx({name: 2, "offset": 1}, abs=0.02)
    with_column = fitkit.fit("own-line", line | {header: [1, 1, 1, 1]}, mcmc=False, budget=False)
    assert values(with_column) == pytest.approx({"offset": 3.5}, abs=0.02)


def test_the_first_argument_is_the_variable_where_no_quantity_has_a_column():
    fitkit.model("own-slope", predicts="y")(lambda size, current: current * size)
    result = fitkit.fit("own-slope", {"size": [1, 2, 3], "y": [2.01, 3.99, 6.0]}, mcmc=False, budget=False)
    assert values(result) == pytest.approx({"current": 2}, abs=0.01)


def test_a_model_may_bring_its_own_mass(monkeypatch):
    monkeypatch.setitem(QUANTITIES, "mass", QUANTITIES["mass"])
    mass = fitkit.Quantity("mass", "mass", "kg", ("payload",))
    fitkit.model("spring", predicts="stretch", variables=(mass,))(lambda mass, k: k * mass)
    result = fitkit.fit("spring", {"Payload (g)": [1000, 2000, 3000], "stretch": [2.01, 3.99, 6.0]}, mcmc=False)
    assert values(result) == pytest.approx({"k": 2}, abs=0.01)
