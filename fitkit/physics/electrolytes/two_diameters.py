"""Moreira and Netz's asymptotic method, which finds two diameters from very dilute γ±."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from fitkit.arrays import Array
from fitkit.physics.electrolytes import series
from fitkit.physics.electrolytes.salt import Salt

SEARCHED = (1.0, 27.0)


@dataclass(frozen=True)
class TwoDiameters:
    """The diameters in Å that give a line's intercept ν₂ and slope ν₄. There may be none, or several."""

    intercept: float
    slope: float
    solutions: tuple[tuple[float, float], ...]
    """Each is (cation, anion) if `assignable`, and otherwise (smaller, larger)."""
    assignable: bool

    def __str__(self) -> str:
        if not self.solutions:
            return f"no solution between {SEARCHED[0]:g} and {SEARCHED[1]:g} Å"
        pairs = " or ".join(f"{first:.2f} and {second:.2f} Å" for first, second in self.solutions)
        return pairs + (" for cation and anion" if self.assignable else ", which cannot be assigned to the ions")


def asymptotic_line(concentration: Array, gamma: Array, salt: Salt, bjerrum_length: float) -> tuple[float, float]:
    """Return ν₂ and ν₄: take from γ± the terms that no diameter enters, divide by c, and fit a line in √c."""
    known = series.gamma_coefficients(series.per_ion_coefficients(salt, bjerrum_length, 1, 1)) * [1, 0, 1, 0, 1]
    reduced = (gamma - 1 - series.summed(known, concentration, 1.5)) / concentration
    intercept, slope = np.polynomial.polynomial.polyfit(np.sqrt(concentration), reduced, 1)
    return float(intercept), float(slope)


def invert(
    intercept: float, slope: float, salt: Salt, bjerrum_length: float, *, many_body: bool = True
) -> TwoDiameters:
    """Find the diameters for which ν₂ is this intercept and ν₄ this slope.

    ν₂ rises with either diameter, so each ratio of the two has one size. ν₄ then picks the ratios.
    """

    def coefficients(log_size: Array, log_ratio: Array) -> Array:
        pair = np.exp(log_size - log_ratio / 2), np.exp(log_size + log_ratio / 2)
        return series.gamma_coefficients(series.per_ion_coefficients(salt, bjerrum_length, *pair, many_body=many_body))

    def size_at(log_ratio: Array) -> Array:
        low, high = np.full_like(log_ratio, np.log(0.5)), np.full_like(log_ratio, np.log(60))
        for _ in range(50):
            middle = (low + high) / 2
            above = coefficients(middle, log_ratio)[1] > intercept
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return low

    def mismatch(log_ratio: ArrayLike) -> Array:
        log_ratio = np.asarray(log_ratio, dtype=float)
        return np.asarray(coefficients(size_at(log_ratio), log_ratio)[3] - slope)

    widest = np.log(SEARCHED[1] / SEARCHED[0])
    ratios = np.linspace(0 if salt.symmetric else -widest, widest, 801)
    misses = mismatch(ratios)
    # Equal diameters of a z:z salt touch the root without crossing it.
    misses[np.abs(misses) < 1e-10 * abs(slope)] = 0
    roots = list(ratios[misses == 0])
    roots += [optimize.brentq(mismatch, *ratios[at : at + 2]) for at in np.flatnonzero(misses[:-1] * misses[1:] < 0)]
    pairs = [np.exp(size_at(np.asarray(root)) + np.array([-root, root]) / 2) for root in sorted(roots)]
    inside = [
        (float(pair[0]), float(pair[1])) for pair in pairs if SEARCHED[0] <= pair.min() <= pair.max() <= SEARCHED[1]
    ]
    return TwoDiameters(intercept, slope, tuple(inside), assignable=not salt.symmetric)
