"""The methods paragraph says what was done, for every kind of fit."""

import re

import lmfit
import numpy as np
import pytest
from helpers import ROOT

import fitkit

X = np.arange(1.0, 13)
NOISE = np.random.default_rng(4).normal(size=12)
LINE = {"x": X, "y": 2 * X + 1 + 0.1 * NOISE}
QUICK = {"mcmc": False, "budget": False}


def methods_of(result):
    text = result.table("methods")
    assert text.endswith(".\n")
    assert not re.search(r"None|nan\b|\(\)| [.,;]|  |\.\.|\n.", text)
    return text


def test_it_tells_the_whole_of_a_sampled_fit(argon):
    text, summary = methods_of(argon), argon.to_dict()
    sampling = summary["sampling"]
    wanted = [
        f"with fitkit {fitkit.__version__} to 57 points of argon_second_virial",
        "temperature from 75 to 873.1 K",
        f"multiplied by {summary['noise']['reduced_chi_square'] ** 0.5:.3g}",
        "uniform(1, 5000) K for epsilon_k",
        f"{sampling['walkers']} walkers for {sampling['steps'] * sampling['thin']} steps",
        "Gaussian process (Kennedy & O'Hagan 2001)",
        "between 3.4 and 5.9 times the standard errors",
        *(each.quote.text for each in (argon.parameters | argon.derived).values()),
        "(temperature ≤ 348.1 K) raised sigma by 0.071 Å",
    ]
    assert [phrase for phrase in wanted if phrase not in text] == []
    assert "must not be quoted" not in text


def test_a_formula_without_sampling_claims_neither_a_posterior_nor_a_widening():
    result = fitkit.fit("y = a*x + b", LINE, **QUICK)
    text, residuals = methods_of(result), LINE["y"] - np.polyval(np.polyfit(X, LINE["y"], 1), X)
    assert text.startswith("The model y = a*x + b was fitted")
    assert f"inferred from the residuals as {(residuals @ residuals / 10) ** 0.5:.3g} (10 degrees of freedom)" in text
    assert "The priors were flat for a and b." in text
    assert not re.search("posterior|emcee|Gaussian process|times the standard", text)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ({"likelihood": "student"}, "Student's t with 4 degrees of freedom (Lange et al. 1989)"),
        ({"likelihood": "student"}, "estimated by maximum likelihood"),
        ({"errors": {"y": 0.1}}, "the stated uncertainties were used as they are"),
        ({"errors": {"y": 0.1, "x": 0.01}}, "The uncertainties of x were included."),
        ({"errors": {"y": "relative"}}, "% of each value"),
        ({"covariance": 0.01 * (np.eye(12) + 0.2)}, "correlated by the given covariance matrix"),
        ({"b": 1}, "The fit held b = 1 fixed."),
        ({"b": 1}, "The prior was flat for a."),
    ],
)
def test_it_tells_the_errors_and_what_was_held(arguments, phrase):
    assert phrase in methods_of(fitkit.fit("y = a*x + b", LINE, **arguments, **QUICK))


def test_it_tells_which_rows_were_fitted():
    rows = {"where": {"salt": "NaCl"}, "ranges": {"molality": (None, 2)}, "drop": [3, 4]}
    text = methods_of(fitkit.fit("pitzer", "activity_hamer_wu", **rows, **QUICK))
    assert "selected by salt = NaCl and molality ≤ 2 mol/kg. Lines 3 and 4 of the file were left out." in text


@pytest.mark.parametrize(
    ("unit", "limit", "phrase"),
    [
        ("mmol/L", 0.008, "concentration ≤ 0.008 mol/L."),
        ("mg/L", 8, "concentration ≤ 8."),
        ("mg/L", "8mg/L", "≤ 8mg/L."),
    ],
)
def test_a_range_is_given_no_unit_but_its_true_one(unit, limit, phrase):
    data = {f"concentration ({unit})": X, "loading (mg/g)": 5 * X / (3 + X) + 0.01 * NOISE}
    text = methods_of(fitkit.fit("langmuir", data, ranges={"concentration": (None, limit)}, **QUICK))
    assert phrase in text
    assert "to 8 points" in text


def test_a_joint_fit_tells_each_set():
    sets = ["langmuir_nitrogen_mica", "langmuir_methane_mica"]
    text = methods_of(fitkit.fit("langmuir", sets, separate=["q_max", "affinity"], **QUICK))
    assert text.startswith("The model langmuir (Langmuir 1918) was fitted jointly")
    assert text.index("11 points of langmuir_nitrogen_mica") < text.index("10 points of langmuir_methane_mica")
    assert text.count("The errors were taken") == 2


def test_what_the_data_leave_open_gets_no_figure():
    text = methods_of(fitkit.fit(lmfit.Model(lambda x, a, b: a * b * x), LINE, **QUICK))
    assert "no definite value of a, and no definite value of b" in text
    assert "must not be quoted as they stand, because the data do not determine every parameter" in text


def test_an_error_of_the_models_own_is_named():
    text = methods_of(fitkit.fit("bet", "silica_nitrogen_simulated", mcmc=False))
    assert "The uncertainty that arises from choose_range was added in quadrature." in text
    assert "The fit gave surface_area" in text


@pytest.mark.parametrize("name", ["fit", "joint"])
def test_a_result_without_quotes_gives_its_standard_errors(name):
    text = methods_of(fitkit.open_result(ROOT / "tests/released/format-1" / name))
    assert "fitkit 0.1.0" in text
    assert {"fit": "= 119.57 ± 0.36 K (95 % interval 118.91 to 120.27)", "joint": "= 3.932 ± 0.026 Å."}[name] in text
    assert "quoted uncertainties" not in text
