"""From B(T) to a pair potential by Smith's iteration, as Dudchik & Kuleshov (1986) describe it.

Each temperature has a distance r̄, with 2πN_A r̄³/3 = B + T dB/dT. An iteration moves the energy that the
present potential has at its own r̄ to the data's r̄. That reshapes the well but never changes its
depth, so the depth is the one whose iterated potential gives B(T) best.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, optimize

from fitkit.arrays import Array
from fitkit.physics.fluids.lennard_jones import covolume, reduced_second_virial
from fitkit.physics.fluids.potentials import mie_prefactor
from fitkit.physics.fluids.walls import characteristic_distance

_TEMPERATURES = 40
_LOG_REDUCED = np.concatenate([np.linspace(np.log(0.3), np.log(3), 900), np.linspace(np.log(3), np.log(100), 150)[1:]])


@dataclass(frozen=True)
class SmoothVirial:
    """B(T) as T^(−1/4) times a polynomial in T^(−1/2), which is the form of a Lennard-Jones gas's."""

    polynomial: np.polynomial.Chebyshev

    def __call__(self, temperature: Array) -> Array:
        return np.asarray(temperature**-0.25 * self.polynomial(temperature**-0.5))

    def slope(self, temperature: Array) -> Array:
        inner = temperature**-0.75 * self.polynomial.deriv()(temperature**-0.5)
        return np.asarray(-(self(temperature) / 4 + inner / 2) / temperature)


def smooth(temperature: Array, virial: Array, errors: Array, degree: int) -> SmoothVirial:
    scale = temperature**0.25
    return SmoothVirial(np.polynomial.Chebyshev.fit(temperature**-0.5, virial * scale, degree, w=1 / (errors * scale)))


def best_degree(temperature: Array, virial: Array, errors: Array) -> int:
    """Choose the degree by the Bayesian information criterion, with the noise inferred."""

    def criterion(degree: int) -> float:
        misses = (smooth(temperature, virial, errors, degree)(temperature) - virial) / errors
        return float(virial.size * np.log(np.sum(misses**2) + 1e-300) + 2 * degree * np.log(virial.size))

    return min(range(3, max(4, min(13, np.unique(temperature).size // 2))), key=criterion)


@dataclass(frozen=True)
class Potential:
    """A pair potential as a table, with u/k in K and distances in Å."""

    distance: Array
    energy: Array

    def virial(self, temperature: Array) -> tuple[Array, Array]:
        """Return B and dB/dT."""
        x = np.minimum(self.energy / temperature[:, None], 700)
        shells = covolume(1) * np.gradient(self.distance**3)
        core = covolume(self.distance[0]) - shells[0] / 2
        return core - np.expm1(-x) @ shells, -(x * np.exp(-x)) @ shells / temperature


@dataclass(frozen=True)
class Inversion:
    well_depth: float
    """The depth ε/k in K. It is NaN if B(T) has no best depth."""
    potential: Potential
    temperature: Array
    distance: Array
    """The r̄ of each temperature. Outside their range the potential keeps its first shape."""

    @property
    def energy(self) -> Array:
        return np.interp(self.distance, self.potential.distance, self.potential.energy)

    @property
    def minimum(self) -> float:
        return float(self.potential.distance[self.potential.energy.argmin()])

    @property
    def sigma(self) -> float:
        wall = slice(self.potential.energy.argmin(), None, -1)
        return float(np.interp(0, self.potential.energy[wall], self.potential.distance[wall]))


def _lennard_jones_depth(virial: SmoothVirial, temperature: Array) -> float:
    depths = np.geomspace(temperature[0] / 20, 3 * temperature[0], 200)
    shapes = reduced_second_virial(temperature / depths[:, None])
    return float(depths[np.argmax(shapes @ virial(temperature) / np.linalg.norm(shapes, axis=1))])


def invert(virial: SmoothVirial, coldest: float, hottest: float, repulsion: float, iterations: int) -> Inversion:
    """Reshape a Mie n–6 potential to match B(T). The data are used only where r̄ falls as T rises, as it must."""
    temperature = np.geomspace(coldest, hottest, _TEMPERATURES)
    target = characteristic_distance(temperature, virial(temperature), virial.slope(temperature))
    sound = (target > 0) & (target <= np.minimum.accumulate(target))
    temperature, target = temperature[sound], target[sound]
    shape = mie_prefactor(repulsion, 6) * (np.exp(-repulsion * _LOG_REDUCED) - np.exp(-6 * _LOG_REDUCED))

    def iterated(depth: float) -> Potential:
        log_distance = _LOG_REDUCED + np.log(target[-1] if target.size else 1)
        for _ in range(iterations):
            potential = Potential(np.exp(log_distance), depth * shape)
            own = np.log(characteristic_distance(temperature, *potential.virial(temperature)))[::-1]
            if own.size < 3 or not (np.diff(own) > 0).all():
                return Potential(np.exp(log_distance), np.full_like(shape, np.nan))
            moves = interpolate.PchipInterpolator(own, np.log(target[::-1]) - own)
            log_distance = log_distance + moves(np.clip(log_distance, own[0], own[-1]))
        return Potential(np.exp(log_distance), depth * shape)

    def misfit(log_depth: float) -> float:
        misses = (iterated(np.exp(log_depth)).virial(temperature)[0] - virial(temperature)) / covolume(target)
        return float(np.nan_to_num(np.sum(misses**2), nan=np.inf)) if misses.size else np.inf

    with np.errstate(all="ignore"):
        rough = _lennard_jones_depth(virial, np.geomspace(coldest, hottest, _TEMPERATURES))
        scan = np.log(rough * np.geomspace(0.7, 2, 10))
        best = int(np.argmin([misfit(log_depth) for log_depth in scan]))
        depth = np.nan
        # Data that stay hotter than the well is deep say nothing of its depth, and give false minima.
        if 0 < best < scan.size - 1 and coldest <= rough <= hottest / 2:
            depth = np.exp(
                optimize.minimize_scalar(misfit, bounds=scan[[best - 1, best + 1]], options={"xatol": 1e-4}).x
            )
        return Inversion(float(depth), iterated(depth), temperature, target)
