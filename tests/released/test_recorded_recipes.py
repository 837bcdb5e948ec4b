"""Each shipped recipe gives what release 0.1.0 gave."""

import json
from pathlib import Path

import pytest
from agreement import differences

import fitkit

RECORDS = sorted((Path(__file__).parent / "0.1.0" / "recipes").glob("*.json"))


def test_all_were_recorded():
    assert len(RECORDS) == 22


@pytest.mark.thorough
@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_it_agrees_with_its_record(record):
    assert differences(fitkit.run(record.stem).to_dict(), json.loads(record.read_bytes())) == []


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
