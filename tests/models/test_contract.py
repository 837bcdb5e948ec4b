"""What every registered model promises."""

import pickle

import lmfit
import numpy as np
import pandas as pd
import pytest

import fitkit
from fitkit.data.quantities import QUANTITIES
from fitkit.models.registry import declarations


class Experiment:
    """A model's own example, at parameters away from the typical ones that are its defaults."""

    def __init__(self, name):
        self.name, self.kind = name, declarations()[name]
        example = self.kind.example
        self.settings, self.noise = dict(example.settings), example.noise
        self.model = fitkit.get_model(name, **self.settings)
        self.x = {quantity: np.array(values) for quantity, values in example.x.items()}
        typical = {key: example.values.get(key, par.value) for key, par in self.model.make_params().items() if par.vary}
        self.truth = {key: value * (1.13 if index % 2 else 0.88) for index, (key, value) in enumerate(typical.items())}
        self.exact = self.model.eval(**self.x, **self.truth)
        self.y = self.exact + np.random.default_rng(7).normal(0, self.noise, self.exact.size)

    def frame(self):
        output = self.model.func.declaration.output.name
        columns = {**self.x, output: self.y, f"u_{output}": self.noise}
        units = {name: QUANTITIES[name.removeprefix("u_")].unit for name in columns}
        return pd.DataFrame({f"{name} ({units[name]})" if units[name] else name: columns[name] for name in columns})


@pytest.fixture(params=declarations())
def experiment(request):
    return Experiment(request.param)


@pytest.mark.thorough
def test_recovers_known_parameters_with_no_start(experiment):
    result = fitkit.fit(experiment.name, experiment.frame(), **experiment.settings)
    assert result.converged
    assert not {"misfit", "not-identified", "at-bound", "multimodal"} & {flag.code for flag in result.warnings}
    for name, truth in experiment.truth.items():
        estimate = result.parameters[name]
        assert abs(estimate.value - truth) < 3.5 * estimate.stderr < 0.5 * abs(truth)
        assert estimate.median == pytest.approx(estimate.value, abs=0.3 * estimate.stderr)
        assert estimate.sd == pytest.approx(estimate.stderr, rel=0.1)
        assert estimate.ess >= 1000
        assert estimate.rhat < 1.01


@pytest.mark.thorough
def test_lmfit_alone_finds_the_same_optimum(experiment):
    model, weights = experiment.model, np.full(experiment.y.size, 1 / experiment.noise)
    ours = fitkit.fit(model, experiment.frame(), mcmc=False)
    guessed = model.guess(experiment.y, **experiment.x)
    assert isinstance(model, lmfit.Model)
    for params in (guessed, None):
        theirs = model.fit(experiment.y, params, weights=weights, scale_covar=False, **experiment.x)
        for name in experiment.truth:
            estimate = ours.parameters[name]
            assert theirs.params[name].value == pytest.approx(estimate.value, abs=0.01 * estimate.stderr)
            assert theirs.params[name].stderr == pytest.approx(estimate.stderr, rel=0.01)


@pytest.mark.thorough
def test_prefixes_sums_and_pickling(experiment):
    first, second = (fitkit.get_model(experiment.name, prefix=prefix, **experiment.settings) for prefix in ("a_", "b_"))
    total = pickle.loads(pickle.dumps(first + second))
    params = total.make_params(**{prefix + name: v for prefix in ("a_", "b_") for name, v in experiment.truth.items()})
    np.testing.assert_allclose(total.eval(params, **experiment.x), 2 * experiment.exact, rtol=1e-12)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(first)).eval(params, **experiment.x), experiment.exact)
    assert set(total.guess(2 * experiment.y, **experiment.x)) == set(params)


def test_one_call_serves_a_batch_of_parameter_sets(experiment):
    factors = np.array([[0.95], [1.0], [1.05]])
    batch = experiment.model.eval(**experiment.x, **{name: v * factors for name, v in experiment.truth.items()})
    for row, factor in zip(batch, factors[:, 0], strict=True):
        single = experiment.model.eval(**experiment.x, **{name: v * factor for name, v in experiment.truth.items()})
        np.testing.assert_allclose(row, single, rtol=experiment.kind.precision)


def test_evaluate_agrees_with_the_model(experiment):
    evaluation = fitkit.evaluate(experiment.name, experiment.x, **experiment.settings, **experiment.truth)
    np.testing.assert_allclose(evaluation.values, experiment.exact, rtol=1e-6)


def test_it_explains_itself(experiment, cli):
    shown = cli(f"models {experiment.name}")
    assert shown.status == 0
    assert experiment.kind.citations
    assert all(name in shown.out for name in experiment.truth)
    assert experiment.name in cli("models").out
