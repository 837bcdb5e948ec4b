"""The mean spherical approximation, against its closed form and its closure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes import hnc, msa
from fitkit.physics.electrolytes.salt import Salt


@given(st.floats(1e-6, 2), st.floats(2, 7), st.sampled_from([Salt(1, 1), Salt(2, 1), Salt(2, 2)]))
def test_msa_of_equal_ions_is_waisman_lebowitz_on_carnahan_starling(c, diameter, salt):
    x, density = salt.kappa(c, 7.15) * diameter, PER_CUBIC_ANGSTROM * salt.ions * c
    screening, eta = (np.sqrt(1 + 2 * x) - 1) / (2 * diameter), np.pi / 6 * density * diameter**3
    electric = -7.15 * salt.z_cation * salt.z_anion * screening / (1 + screening * diameter)
    expected = (
        electric + eta * (8 - 9 * eta + 3 * eta**2) / (1 - eta) ** 3,
        (1 + eta + eta**2 - eta**3) / (1 - eta) ** 3 - screening**3 / (3 * np.pi * density),
    )
    assert msa.activity(c, salt, 7.15, diameter, diameter) == pytest.approx(expected, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize(("salt", "first", "second"), [(Salt(1, 1), 2, 7), (Salt(2, 1), 7, 2), (Salt(1, 3), 3, 6)])
def test_msa_of_unequal_ions_against_its_closure_solved_numerically(monkeypatch, salt, first, second):
    """The energy, l ∂f/∂l, is the same by both routes."""

    def linear_closure(self, gamma, rows):
        return np.where(self.grid.outside[:, None], gamma - self.coupling[rows] * self.short, -1.0)

    def energy(self, flat):
        h = self.total_correlation(hnc._by_pair(flat), np.arange(1))
        per_pair = (
            2 * np.pi * np.sum((self.grid.weights * self.grid.r)[:, None] * h * self.products * self.coupling, axis=-1)
        )
        weights = np.array([pair.weight for pair in salt.pairs(1, 1)])
        return np.tile(weights @ per_pair * self.density[:, 0] / salt.ions, (2, 1))

    monkeypatch.setattr(hnc._Equations, "total_correlation", linear_closure)
    monkeypatch.setattr(hnc._Equations, "thermodynamics", energy)
    above, below = (np.subtract(*msa.activity(0.5, salt, 7.15 * factor, first, second)) for factor in (1.0001, 0.9999))
    assert (above - below) / 2e-4 == pytest.approx(hnc.activity(0.5, salt, 7.15, first, second)[0], rel=1e-4)
