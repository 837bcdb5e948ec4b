"""`fitkit.fit` takes values as values, and speaks Python."""

import inspect
import pickle
import re

import lmfit
import numpy as np
import pandas as pd
import pytest
from helpers import codes, refused, values
from scipy import stats

import fitkit
from fitkit.data import document
from fitkit.models.adsorption.langmuir import Langmuir

QUICK = {"mcmc": False, "budget": False}
X = np.geomspace(0.1, 40, 12)
U = np.linspace(0.01, 0.04, 12)
Y = 3 * X / (2 + X) + U * np.random.default_rng(0).normal(size=12)
FRAME = pd.DataFrame({"pressure": X, "loading": Y, "u_loading": U})


@pytest.mark.parametrize("name", [name for name in fitkit.__all__ if inspect.isfunction(getattr(fitkit, name))])
def test_help_explains_every_argument(name):
    function = getattr(fitkit, name)
    arguments = set(inspect.signature(function).parameters)
    explained = re.findall(r"(?m)^ {8}\**([\w, ]+): \S", function.__doc__)
    assert len(arguments) == 1 or arguments <= set(re.findall(r"\w+", " ".join(explained)))


@pytest.mark.parametrize(
    ("data", "arguments"),
    [
        ({"x": X, "y": Y}, {"errors": {"y": U}}),
        ({"pressure": list(X), "loading": list(Y)}, {"errors": {"loading": list(U)}}),
        ((X, Y, U), {}),
        (np.column_stack([X, Y, U]), {}),
        (FRAME[["pressure", "loading"]], {"errors": {"loading": FRAME.u_loading}}),
    ],
)
def test_arrays_fit_as_a_table_does_and_their_recipe_repeats_it(data, arguments, tmp_path):
    result, expected = fitkit.fit("langmuir", data, **arguments, **QUICK), fitkit.fit("langmuir", FRAME, **QUICK)
    assert values(result, "stderr") == pytest.approx(values(expected, "stderr"), rel=1e-9)
    result.save(tmp_path)
    assert values(fitkit.run(tmp_path), "stderr") == values(result, "stderr")


def test_arrays_are_in_the_standard_units_unless_told():
    table = fitkit.load("argon_second_virial")
    t, b = table["temperature"], table["second_virial"]
    expected = values(fitkit.fit("lj-virial", (t, b), **QUICK))
    assert expected["sigma"] == pytest.approx(3.4, abs=0.4)
    told = fitkit.fit("lj-virial", {"x": t - 273.15, "y": b / 1000}, units={"x": "°C", "y": "L/mol"}, **QUICK)
    assert values(told) == pytest.approx(expected, rel=1e-6)
    named = fitkit.fit("lj-virial", {"temperature": t, "second_virial": b}, **QUICK)
    assert (values(named), "assumed-unit" in codes(named)) == (pytest.approx(expected), True)


def test_rows_are_chosen_in_the_call_and_an_array_of_errors_follows_them():
    frame = pd.concat([FRAME.assign(run=1), FRAME.assign(run=2, loading=2 * Y)]).drop(columns="u_loading")
    chosen = {"where": {"run": 1}, "ranges": {"pressure": (0.3, None)}}
    expected = values(fitkit.fit("langmuir", FRAME[X >= 0.3], **QUICK), "stderr")
    for errors in (np.tile(U, 2), U[X >= 0.3]):
        assert (
            values(fitkit.fit("langmuir", frame, errors={"loading": errors}, **chosen, **QUICK), "stderr") == expected
        )
    with refused("bad-value", "errors", "5 values"):
        fitkit.fit("langmuir", frame, errors={"loading": U[:5]}, **chosen)


@pytest.mark.parametrize(
    "prior",
    [
        stats.norm(2.9, 0.02),
        stats.gamma(9, 2.8, 0.01),
        stats.laplace(2.95, 0.01),
        stats.uniform(2.9, 0.1),
        stats.truncnorm(-1, 2, 2.95, 0.02),
        stats.rv_histogram(([1, 3, 2], [2.9, 2.97, 3.0, 3.1]), density=True),
    ],
)
def test_a_scipy_prior_gives_the_posterior_of_quadrature(prior):
    result = fitkit.fit("langmuir", FRAME, affinity=0.5, priors={"q_max": prior}, noise="stated", budget=False)
    grid = np.linspace(2.8, 3.15, 20_001)
    density = prior.pdf(grid) * np.exp(-0.5 * (((np.outer(grid, X / (2 + X)) - Y) / U) ** 2).sum(axis=1))
    exact = np.interp([0.025, 0.5, 0.975], np.cumsum(density) / density.sum(), grid)
    found = result.parameters["q_max"]
    assert [found.interval95[0], found.median, found.interval95[1]] == pytest.approx(exact, abs=0.15 * found.sd)


def test_a_scipy_prior_is_saved_in_the_recipe(tmp_path):
    result = fitkit.fit("langmuir", FRAME, priors={"q_max": stats.gamma(a=9, scale=1 / 3)}, budget=False)
    result.save(tmp_path)
    assert fitkit.run(tmp_path).parameters == result.parameters


@pytest.mark.parametrize(
    ("arguments", "code", "field", "words"),
    [
        ({"ranges": {"pressure": (50, 60)}}, "no-rows", "ranges", re.escape('ranges={"pressure": "50:60"}')),
        ({"where": {"run": 1}}, "missing-column", "where", "where="),
        ({"priors": {"qmax": "normal(3, 1)"}}, "unknown-name", "priors", "q_max"),
        ({"priors": {"q_max": stats.poisson(3)}}, "bad-value", "priors", "not understood"),
        ({"priors": "normal(3, 1)"}, "wrong-type", "priors", "dict"),
        ({"qmax": 3}, "unknown-name", "settings", "q_max"),
        ({"seed": 1.5}, "wrong-type", "seed", "whole"),
        ({"mcmc": "no"}, "wrong-type", "mcmc", "True or False"),
        ({"likelihood": "cauchy"}, "bad-value", "likelihood", "student"),
        ({"progress": "yes"}, "wrong-type", "progress", "function"),
    ],
)
def test_a_refusal_has_a_code_and_a_field_and_names_no_flag(arguments, code, field, words):
    with refused(code, field, f"^(?!.*--[a-z]).*{words}"):
        fitkit.fit("langmuir", FRAME, **arguments)


def test_a_refusal_pickles():
    with pytest.raises(fitkit.InputError) as caught:
        fitkit.fit("langmuir", FRAME, ranges={"pressure": (50, 60)})
    again = pickle.loads(pickle.dumps(caught.value))
    assert (str(again), again.code, again.field, again.cure) == (str(caught.value), "no-rows", "ranges", "Widen it.")


def test_a_warning_is_worded_for_whoever_reads_it(argon, cli):
    assert ("ranges=" in repr(argon), "--" in "".join(each.message for each in argon.warnings)) == (True, False)
    assert cli("fit lj-virial argon_second_virial --no-mcmc --out argon").out.count("--range") == 1
    assert "--range" not in repr(fitkit.open_result("argon"))


def test_the_verdict_is_an_attribute_and_a_key(argon):
    results = (
        fitkit.fit("langmuir", FRAME, **QUICK),
        argon,
        fitkit.fit("langmuir", (X, X + U), **QUICK),
    )
    assert [each.verdict for each in results] == ["sound", "caution", "do-not-quote"]
    assert [each.to_dict()["verdict"] for each in results] == [each.verdict for each in results]


def test_progress_counts_up_in_each_stage():
    calls = []
    fitkit.fit("langmuir", FRAME, cross_check=True, progress=lambda *call: calls.append(call))
    stages = list(dict.fromkeys(stage for stage, _, _ in calls))
    assert stages == ["least squares", "sampling", "bootstrap", "budget", "rival models"]
    for stage in stages:
        done, totals = np.array([call[1:] for call in calls if call[0] == stage]).T
        assert (np.diff(done) >= 0).all()
        assert (done <= totals).all()


@pytest.mark.parametrize("stage", ["least squares", "sampling", "budget", "rival models"])
@pytest.mark.parametrize("kind", [KeyboardInterrupt, ValueError, fitkit.InputError])
def test_an_exception_in_the_callback_ends_the_fit_and_passes_through(stage, kind):
    stop, stages = kind("enough"), []

    def cancel(current, done, total):
        stages.append(current)
        if current == stage:
            raise stop

    with pytest.raises(kind) as caught:
        fitkit.fit("langmuir", FRAME, progress=cancel, mcmc=stage == "sampling")
    assert (caught.value is stop, stages.count(stage), stages[-1]) == (True, 1, stage)


@pytest.mark.parametrize(
    "model", ["langmuir", "loading = a*pressure/(b + pressure)", lmfit.Model(lambda pressure, a: a * pressure**0.3)]
)
def test_a_result_pickles_whole(model):
    result = fitkit.fit(model, FRAME, budget=False)
    again = pickle.loads(pickle.dumps(result))
    assert again.to_dict() == result.to_dict()
    assert again.samples.equals(result.samples)
    assert again.predict({"pressure": [3, 80]}).equals(result.predict({"pressure": [3, 80]}))


def test_studies_and_simulations_pickle_too():
    for result in (fitkit.compare(FRAME, ["henry", "langmuir"], mcmc=False), fitkit.run("santos_table_1")):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_a_fit_reads_its_data_and_binds_its_model_once(monkeypatch, write):
    counts = {"read": 0, "bound": 0}

    def counted(name, function):
        def call(*arguments):
            counts[name] += 1
            return function(*arguments)

        return call

    monkeypatch.setattr(document, "read_tables", counted("read", document.read_tables))
    monkeypatch.setattr(Langmuir, "__init__", counted("bound", Langmuir.__init__))
    result = fitkit.fit("langmuir", write(FRAME.to_csv(index=False)), cross_check=True)
    result.predict({"pressure": 3})
    assert len(result.to_dict()["budget"]["variations"]) == 4
    assert counts == {"read": 1, "bound": 1}
