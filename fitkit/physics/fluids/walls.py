"""Adsorption on a vessel's walls, and impurities, after Dudchik & Kuleshov (1986).

t is the amount on the walls over the amount in the gas. Heats are in kJ/mol, molar masses in g/mol,
vessels in cm³ and virial coefficients in cm³/mol.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import constants, optimize

from fitkit.arrays import Array
from fitkit.physics.fluids.lennard_jones import covolume

_VIBRATION_PERIOD = 1e-13
_A = _VIBRATION_PERIOD * np.sqrt(constants.R / (2 * np.pi))


def _reduced_heat(heat: ArrayLike, temperature: ArrayLike) -> Array:
    return np.asarray(np.divide(heat, temperature) * 1000 / constants.R)


def adsorption_parameter(temperature: ArrayLike, heat: ArrayLike, molar_mass: ArrayLike, vessel: ArrayLike) -> Array:
    """Return t of one gas: t = τ₀ √(RT/2πM) exp(Q/RT) / V^(1/3), with a period of vibration τ₀ of 1e-13 s."""
    speed = np.sqrt(1000 * np.divide(temperature, molar_mass))
    return np.asarray(_A * speed * np.exp(_reduced_heat(heat, temperature)) / np.cbrt(np.multiply(vessel, 1e-6)))


def adsorbed_mixture(fractions: Sequence[ArrayLike], parameters: Sequence[ArrayLike]) -> tuple[list[Array], Array]:
    """Return the gas's mole fractions x* and the mixture's t, from the fractions dosed, x, and each gas's own t.

    They solve x* ∝ x − x* t, and the mixture's t is Σ x* t.
    """
    x, t = np.split(np.array(np.broadcast_arrays(*fractions, *parameters), dtype=float), 2)
    gas = x / x.sum(axis=0)
    for _ in range(200):
        # The relation is solved for x*, so that the iteration also converges when a t is large.
        left = x / (np.maximum(1 - np.sum(gas * t, axis=0), 1e-12) + t)
        gas, previous = left / left.sum(axis=0), gas
        if not (np.abs(gas - previous) > 1e-15 * gas).any():
            break
    return list(gas), np.sum(gas * t, axis=0)


def corrected_virial(observed: ArrayLike, t: ArrayLike, order: int = 2) -> Array:
    """Return the true virial coefficient of this order, which is the observed one times (1 + t)^(order − 1).

    It takes Z as known at the true gas density, so it is not for raw PVT data.
    """
    return np.asarray(np.multiply(observed, np.add(1, t) ** (order - 1)))


def mixture_virial(fraction: ArrayLike, main: ArrayLike, cross: ArrayLike, other: ArrayLike) -> Array:
    """Return B of a binary gas with this mole fraction x of the other component.

    B = (1 − x)² B_main + 2x(1 − x) B_cross + x² B_other.
    """
    x = np.asarray(fraction, dtype=float)
    return np.asarray(np.multiply((1 - x) ** 2, main) + np.multiply(2 * x * (1 - x), cross) + np.multiply(x**2, other))


def pure_virial(observed: ArrayLike, t: ArrayLike, fraction: ArrayLike, cross: ArrayLike, other: ArrayLike) -> Array:
    """Return the main gas's B, corrected for the walls and for an impurity whose fraction in the gas is x.

    It solves (1 + t) B_observed = (1 − x)² B_main + 2x(1 − x) B_cross + x² B_other.
    """
    share = mixture_virial(fraction, 1, 0, 0)
    return (corrected_virial(observed, t) - mixture_virial(fraction, 0, cross, other)) / share


def cross_virial(observed: ArrayLike, t: ArrayLike, fraction: ArrayLike, main: ArrayLike, other: ArrayLike) -> Array:
    """Return the cross coefficient of a binary gas, where x is the other component's fraction in the gas.

    It solves (1 + t) B_observed = (1 − x)² B_main + 2x(1 − x) B_cross + x² B_other.
    """
    share = mixture_virial(fraction, 0, 1, 0)
    return (corrected_virial(observed, t) - mixture_virial(fraction, main, 0, other)) / share


def _steepness(temperature: ArrayLike, t: ArrayLike, heat: ArrayLike | None) -> Array:
    """Return −d ln(1 + t)/d ln T. With a heat, t follows `adsorption_parameter`; without one it is constant."""
    if heat is None:
        return np.asarray(0.0)
    return np.asarray(np.divide(t, np.add(1, t)) * (_reduced_heat(heat, temperature) - 0.5))


def characteristic_distance(
    temperature: ArrayLike, virial: ArrayLike, slope: ArrayLike, t: ArrayLike = 0, heat: ArrayLike | None = None
) -> Array:
    """Return the distance r̄ in Å for which 2πN_A r̄³/3 = B + T dB/dT, from the true B and dB/dT.

    With a t, it is the r̄ that B/(1 + t) would seem to give. That t changes with the temperature if a heat is given.
    """
    volume = np.multiply(virial, 1 + _steepness(temperature, t, heat)) + np.multiply(temperature, slope)
    return np.asarray(np.cbrt(volume / np.add(1, t) / covolume(1)))


def rough_well_depth(
    temperature: float, virial: float, slope: float, boyle: float, t: float = 0, heat: float | None = None
) -> float:
    """Estimate ε/k in K from B, dB/dT and the Boyle temperature T_B. It is NaN if there is no solution.

    With x = ε/kT and y = (1 − e^(−x))/x, it solves y √((1 + x) y) = B (T − T_B) / T (B − (T − T_B) dB/dT). With a t, it
    is the depth that B/(1 + t) would seem to give. The estimate is rough: it is 0.85 to 1.71 times a Lennard-Jones
    gas's depth, for kT/ε from 1 to 4.
    """
    gap = temperature - boyle
    alpha = 1 - gap / temperature * float(_steepness(temperature, t, heat))
    denominator = temperature * (alpha * virial - slope * gap)

    def miss(depth: float) -> float:
        bound = -np.expm1(-depth) / depth
        return float(bound * np.sqrt((1 + depth) * bound) - virial * gap / denominator)

    if denominator and miss(1e-6) * miss(1e3) < 0:
        return float(temperature * optimize.brentq(miss, 1e-6, 1e3))
    return np.nan
