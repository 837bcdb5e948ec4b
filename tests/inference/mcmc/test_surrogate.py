"""Sampling on a surrogate, against posteriors that are known exactly."""

import numpy as np
import pytest
from distributions import assert_distributed_as
from scipy import integrate, stats

import fitkit
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.mcmc.sampler import CORRECTED_STEPS, KEPT_STEPS, sample

UNIT = Mixture(np.ones(1), np.zeros((1, 1)), np.ones((1, 1, 1)))


def normal(points):
    return -0.5 * points[:, 0] ** 2


def test_the_error_of_a_surrogate_is_corrected():
    def tilted(points):
        return normal(points) + 0.7 * np.tanh(points[:, 0])

    chains = sample(normal, UNIT, 0, 5000, surrogate=tilted)
    assert chains.converged
    assert chains.points.shape[1] == CORRECTED_STEPS
    assert_distributed_as(chains.points, stats.norm.cdf, chains.ess)
    assert chains.log_density.ravel() == pytest.approx(normal(chains.points.reshape(-1, 1)))


def test_a_surrogate_that_is_right_spares_the_true_density_and_loses_no_samples():
    def counted(points):
        calls.append(len(points))
        return normal(points)

    calls = []
    chains = sample(counted, UNIT, 0, 5000, surrogate=normal)
    assert np.array_equal(chains.points, sample(normal, UNIT, 0, 5000).points)
    assert sum(calls) < 1200


@pytest.mark.parametrize(
    "surrogate",
    [lambda points: normal(points - 3), lambda points: np.where(points[:, 0] > 1, -np.inf, normal(points))],
    ids=["elsewhere", "blind to one tail"],
)
def test_a_poor_surrogate_is_not_used(surrogate):
    chains = sample(normal, UNIT, 0, 5000, surrogate=surrogate)
    assert np.array_equal(chains.points, sample(normal, UNIT, 0, 5000).points)


def test_the_true_density_takes_over_where_a_short_run_does_not_converge():
    def rough(points):
        """It is right where the walkers start, and has a false peak that they find later."""
        calls.append(None)
        return normal(points) + (len(calls) > 1) * 12 * np.exp(-50 * (points[:, 0] - 1) ** 2)

    calls = []
    chains = sample(normal, UNIT, 0, 5000, surrogate=rough)
    assert chains.converged
    assert chains.points.shape[1] == KEPT_STEPS
    assert_distributed_as(chains.points, stats.norm.cdf, chains.ess)


@pytest.mark.parametrize("likelihood", ["normal", "student(4)"])
def test_a_skewed_posterior_from_many_points_matches_quadrature(likelihood):
    rng = np.random.default_rng(3)
    pressure = rng.uniform(0.5, 5, 3000)
    loading = pressure / (1 + pressure) + rng.normal(0, 1, pressure.size)
    data = {"pressure": pressure, "loading": loading, "u_loading": 1.0}
    result = fitkit.fit("langmuir", data, q_max=1, likelihood=likelihood, noise="stated", budget=False)
    grid = np.linspace(0.4, 2.5, 600)
    activity, errors = np.outer(grid, pressure), stats.norm if likelihood == "normal" else stats.t(4)
    logs = errors.logpdf(activity / (1 + activity) - loading).sum(axis=1) - np.log(grid)
    cumulative = integrate.cumulative_trapezoid(np.exp(logs - logs.max()), grid, initial=0)
    assert result.converged
    ess = result.parameters["affinity"].ess
    assert ess > 9000
    assert_distributed_as(result.samples.affinity, lambda x: np.interp(x, grid, cumulative / cumulative[-1]), ess)


def test_a_line_through_many_points_of_unknown_noise():
    rng = np.random.default_rng(4)
    x = rng.uniform(1, 2, 2000)
    y = 3 + 2 * x + rng.normal(0, 0.1, x.size)
    result, line = fitkit.fit("y = a + b*x", {"x": x, "y": y}, budget=False), stats.linregress(x, y)
    assert result.parameters["b"].ess > 9000
    exact = stats.t(x.size - 2, line.slope, line.stderr)
    assert_distributed_as(result.samples.b, exact.cdf, result.parameters["b"].ess)
    squares = np.sum((y - line.intercept - line.slope * x) ** 2)
    interval = np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], x.size - 2))
    assert result.to_dict()["noise"]["scale"]["interval95"] == pytest.approx(interval, rel=0.003)
