"""The quote, against a dense calculation by error contrasts, and on simulated data with a known truth."""

import pickle
import runpy

import numpy as np
import pytest
from helpers import ROOT, codes, message
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, special, stats

import fitkit
from fitkit.inference.discrepancy import sites

IMPERFECT = runpy.run_path(str(ROOT / "benchmarks" / "imperfect_data.py"))
QUICK = {"mcmc": False, "budget": False}
# Made up: a line through the origin with a slight bow.
X, Y = np.arange(1.0, 9), np.array([1.08, 2.21, 3.22, 4.24, 5.09, 5.98, 6.82, 7.83])


def henry(x, y, **more):
    columns = more.pop("columns", {})
    return fitkit.fit("henry", {"p (MPa)": x, "q (mol/kg)": y, **columns}, **QUICK, **more)


def by_contrasts(x, y, noise=None, laboratories=None, new=None):
    """For y = kx: ln B, the rms error of k, and that of a new point. Each error is regressed on the contrasts."""
    count, noise = x.size, np.eye(x.size) if noise is None else noise
    estimator = np.linalg.solve(noise, x) / (x @ np.linalg.solve(noise, x))
    contrasts = linalg.null_space(x[None])
    seen, places = contrasts.T @ y, np.append(x, new or x[0])
    same = (
        np.ones((count + 1, count + 1)) if laboratories is None else np.equal.outer(*2 * [np.append(laboratories, -1)])
    )
    targets = np.array([[*estimator, 0], [*(-places[-1] * estimator), 1]])

    def node(covariance):
        inner = contrasts.T @ covariance[:-1, :-1] @ contrasts
        cost, shared = seen @ np.linalg.solve(inner, seen), targets @ covariance[:, :-1] @ contrasts
        gain = np.linalg.solve(inner, shared.T).T
        left = np.diag(targets @ covariance @ targets.T - gain @ shared.T)
        squares = (gain @ seen) ** 2 + cost / (count - 1) * left
        return -0.5 * np.linalg.slogdet(inner)[1] - (count - 1) / 2 * np.log(cost), *squares

    white, nodes = linalg.block_diag(noise, noise[0, 0]), []
    for length in (1 / 8, 1 / 4, 1 / 2, 1, 2):
        apart = np.sqrt(3) * np.abs(np.subtract.outer(places, places)) / np.ptp(x) / length
        for share in (0,) if laboratories is None else (0, 0.5, 1):
            kernel = noise[0, 0] * (1 + apart) * np.exp(-apart) * (1 - share + share * same)
            nodes += [node(white + 10 ** (power / 2) * kernel) for power in range(-2, 17)]
    logs, *squares = np.transpose(nodes)
    return special.logsumexp(logs) - np.log(logs.size) - node(white)[0], *np.sqrt(squares @ special.softmax(logs))


def test_the_quote_and_its_band_agree_with_error_contrasts():
    result, (evidence, error, new_error) = henry(X, Y), by_contrasts(X, Y, new=10.0)
    found, reach = result.parameters["henry_constant"], stats.t.ppf(0.975, 7)
    assert result.to_dict()["discrepancy"]["log_evidence"] == pytest.approx(evidence, rel=1e-6)
    assert (found.quote.value, found.quote.uncertainty) == pytest.approx((X @ Y / (X @ X), error), rel=1e-6)
    assert found.quote.interval95 == pytest.approx(
        found.value * np.exp([-1, 1] * np.array(reach * error / found.value))
    )
    assert found.quote.text.startswith("0.999 ± 0.045 ")
    assert found.stderr == pytest.approx(0.01258, abs=1e-5)
    inside, beyond = result.predict({"pressure": [4.5, 10]}).itertuples()
    assert beyond.quote_high95 - beyond.value == pytest.approx(reach * new_error, rel=1e-5)
    assert (inside.quote_low95, inside.quote_high95) == (inside.new_low95, inside.new_high95)


def test_laboratories_agree_with_error_contrasts():
    rng, x, labels = np.random.default_rng(0), np.linspace(1, 9, 24), np.arange(24) % 3
    y = x + np.array([0.2, -0.1, 0.05])[labels] + rng.normal(0, 0.02, 24)
    _, error, new_error = by_contrasts(x, y, laboratories=labels, new=11.0)
    # Labels that are numbers are found by their effect.
    for column in (np.array(list("ABC"))[labels], labels):
        result = henry(x, y, columns={"run": column})
        assert result.parameters["henry_constant"].quote.uncertainty == pytest.approx(error, rel=1e-5)
        (row,) = pickle.loads(pickle.dumps(result)).predict({"pressure": 11}).itertuples()
        assert row.quote_high95 - row.value == pytest.approx(stats.t.ppf(0.975, 23) * new_error, rel=1e-5)
        assert "for each laboratory or group" in " ".join(str(result).split())


def test_a_covariance_agrees_with_error_contrasts():
    x, covariance = np.linspace(1, 9, 20), 1e-4 * 0.5 ** np.abs(np.subtract.outer(*2 * [np.arange(20)]))
    y = x + 0.1 * np.sin(x) + np.random.default_rng(0).multivariate_normal(np.zeros(20), covariance)
    found = henry(x, y, covariance=covariance).parameters["henry_constant"]
    assert found.quote.uncertainty == pytest.approx(by_contrasts(x, y, covariance)[1], rel=1e-5)


def waves(count):
    x = np.linspace(1, 9, count)
    return x, x + 0.03 * np.sin(x) + np.random.default_rng(0).normal(0, 0.01, count)


def test_the_form_for_many_points_agrees_with_the_full_one():
    found = henry(*waves(350)).parameters["henry_constant"].quote.uncertainty
    assert found == pytest.approx(by_contrasts(*waves(350))[1], rel=0.02)


def test_merging_the_neighbours_among_very_many_points_changes_little(monkeypatch):
    merged = henry(*waves(8000)).parameters["henry_constant"].quote.uncertainty
    monkeypatch.setattr(sites, "_MOST_SITES", 10_000)
    assert merged == pytest.approx(henry(*waves(8000)).parameters["henry_constant"].quote.uncertainty, rel=0.02)


@settings(max_examples=8)
@given(st.integers(-12, 12), st.integers(-12, 12), st.permutations(range(8)))
def test_units_and_the_order_of_the_rows_change_nothing(x_power, y_power, order):
    found = henry(X[order] * 10.0**x_power, Y[order] * 10.0**y_power).parameters["henry_constant"].quote
    assert found.uncertainty / found.value == pytest.approx(0.045207 / 0.999167, rel=1e-4)


def test_good_data_are_quoted_with_their_plain_errors():
    data = IMPERFECT["isotherm"](IMPERFECT["scatter"](np.random.default_rng(1)))
    plain, sampled = fitkit.fit("langmuir", data, **QUICK), fitkit.fit("langmuir", data, budget=False)
    for name, each in plain.parameters.items():
        reach = stats.t.ppf(0.975, 38) * each.stderr
        assert each.quote.uncertainty == each.stderr
        assert each.quote.interval95 == pytest.approx((each.value - reach, each.value + reach))
        assert sampled.parameters[name].quote.interval95 == sampled.parameters[name].interval95
    assert plain.verdict == "sound"
    assert "The quoted uncertainties are the standard errors" in str(plain)


def test_a_misfit_that_the_quote_covers_is_a_caution():
    rng = np.random.default_rng(2)
    result = fitkit.fit("langmuir", IMPERFECT["isotherm"](IMPERFECT["scatter"](rng) + IMPERFECT["drift"](rng)), **QUICK)
    assert (result.verdict, codes(result)) == ("caution", {"structured-residuals"})
    assert "The quotes allow for that" in message(result, "structured-residuals")
    text = " ".join(str(result).split())
    assert text.index("quote") < text.index("least squares")
    assert "were widened to" in text
    assert "wrong calibration factor" in text
    assert "discrepancy" in [each.get_text() for each in result.figures()["residuals"].axes[0].get_legend().get_texts()]


def test_the_discrepancy_that_is_drawn_is_the_true_one():
    x = np.linspace(1, 9, 60)
    wave = 0.1 * np.sin(x)
    result = henry(x, x + wave + np.random.default_rng(0).normal(0, 0.02, 60))
    (curve,) = (line for line in result.figures()["residuals"].axes[0].lines if line.get_linestyle() == "--")
    missed = x + wave - result.parameters["henry_constant"].value * x
    assert np.std(curve.get_ydata() - missed) < 0.012


def test_a_quantity_has_one_quote_during_and_after_the_fit(tmp_path):
    result = fitkit.fit("lj-virial", "argon_second_virial", derive={"volume": "sigma^3"}, **QUICK)
    sigma, volume = result.parameters["sigma"].quote, result.derived["volume"].quote
    assert volume.uncertainty == pytest.approx(3 * sigma.value**2 * sigma.uncertainty, rel=1e-5)
    result.save(tmp_path / "argon")
    saved = fitkit.open_result(tmp_path / "argon")
    assert saved.derive("sigma^3").quote.interval95 == pytest.approx(volume.interval95, rel=1e-5)
    assert saved.predict({"temperature": 900}).to_numpy() == pytest.approx(
        result.predict({"temperature": 900}).to_numpy()
    )


def test_fixed_and_undetermined_parameters():
    flat = {"p (kPa)": [5.0] * 6, "q (mol/kg)": [1.0, 1.1, 0.9, 1.0, 1.05, 0.97]}
    quote = fitkit.fit("langmuir", flat, **QUICK).parameters["q_max"].quote
    assert (quote.uncertainty, quote.interval95) == (None, (None, None))
    assert fitkit.fit("langmuir", flat, q_max=3, **QUICK).parameters["q_max"].quote is None


def test_an_uncertain_calibration_keeps_its_share():
    exact = henry(X, Y).parameters["henry_constant"].quote
    scaled = henry(X, Y, loading_scale="1 ± 0.05").parameters["henry_constant"].quote
    assert scaled.uncertainty == pytest.approx(np.hypot(exact.uncertainty, 0.05 * exact.value), rel=1e-3)


def test_sets_that_share_nothing_are_quoted_as_if_alone():
    other = X + np.random.default_rng(3).normal(0, 0.1, 8)
    sets = [{"p (MPa)": X, "q (mol/kg)": y} for y in (Y, other)]
    joint = fitkit.fit("henry", sets, separate=["henry_constant"], **QUICK).parameters
    for name, y in (("set1", Y), ("set2", other)):
        alone = henry(X, y).parameters["henry_constant"].quote.uncertainty
        assert joint[f"{name}_henry_constant"].quote.uncertainty == pytest.approx(alone, rel=1e-3)


def test_sets_that_disagree_are_quoted_wide_enough_for_both():
    rng, x = np.random.default_rng(0), np.linspace(1, 9, 20)
    sets = [{"p (MPa)": x, "q (mol/kg)": slope * x + rng.normal(0, 0.01, 20), "u_q": 0.01} for slope in (1, 1.02)]
    low, high = fitkit.fit("henry", sets, **QUICK).parameters["henry_constant"].quote.interval95
    assert 0.95 < low < 1 < 1.02 < high < 1.07


@pytest.mark.thorough
@pytest.mark.parametrize("name", IMPERFECT["EXPERIMENTS"])
def test_a_short_study_of_coverage(name):
    count = 12
    _, covered, _ = np.mean([IMPERFECT["trial"](name, seed) for seed in range(count)], axis=1).T
    assert covered.sum() >= stats.binom.ppf(0.01, count, 0.85)


@pytest.mark.thorough
def test_real_points_beyond_the_fitted_range_are_held():
    study = runpy.run_path(str(ROOT / "benchmarks" / "held_out.py"))
    pairs = [(name, model) for name, entry in study["SETS"].items() if "data" in entry for model in entry["models"]]
    ends = [each for pair in pairs for each in study["scores"](*pair) if each["way"] == "end"]
    assert np.mean([each["quote"] for each in ends]) > 0.85 > np.mean([each["new"] for each in ends])


def test_a_comparison_is_not_won_by_bending_towards_a_drift():
    rng = np.random.default_rng(3)
    data = IMPERFECT["isotherm"](IMPERFECT["scatter"](rng) + IMPERFECT["drift"](rng))
    result = fitkit.compare(data, ["langmuir", "sips", "henry"], mcmc=False)
    ranked = {each["model"]: each for each in result.to_dict()["ranking"]}
    assert ranked["sips"]["aicc"] < ranked["langmuir"]["aicc"] - 4
    assert {"langmuir", "sips"} <= set(message(result, "cannot-choose").replace(".", "").split())
    assert "henry" not in message(result, "cannot-choose")
    assert list(ranked)[-1] == "henry"
