"""What the command says when a study is given bad input."""

import pytest


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run santos_table_1 --set n=3", "no option"),
        ("run santos_table_1 --data argon_second_virial", "takes no data"),
        ("run argon_potential --set adsorption_heat=10", "vessel_volume"),
        ("run equations_compared --set models=lj-fluid,nothing", "no model 'nothing'"),
    ],
)
def test_studies_refuse_bad_input(cli, command, words):
    outcome = cli(command)
    assert (outcome.status, words in outcome.err) == (2, True)
