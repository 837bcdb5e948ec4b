"""The model tcphc-hnc, and what it says where its solver or its table falls short."""

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import fitkit
from fitkit.physics.electrolytes import hnc_table


def test_a_fit_to_monte_carlo_finds_its_diameter():
    data = fitkit.load("primitive_model_monte_carlo")
    diameter = fitkit.fit("tcphc-hnc", data, bjerrum_length=7.1).parameters["diameter"]
    assert diameter.interval95[0] < 4.25 < diameter.interval95[1]


def test_the_budgets_refits_use_the_table_of_the_whole_fit():
    hnc_table._table.cache_clear()
    result = fitkit.fit(
        "tcphc-hnc", "activity_hamer_wu", where={"salt": "KCl"}, ranges={"molality": (0, 0.5)}, mcmc=False
    )
    assert "molality ≤" in str(result)
    assert hnc_table._table.cache_info().currsize == 1


def test_where_there_is_no_solution_it_says_so(cli):
    outcome = cli("eval tcphc-hnc --set salt=2:2 --set diameter=3 --at concentration=0.001,4,100 --json")
    assert outcome.status == 3
    assert [value is None for value in outcome.json["values"]] == [True, False, True]
    assert outcome.json["warnings"][0]["code"] == "not-converged"


@pytest.mark.thorough
def test_a_fit_that_runs_into_the_region_without_solutions():
    c = np.array([0.001, 0.002, 0.005, 0.01])
    paired = fitkit.evaluate("tcphc-resummed", {"concentration": c}, salt="2:2", diameter=2.6).values
    result = fitkit.fit("tcphc-hnc", pd.DataFrame({"c (M)": c, "gamma": paired}), salt="2:2", mcmc=False)
    assert {"at-bound", "strong-coupling"} <= codes(result)
    assert "no converged solution" in str(result).replace("\n", " ")


def test_data_finer_than_the_table():
    c = np.geomspace(0.001, 1, 6)
    exact = fitkit.evaluate("tcphc-hnc", {"concentration": c}, salt="1:1", diameter=4.1).values
    result = fitkit.fit(
        "tcphc-hnc", pd.DataFrame({"c (M)": c, "gamma": exact, "u_gamma": 1e-10}), salt="1:1", mcmc=False
    )
    assert result.parameters["diameter"].value == pytest.approx(4.1, abs=1e-5)
    assert "table-error" in codes(result)
