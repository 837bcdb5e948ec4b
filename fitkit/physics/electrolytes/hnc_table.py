"""HNC interpolated in concentration and in the diameters, which makes it quick enough for MCMC."""

import functools

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.electrolytes import hnc
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.tiled_table import Guess, TiledTable

_MOST_ASYMMETRY = 0.96
# Up to this contact energy in kT, the equation has a solution at every concentration.
_SAFE_COUPLING = 6.0
# These are the widths of cells in the logarithm of the contact distance: beyond that energy, as a rule, and when dense.
_STRONG_CELL, _USUAL_CELL, _DENSE_CELL = 0.4, 0.7, np.log(1.5) / 3
# The last terms of a tile are below this, which leaves it within 1e-5 of the solver. Equal ions of safe coupling
# cost little more at the second value.
_LAST_TERM, _LAST_TERM_IF_EQUAL = 3e-6, 1e-7
# The dense cells end at packing fractions of 0.2, 0.3 and 0.45. There the solver's own grid ripples its results by
# about these amounts as the asymmetry changes, and a tile does not follow that.
_RIPPLES = (1e-5, 1e-4, 3e-3)


def activity(
    concentration: Array, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ with one row for each pair of diameters.

    A row is NaN if the solver fails at or near any of the concentrations.
    Pass the same object for both diameters to get the cheaper table of equal ions.
    """
    # In the fourth root of concentration, the series' logarithms are mild enough for one polynomial.
    roots = concentration**0.25
    high = float(roots.max()) or 1e-3
    low = min(float(roots.min()), 0.8 * high)
    table = _table(salt, bjerrum_length, low, high, equal=d_cation is d_anion)
    first, second = map(np.ravel, np.broadcast_arrays(d_cation, d_anion))
    return Activity(*table(first, second, roots))


class _Table:
    """ln γ± and φ against the size of the ions, their asymmetry unless they are `equal`, and the concentration.

    The size is the logarithm of the contact distance, stretched so that the solver's limits, of coupling below and of
    packing above, lie along the edges of cells. A cell that straddled one would have to be halved many times.
    """

    def __init__(self, salt: Salt, bjerrum_length: float, low: float, high: float, *, equal: bool) -> None:
        self._salt, self._bjerrum_length, self._equal = salt, bjerrum_length, equal
        self._low, self._high = low, high
        # The dense cells start at a parabola on either side of equal diameters, so that it is smooth within each cell.
        sides = np.outer([-1, 1], np.linspace(0, _MOST_ASYMMETRY, 9))
        dense = np.log(hnc.DENSEST / salt.packing_fraction(high**4, 1 - sides, 1 + sides)) / 3
        dense -= len(_RIPPLES) * _DENSE_CELL
        self._parabolas = [
            polynomial.polyadd(own[0], polynomial.polyfit(self._across(side), own - own[0], [1, 2]))
            for side, own in zip(sides, dense, strict=True)
        ]
        safe = np.log(salt.z_cation * salt.z_anion * bjerrum_length / _SAFE_COUPLING)
        self._safe = min(safe, dense.min() - _DENSE_CELL)
        self._cells = np.ceil((dense[0, 0] - self._safe) / _USUAL_CELL)
        self._screenings = salt.kappa(max(low, high / 100) ** 4, bjerrum_length) * np.exp(self._safe)
        self._tiles = TiledTable(self._solved, 2, self._last_term, (5,) if equal else (2, 1))

    def __call__(self, first: Array, second: Array, roots: Array) -> Array:
        asymmetry = (second - first) / (first + second)
        log_contact, dense = np.log((first + second) / 2), self._dense(asymmetry)
        size = (
            np.minimum(log_contact - self._safe, 0) / _STRONG_CELL
            + np.clip((log_contact - self._safe) / (dense - self._safe), 0, 1) * self._cells
            + np.maximum(log_contact - dense, 0) / _DENSE_CELL
        )
        reached = (size < self._cells + len(_RIPPLES)) & (np.abs(asymmetry) < _MOST_ASYMMETRY)
        reached &= self._salt.packing_fraction(self._high**4, first, second) < hnc.DENSEST
        size = np.where(reached, size, np.nan)
        points = size[:, None] if self._equal else np.column_stack([size, self._across(asymmetry)])
        return self._tiles(points, (roots - self._low) / (self._high - self._low))

    def _across(self, asymmetry: Array) -> Array:
        """A z:z salt is the same with its diameters swapped."""
        return (asymmetry / _MOST_ASYMMETRY) ** (2 if self._salt.symmetric else 1)

    def _dense(self, asymmetry: Array) -> Array:
        return np.where(asymmetry < 0, *(polynomial.polyval(self._across(asymmetry), each) for each in self._parabolas))

    def _last_term(self, corner: Array) -> float:
        if self._equal and corner[0] >= 0:
            return _LAST_TERM_IF_EQUAL
        return _LAST_TERM if corner[0] < self._cells else _RIPPLES[int(corner[0] - self._cells)] / 2

    def _solved(self, points: Array, guess: Guess | None) -> tuple[Array, Array]:
        size, concentration = points[:, 0], (self._low + (self._high - self._low) * points[:, -1]) ** 4
        asymmetry = (
            np.zeros_like(size)
            if self._equal
            else _MOST_ASYMMETRY * points[:, 1] ** (0.5 if self._salt.symmetric else 1)
        )
        contact = np.exp(
            self._safe
            + np.minimum(size, 0) * _STRONG_CELL
            + np.clip(size / self._cells, 0, 1) * (self._dense(asymmetry) - self._safe)
            + np.maximum(size - self._cells, 0) * _DENSE_CELL
        )
        found, gamma = hnc.solutions(
            concentration, self._salt, self._bjerrum_length, contact, asymmetry, self._screenings, guess
        )
        return np.column_stack(found), gamma


_table = functools.lru_cache(maxsize=16)(_Table)
