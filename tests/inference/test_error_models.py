"""Errors in x, covariances, Student's likelihood and uncertain conditions, against closed forms."""

import lmfit
import numpy as np
import pytest
from helpers import codes, message
from scipy import stats

import fitkit

LINE = lmfit.Model(lambda x, a, b: a + b * x)
LEVEL = lmfit.Model(lambda x, a: a + 0 * x)
X = np.linspace(1, 10, 12)
NOISE = np.random.default_rng(3).normal(size=(3, 12))


def values(result, key="value"):
    return [getattr(each, key) for each in result.parameters.values()]


def test_errors_in_x_give_yorks_line():
    u_x, u_y = 0.1 + 0.03 * X, 0.5 - 0.03 * X
    x, y = X + u_x * NOISE[0], 1 + 2 * X + u_y * NOISE[1]
    slope = 2.0
    for _ in range(50):
        weights = 1 / (u_y**2 + slope**2 * u_x**2)
        across, up = x - np.average(x, weights=weights), y - np.average(y, weights=weights)
        beta = weights * (across * u_y**2 + slope * up * u_x**2)
        slope = np.sum(weights * beta * up) / np.sum(weights * beta * across)
    error = np.sum(weights * (beta - np.average(beta, weights=weights)) ** 2) ** -0.5
    result = fitkit.fit(LINE, {"x": x, "u_x": u_x, "y": y, "u_y": u_y}, noise="stated")
    assert result.parameters["b"].value == pytest.approx(slope, rel=1e-7)
    assert result.parameters["b"].stderr == pytest.approx(error, rel=1e-4)
    assert result.parameters["b"].sd == pytest.approx(error, rel=0.04)
    assert result.to_dict()["noise"]["uncertain_variables"] == ["x"]


@pytest.mark.thorough
def test_a_covariance_gives_generalised_least_squares_and_is_saved(cli, write):
    covariance = 0.04 * 0.7 ** np.abs(np.subtract.outer(range(12), range(12)))
    y = 0.5 * X + np.linalg.cholesky(covariance) @ NOISE[0]
    precision = np.linalg.inv(covariance[2:, 2:])
    information = X[2:] @ precision @ X[2:]
    write("p,q\n" + "".join(f"{a},{b}\n" for a, b in zip(X, y, strict=True)))
    np.savetxt("matrix.txt", covariance)
    found = cli("fit henry data.csv --covariance matrix.txt --range pressure=2.5: --json --out made").json["parameters"]
    assert found["henry_constant"]["value"] == pytest.approx(X[2:] @ precision @ y[2:] / information, rel=1e-9)
    assert found["henry_constant"]["stderr"] == pytest.approx(information**-0.5, rel=1e-6)
    assert found["henry_constant"]["sd"] == pytest.approx(information**-0.5, rel=0.04)
    write("gone", "matrix.txt")
    assert cli("run made --json").json["parameters"] == found
    for bad in (covariance[:5, :5], np.ones((12, 12)), np.triu(covariance)):
        with pytest.raises(fitkit.InputError, match="covariance"):
            fitkit.fit("henry", "data.csv", covariance=bad)


def test_relative_constant_and_expanded_errors_are_the_same_as_a_column():
    y = (1 + 2 * X) * (1 + 0.02 * NOISE[0])

    def errors(extra=None, **flags):
        return values(
            fitkit.fit(LINE, {"x": X, "y": y, **(extra or {})}, mcmc=False, noise="stated", **flags), "stderr"
        )

    fit = y
    for _ in range(10):
        line = np.polyfit(X, y, 1, w=1 / fit)
        fit = np.polyval(line, X)
    assert errors(errors={"y": "2%"}) == pytest.approx(errors({"u_y": 0.02 * fit}))
    assert errors(errors={"y": 0.3}) == pytest.approx(errors({"u_y": 0.9}, coverage_factor=3))
    assert errors(errors={"y": 0.3}) == pytest.approx(errors({"U(y)": 0.9}, coverage_factor=3))
    inferred = fitkit.fit(LINE, {"x": X, "y": y}, errors={"y": "relative"}, mcmc=False)
    assert values(inferred) == pytest.approx(line[::-1])


def test_students_posterior_against_quadrature_and_its_outliers():
    y = 5 + 0.1 * NOISE[0]
    y[7] = 9
    result = fitkit.fit(LEVEL, {"x": X, "y": y}, likelihood="student")
    level, scale = np.linspace(4.5, 5.5, 1001)[:, None, None], np.geomspace(0.01, 3, 300)[:, None]
    mass = np.cumsum(np.exp(stats.t.logpdf(y, 4, level, scale).sum(axis=2)).sum(axis=1))
    exact = np.interp([0.025, 0.5, 0.975], mass / mass[-1], level.ravel() + 0.0005)
    found = result.parameters["a"]
    assert [found.interval95[0], found.median, found.interval95[1]] == pytest.approx(exact, abs=0.15 * found.sd)
    assert found.value == pytest.approx(exact[1], abs=0.2 * found.sd)
    assert "1 point (row 7)" in message(result, "outliers")
    assert result.to_dict()["n_points"] == 12
    assert "outliers" not in codes(fitkit.fit(LEVEL, {"x": X, "y": 5 + NOISE[1]}, likelihood="student", mcmc=False))


NACL = fitkit.load("activity_hamer_wu", where={"salt": "NaCl"}, ranges={"molality": (None, 0.05)})


@pytest.mark.parametrize(("name", "centre", "width"), [("temperature", 298.15, 0.3), ("permittivity", 78.4, 0.1)])
@pytest.mark.thorough
def test_an_uncertain_condition_adds_what_refits_say_it_should(name, centre, width):
    def diameter(**more):
        return fitkit.fit("msa", NACL, errors={"gamma": 0.001}, rivals=[], **more)

    low, plain, high = (diameter(mcmc=False, **{name: centre + k * width}).parameters["diameter"] for k in (-1, 0, 1))
    carried = diameter(**{name: f"{centre}±{width}"})
    shares = carried.to_dict()["budget"]["shares"]["diameter"]
    assert shares[name] == pytest.approx(abs(high.value - low.value) / 2, rel=0.03)
    assert shares["statistical"] == pytest.approx(plain.stderr, rel=0.01)
    assert carried.parameters["diameter"].sd == pytest.approx(np.hypot(*shares.values()), rel=0.04)
    assert diameter(priors={name: f"normal({centre}, {width})"}).parameters == carried.parameters


def test_an_uncertain_area_goes_straight_into_the_amplitude():
    result = fitkit.fit("langmuir", "langmuir_nitrogen_mica", loading_scale="1 +- 5%")
    assert fitkit.fit("langmuir", "langmuir_nitrogen_mica", loading_scale="1±5e-2").parameters == result.parameters
    shares = result.to_dict()["budget"]["shares"]
    assert shares["q_max"]["loading_scale"] == pytest.approx(0.05 * 38.89, rel=1e-3)
    assert shares["affinity"]["loading_scale"] < 1e-8
    assert not result.warnings


def test_the_heat_of_wall_adsorption_as_a_condition():
    vessel = {"fluid": "argon", "vessel_volume": 100, "mcmc": False, "rivals": []}
    result = fitkit.fit("lj-virial", "argon_second_virial", adsorption_heat="5±0.5", **vessel)
    assert result.parameters["adsorption_heat"].stderr == pytest.approx(0.5, rel=0.3)
    assert "adsorption_heat" in result.to_dict()["budget"]["shares"]["sigma"]
    assert "not-identified" not in codes(result)


def test_a_truncated_prior():
    data = {"x": X, "y": NOISE[0], "u_y": 1}
    found = fitkit.fit(LEVEL, data, priors={"a": "truncated(0, 0.2, 0.1, )"}, noise="stated")
    width = (12 + 25) ** -0.5
    centre = NOISE[0].sum() * width**2
    assert found.parameters["a"].median == pytest.approx(
        stats.truncnorm.median((0.1 - centre) / width, np.inf, centre, width), abs=0.004
    )
    assert "prior-decides" in codes(found)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--error pressure=1", "--error loading="),
        ("--error lodaing=1", "Did you mean"),
        ("--error loading=-1", "not positive"),
        ("--coverage-factor 0", "--coverage-factor"),
        ("--covariance nowhere", "cannot be read"),
        ("--likelihood cauchy", "student"),
        ("--noise loud", "noise"),
        ("--noise stated", "there are none"),
        ("--coverage-factor 2", "there are none"),
        ("--error pressure=relative", "only the noise of loading"),
        ("--set temperature=25%*degC", "cannot be converted"),
        ("--tie q_max=affinity --set q_max=3", "both set and tied"),
        ("--rival billiard --no-budget", "Drop"),
        ("--set temperature=300±-1", "positive"),
        ("--set temperature=300±900", "Narrow"),
        ("--set loading_scale=1.1", "needs an uncertainty"),
        ("--prior q_max=truncated(30,1,50,40)", "no value"),
        ("--lab-offset p_barye=x", "not a number"),
        ("--lab-scale lab", "no column"),
        ("--tie q_max=__import__('os')", "not understood"),
        ("--tie q_max=q_max", "no 'q_max'"),
        ("--derive q_max=affinity", "taken"),
        ("--separate q_max", "--by"),
        ("--rival lj-virial", "--rival"),
        ("--also lj-virial=argon_second_virial --set sigam=3", "Did you mean"),
    ],
)
def test_refusals(cli, flags, cause):
    outcome = cli(f"fit langmuir langmuir_nitrogen_mica --no-mcmc {flags}")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err


def test_a_covariance_is_not_overruled():
    data = {"x": X, "y": NOISE[0]}
    for flags in ({"errors": {"y": 1}}, {"coverage_factor": 2}):
        with pytest.raises(fitkit.InputError, match="covariance"):
            fitkit.fit(LEVEL, data, covariance=np.eye(12), **flags)
    stated = fitkit.fit(LEVEL, data | {"u_y": 9}, covariance=np.eye(12), noise="stated", mcmc=False)
    assert values(stated, "stderr") == pytest.approx([12**-0.5])


def test_a_covariance_as_a_spreadsheet_saves_it(write):
    text = "".join("\t".join(f'"{cell}"' for cell in row) + "\r\n" for row in 4 * np.eye(12)) + "\t\t\r\n"
    found = fitkit.fit(
        LEVEL, {"x": X, "y": NOISE[0]}, covariance=write(text.encode("utf-16"), "matrix.txt"), mcmc=False
    )
    assert found.parameters["a"].stderr == pytest.approx(2 / np.sqrt(12))


def test_an_outlier_does_not_displace_students_bootstrap():
    y = 5 + 0.1 * NOISE[0] + 9 * (X == 1)
    found = fitkit.fit(LEVEL, {"x": X, "y": y}, likelihood="student", cross_check=True, mcmc=False).parameters["a"]
    assert np.mean(found.bootstrap95) == pytest.approx(found.value, abs=found.stderr)


def test_a_condition_that_the_data_decide_is_named_and_hides_no_theory_error():
    data = fitkit.load("activity_hamer_wu", where={"salt": "KCl"}, ranges={"molality": (None, 0.1)})
    result = fitkit.fit("msa", data, permittivity="78.4±1%", mcmc=False, budget=False)
    assert "permittivity" in message(result, "condition-fitted")
    assert "diameter by +0.1" in message(result, "outside-validity")


def test_a_prediction_is_of_the_true_curve():
    result = fitkit.fit("langmuir", "langmuir_nitrogen_mica", loading_scale="1.1±0.03", mcmc=False, budget=False)
    plateau, q_max = result.predict({"pressure": 1e12}).iloc[0], result.parameters["q_max"]
    assert (plateau.value, plateau.stderr) == pytest.approx((q_max.value, q_max.stderr), rel=1e-5)


def test_a_prior_that_nothing_used_is_named():
    result = fitkit.fit("langmuir", "langmuir_nitrogen_mica", priors={"q_max": "normal(39, 0.1)"}, mcmc=False)
    assert "±" in message(result, "unused-setting")
