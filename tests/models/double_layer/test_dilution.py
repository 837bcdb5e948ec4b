"""A fit that misses how the capacity changes on dilution has not found e_pzc, and says so."""

import numpy as np
import pytest
from helpers import codes, message

import fitkit

QUICK = {"mcmc": False, "budget": False}


@pytest.mark.parametrize("inner", ["constant", "rice"])
def test_a_stiff_inner_layer_on_silver_is_not_quoted(inner):
    """The potentials are counted from the capacity's minimum, and this fit puts e_pzc half a volt below that."""
    result = fitkit.fit("grahame", "capacity_ag111_naf", inner=inner, **QUICK)
    assert not result.parameters["e_pzc"].quote.holds(0.02)
    assert result.verdict == "do-not-quote"
    assert "differ most with concentration near 0.0" in message(result, "outside-validity")


@pytest.mark.parametrize("cure", [{"inner": "spline"}, {"inner": "constant", "ranges": {"potential": (-0.15, 0.1)}}])
def test_either_cure_finds_the_minimum(cure):
    result = fitkit.fit("grahame", "capacity_ag111_naf", **cure, **QUICK)
    assert result.verdict != "do-not-quote"
    assert result.parameters["e_pzc"].quote.holds(0.02)


@pytest.mark.parametrize("concentrations", [(0.005, 0.1), (0.5, 1.0), (0.1,)])
@pytest.mark.parametrize("noise", [0.005, 0.08])
def test_noise_alone_raises_no_alarm(concentrations, noise):
    at = {"potential": np.tile(np.linspace(-0.4, 0.4, 30), len(concentrations))}
    at["concentration"] = np.repeat(concentrations, 30)
    exact = fitkit.evaluate("grahame", at, c_inner=0.25, salt="NaF").values
    for seed in range(3):
        capacity = exact * np.random.default_rng(seed).normal(1, noise, exact.size)
        result = fitkit.fit("grahame", at | {"capacity": capacity}, inner="constant", salt="NaF", **QUICK)
        assert "outside-validity" not in codes(result)
