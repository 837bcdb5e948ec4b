"""The study that inverts B(T) to a pair potential."""

import numpy as np
import pandas as pd
import pytest

import fitkit

LJ = {"epsilon_k": 120, "sigma": 3.4}
TEMPERATURE = np.geomspace(100, 600, 20)


def virial_frame(temperature=TEMPERATURE, name="lj-virial", **settings):
    virial = fitkit.evaluate(name, {"temperature": temperature}, **LJ, **settings).values
    return pd.DataFrame({"T (K)": temperature, "B (cm3/mol)": virial, "u_B": 0.01})


@pytest.mark.thorough
def test_the_study_on_noisy_disturbed_data_can_be_saved_and_repeated(cli, tmp_path):
    frame = virial_frame(np.geomspace(60, 1200, 50), wall_t=0.05)
    frame["B (cm3/mol)"] += np.random.default_rng(0).normal(0, 0.01, 50)
    frame.to_csv("b.csv", index=False)
    first = cli("run argon_potential --data b.csv --set repulsion=18 --set wall_t=0.05 --json --out well").json
    (_, depth, _, lowest, highest), (_, sigma, *_) = first["tables"][0]["rows"][:2]
    assert (depth, sigma) == (pytest.approx(120, rel=0.02), pytest.approx(3.4, rel=0.005))
    assert lowest <= depth <= highest
    (tmp_path / "b.csv").unlink()
    assert (
        cli("run well --json").json == cli("report well --json").json == fitkit.open_result("well").to_dict() == first
    )
    assert pd.read_csv("well/table-1.csv").value[0] == pytest.approx(depth)
    assert cli("run santos_table_1 --out well").status == 2


def test_data_too_hot_for_an_inversion():
    result = fitkit.run("argon_potential", data=virial_frame(np.geomspace(300, 1200, 20)))
    assert (result.converged, result.tables) == (False, [])
