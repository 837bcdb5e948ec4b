"""Plans that are refused before anything is compiled."""

import pytest

import fitkit
from fitkit.simulation.plan import Equilibrium, OpenRsa, Rsa, check_plan


@pytest.mark.parametrize(
    ("plan", "code", "field"),
    [
        (Rsa(dim=4), "bad-value", "dim"),
        (Rsa(runs=0), "bad-value", "runs"),
        (Rsa(particles=5), "bad-value", "particles"),
        (Rsa(particles=10**15), "out-of-memory", "particles"),
        (Rsa(at=(0.6,)), "bad-value", "at"),
        (OpenRsa(side=3), "bad-value", "margin"),
        (OpenRsa(side=1e4), "too-large", "side"),
        (OpenRsa(dim=3, depth=1), "bad-value", "depth"),
        (Equilibrium(at=(0.0,)), "bad-value", "at"),
        (Equilibrium(sweeps=7), "bad-value", "sweeps"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(plan, code, field):
    with pytest.raises(fitkit.InputError) as caught:
        check_plan(plan)
    assert (caught.value.code, caught.value.field) == (code, field)
    assert caught.value.cure
    assert "--" not in str(caught.value)
