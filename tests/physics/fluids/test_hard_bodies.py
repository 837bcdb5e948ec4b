"""The public functions for hard bodies."""

import pytest

import fitkit


@pytest.mark.parametrize(
    ("arguments", "code", "field"),
    [
        (([0.1, 0.2, 0.3], [1, 0.5], [1, 0.5], [0.3, 0.7]), "conflict", "size"),
        ((0.3, 1, [1, 0.5], [1]), "bad-value", "fractions"),
        ((0.3, 1, [1, -0.5], [0.3, 0.7]), "bad-value", "sizes"),
        ((1.3, 1, [1, 0.5], [0.3, 0.7]), "bad-value", "packing_fraction"),
        ((0.3, 1, [1, 0.5], [0.3, 0.7], "kolafa"), "unknown-name", "eos"),
    ],
)
def test_an_impossible_mixture_is_refused(arguments, code, field):
    with pytest.raises(fitkit.InputError) as refusal:
        fitkit.hard_bodies.mixture_chemical_potential(*arguments)
    assert (refusal.value.code, refusal.value.field) == (code, field)
