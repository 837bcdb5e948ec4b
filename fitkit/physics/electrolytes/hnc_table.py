"""HNC interpolated in concentration and in the diameters, which makes it quick enough for MCMC."""

import functools

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.chebyshev import TiledTable, extrema, to_coefficients
from fitkit.physics.electrolytes import hnc
from fitkit.physics.electrolytes.salt import Activity, Salt

# In the fourth root of concentration, the series' logarithms are mild enough for one polynomial.
_CONCENTRATIONS = 20
_CELL_IN_LOG_CONTACT = np.log(1.5)
_CELL_IN_ASYMMETRY = 0.48
_TOLERANCE = 1e-5


def activity(
    concentration: Array, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ with one row for each pair of diameters.

    A row is NaN if the solver fails at or near any of the concentrations.
    Pass the same object for both diameters to get the cheaper table of equal ions.
    """
    first, second = map(np.ravel, np.broadcast_arrays(d_cation, d_anion))
    coordinates = [np.log((first + second) / 2)]
    if d_cation is not d_anion:
        asymmetry = (second - first) / (first + second)
        coordinates.append(np.abs(asymmetry) if salt.symmetric else asymmetry)
    roots = concentration**0.25
    high = float(roots.max()) or 1e-3
    low = min(float(roots.min()), 0.8 * high)
    values = _table(salt, bjerrum_length, low, high, len(coordinates))(np.column_stack(coordinates))
    basis = chebyshev.chebvander(2 * (roots - low) / (high - low) - 1, _CONCENTRATIONS - 1)
    along = values.reshape(-1, 2, _CONCENTRATIONS) @ (basis @ to_coefficients(_CONCENTRATIONS)).T
    return Activity(along[:, 0], along[:, 1])


@functools.lru_cache(maxsize=16)
def _table(salt: Salt, bjerrum_length: float, low: float, high: float, dimensions: int) -> TiledTable:
    concentrations = (low + (high - low) * (extrema(_CONCENTRATIONS) + 1) / 2) ** 4

    def solve(points: Array) -> Array:
        contact = np.exp(points[:, :1])
        asymmetry = points[:, 1:] if dimensions == 2 else 0.0
        return np.hstack(
            hnc.activity(concentrations, salt, bjerrum_length, contact * (1 - asymmetry), contact * (1 + asymmetry))
        )

    widths = (_CELL_IN_LOG_CONTACT, _CELL_IN_ASYMMETRY)[:dimensions]
    return TiledTable(solve, 2 * _CONCENTRATIONS, widths, _TOLERANCE, depth=5 if dimensions == 1 else 2)
