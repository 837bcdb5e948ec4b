"""What both simulations promise: honest errors, a verdict, and one result for one seed."""

import numpy as np
import pytest
from helpers import codes
from scipy import stats

import fitkit


@pytest.mark.parametrize(
    "plan",
    [
        {"process": "rsa", "particles": 400, "at": [0.1, 0.3, 0.45]},
        {"process": "rsa", "particles": 5000, "runs": 1, "at": [0.1, 0.3, 0.45]},
        {"process": "equilibrium", "particles": 120, "runs": 2, "sweeps": 400, "at": [0.1, 0.45]},
    ],
    ids=["many runs", "one run", "equilibrium"],
)
@pytest.mark.thorough
def test_stated_errors_match_the_scatter_between_seeds(plan):
    results = [fitkit.simulate(seed=seed, **plan).to_dict() for seed in range(30)]
    pulls = []
    for name in filter(results[0].get, ("free_area", "z", "saturation")):
        values, errors = (np.array([each[name][key] for each in results]) for key in ("value", "stderr"))
        pulls += np.ravel(values.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))).tolist()
    assert len(pulls) == 4  # f at three rows and the saturation, or else f and Z at two rows.
    low, high = np.sqrt(stats.chi2.ppf([0.001, 0.999], 29) / 29)
    assert low < min(pulls) <= max(pulls) < high
    assert np.mean(pulls) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("plan", "verdict"),
    [
        ({"process": "rsa", "particles": 2000, "at": [0.2]}, "sound"),
        ({"process": "rsa", "box": "open", "runs": 3}, "caution"),
    ],
)
def test_the_verdict_follows_from_the_warnings(plan, verdict):
    assert fitkit.simulate(**plan).to_dict()["verdict"] == verdict


@pytest.mark.parametrize(
    "plan",
    [{"process": "rsa", "particles": 500}, {"process": "equilibrium", "particles": 100, "sweeps": 40, "at": 0.3}],
)
def test_one_seed_gives_one_result_on_any_number_of_workers(plan):
    one, three, other = (fitkit.simulate(**plan, seed=seed, jobs=jobs) for seed, jobs in ((4, 1), (4, 3), (5, 3)))
    assert one.to_dict() == three.to_dict()
    np.testing.assert_array_equal(one.positions, three.positions)
    assert one.to_dict()["free_area"] != other.to_dict()["free_area"]


def test_tables_that_can_fix_no_term_still_give_a_function():
    dilute = fitkit.simulate("equilibrium", particles=100, runs=1, sweeps=200, at={"packing_fraction": [1e-6, 1e-5]})
    assert dilute.free_area(1e-3) == pytest.approx(1 - 4e-3, abs=1e-5)
    assert "short-run" in codes(dilute)
    merged = fitkit.simulate("rsa", particles=500, runs=4, at=[0.53, 0.1, 0.1001])
    assert len(merged.table) == 2
    assert merged.warnings
