import json
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.report.wording import main_and_other
from fitkit.rounding import interval, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (119.7559, 0.48004, "119.76 ± 0.48"),
        (3.14159, 0.0996, "3.14 ± 0.10"),
        (12345.6, 234.5, "12350 ± 230"),
        (3.02273e-4, 2.9334e-6, "(3.023 ± 0.029)e-4"),
        (-1e-5, 0.5, "0.00 ± 0.50"),
        (3.4, None, "3.4"),
    ],
)
def test_rounding(value, error, text):
    assert with_error(value, error) == text


def test_an_interval_over_decades_keeps_its_low_end():
    assert interval(0.0123, 4567) == "0.0123 to 4.57e+03"


@given(st.floats(-1e9, 1e9), st.floats(1, 10), st.integers(-40, 40))
def test_rounding_loses_a_twentieth_of_the_error_at_most(ratio, digits, power):
    error = digits * 10.0**power
    centre, spread, exponent = re.fullmatch(
        r"\(?(\S+) ± ([\d.]+)\)?(e-?\d+)?", with_error(ratio * error, error)
    ).groups("")
    assert abs(float(centre + exponent) - ratio * error) <= 0.0505 * error
    assert float(spread + exponent) == pytest.approx(error, rel=0.0505)


def test_the_page_is_self_contained_and_complete(argon, tmp_path):
    argon.save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    summary = argon.to_dict()
    assert [link[:15] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png;"] * 4
    assert page.index("Verdict") < page.index("119.8 ± 2.8") < page.index("What to do") < page.index("<img")
    assert page.index("<img") < page.index("Uncertainty budget") < page.index("@article") < page.index("119.76 ± 0.48")
    wanted = [
        summary["source"]["sha256"],
        summary["versions"]["emcee"],
        "uniform(1, 5000)",
        "R-hat",
        "Seed",
        "Gilgen",
    ]
    assert [text for text in wanted if text not in page] == []


@pytest.mark.thorough
def test_bands_hold_the_fit_and_most_points(tmp_path):
    fitkit.fit("langmuir", "langmuir_nitrogen_mica").save(tmp_path)
    (curve,) = json.loads((tmp_path / "points.json").read_bytes())["curves"]
    for index, fit in enumerate(curve["fit"]):
        (wide_low, wide_high), (low, high) = (
            (end[index] for end in curve[band]) for band in ("predictive", "credible")
        )
        assert wide_low < low < fit < high < wide_high
        # Student's t for 9 degrees of freedom, times the residual standard deviation.
        assert (wide_high - wide_low) / 2 == pytest.approx(
            ((2.262 * 0.387) ** 2 + ((high - low) / 2) ** 2) ** 0.5, rel=0.12
        )


def test_users_text_stays_text(cli, tmp_path):
    hostile = "<script>alert(1)</script> [/bold] $\\nonsense{$ {{7*7}} \x1b[2J"
    frame = fitkit.load("langmuir_methane_mica").to_frame().rename(columns={"q_mm3": hostile})
    frame.assign(lab=[hostile, "_b"] * 5).to_csv("<b>.csv", index=False)
    outcome = cli("fit langmuir <b>.csv --no-mcmc --out out --column", f"loading={hostile}", "--unit", "loading=mg")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert outcome.status == 0
    assert "[/bold]" in outcome.out
    assert "\x1b" not in outcome.out
    assert not re.search("<script|<b>", page)
    assert "&lt;script&gt;" in page
    assert "{{7*7}}" in page


def test_a_notebook_shows_the_verdict_the_table_and_the_fit(argon):
    assert all(text in argon._repr_html_() for text in ("Verdict", "3.4333 ± 0.0092", "data:image/png"))
    assert "3.4333 ± 0.0092" in repr(argon)
    assert isinstance(argon.samples, pd.DataFrame)
    assert set(argon.figures()) == {"fit", "residuals", "corner", "trace"}


def test_a_laboratorys_offset_is_no_main_figure():
    result = fitkit.fit("lj-virial", "argon_second_virial", lab_offset="reference=1", mcmc=False)
    main, other = main_and_other(result._summary)
    assert list(main) == ["epsilon_k", "sigma"]
    assert sum(name.startswith("offset") for name in other) == 4
