"""Programs written against a release keep working: its names, arguments, flags, keys and pickled models."""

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
INTERFACES = {
    path.parent.name: json.loads(path.read_bytes()) for path in sorted(RELEASE.parent.glob("*/interface.json"))
}
PICKLED = json.loads((RELEASE / "pickles" / "values.json").read_bytes())


each_release = pytest.mark.parametrize("interface", INTERFACES.values(), ids=INTERFACES)


def entries_of(part):
    return [
        pytest.param(name, released, id=f"{version}-{name}")
        for version, interface in INTERFACES.items()
        for name, released in interface[part].items()
    ]


@each_release
def test_every_name_and_member_is_still_there(interface):
    assert set(interface["names"]) <= set(fitkit.__all__)
    for name, members in interface["members"].items():
        assert set(members) <= set(dir(getattr(fitkit, name)))


@pytest.mark.parametrize(("name", "released"), entries_of("functions"))
def test_a_function_takes_the_arguments_that_it_took(name, released):
    arguments = inspect.signature(operator.attrgetter(name)(fitkit)).parameters
    now = {key: each for key, each in arguments.items() if key != "self"}
    for place, (argument, kind, default) in enumerate(released):
        assert now[argument].kind.name == kind
        assert default is None or repr(now[argument].default) == default
        assert kind != "POSITIONAL_OR_KEYWORD" or list(now).index(argument) == place
    added = now.keys() - {argument for argument, _, _ in released}
    assert [each for each in added if now[each].default is inspect.Parameter.empty] == []


@pytest.mark.parametrize(("words", "released"), entries_of("flags"))
def test_a_command_takes_the_flags_that_it_took(words, released):
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    assert set(released) <= {flag for each in command.params for flag in each.opts}


@each_release
def test_a_recipe_takes_the_keys_that_it_took(write, interface):
    for key in interface["recipe_keys"]:
        with pytest.raises(fitkit.InputError, match=r"Expected|format"):
            fitkit.run(write(f"{key} = 1979-05-27", "recipe.toml"))
    with pytest.raises(fitkit.InputError, match="unknown"):
        fitkit.run(write("other = 1979-05-27", "recipe.toml"))


@each_release
def test_the_models_keep_their_parameters_and_options(cli, interface):
    now = {model["name"]: model for model in cli("models --json").json["models"]}
    for name, released in interface["models"].items():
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
