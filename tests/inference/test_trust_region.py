"""The descent, against SciPy's solvers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from fitkit.fitting.arguments import spec_from
from fitkit.fitting.build import build_problem
from fitkit.fitting.inputs import with_data_read
from fitkit.inference.descent import descend, descend_each
from fitkit.inference.objective import Objective
from fitkit.inference.quantiles import quantiles

X = np.linspace(0.5, 2, 12)


def objective_for(model, data, **arguments):
    return Objective(build_problem(with_data_read(spec_from(model=model, data=data, **arguments))))


@given(st.integers(0, 10_000))
def test_it_finds_the_optimum_on_any_face_of_the_limits(seed):
    rng = np.random.default_rng(seed)
    design = np.vander(X, 3, increasing=True)
    y = design @ rng.normal(0, 1.5, 3) + rng.normal(0, 0.1, X.size)
    objective = objective_for("y = a + b*x + c*x^2", {"x": X, "y": y}, priors=dict.fromkeys("abc", "uniform(-1, 1)"))
    exact = optimize.lsq_linear(design, y, bounds=(-1, 1), method="bvls").x
    for point, _ in descend_each(objective, list(objective.coordinates(rng.uniform(-1, 1, (4, 3))))):
        assert objective.values(point) == pytest.approx(exact, abs=1e-6)


def test_starts_end_together_where_they_would_alone_and_keep_what_is_held():
    pressure = np.geomspace(0.05, 20, 15)
    loading = pressure / (1 + pressure**0.7) ** (1 / 0.7) + np.random.default_rng(0).normal(0, 0.01, 15)
    objective = objective_for("toth", {"pressure": pressure, "loading": loading})
    starts = list(objective.starts[0] + np.random.default_rng(1).normal(0, 0.3, (3, 3)))
    for held, (point, cost) in enumerate(descend_each(objective, starts, [0, 1, 2])):
        start, others = starts[held], np.delete(np.eye(3), held, axis=0)
        theirs = optimize.least_squares(
            lambda step, start=start, others=others: objective.residuals((start + step @ others)[None])[0], [0, 0]
        )
        assert point[held] == start[held]
        assert point == pytest.approx(descend(objective, start, held)[0], abs=1e-9)
        assert cost == pytest.approx(2 * theirs.cost, rel=1e-5)


def test_a_start_that_the_model_cannot_reach_does_not_stop_the_others():
    objective = objective_for("y = log(a*x)", {"x": X, "y": np.log(3 * X) + 0.01 * np.cos(9 * X)})
    (_, lost), (point, _) = descend_each(objective, list(objective.coordinates(np.array([[-1.0], [40.0]]))))
    assert lost == np.inf
    assert objective.values(point) == pytest.approx(3 * np.exp(np.mean(0.01 * np.cos(9 * X))))


@given(st.integers(1, 50), st.lists(st.floats(0, 1), min_size=1, max_size=3))
def test_quantiles_are_those_of_numpy(count, shares):
    values = np.random.default_rng(count).normal(size=(count, 3))
    values[0, 2] = np.nan
    np.testing.assert_allclose(quantiles(values, shares), np.quantile(values, shares, axis=0), atol=1e-12)
