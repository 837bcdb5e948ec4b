"""A salt's valences, and what follows from them alone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM


class Activity(NamedTuple):
    ln_gamma: Array
    osmotic: Array


class Pair(NamedTuple):
    """One kind of ion pair, in a sum over ordered pairs."""

    weight: int
    """The product of the two ions' counts in the formula, doubled for unlike ions."""
    charge_product: int
    contact: Array


@dataclass(frozen=True)
class Salt:
    """Both valences are positive numbers: CaCl₂ is Salt(2, 1)."""

    z_cation: int
    z_anion: int

    @property
    def charges(self) -> tuple[int, int]:
        return self.z_cation, -self.z_anion

    @property
    def counts(self) -> tuple[int, int]:
        """The numbers of cations and of anions in the formula."""
        common = math.gcd(self.z_cation, self.z_anion)
        return self.z_anion // common, self.z_cation // common

    @property
    def ions(self) -> int:
        return sum(self.counts)

    @property
    def symmetric(self) -> bool:
        return self.z_cation == self.z_anion

    def moment(self, power: int) -> int:
        """Return Σ ν_i z_i^power over the formula."""
        return sum(count * charge**power for count, charge in zip(self.counts, self.charges, strict=True))

    def ionic_strength(self, amount: ArrayLike) -> Array:
        return self.moment(2) / 2 * np.asarray(amount, dtype=float)

    def kappa(self, concentration: ArrayLike, bjerrum_length: float) -> Array:
        """Return κ, the inverse of the Debye length."""
        return np.sqrt(8 * np.pi * bjerrum_length * PER_CUBIC_ANGSTROM * self.ionic_strength(concentration))

    def pairs(self, d_cation: ArrayLike, d_anion: ArrayLike) -> tuple[Pair, Pair, Pair]:
        """Return the ++, +− and −− pairs."""
        (n_cation, n_anion), (plus, minus) = self.counts, self.charges
        first, second = np.asarray(d_cation, dtype=float), np.asarray(d_anion, dtype=float)
        return (
            Pair(n_cation**2, plus**2, first),
            Pair(2 * n_cation * n_anion, plus * minus, (first + second) / 2),
            Pair(n_anion**2, minus**2, second),
        )

    def packing_fraction(self, concentration: ArrayLike, d_cation: ArrayLike, d_anion: ArrayLike) -> Array:
        volume = self.counts[0] * np.power(d_cation, 3.0) + self.counts[1] * np.power(d_anion, 3.0)
        return np.asarray(np.pi / 6 * PER_CUBIC_ANGSTROM * np.multiply(concentration, volume))
