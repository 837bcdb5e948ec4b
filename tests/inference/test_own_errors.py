"""A simulated free area's own error, against the scatter between simulations."""

import numpy as np
import pytest

import fitkit

PRESSURES = np.geomspace(0.05, 50, 15)


def isotherm(free_area):
    exact = fitkit.evaluate("billiard", {"pressure": PRESSURES}, q_max=8, affinity=0.5, free_area=free_area).values
    return {"p (MPa)": PRESSURES, "q (mol/kg)": exact, "u_q": 1e-4}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("process", "sizes"),
    [("rsa", {"particles": 1000, "runs": 32}), ("equilibrium", {"particles": 150, "runs": 2, "sweeps": 400})],
)
def test_the_share_is_about_the_scatter_between_seeds(process, sizes, tmp_path):
    data, misses, shares = isotherm(process), [], []
    for seed in range(10):
        fitkit.simulate(process, seed=seed, jobs=1, **sizes).save(tmp_path / str(seed))
        found = fitkit.fit("billiard", data, free_area=str(tmp_path / str(seed)), noise="stated", mcmc=False, rivals=[])
        misses.append([found.parameters["q_max"].value - 8, found.parameters["affinity"].value - 0.5])
        shares.append([found.to_dict()["budget"]["shares"][name]["free_area"] for name in ("q_max", "affinity")])
    ratios = np.sqrt(np.mean(np.square(misses), axis=0) / np.mean(np.square(shares), axis=0))
    print(ratios)
    assert (ratios > 0.4).all()
    assert (ratios < 1.8).all()


def test_it_adds_to_the_quote_and_not_to_the_standard_error():
    result = fitkit.fit("billiard", isotherm("rsa"), free_area="rsa", mcmc=False, rivals=[])
    shares = result.to_dict()["budget"]["shares"]
    for name, each in (result.parameters | result.derived).items():
        if not each.fixed:
            assert each.stderr == pytest.approx(shares[name]["statistical"])
            assert each.quote.uncertainty == pytest.approx(np.hypot(each.stderr, shares[name]["free_area"]))
    assert shares["q_max"]["free_area"] > shares["q_max"]["statistical"]
    assert result.derive("q_max").quote.uncertainty == pytest.approx(result.parameters["q_max"].quote.uncertainty)
    assert "own error of free_area" in str(result)


def test_a_part_of_a_composite_and_the_sets_of_a_joint_fit_share_it():
    data, quick = isotherm("rsa"), {"mcmc": False, "rivals": []}
    alone = fitkit.fit("billiard", data, free_area="rsa", **quick).to_dict()["budget"]["shares"]["q_max"]["free_area"]
    twice = fitkit.fit("billiard", [data, data], free_area="rsa", **quick).to_dict()["budget"]["shares"]
    prefixed = fitkit.fit(fitkit.get_model("billiard", free_area="rsa", prefix="a_"), data, **quick).to_dict()["budget"]
    assert [twice["q_max"]["free_area"], prefixed["shares"]["a_q_max"]["free_area"]] == pytest.approx(
        [alone] * 2, rel=1e-3
    )


def test_an_analytic_free_area_has_none():
    result = fitkit.fit("billiard", isotherm("cubic"), mcmc=False, rivals=[])
    assert list(result.to_dict()["budget"]["shares"]["q_max"]) == ["statistical"]
