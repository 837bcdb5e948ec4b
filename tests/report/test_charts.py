"""The budget's bars and the forest plot are to scale, and one wild number flattens neither."""

import numpy as np
import pytest

import fitkit
from fitkit.report.budget_chart import budget_charts
from fitkit.report.forest import forest_figure
from fitkit.schema.batch import BatchRecord, FitRow
from fitkit.schema.fit import Estimate, Quote


def test_the_bars_are_to_scale_and_add_up_to_the_quote(argon):
    chart = budget_charts(argon._summary)[1]
    sigma = argon.parameters["sigma"]
    scatter, missed, total = (bar.extent.width for bar in chart.parts)
    per_angstrom = total / (2 * sigma.quote.uncertainty)
    assert scatter == pytest.approx(2 * sigma.stderr * per_angstrom, rel=0.01)
    assert np.hypot(scatter, missed) == pytest.approx(total, rel=0.01)
    assert chart.interval.width == pytest.approx(np.ptp(sigma.quote.interval95) * per_angstrom, rel=0.01)
    for bar, variation in zip(chart.shifts, argon.to_dict()["budget"]["variations"], strict=True):
        shift = variation["shifts"]["sigma"]["shift"] * per_angstrom
        assert bar.extent == pytest.approx((50 + min(shift, 0), abs(shift)), abs=0.05)
    telling = [bar.label for bar in chart.shifts if bar.style == "telling"]
    assert telling == ["only temperature ≤ 348.1 K", "the model mie-virial"]


def test_a_wild_shift_runs_off_the_chart_and_keeps_its_number(argon):
    chart = budget_charts(argon._summary)[0]
    assert (chart.shifts[-1].number, chart.shifts[-1].cut, chart.shifts[-1].extent) == ("+31", "right", (50, 50))
    assert chart.interval.width > 20


def test_a_bet_report_leads_with_the_area_and_the_bet_plot(tmp_path):
    result = fitkit.fit("bet", "silica_nitrogen_simulated", mcmc=False)
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert (
        page.index("surface_area") < page.index("q_max") < page.index('alt="bet plot"') < page.index('alt="fit plot"')
    )


@pytest.mark.parametrize(
    ("values", "wide", "scale"), [((1, 2, 3, 2), (-5000, 5000), "linear"), ((1, 10, 100, 10), (1e-40, 1e40), "log")]
)
def test_one_wide_interval_does_not_flatten_a_forest_plot(values, wide, scale):
    intervals = [*((0.9 * value, 1.1 * value) for value in values[:-1]), wide]
    estimates = [
        Estimate("K", value, 0.1, quote=Quote(value, 0.1, ends, ""))
        for value, ends in zip(values, intervals, strict=True)
    ]
    rows = [
        FitRow(file="f", table=None, group=None, status="caution", folder="f", parameters={"a": each})
        for each in estimates
    ]
    record = BatchRecord(batch="m", by=None, fits=rows, warnings=[], versions={})
    (axes,) = forest_figure(record, list("abcd")).axes
    low, high = axes.get_xlim()
    assert axes.get_xscale() == scale
    assert 0.5 < low < 0.9
    assert 1.1 * max(values) < high < 2 * max(values)
