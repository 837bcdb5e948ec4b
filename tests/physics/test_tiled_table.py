"""Tables of polynomial tiles."""

import numpy as np

from fitkit.physics.tiled_table import TiledTable

ALONG = np.linspace(0, 1, 7)


def table_of(function, depths, guesses=None):
    def solver(nodes, guess):
        values = function(*nodes.T)[:, None]
        if guess and guesses is not None:
            guesses.append(np.abs(guess.unknowns - 2 * values).max())
        return values, 2 * values

    return TiledTable(solver, 1, lambda corner: 1e-7, depths)


def smooth(x, y, t):
    return np.exp(x * t) / (3 + y + t)


def test_a_table_refines_and_never_interpolates_across_a_failure():
    table = table_of(lambda x, t: np.where(x > 0.3, np.sin(9 * x + t), np.nan), [6])
    x = np.linspace(-0.5, 2, 201)
    values = table(x[:, None], ALONG)[0]
    assert np.isnan(values[x <= 0.3]).all()
    np.testing.assert_allclose(values[x > 0.32], np.sin(9 * x[x > 0.32, None] + ALONG), atol=1e-6)


def test_a_curve_with_a_jump_has_no_values():
    table = table_of(lambda x, t: x + 0.01 * (t > 0.4), [1])
    assert np.isnan(table(np.array([[0.2]]), ALONG)).all()


def test_values_do_not_depend_on_what_was_asked_before():
    points, guesses = np.random.default_rng(0).uniform(-1, 1, (20, 2)), []
    together, table = table_of(smooth, [2, 2], guesses)(points, ALONG)[0], table_of(smooth, [2, 2])
    np.testing.assert_allclose(together, smooth(*points.T[..., None], ALONG), atol=1e-6)
    np.testing.assert_allclose([table(point[None], ALONG)[0, 0] for point in points[::-1]], together[::-1], rtol=1e-13)
    assert guesses[-1] < 1e-5
