"""What to measure next, on simulated data."""

import numpy as np
import pytest
from helpers import message, refused

import fitkit

QUICK = {"mcmc": False, "budget": False}
P = np.linspace(2, 30, 10)


def langmuir(pressure):
    return 3 * pressure / (20 + pressure)


def isotherm(pressure=P, loading=None):
    loading = langmuir(P) + np.random.default_rng(1).normal(0, 0.01, P.size) if loading is None else loading
    return {"p (kPa)": pressure, "q (mol/kg)": loading, "u_q": 0.01}


def test_for_a_line_it_is_the_farthest_point_and_the_ratio_is_exact():
    result = fitkit.fit("henry", isotherm(P, 0.1 * P + 0.01 * (-1) ** np.arange(10)), **QUICK)
    found = result.suggest("henry_constant", {"pressure": "0:80kPa"})
    assert found["pressure"][0] == 80
    assert found["uncertainty_ratio"].to_numpy() == pytest.approx(np.sqrt(P @ P / (P @ P + found["pressure"] ** 2)))
    assert found["uncertainty_ratio"].is_monotonic_increasing
    assert result.suggest("henry_constant")["pressure"][0] == 30


@pytest.mark.parametrize("name", ["q_max", "affinity", "henry_constant"])
def test_a_point_measured_there_narrows_the_error_as_it_said_and_no_other_does_better(name):
    data = isotherm()
    result = fitkit.fit("langmuir", data, **QUICK)

    def ratio_with(pressure):
        loading = result.predict({"pressure": pressure})["value"]
        after = fitkit.fit(
            "langmuir", isotherm(np.append(P, pressure), np.append(data["q (mol/kg)"], loading)), **QUICK
        )
        errors = [(each.parameters | each.derived)[name].quote.uncertainty for each in (after, result)]
        return errors[0] / errors[1]

    best = result.suggest(name, {"pressure": ("1kPa", "60kPa")}).iloc[0]
    assert ratio_with(best["pressure"]) == pytest.approx(best["uncertainty_ratio"], rel=1e-3)
    assert min(map(ratio_with, (1, 4, 10, 25, 60))) > best["uncertainty_ratio"] - 1e-3


@pytest.mark.thorough
def test_with_a_discrepancy_it_holds_on_average():
    rng, pressure, said, found = np.random.default_rng(0), np.linspace(2, 60, 25), [], []
    for _ in range(20):
        phase = rng.uniform(0, 2 * np.pi)
        noise = rng.normal(0, 0.003, 26)

        def measured(at, phase=phase, noise=noise):
            return {"p (kPa)": at, "q (mol/kg)": langmuir(at) + 0.02 * np.sin(at / 10 + phase) + noise[: at.size]}

        before = fitkit.fit("langmuir", measured(pressure), **QUICK)
        best = before.suggest("q_max", {"pressure": "2:120kPa"}).iloc[0]
        after = fitkit.fit("langmuir", measured(np.append(pressure, best["pressure"])), **QUICK)
        said.append(best["uncertainty_ratio"])
        found.append(after.parameters["q_max"].quote.uncertainty / before.parameters["q_max"].quote.uncertainty)
    assert np.mean(said) < 0.9
    assert np.mean(found) == pytest.approx(np.mean(said), abs=0.15)


def test_not_identified_points_to_it_and_it_finds_what_is_missing(cli, write):
    path = write("p (kPa),q (mol/kg)\n" + "".join(f"5,{value}\n" for value in (1, 1.1, 0.9, 1, 1.05)))
    assert "'fitkit suggest DIR --for q_max'" in " ".join(cli(f"fit langmuir {path} --no-mcmc --out saved").out.split())
    assert 'result.suggest("q_max")' in message(fitkit.fit("langmuir", path, **QUICK), "not-identified")
    found = cli("suggest saved --for q_max --range pressure=1:500kPa --json").json
    assert found["suggestions"][0]["at"]["pressure"] > 100
    assert found["suggestions"][0]["uncertainty_ratio"] < 0.2
    assert (found["units"], found["warnings"]) == ({"pressure": "kPa"}, [])
    assert "pressure 500 kPa" in cli("suggest saved --for q_max --range pressure=1:500kPa").out


def test_a_bare_range_is_in_the_standard_unit_and_says_so():
    found = fitkit.fit("langmuir", isotherm(), **QUICK).suggest("q_max", {"pressure": (None, 0.2)})
    assert found["pressure"][0] == pytest.approx(200)
    assert [each.code for each in found.attrs["warnings"]] == ["assumed-unit"]


def test_it_keeps_to_where_the_model_holds():
    result = fitkit.fit(
        "debye-huckel", "activity_hamer_wu", where={"salt": "NaCl"}, ranges={"molality": (0, 0.05)}, **QUICK
    )
    best = result.suggest("diameter", {"molality": (0, 6)})["molality"][0]
    assert 0.05 < best < 6
    assert "outside-validity" not in [each.code for each in result.predict({"molality": best}).attrs["warnings"]]


def test_a_joint_fit_of_sets_with_different_variables(cli):
    cli("fit lj-virial argon_second_virial --also lj-fluid=argon_pvt_computed --no-mcmc --no-budget --out saved")
    for name, variables in (("set1", {"temperature"}), ("set2", {"temperature", "pressure"})):
        best = cli(f"suggest saved --for sigma --set-name {name} --json").json["suggestions"][0]
        assert (best["set"], set(best["at"])) == (name, variables)
    assert len(cli("suggest saved --for sigma --json").json["suggestions"]) == 5


@pytest.mark.parametrize(
    ("arguments", "code", "field", "words"),
    [
        ({"quantity": "qmax"}, "unknown-name", "quantity", "Did you mean 'q_max'"),
        ({"ranges": {"temperature": (1, 2)}}, "unknown-name", "ranges", "a function of pressure"),
        ({"ranges": {"pressure": "9:1kPa"}}, "bad-value", "ranges", "down to"),
        ({"ranges": {"pressure": "-9:1kPa"}}, "bad-value", "ranges", "impossible"),
        ({"set_name": "other"}, "unknown-name", "set_name", "no such set"),
    ],
)
def test_refusals(arguments, code, field, words):
    with refused(code, field, words):
        fitkit.fit("langmuir", isotherm(), **QUICK).suggest(**{"quantity": "q_max"} | arguments)
