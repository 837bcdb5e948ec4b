"""Sampling in a model's well-conditioned combinations must give the posterior of its own parameters."""

import numpy as np
import pytest

import fitkit
from fitkit.models.declaration import Form, Parameter

X = np.linspace(0, 1, 8)


class Bent(fitkit.Declaration):
    """A line whose slope is a product, and whose intercept lies along a parabola."""

    name = "bent"
    forms = (Form(("pressure",), "loading"),)

    def parameters(self):
        return (
            Parameter("size", "", "", 1, (0.2, 5), log_prior=True),
            Parameter("rate", "", "", 2, (-50, 50), positive=False),
            Parameter("level", "", "", -4, (-500, 500), positive=False),
        )

    def function(self, x, p):
        return p["level"] + p["rate"] ** 2 + p["rate"] * p["size"] * x["pressure"]

    def restraints(self, p):
        return [np.log(p["size"]) / 0.3]

    def guess(self, data, fixed):
        return [{"size": 1, "rate": 2, "level": -4}]

    def well_conditioned(self, p):
        return {"rate": (p["size"], np.zeros(())), "level": (np.ones(()), p["rate"] ** 2)}


def test_a_thin_curved_posterior_has_its_known_shape():
    """The flat prior on the rate weights each size by 1/size, which moves the mean of its logarithm to −0.3²."""
    data = {"pressure (MPa)": X, "loading": 2 * X + 1e-3 * np.cos(9 * X), "u_loading": 1e-3}
    result = fitkit.fit(Bent, data, budget=False)
    assert result.converged
    size = result.parameters["size"]
    assert np.log(size.median) == pytest.approx(-0.09, abs=0.02)
    assert np.log(size.interval95) == pytest.approx(-0.09 + 0.3 * np.array([-1.96, 1.96]), abs=0.05)
    assert result.parameters["level"].median == pytest.approx(-4 * np.exp(0.18), rel=0.04)
    assert result.to_dict()["sampling"]["thin"] == 1
