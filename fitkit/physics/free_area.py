"""Free-area functions f(ϕ): the share of space open to one more particle, at the packing fraction ϕ.

In equilibrium f = exp(−μ_ex/kT), so f also gives an equation of state. The named forms are those of
González Calvet, Res. Dev. Mater. Sci. 22(5), doi:10.31031/RDMS.2026.22.001050.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics import hard_squares, taylor
from fitkit.physics.fluids.hard_body_coefficients import VIRIAL_RATIOS
from fitkit.physics.taylor import Taylor, log_ratio

CLOSE_PACKING = {2: np.pi / np.sqrt(12), 3: np.pi / np.sqrt(18)}
FREEZING = {2: 0.7, 3: 0.494}
PARTICLE_VOLUME = {2: np.pi / 4, 3: np.pi / 6}
"""The area of a disk, and the volume of a sphere, of unit diameter."""
SECOND_ORDER = {2: 6 * np.sqrt(3) / np.pi, 3: 17.0}
"""The exact coefficient of ϕ² in f, in equilibrium and in random sequential adsorption alike."""
EXPONENTS = {2: 4 * np.pi / (4 * np.pi - 3 * np.sqrt(3)), 3: 8 / 3}
"""With these exponents the power law has the exact coefficient of ϕ² for disks, and is González Calvet's for spheres.
"""


@dataclass(frozen=True)
class FreeArea:
    """f = Π (1 − rate · ϕ)^exponent · exp(−d(ϕa)/dϕ), where a = Σ energy[k − 1] x^k and x = ϕ/(1 − stretch · ϕ).

    The first factor is the one that vanishes first. Without any, f is cut off at close packing.
    """

    dimension: int
    factors: tuple[tuple[Any, Any], ...] = ()
    energy: tuple[float, ...] = ()
    stretch: float = 0.0
    supported: float = np.inf
    """Beyond this packing fraction the function is an extrapolation."""
    known_order: float = np.inf
    """Virial coefficients above this order are only a by-product of a fit."""

    @property
    def end(self) -> Any:
        return 1 / self.factors[0][0] if self.factors else CLOSE_PACKING[self.dimension]

    def __call__(self, packing: ArrayLike) -> Array:
        inside = np.less(packing, self.end)
        return np.where(inside, np.exp(-self.exclusion(np.where(inside, packing, 0.0))[0]), 0.0)

    def exclusion(self, packing: Array, skip: int = 0) -> tuple[Array, Array]:
        """Return −ln f and its slope, without the first `skip` factors."""
        value = np.zeros(())
        slope = np.zeros(())
        for rate, exponent in self.factors[skip:]:
            value = value - exponent * np.log1p(-rate * packing)
            slope = slope + exponent * rate / (1 - rate * packing)
        if self.energy:
            widening = 1 / (1 - self.stretch * packing)
            series = taylor.polynomial(Taylor([packing * widening, 1]), self._exclusion_series).terms
            value, slope = value + series[0], slope + series[1] * widening**2
        return value, slope

    @cached_property
    def _exclusion_series(self) -> list[float]:
        """The coefficients in x of what `energy` adds to −ln f."""
        orders = np.arange(1, len(self.energy) + 1)
        return list(np.r_[0, (orders + 1) * self.energy, 0] + np.r_[0, 0, self.stretch * orders * self.energy])

    def helmholtz(self, packing: Taylor) -> Taylor:
        """Return the excess free energy per particle over kT, which is the mean of −ln f from 0 to ϕ."""
        parts = [(1 - (1 - packing * rate) * log_ratio(packing * rate)) * exponent for rate, exponent in self.factors]
        if self.energy:
            parts.append(taylor.polynomial(packing / (1 - packing * self.stretch), [0, *self.energy]))
        return sum(parts[1:], parts[0])


@dataclass(frozen=True)
class HardSquares(FreeArea):
    """A square lattice on which no two neighbouring sites are filled. Its f is 1 − θ times a tabulated factor."""

    def exclusion(self, packing: Array, skip: int = 0) -> tuple[Array, Array]:
        theta = packing / self.end
        edge, (a, b, c, d, e, f) = hard_squares.energy_polynomial(theta)
        step = theta - edge
        energy = a + step * (b + step * (c + step * (d + step * (e + step * f))))
        first = b + step * (2 * c + step * (3 * d + step * (4 * e + step * 5 * f)))
        second = 2 * c + step * (6 * d + step * (12 * e + step * 20 * f))
        value, slope = super().exclusion(packing, skip)
        return value + energy + theta * first, slope + (2 * first + theta * second) / self.end

    def helmholtz(self, packing: Taylor) -> Taylor:
        theta = packing / self.end
        edge, coefficients = hard_squares.energy_polynomial(np.asarray(theta.terms[0]))
        return super().helmholtz(packing) + taylor.polynomial(theta - edge, list(coefficients))


def power_law(dimension: int, exponent: Any) -> FreeArea:
    return FreeArea(dimension, ((2**dimension / exponent, exponent),))


def lattice(dimension: int) -> FreeArea:
    """Return Langmuir's f = 1 − θ, whose sites are those of close packing."""
    return FreeArea(dimension, ((1 / CLOSE_PACKING[dimension], 1.0),))


def from_virials(dimension: int) -> FreeArea:
    ratios = VIRIAL_RATIOS[dimension]
    energy = tuple(ratio * 2 ** ((dimension - 1) * (n - 1)) / (n - 1) for n, ratio in ratios.items())
    # Up to the supported packing fraction, the ten terms give Z within 1 %.
    return FreeArea(dimension, energy=energy, supported={2: 0.5, 3: 0.45}[dimension])


def with_series(base: FreeArea, series: list[float]) -> tuple[float, ...]:
    """Return the `energy` with which the factors of `base` give f = 1 + Σ series[k − 1] ϕ^k, to that order."""
    order = len(series)
    wanted = -taylor.log1p(Taylor([0.0, *series]))
    x = Taylor([0.0, 1, *[0] * (order - 1)])
    packing = x / (1 + x * base.stretch)
    energy = taylor.polynomial(packing, [term / (k + 1) for k, term in enumerate(wanted.terms)])
    if base.factors:
        energy = energy - FreeArea(base.dimension, base.factors).helmholtz(packing)
    return tuple(float(term) for term in energy.terms[1:])


def exact_series(dimension: int, *, equilibrium: bool) -> list[float]:
    """Return the exact coefficients of ϕ, ϕ² and, where it is known, ϕ³ in f."""
    shared = [-(2.0**dimension), SECOND_ORDER[dimension]]
    if equilibrium:
        first, second = shared
        return [*shared, first * second - first**3 / 3 - 4 * from_virials(dimension).energy[2]]
    if dimension == 2:
        return [*shared, 40 / (np.sqrt(3) * np.pi) - 176 / (3 * np.pi**2)]
    return shared


QUADRATIC = power_law(2, 2.0)
# The cubic has the exact terms through ϕ², and a double root.
_DOUBLE_ROOT = (4 + np.sqrt(16 - 3 * SECOND_ORDER[2])) / 3
CUBIC = FreeArea(2, ((_DOUBLE_ROOT, 2.0), (4 - 2 * _DOUBLE_ROOT, 1.0)))
HARD_SQUARES = HardSquares(2, lattice(2).factors, known_order=3)


def approximations(dimension: int) -> dict[str, FreeArea]:
    found = {"power": power_law(dimension, EXPONENTS[dimension]), "virial": from_virials(dimension)}
    if dimension != 2:
        return found
    return {"quadratic": QUADRATIC, "cubic": CUBIC, **found, "hard-squares": HARD_SQUARES}
