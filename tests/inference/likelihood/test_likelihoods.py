import numpy as np
import pytest
from scipy import stats

import fitkit
from fitkit.inference import likelihood
from fitkit.inference.likelihood.base import Likelihood
from fitkit.inference.likelihood.normal import Normal
from fitkit.inference.likelihood.student import Student

LOGISTIC = """
import numpy as np
from scipy import special

from fitkit.inference.likelihood.base import Likelihood


class Logistic(Likelihood):
    name = "logistic"
    title = "The logistic likelihood"
    log_peak = -np.log(4)

    def deviance(self, standard):
        return np.maximum(4 * (np.logaddexp(standard / 2, -standard / 2) - np.log(2)), 0)

    def quantile(self, shares):
        return special.logit(shares)
"""


@pytest.mark.parametrize(("ours", "scipys"), [(Normal(), stats.norm), (Student(3), stats.t(3))])
def test_density_and_quantiles_are_scipys(ours, scipys):
    standard, shares = np.linspace(-8, 8, 33), np.linspace(0.01, 0.99, 9)
    assert ours.log_density(standard) == pytest.approx(scipys.logpdf(standard))
    assert ours.quantile(shares) == pytest.approx(scipys.ppf(shares), abs=1e-9)


def test_the_shared_procedure_gives_what_is_known_exactly():
    standard, student = np.linspace(-8, 8, 33), Student(5)
    assert Likelihood.weights(student, standard) == pytest.approx(6 / (5 + standard**2), rel=1e-6)
    assert Likelihood.scale_information.func(student) == pytest.approx(5 / 8, rel=1e-3)
    residuals = np.random.default_rng(0).normal(0, 2, 10)
    draws = Likelihood.draw_scales(Normal(), np.tile(residuals, (4000, 1)), 2.0, np.random.default_rng(1))
    assert stats.kstest(residuals @ residuals / draws**2, stats.chi2(10).cdf).pvalue > 0.01


def test_adding_a_likelihood_takes_one_file(monkeypatch, write, tmp_path):
    monkeypatch.setattr(likelihood, "__path__", [*likelihood.__path__, str(write(LOGISTIC, "more/logistic.py").parent)])
    x = np.arange(1.0, 16)
    y = 2 * x + np.random.default_rng(0).logistic(0, 0.3, x.size)
    result = fitkit.fit("y = slope*x", (x, y), likelihood="logistic", cross_check=True)

    slopes, scales = np.linspace(1.9, 2.1, 801), np.geomspace(0.03, 3, 200)
    density = np.exp(stats.logistic.logpdf(y, np.outer(slopes, x), scales[:, None, None]).sum(axis=2)).sum(axis=0)
    exact = np.interp([0.025, 0.975], np.cumsum(density) / density.sum(), slopes)
    found = result.parameters["slope"]
    assert found.interval95 == pytest.approx(exact, abs=0.15 * found.sd)
    assert found.bootstrap95 == pytest.approx(exact, abs=found.sd)
    result.save(tmp_path / "saved")
    assert fitkit.run(tmp_path / "saved").to_dict()["noise"]["likelihood"] == "logistic"
    band = result.predict({"x": 8}).iloc[0]
    assert band.new_low95 < band.low95 < 16 < band.high95 < band.new_high95
    ranked = fitkit.compare((x, y), ["y = level + 0*x", "y = slope*x"], likelihood="logistic")
    assert ranked.to_dict()["ranking"][0]["model"] == "y = slope*x"
