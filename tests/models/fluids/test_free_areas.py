"""The model free-area, and the hard-body models with a free-area function."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, codes

import fitkit
from fitkit.simulation.library import SHIPPED

TABLES = [(name, dim) for name in SHIPPED for dim in (2, 3)]
SECOND_ORDER = {2: 6 * np.sqrt(3) / np.pi, 3: 17}


@pytest.mark.parametrize(("name", "dim"), TABLES)
def test_the_simulated_tables_have_the_exact_second_order_term(name, dim):
    table = fitkit.load(f"free_area_{name}_{dim}d", ranges={"packing_fraction": (None, {2: 0.24, 3: 0.15}[dim])})
    found = fitkit.fit("free-area", table, law="polynomial", degree=dim + 2, mcmc=False).parameters["c2"]
    assert abs(found.value - SECOND_ORDER[dim]) < 3 * found.stderr < 0.05 * SECOND_ORDER[dim]


def test_a_power_law_fits_spheres_as_in_the_paper():
    table = pd.read_csv(ROOT / "datasets" / "free_area_equilibrium_3d.csv").drop(columns="u_free_area")
    assert fitkit.fit("free-area", table, mcmc=False).parameters["exponent"].value == pytest.approx(8 / 3, abs=0.2)
    with pytest.raises(fitkit.InputError, match="dim=2") as refusal:
        fitkit.fit("free-area", table.drop(columns="dim"))
    assert (refusal.value.code, refusal.value.field) == ("missing-value", "settings")


def test_the_hard_body_models_take_any_of_them():
    at = {"packing_fraction": [0.1, 0.3]}
    for model, dim in (("hard-disk", 2), ("hard-sphere", 3)):
        for name in ("power", "rsa", "equilibrium"):
            values = fitkit.evaluate(model, at, free_area=name).values
            np.testing.assert_allclose(values, fitkit.free_area(name, dim).z([0.1, 0.3]))
    assert "outside-validity" in codes(fitkit.evaluate("hard-disk", {"packing_fraction": 0.6}, free_area="virial"))


@pytest.mark.parametrize(
    ("at", "settings", "code"),
    [
        ({"virial_order": 6}, {"free_area": "equilibrium"}, "bad-value"),
        ({"packing_fraction": 0.1}, {"free_area": "rsa", "eos": "virial"}, "conflict"),
    ],
)
def test_the_hard_body_models_refuse_what_a_free_area_cannot_give(at, settings, code):
    with pytest.raises(fitkit.InputError) as refusal:
        fitkit.evaluate("hard-disk", at, **settings)
    assert refusal.value.code == code
