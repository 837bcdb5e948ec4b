"""Tables of Chebyshev tiles."""

import numpy as np

from fitkit.physics.chebyshev import TiledTable


def test_a_table_refines_and_never_interpolates_across_a_failure():
    table = TiledTable(lambda points: np.where(points > 0.3, np.sin(9 * points), np.nan), 1, [1.0], 1e-6, depth=6)
    x = np.linspace(-0.5, 2, 201)[:, None]
    values = table(x)
    assert np.isnan(values[x <= 0.3]).all()
    np.testing.assert_allclose(values[x > 0.32], np.sin(9 * x[x > 0.32]), atol=1e-6)
