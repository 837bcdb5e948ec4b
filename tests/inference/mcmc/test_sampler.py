"""The sampler against posteriors that are known exactly."""

import lmfit
import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats
from distributions import assert_distributed_as
from helpers import codes
from scipy import integrate, signal, stats

import fitkit
from fitkit.inference.mcmc.convergence import effective_size, rhat
from fitkit.inference.mcmc.proposal import Mixture
from fitkit.inference.mcmc.sampler import mixing, sample

X = np.linspace(-1, 1, 14)


def polynomial(dimensions, **columns):
    design = np.vander(X, dimensions, increasing=True)
    y = design @ np.arange(1.0, dimensions + 1) + np.random.default_rng(dimensions).normal(0, 0.1, X.size)
    frame = pd.DataFrame({"x": X, "y": y, **columns})
    if dimensions == 1:
        return lmfit.Model(lambda x, c0: c0 + 0 * x), frame, design
    return lmfit.models.PolynomialModel(dimensions - 1), frame, design


@pytest.mark.parametrize("dimensions", [1, 2, 5])
@pytest.mark.parametrize("stated", [0.1, 0.01, None], ids=["normal", "misfit", "student"])
@pytest.mark.thorough
def test_linear_models(dimensions, stated):
    model, frame, design = polynomial(dimensions, **({"u_y": stated} if stated else {}))
    result = fitkit.fit(model, frame)
    centre, (squares,), *_ = np.linalg.lstsq(design, frame.y, rcond=None)
    dof, unscaled = X.size - dimensions, np.linalg.inv(design.T @ design)
    variance, shape = (0.01, stats.norm) if stated == 0.1 else (squares / dof, stats.t(dof))
    assert result.converged
    assert ("misfit" in codes(result)) == (stated == 0.01)
    for index, (name, estimate) in enumerate(result.parameters.items()):
        error = np.sqrt(variance * unscaled[index, index])
        assert (estimate.value, estimate.stderr) == pytest.approx((centre[index], error), rel=1e-7)
        assert estimate.sd == pytest.approx(error * shape.std(), rel=0.04)
        assert_distributed_as((result.samples[name] - centre[index]) / error, shape.cdf, estimate.ess)
    offsets = result.samples.to_numpy() - centre
    distances = np.einsum("ni,ij,nj->n", offsets, design.T @ design, offsets) / variance
    joint = stats.chi2(dimensions) if stated == 0.1 else stats.f(dimensions, dof, scale=dimensions)
    assert_distributed_as(distances, joint.cdf, min(estimate.ess for estimate in result.parameters.values()))
    if not stated:
        interval = np.sqrt(squares / stats.chi2.ppf([0.975, 0.025], dof))
        assert result.to_dict()["noise"]["scale"]["interval95"] == pytest.approx(interval, rel=0.03)


def test_a_normal_prior_combines_with_the_data():
    model, frame, _ = polynomial(1, u_y=0.1)
    result = fitkit.fit(model, frame, priors={"c0": "normal(1.05, 0.02)"})
    precision = X.size / 0.1**2 + 1 / 0.02**2
    exact = stats.norm((frame.y.sum() / 0.1**2 + 1.05 / 0.02**2) / precision, precision**-0.5)
    assert_distributed_as(result.samples.c0, exact.cdf, result.parameters["c0"].ess)


@pytest.mark.parametrize(
    ("prior", "density"),
    [
        ("uniform(0.01, 20)", np.ones_like),
        ("log-uniform(0.01, 20)", np.reciprocal),
        ("log-normal(2, 0.5)", stats.lognorm(0.5, scale=2).pdf),
    ],
)
def test_a_skewed_posterior_matches_quadrature(prior, density):
    pressure, loading = np.array([0.5, 1, 2]), np.array([0.4, 0.4, 0.8])
    frame = pd.DataFrame({"pressure": pressure, "loading": loading, "u_loading": 0.25})
    result = fitkit.fit("langmuir", frame, q_max=1, priors={"affinity": prior})
    grid = np.geomspace(0.01, 200 if "normal" in prior else 20, 20001)
    activity = np.outer(grid, pressure)
    posterior = density(grid) * np.exp(-0.5 * np.sum((activity / (1 + activity) - loading) ** 2, axis=1) / 0.25**2)
    cumulative = integrate.cumulative_trapezoid(posterior, grid, initial=0)
    ess = result.parameters["affinity"].ess
    assert_distributed_as(result.samples.affinity, lambda x: np.interp(x, grid, cumulative / cumulative[-1]), ess)


def test_a_banana_from_a_poor_first_proposal():
    def log_density(points):
        return -0.5 * (points[:, 0] ** 2 + ((points[:, 1] - points[:, 0] ** 2) / 0.3) ** 2)

    chains = sample(log_density, Mixture(np.ones(1), np.array([[1.0, 1.0]]), 0.2 * np.eye(2)[None]), 1, 5000)
    first, second = chains.points[..., 0], chains.points[..., 1]
    assert chains.converged
    assert_distributed_as(first, stats.norm.cdf, chains.ess)
    assert_distributed_as((second - first**2) / 0.3, stats.norm.cdf, chains.ess)


def test_two_modes_get_their_true_weights():
    def log_density(points):
        return np.logaddexp(
            np.log(0.2) + stats.norm.logpdf(points[:, 0], -50),
            np.log(0.8) + stats.norm.logpdf(points[:, 0], 50),
        )

    chains = sample(log_density, Mixture(np.full(2, 0.5), np.array([[-50.0], [50.0]]), np.ones((2, 1, 1))), 0, 5000)
    assert np.mean(chains.points < 0) == pytest.approx(0.2, abs=4 * 0.4 / np.sqrt(chains.ess))


def test_one_seed_gives_one_result(argon):
    np.random.seed(123)  # noqa: NPY002
    again, other = (fitkit.fit("lj-virial", "argon_second_virial", seed=seed) for seed in (0, 1))
    assert again.to_dict() == argon.to_dict()
    assert again.samples.equals(argon.samples)
    assert other.parameters["sigma"].median != argon.parameters["sigma"].median
    assert other.parameters["sigma"].value == argon.parameters["sigma"].value


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_diagnostics_agree_with_arviz(memory):
    chains = signal.lfilter([1], [1, -memory], np.random.default_rng(2).normal(size=(8, 1000)))
    chains[0] += 0.1
    theirs = min(array_stats.ess(chains, method="bulk"), array_stats.ess(chains, method="tail", prob=(0.05, 0.95)))
    assert rhat(chains) == pytest.approx(array_stats.rhat(chains), rel=1e-9)
    assert effective_size(chains) == pytest.approx(theirs, rel=0.02)


def test_ensembles_that_disagree_are_caught():
    draws = np.random.default_rng(0).normal(size=(4, 150, 32))
    assert mixing(draws)[0] < 1.01
    draws[0] += 0.5
    assert mixing(draws)[0] > 1.01
