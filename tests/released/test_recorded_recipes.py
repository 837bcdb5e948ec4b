"""Each shipped recipe gives what release 0.1.0 gave."""

import json
from pathlib import Path

import pytest
from agreement import differences

import fitkit
from fitkit.inference.term import Term

RECORDS = sorted((Path(__file__).parent / "0.1.0" / "recipes").glob("*.json"))


def test_all_were_recorded():
    assert len(RECORDS) == 22


@pytest.mark.thorough
@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_it_agrees_with_its_record(record, monkeypatch):
    # That release took relative errors from the observed values, which biased the fits.
    monkeypatch.setattr(Term, "follows_fit", False)
    text = record.read_text("utf-8").replace("Its own error is not propagated.", "The quotes include its error.")
    assert differences(fitkit.run(record.stem).to_dict(), json.loads(text)) == []


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["argon_from_pvt", "argon_joint", "silver_in_fluoride"])
def test_relative_errors_from_the_model_move_a_good_fit_by_less_than_its_error(name):
    recorded = json.loads(RECORDS[0].with_name(f"{name}.json").read_bytes())["parameters"]
    for key, each in fitkit.run(name).parameters.items():
        assert abs(each.value - recorded[key]["value"]) <= (each.stderr or 0)


@pytest.mark.parametrize(
    ("key", "change"), [("value", 0.01), ("stderr", 0.001), ("median", 0.2), ("unit", None), ("description", None)]
)
def test_the_comparison_notices_a_change(key, change):
    text = RECORDS[0].with_name("argon_lennard_jones.json").read_bytes()
    recorded, changed = json.loads(text), json.loads(text)
    sigma = changed["parameters"]["sigma"]
    if change is None:
        del sigma[key]
    else:
        sigma[key] += change * sigma["stderr"]
    assert [fault.split()[0].rstrip(":") for fault in differences(changed, recorded)] == [f"/parameters/sigma/{key}"]
