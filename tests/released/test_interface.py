"""Programs written against release 0.1.0 keep working: its names, arguments, flags, keys and pickled models."""

import inspect
import json
import operator
import pickle
from pathlib import Path

import numpy as np
import pytest
import typer

import fitkit
from fitkit.cli.main import app

RELEASE = Path(__file__).parent / "0.1.0"
INTERFACE = json.loads((RELEASE / "interface.json").read_bytes())
PICKLED = json.loads((RELEASE / "pickles" / "values.json").read_bytes())


def test_every_name_and_member_is_still_there():
    assert set(INTERFACE["names"]) <= set(fitkit.__all__)
    for name, members in INTERFACE["members"].items():
        assert set(members) <= set(dir(getattr(fitkit, name)))


@pytest.mark.parametrize("name", INTERFACE["functions"])
def test_a_function_takes_the_arguments_that_it_took(name):
    arguments = inspect.signature(operator.attrgetter(name)(fitkit)).parameters
    now = {key: each for key, each in arguments.items() if key != "self"}
    for place, (argument, kind, default) in enumerate(INTERFACE["functions"][name]):
        assert now[argument].kind.name == kind
        assert default is None or repr(now[argument].default) == default
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now).index(argument) == place
    added = now.keys() - {argument for argument, _, _ in INTERFACE["functions"][name]}
    assert [each for each in added if now[each].default is inspect.Parameter.empty] == []


@pytest.mark.parametrize("words", INTERFACE["flags"])
def test_a_command_takes_the_flags_that_it_took(words):
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    assert set(INTERFACE["flags"][words]) <= {flag for each in command.params for flag in each.opts}


def test_a_recipe_takes_the_keys_that_it_took(write):
    for key in INTERFACE["recipe_keys"]:
        with pytest.raises(fitkit.InputError, match=r"Expected|format"):
            fitkit.run(write(f"{key} = 1979-05-27", "recipe.toml"))
    with pytest.raises(fitkit.InputError, match="unknown"):
        fitkit.run(write("other = 1979-05-27", "recipe.toml"))


def test_the_models_keep_their_parameters_and_options(cli):
    now = {model["name"]: model for model in cli("models --json").json["models"]}
    for name, released in INTERFACE["models"].items():
        for part, names in released.items():
            assert set(names) <= set(now[name][part])


@pytest.mark.parametrize("name", PICKLED)
def test_a_pickled_model_gives_the_values_that_it_gave(name):
    case = PICKLED[name]
    model = pickle.loads((RELEASE / "pickles" / f"{name}.pickle").read_bytes())
    x = {variable: np.array(values) for variable, values in case["x"].items()}
    for each in (model, pickle.loads(pickle.dumps(model))):
        np.testing.assert_allclose(each.eval(each.make_params(**case["parameters"]), **x), case["values"], rtol=1e-6)


@pytest.mark.parametrize("name", ["langmuir", "held-parameter", "prefixed-sum"])
def test_a_pickled_model_can_be_fitted(name):
    model = pickle.loads((RELEASE / "pickles" / f"{name}.pickle").read_bytes())
    pressure = np.geomspace(0.05, 20, 12)
    loading = 3 * 2 * pressure / (1 + 2 * pressure) + 0.1 * pressure * (name == "prefixed-sum")
    affinity = "a_affinity" if name == "prefixed-sum" else "affinity"
    assert model.fit(loading, pressure=pressure).params[affinity].value == pytest.approx(2, rel=1e-5)
    result = fitkit.fit(model, {"pressure": pressure, "loading": loading}, mcmc=False)
    assert result.parameters[affinity].value == pytest.approx(2, rel=1e-5)
