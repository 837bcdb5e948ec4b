"""The model that made the data, or that its field uses for them, comes first."""

import numpy as np
import pytest

import fitkit
from fitkit.fitting.arguments import spec_from
from fitkit.fitting.suitability import Standing, best_suited_first, trials_of
from fitkit.progress import unreported

ISOTHERMS = ["freundlich", "henry", "langmuir", "thermal-virial", "toth"]


def ranked(models, data, **arguments):
    specs = {name: spec_from(model=name, data=data, **arguments) for name in models}
    return best_suited_first(list(trials_of(specs, unreported)))


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("langmuir", lambda p: 5 * 0.3 * p / (1 + 0.3 * p)),
        ("freundlich", lambda p: 2 * p**0.4),
        ("toth", lambda p: 5 * 0.3 * p / (1 + (0.3 * p) ** 0.5) ** 2),
    ],
)
@pytest.mark.parametrize("count", [25, 3000])
def test_the_isotherm_that_made_the_data_comes_first(model, curve, count):
    pressure = np.geomspace(0.1, 60, count)
    loading = curve(pressure) + np.random.default_rng(1).normal(0, 0.005, count)
    trials = ranked(ISOTHERMS, {"pressure (kPa)": pressure, "loading (mmol/g)": loading})
    assert (trials[0].model, trials[0].standing) == (model, Standing.SUITED)
    assert trials[0].summary.n_points == min(count, 400)
    assert (trials[-1].model, trials[-1].standing) == ("thermal-virial", Standing.REFUSED)
    assert "several temperatures" in str(trials[-1].refusal)


def test_a_model_that_does_not_hold_comes_after_one_that_does():
    """To 6 mol/kg the cluster sum follows NaCl far better than Davies's equation does, but only Pitzer's holds."""
    trials = ranked(["davies", "pitzer", "tcphc-resummed"], "activity_hamer_wu", where={"salt": "NaCl"})
    assert [(each.model, each.standing) for each in trials] == [
        ("pitzer", Standing.SUITED),
        ("tcphc-resummed", Standing.UNQUOTABLE),
        ("davies", Standing.UNQUOTABLE),
    ]
    trials = ranked(["stockmayer-virial", "lj-virial"], "argon_second_virial")
    assert [each.model for each in trials] == ["lj-virial", "stockmayer-virial"]
    assert trials[1].bic < trials[0].bic


def test_bet_comes_first_where_its_own_criteria_are_met():
    assert ranked(["freundlich", "henry", "bet"], "silica_nitrogen_simulated")[0].model == "bet"


def test_of_two_that_fit_alike_the_one_made_for_the_quantity_comes_first():
    temperature = np.linspace(120, 600, 20)
    exact = fitkit.evaluate("lj-virial", {"temperature": temperature}, epsilon_k=119.8, sigma=3.405).values
    data = {"temperature (K)": temperature, "B (cm3/mol)": exact + np.random.default_rng(0).normal(0, 0.5, 20)}
    first, second = ranked(["lj-fluid", "lj-virial"], data)
    assert (first.model, first.standing) == ("lj-virial", second.standing)
    assert first.bic == pytest.approx(second.bic, abs=1)


def test_a_potential_beside_a_capacity_is_not_taken_for_a_cells_voltage(cli, write):
    path = write("c (mol/L),E (V),C (uF/cm2)\n0.1,-0.2,31\n0.1,0,35\n0.01,-0.2,28\n0.01,0,20\n")
    (table,) = cli("inspect --json", path).json["tables"]
    assert [each["quantity"] for each in table["columns"]] == ["concentration", "potential", "capacity"]
    assert table["models"] == ["grahame", "ionic-adsorption"]
