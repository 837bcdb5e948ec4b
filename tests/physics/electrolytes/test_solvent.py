"""Water's properties, against check values."""

import pytest

from fitkit.physics.electrolytes import solvent


def test_water():
    assert solvent.water_permittivity(298.15) == pytest.approx(78.375, abs=1e-3)
    assert solvent.water_density(298.15) == pytest.approx(0.997045, abs=1e-6)
    assert solvent.bjerrum_length(298.15, 78.375) == pytest.approx(7.151, abs=1e-3)
    assert solvent.water_density(277.13) > max(solvent.water_density(276), solvent.water_density(278.2))
