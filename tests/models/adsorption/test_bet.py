"""The BET area, with the range that Rouquerol's criteria choose."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants, interpolate, optimize, stats

import fitkit
from fitkit.physics.sorption.bet_range import choose_range

QUICK = {"mcmc": False, "budget": False}
X = np.concatenate([np.geomspace(0.002, 0.04, 8), np.linspace(0.05, 0.95, 37)])


def few_layers(x, monolayer=3.0, c=120.0, layers=5):
    """Brunauer, Emmett and Teller's isotherm for a pore that holds only so many layers."""
    top = 1 - (layers + 1) * x**layers + layers * x ** (layers + 1)
    return monolayer * c * x / (1 - x) * top / (1 + (c - 1) * x - c * x ** (layers + 1))


def area(millimoles, section=16.2):
    return millimoles * 1e-3 * constants.Avogadro * section * 1e-20


def table(x=X, **more):
    return pd.DataFrame({"p/p0": x, "loading (mmol/g)": few_layers(x, **more)})


def passing_runs(x, n, fewest):
    """The criteria, one run at a time."""
    x, n = x[x <= 0.4], n[x <= 0.4]
    y, curve, found = x / (n * (1 - x)), interpolate.PchipInterpolator(x, n), []
    for first in range(x.size):
        for last in range(first + fewest - 1, x.size):
            rows = slice(first, last + 1)
            line = stats.linregress(x[rows], y[rows])
            monolayer, c = 1 / (line.slope + line.intercept), 1 + line.slope / line.intercept
            rises = (np.diff((n * (1 - x))[rows]) >= 0).all() and (np.diff(y[rows]) >= 0).all()
            if rises and line.rvalue**2 > 0.995 and c > 0 and n[first] <= monolayer <= n[last]:
                at = optimize.brentq(lambda each, wanted=monolayer: curve(each) - wanted, x[first], x[last])
                if (error := abs(1 / (1 + np.sqrt(c)) - at) / at) < 0.2:
                    found.append((-last, error, first, monolayer))
    return sorted(found)


@given(st.floats(20, 2000), st.integers(1, 6), st.floats(0, 1), st.integers(0, 99))
def test_the_search_finds_what_trying_each_run_does(c, layers, micropores, seed):
    x = np.sort(np.exp(np.random.default_rng(seed).uniform(np.log(1e-3), np.log(0.45), 18)))
    n = few_layers(x, c=c, layers=layers) + micropores * x**0.3
    expected = next((runs for fewest in range(10, 4, -1) if (runs := passing_runs(x, n, fewest))), [])
    found = choose_range(x, n)
    assert bool(found.failed) == (not expected)
    if expected:
        assert (found.rows[0], found.rows[-1]) == (expected[0][2], -expected[0][0])
        assert np.sort(found.rivals[0]) == pytest.approx(sorted(run[3] for run in expected), rel=1e-8)


def test_the_area_is_the_lines_and_its_quote_holds_the_choice():
    data = table()
    runs = passing_runs(X, few_layers(X), 10)
    rows = slice(runs[0][2], 1 - runs[0][0])
    x, y = X[rows], (X / (few_layers(X) * (1 - X)))[rows]
    line, covariance = np.polyfit(x, y, 1, cov=True)
    monolayer = 1 / line.sum()
    error, spread = monolayer**2 * np.sqrt(covariance.sum()), np.sqrt(np.mean([(r[3] - monolayer) ** 2 for r in runs]))
    result = fitkit.fit("bet", data, adsorptive="N2")
    found = result.derived["surface_area"]
    assert found.value == pytest.approx(area(monolayer), rel=1e-6)
    assert found.value == pytest.approx(area(3), rel=0.02)
    assert result.to_dict()["settings"]["cross_section"]["value"] == 16.2
    assert found.stderr == pytest.approx(area(error), rel=1e-3)
    assert found.quote.uncertainty == pytest.approx(area(np.hypot(error, spread)), rel=0.01)
    assert found.median == pytest.approx(found.value, abs=0.1 * found.stderr)
    assert (result.verdict, result.to_dict()["n_points"]) == ("sound", x.size)
    assert {"bet", "rouquerol", "isotherm"} <= set(result.figures())
    assert result.predict({"pressure": 0.1})["value"][0] == pytest.approx(few_layers(0.1), rel=0.01)


def test_the_order_of_the_rows_does_not_matter():
    areas = [
        fitkit.fit("bet", each, adsorptive="argon", **QUICK).derived["surface_area"].value
        for each in (table(), table()[::-1], table().sample(frac=1, random_state=0))
    ]
    assert areas == pytest.approx([areas[0]] * 3, rel=1e-9)
    assert areas[0] == pytest.approx(area(3, 14.2), rel=0.02)


def test_a_short_range_and_none_are_named():
    sparse = fitkit.fit("bet", table(np.linspace(0.05, 0.95, 16)), **QUICK)
    assert codes(sparse) == {"bet-range"}
    assert sparse.parameters["q_max"].value == pytest.approx(3, rel=0.03)
    late = fitkit.fit("bet", table(np.linspace(0.2, 0.9, 30)), **QUICK)
    assert "Rouquerol" in message(late, "outside-validity")
    high = fitkit.fit("bet", table(np.linspace(0.35, 0.9, 12)), **QUICK)
    assert "Rouquerol" in message(high, "outside-validity")


def test_a_range_that_is_given_is_fitted_whole_on_the_loading():
    rows = (X >= 0.049) & (X <= 0.31)
    expected = optimize.curve_fit(lambda x, q, c: few_layers(x, q, c, 200), X[rows], few_layers(X[rows]), (3, 100))[0]
    absolute = {"p (kPa)": 98 * X, "loading (mmol/g)": few_layers(X)}
    for data, more in (
        (table(), {"ranges": {"pressure": (0.049, 0.31)}}),
        (table()[rows], {"choose_range": "off"}),
        (absolute, {"ranges": {"p/p0": (0.049, 0.31)}, "saturation_pressure": "98kPa"}),
        (absolute, {"ranges": {"p/p0": (0.049, 0.31)}, "saturation_pressure": "98±0.1kPa"}),
    ):
        found = fitkit.fit("bet", data, **more, **QUICK)
        assert found.to_dict()["n_points"] == rows.sum()
        assert found.parameters["q_max"].value == pytest.approx(expected[0], rel=1e-3)


def test_each_row_keeps_its_own_saturation_pressure():
    saturated = np.linspace(96, 104, X.size)
    data = {"p (kPa)": X * saturated, "p0 (kPa)": saturated, "loading (mmol/g)": few_layers(X)}
    found, expected = (fitkit.fit("bet", each, **QUICK) for each in (data, table()))
    assert found.parameters["q_max"].value == pytest.approx(expected.parameters["q_max"].value, rel=1e-8)
    assert not found.warnings


def test_the_gas_gives_a_missing_saturation_pressure():
    data = {"p (atm)": X, "loading (mmol/g)": few_layers(X)}
    found, expected = (
        fitkit.fit("bet", each, adsorptive="N2", temperature=77.355, **QUICK) for each in (data, table())
    )
    assert found.parameters["q_max"].value == pytest.approx(expected.parameters["q_max"].value, rel=1e-4)
    assert found.parameters["q_max"].quote.uncertainty > expected.parameters["q_max"].quote.uncertainty
    assert "101.3 kPa" in message(found, "assumed-condition")
    with pytest.raises(fitkit.InputError, match="saturation_pressure"):
        fitkit.fit("bet", data, adsorptive="Kr", temperature=77.355, **QUICK)


def test_a_volume_of_a_known_gas_is_taken_at_stp():
    data = {"p/p0": X, "N2 adsorbed (cc/g)": 22.41397 * few_layers(X)}
    found, expected = fitkit.fit("bet", data, **QUICK), fitkit.fit("bet", table(), cross_section=16.2, **QUICK)
    assert found.derived["surface_area"].value == pytest.approx(expected.derived["surface_area"].value, rel=1e-6)
    assert "STP" in message(found, "assumed-condition")
    assert "header" in message(fitkit.fit("bet", data, fluid="Ar", **QUICK), "assumed-condition")


def test_stated_errors_do_not_move_the_area_but_a_calibration_widens_it():
    plain = fitkit.fit("bet", table(), **QUICK).parameters["q_max"]
    stated = fitkit.fit("bet", table(), errors={"loading": "1%"}, **QUICK)
    assert stated.parameters["q_max"].value == pytest.approx(plain.value, rel=1e-8)
    assert codes(stated) == {"unused-uncertainty"}
    weighed = fitkit.fit("bet", table(), loading_scale="1±0.02", **QUICK).parameters["q_max"]
    assert weighed.quote.uncertainty == pytest.approx(np.hypot(plain.quote.uncertainty, 0.02 * plain.value), rel=0.02)


def test_beside_another_model_it_fits_all_the_rows():
    data = table(np.linspace(0.02, 0.35, 15), layers=200)
    data["loading (mmol/g)"] += np.random.default_rng(0).normal(0, 0.01, 15)
    ranking = fitkit.compare(data, ["langmuir", "bet"], mcmc=False).to_dict()["ranking"]
    assert [each["model"] for each in ranking] == ["bet", "langmuir"]


def test_a_saved_fit_from_before_the_choice_is_rebuilt_as_it_was(tmp_path):
    data = table(np.linspace(0.02, 0.35, 15))
    result = fitkit.fit("bet", data, choose_range="off", **QUICK)
    result.save(tmp_path / "fit")
    for name in ("recipe.toml", "result.json"):
        path = tmp_path / "fit" / name
        text = path.read_text("utf-8").replace('choose_range = "off"', "").replace('"choose_range"', '"other"')
        path.write_text(text, "utf-8")
    pd.testing.assert_frame_equal(
        *(each.predict({"pressure": 0.2}) for each in (fitkit.open_result(tmp_path / "fit"), result))
    )


# In m²/g: Osterrieth et al., Adv. Mater. 34, 2201502 (2022).
@pytest.mark.parametrize(
    ("solid", "published"),
    [("HKUST-1", 1556), ("Zeolite-13X", 833), ("MCM-41", 1001), ("NU-1000", 2068), ("UiO-66", 1144)],
)
def test_the_round_robin(validation, solid, published):
    found = fitkit.fit("bet", validation / "sorption" / "betsi" / f"{solid}.csv", adsorptive="N2", **QUICK)
    assert found.derived["surface_area"].value == pytest.approx(published, abs=1)
    assert found.verdict == "sound"


def test_an_intercept_that_may_be_zero_leaves_the_area_quotable():
    x = np.geomspace(1e-3, 0.3, 10)
    loading = few_layers(x, c=1000, layers=2) * (1 + np.random.default_rng(236).normal(0, 0.03, 10))
    found = fitkit.fit("bet", {"p/p0": x, "loading (mmol/g)": loading}, budget=False)
    assert found.parameters["c"].open == ["upper"]
    assert codes(found) == {"bet-range"}
    assert found.parameters["q_max"].value == pytest.approx(3, rel=0.03)
