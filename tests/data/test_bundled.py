"""The data sets that ship with fitkit."""

import numpy as np
import pytest
from helpers import ROOT

import fitkit
from fitkit.data.bundled import catalogue


def test_the_catalogue_lists_every_bundled_file():
    files = {path.stem for path in (ROOT / "datasets").glob("*.csv")}
    assert files
    assert set(catalogue()) == files


@pytest.mark.parametrize("name", catalogue())
def test_bundled_data_state_their_source_and_kind(name):
    data = fitkit.load(name)
    assert data.source.kind in {"measured", "smoothed", "digitised", "simulated", "computed"}
    assert data.source.citation
    assert len(data.to_frame()) == len(data) >= 5
    assert data.to_frame().select_dtypes("number").shape[1] >= 2
    assert all(np.isfinite(data.values(name, data.unit(name))).all() for name in data.quantities)
